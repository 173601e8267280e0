//! Which corrections users ask for.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Corrections {
    pub brightness: bool,
    pub drift: bool,
    pub bad_frames: BadFrames,
}

impl Corrections {
    pub fn is_off(&self) -> bool {
        *self == Self::default()
    }

    /// Whether they take a pass over the frames.
    pub fn need_pictures(&self) -> bool {
        self.brightness || self.drift || self.bad_frames == BadFrames::Auto
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum BadFrames {
    #[default]
    None,
    Auto,
    /// The source's numbers, in ascending order.
    Listed(Vec<usize>),
}

impl BadFrames {
    pub(super) fn listed(&self) -> &[usize] {
        match self {
            Self::Listed(numbers) => numbers,
            _ => &[],
        }
    }
}

impl FromStr for BadFrames {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_ascii_lowercase().as_str() {
            "none" => Ok(Self::None),
            "auto" => Ok(Self::Auto),
            list => {
                let numbers = list.split(',').map(|number| number.trim().parse());
                let mut numbers = (numbers.collect::<Result<Vec<usize>, _>>())
                    .map_err(|_| "expected auto, none, or frame numbers such as 7,30,31")?;
                numbers.sort_unstable();
                numbers.dedup();
                Ok(Self::Listed(numbers))
            }
        }
    }
}

impl Display for BadFrames {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let numbers: Vec<String> = self.listed().iter().map(usize::to_string).collect();
        match self {
            Self::Auto => f.write_str("auto"),
            _ if numbers.is_empty() => f.write_str("none"),
            _ => f.write_str(&numbers.join(",")),
        }
    }
}

impl TryFrom<String> for BadFrames {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        (text.parse()).map_err(|why| format!("bad frames {text}: {why}"))
    }
}

impl From<BadFrames> for String {
    fn from(frames: BadFrames) -> Self {
        frames.to_string()
    }
}
