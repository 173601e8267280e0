//! `--axes`: the names of the stored axes, slowest first.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A run that the file does not name. It never stands beside time or depth.
    Frames,
    /// Of length 1, and of no meaning.
    Single,
    Time,
    Depth,
    Channel,
    Y,
    X,
    /// The colours of a pixel.
    Samples,
}

const LETTERS: [(char, Kind); 6] = [
    ('T', Kind::Time),
    ('Z', Kind::Depth),
    ('C', Kind::Channel),
    ('Y', Kind::Y),
    ('X', Kind::X),
    ('S', Kind::Samples),
];

impl Kind {
    pub fn is_in_picture(self) -> bool {
        matches!(self, Self::Y | Self::X | Self::Samples)
    }

    /// By a letter or a word, in any case.
    pub fn named(name: &str) -> Option<Self> {
        let letter = match name.trim().to_lowercase().as_str() {
            "time" | "times" | "valid_time" | "frame" | "frames" => 'T',
            "depth" | "slice" | "slices" | "lev" | "level" | "plev" | "altitude"
            | "pressure_level" | "bottom_top" => 'Z',
            "channel" | "channels" | "ch" | "band" => 'C',
            "row" | "rows" | "height" | "lat" | "latitude" | "south_north" => 'Y',
            "col" | "column" | "columns" | "width" | "lon" | "longitude" | "west_east" => 'X',
            "rgb" | "rgba" | "samples" => 'S',
            other => other.parse::<char>().ok()?.to_ascii_uppercase(),
        };
        LETTERS
            .iter()
            .find(|known| known.0 == letter)
            .map(|known| known.1)
    }
}

/// Axes by the names that a file gives them. Those without a known name are the picture's, if that
/// has none, or else the run of frames. `None` if that does not settle all, or no name is known.
pub fn kinds_by_name(names: &[impl AsRef<str>], shape: &[usize]) -> Option<Vec<Kind>> {
    let mut known = Vec::from_iter(names.iter().map(|name| Kind::named(name.as_ref())));
    if names.len() != shape.len() || known.iter().all(Option::is_none) {
        return None;
    }
    // Beside rows, a height is one above the ground.
    if known.iter().filter(|&&it| it == Some(Kind::Y)).count() > 1 {
        let height = names
            .iter()
            .position(|it| it.as_ref().eq_ignore_ascii_case("height"))?;
        known[height] = Some(Kind::Depth);
    }
    let with_singles =
        (known.iter().zip(shape)).map(|(kind, &len)| kind.or((len == 1).then_some(Kind::Single)));
    completed(&Vec::from_iter(with_singles)).or_else(|| completed(&known))
}

fn completed(known: &[Option<Kind>]) -> Option<Vec<Kind>> {
    let lacks = |kind| !known.contains(&Some(kind));
    let mut spare = Vec::from_iter([Kind::X, Kind::Y].into_iter().filter(|&kind| lacks(kind)));
    spare.extend((lacks(Kind::Time) && lacks(Kind::Depth)).then_some(Kind::Frames));
    let mut spare = spare.into_iter();
    let mut kinds: Vec<Kind> =
        (known.iter().rev().map(|kind| kind.or_else(|| spare.next()))).collect::<Option<_>>()?;
    kinds.reverse();
    // In an upright section, the rows run along depth and the columns along x or y.
    if !kinds.contains(&Kind::X) && kinds.contains(&Kind::Depth) {
        *kinds.iter_mut().find(|it| **it == Kind::Y)? = Kind::X;
    }
    if !kinds.contains(&Kind::Y) {
        *kinds.iter_mut().find(|it| **it == Kind::Depth)? = Kind::Y;
    }
    is_complete(&kinds).then_some(kinds)
}

fn is_complete(kinds: &[Kind]) -> bool {
    let is_unique =
        |(place, kind): (usize, &Kind)| *kind == Kind::Single || !kinds[..place].contains(kind);
    kinds.contains(&Kind::Y) && kinds.contains(&Kind::X) && kinds.iter().enumerate().all(is_unique)
}

/// The stored axes, slowest first, such as `YXT`. It has Y and X, and no letter twice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct AxisOrder(pub(super) Vec<Kind>);

impl FromStr for AxisOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let kinds: Option<Vec<Kind>> = text
            .chars()
            .map(|letter| Kind::named(&letter.to_string()))
            .collect();
        kinds
            .filter(|kinds| is_complete(kinds))
            .map(Self)
            .ok_or_else(|| {
                "expected Y, X and any of T, Z, C and S (colours), each once, such as TZYX"
                    .to_owned()
            })
    }
}

impl Display for AxisOrder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let letter = |kind| {
            LETTERS
                .iter()
                .find(|known| known.1 == kind)
                .map_or('T', |known| known.0)
        };
        self.0.iter().try_for_each(|&kind| letter(kind).fmt(f))
    }
}

impl TryFrom<String> for AxisOrder {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<AxisOrder> for String {
    fn from(order: AxisOrder) -> Self {
        order.to_string()
    }
}
