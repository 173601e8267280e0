//! Which rows of a mask are neighbours. A volume is its slices one below the other, and a periodic
//! border makes neighbours of the first and the last.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Connectivity;

const AXES: [char; 3] = ['x', 'y', 'z'];

/// For x, y and z: whether its two borders meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Periodic(pub [bool; 3]);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Space {
    pub connectivity: Connectivity,
    /// How many slices a volume has.
    pub depth: Option<usize>,
    pub periodic: [bool; 3],
}

impl From<Connectivity> for Space {
    fn from(connectivity: Connectivity) -> Self {
        Self {
            connectivity,
            ..Self::default()
        }
    }
}

impl Space {
    pub fn wraps(self) -> bool {
        self.periodic.contains(&true)
    }

    /// A plane with borders.
    pub fn is_plain(self) -> bool {
        self.depth.is_none() && !self.wraps()
    }

    /// Along x, y and z, of a picture with this width and so many rows in all.
    pub fn sides(self, width: usize, rows: usize) -> [usize; 3] {
        let depth = self.depth.unwrap_or(1);
        [width, rows / depth, depth]
    }

    /// The one of so many `rows` that lies a step in y and z from `row`.
    pub fn row_beside(self, rows: usize, row: i32, [down, deeper]: [i32; 2]) -> Option<usize> {
        let Some(depth) = self.depth else {
            return self.row_at([row + down, 0], rows);
        };
        let height = (rows / depth) as i32;
        self.row_at(
            [row % height + down, row / height + deeper],
            height as usize,
        )
    }

    /// Among slices of this height. The place may lie beyond a border.
    #[inline]
    pub(super) fn row_at(self, [y, z]: [i32; 2], height: usize) -> Option<usize> {
        let place = |axis: usize, at: i32, side: usize| {
            let inside = usize::try_from(at).ok().filter(|&it| it < side);
            inside.or_else(|| self.periodic[axis].then(|| at.rem_euclid(side as i32) as usize))
        };
        Some(place(2, z, self.depth.unwrap_or(1))? * height + place(1, y, height)?)
    }

    /// All in y and z of up to `reach`.
    pub fn steps(self, reach: i32) -> impl Iterator<Item = [i32; 2]> {
        let deepest = if self.depth.is_some() { reach } else { 0 };
        (-deepest..=deepest)
            .flat_map(move |deeper| (-reach..=reach).map(move |down| [down, deeper]))
    }

    /// What can be added to a column without changing its place.
    pub fn turns(self, width: usize) -> impl Iterator<Item = i32> {
        let count = if self.periodic[0] { 3 } else { 1 };
        [0, -(width as i32), width as i32].into_iter().take(count)
    }

    /// The shortest that leads to the same place along an axis of this length.
    pub fn shortest(self, axis: usize, way: f64, side: usize) -> f64 {
        let side = side as f64;
        match self.periodic[axis] {
            true => way - side * (way / side + 0.5).floor(),
            false => way,
        }
    }
}

impl FromStr for Periodic {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let letters = text.trim().to_ascii_lowercase().replace(',', "");
        let axes = AXES.map(|it| letters.contains(it));
        match axes.iter().filter(|&&it| it).count() {
            count @ 1.. if count == letters.len() => Ok(Self(axes)),
            _ => Err("expected some of x, y and z, each once, such as xy".to_owned()),
        }
    }
}

impl Display for Periodic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let letters = AXES.into_iter().zip(self.0).filter(|it| it.1);
        f.write_str(&String::from_iter(letters.map(|it| it.0)))
    }
}

impl TryFrom<String> for Periodic {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
            .map_err(|why| format!("periodic {text}: {why}"))
    }
}

impl From<Periodic> for String {
    fn from(periodic: Periodic) -> Self {
        periodic.to_string()
    }
}
