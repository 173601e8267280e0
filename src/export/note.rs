//! Names and notes, as exports take them.

use std::collections::BTreeMap;

use crate::analysis::BarId;

/// What a user has written about a bar. Either part may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Note {
    pub name: String,
    pub text: String,
}

pub type BarNotes = BTreeMap<BarId, Note>;
