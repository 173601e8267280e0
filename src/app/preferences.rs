//! What the window remembers between runs.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    pub hint_dismissed: bool,
    pub settings_hidden: bool,
    pub inspector_hidden: bool,
}
