//! The links between two frames, and how users correct them.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::objects::Objects;

/// How the objects of neighbouring frames are linked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Linking {
    /// Components, by any contact.
    #[default]
    Overlap,
    Lineage,
    Ids,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Links {
    /// For each later object, the earlier one that it comes from.
    pub parents: Vec<Option<u32>>,
    /// For each earlier object, the probability that its links, or its lack of any, are right.
    pub certainty: Vec<f32>,
    /// The earlier objects for which a division was worth a thought, in ascending order.
    pub may_divide: Vec<u32>,
}

impl Links {
    pub fn none(pair: [&Objects; 2]) -> Self {
        Self {
            parents: vec![None; pair[1].blobs.len()],
            certainty: vec![1.0; pair[0].blobs.len()],
            may_divide: Vec::new(),
        }
    }

    /// For each earlier object.
    pub fn child_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.certainty.len()];
        self.parents
            .iter()
            .flatten()
            .for_each(|&it| counts[it as usize] += 1);
        counts
    }

    /// `mother` leads to these, and to no others.
    pub fn set(&mut self, mother: u32, children: &[u32]) {
        self.parents
            .iter_mut()
            .for_each(|it| _ = it.take_if(|it| *it == mother));
        children
            .iter()
            .for_each(|&it| self.parents[it as usize] = Some(mother));
        self.certainty[mother as usize] = 1.0;
    }
}

/// A pixel of a source frame. It names an object in a way that outlasts its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub frame: usize,
    pub x: usize,
    pub y: usize,
}

impl Spot {
    /// The middle of the longest run of these pixels, of which there is at least one.
    pub fn within(frame: usize, pixels: &[[i32; 2]]) -> Self {
        let runs = pixels.chunk_by(|a, b| a[1] == b[1] && a[0] + 1 == b[0]);
        let longest = runs
            .max_by_key(|it| it.len())
            .expect("an object has pixels");
        let [x, y] = longest[(longest.len() - 1) / 2].map(|it| it as usize);
        Self { frame, x, y }
    }
}

/// The user's word on what becomes of one object. What it leads to may be in any later frame.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct LinkEdit {
    pub from: Spot,
    /// None cuts its links, one joins, and two mark a division.
    pub to: Vec<Spot>,
}

impl FromStr for LinkEdit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<usize>, _> = text.split(',').map(|it| it.trim().parse()).collect();
        let numbers = numbers.unwrap_or_default();
        let spot = |&[frame, x, y]: &[usize; 3]| Spot { frame, x, y };
        match numbers.as_chunks() {
            ([from, to @ ..], []) if to.len() <= 2 && to.iter().all(|it| it[0] > from[0]) => {
                Ok(Self {
                    from: spot(from),
                    to: to.iter().map(spot).collect(),
                })
            }
            _ => Err(
                "expected FRAME,X,Y of an object, then the same for up to two in later frames"
                    .to_owned(),
            ),
        }
    }
}

impl Display for LinkEdit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let spots = [&self.from].into_iter().chain(&self.to);
        let spots: Vec<_> = spots
            .map(|Spot { frame, x, y }| format!("{frame},{x},{y}"))
            .collect();
        f.write_str(&spots.join(","))
    }
}

impl TryFrom<String> for LinkEdit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
            .map_err(|why| format!("link edit {text}: {why}"))
    }
}

impl From<LinkEdit> for String {
    fn from(edit: LinkEdit) -> Self {
        edit.to_string()
    }
}
