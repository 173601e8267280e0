//! Choosing events and bars by their measures.

use std::collections::HashSet;
use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Episode, Measure};
use crate::analysis::{Analysis, Happening};

/// Which events count. The others are not listed, and end no span.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EventFilter {
    pub min_holds: u32,
    /// For events with objects on both sides.
    pub area_balance: Option<Limits>,
    pub rejected: Vec<Rejection>,
}

impl EventFilter {
    pub fn admits(&self, episode: &Episode) -> bool {
        let is_balanced = |limits: Limits| limits.contain(episode.area_balance);
        episode.holds >= self.min_holds
            && self
                .area_balance
                .filter(|_| episode.area_balance > 0.0)
                .is_none_or(is_balanced)
    }

    /// Tells whether an event counts. With nothing to go by, that costs nothing.
    pub fn judge<'a>(&'a self, analysis: &'a Analysis) -> impl Fn(Happening) -> bool + 'a {
        let rejected: HashSet<Happening> = self
            .rejected
            .iter()
            .flat_map(|it| it.events(analysis))
            .collect();
        let has_limits = self.min_holds > 0 || self.area_balance.is_some();
        move |happening| {
            !rejected.contains(&happening)
                && (!has_limits
                    || analysis
                        .episode(happening)
                        .is_some_and(|it| self.admits(it)))
        }
    }
}

/// A false event, by the source frame before it and a place in its bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rejection {
    pub frame: usize,
    pub place: [i32; 2],
    /// In a volume, it tells events apart that lie behind each other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub z: Option<i32>,
}

impl Rejection {
    #[cfg(any(feature = "gui", test))]
    pub fn of(analysis: &Analysis, happening: Happening) -> Self {
        let carrier = happening.carrier(analysis);
        Self {
            frame: analysis.recording.stamps[happening.gap as usize].number,
            place: carrier.centroid.map(|it| it.round() as i32),
            z: carrier.z.map(|it| it.round() as i32),
        }
    }

    /// Of the events after its frame whose bounds hold its place, those with the nearest centre.
    pub fn events(&self, analysis: &Analysis) -> Vec<Happening> {
        let Ok(gap) = analysis
            .recording
            .stamps
            .binary_search_by_key(&self.frame, |it| it.number)
        else {
            return Vec::new();
        };
        let all = analysis.episodes();
        let later = &all[all.partition_point(|it| (it.happening.gap as usize) < gap)..];
        let here = later
            .iter()
            .map(|it| it.happening)
            .take_while(|it| it.gap as usize == gap);
        let with_distance = |happening: Happening| {
            let carrier = happening.carrier(analysis);
            let [x, y] = [0, 1].map(|it| carrier.centroid[it] - f64::from(self.place[it]));
            let holds_it =
                (0..2).all(|it| (carrier.min[it]..carrier.max[it]).contains(&self.place[it]));
            let z = carrier
                .z
                .zip(self.z)
                .map_or(0.0, |(own, given)| own - f64::from(given));
            holds_it.then_some((x.hypot(y).hypot(z), happening))
        };
        let near: Vec<(f64, Happening)> = here.filter_map(with_distance).collect();
        let least = near.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
        near.into_iter()
            .filter(|it| it.0 == least)
            .map(|it| it.1)
            .collect()
    }
}

impl FromStr for Rejection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|it| it.trim().parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[frame @ 0.0..1e15, x @ -1.0..1e6, y @ -1.0..1e6, ref z @ ..]) if frame.fract() == 0.0 && matches!(z, [] | [-1.0..1e6]) => {
                Ok(Self {
                    frame: frame as usize,
                    place: [x, y].map(|it| it.round() as i32),
                    z: z.first().map(|it| it.round() as i32),
                })
            }
            _ => Err("expected an event's frame_before, x and y, such as 12,340,85, and in a volume its z".to_owned()),
        }
    }
}

impl Display for Rejection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{},{},{}", self.frame, self.place[0], self.place[1])?;
        self.z.iter().try_for_each(|z| write!(f, ",{z}"))
    }
}

/// The least and the most, both included. Either may be left open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits(pub Option<f64>, pub Option<f64>);

impl Limits {
    pub fn contain(self, value: f64) -> bool {
        (self.0.unwrap_or(f64::NEG_INFINITY)..=self.1.unwrap_or(f64::INFINITY)).contains(&value)
    }
}

impl FromStr for Limits {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let limit = |text: &str| match text.trim() {
            "" => Some(None),
            number => number
                .parse()
                .ok()
                .filter(|it: &f64| !it.is_nan())
                .map(Some),
        };
        match text
            .split_once([',', ':'])
            .and_then(|(low, high)| limit(low).zip(limit(high)))
        {
            Some((Some(low), Some(high))) if low > high => {
                Err("the lower limit comes first".to_owned())
            }
            Some((low, high)) => Ok(Self(low, high)),
            None => Err("expected LOW:HIGH, of which either may be left out".to_owned()),
        }
    }
}

impl Display for Limits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [low, high] =
            [self.0, self.1].map(|it| it.map(|it| it.to_string()).unwrap_or_default());
        write!(f, "{low}:{high}")
    }
}

/// Limits for the mean of a measure over a bar's frames.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    pub measure: Measure,
    pub limits: Limits,
}

impl FromStr for Band {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (measure, limits) = text
            .split_once('=')
            .ok_or("expected COLUMN=LOW:HIGH, such as mean_1=200:")?;
        Ok(Self {
            measure: measure.parse()?,
            limits: limits.parse()?,
        })
    }
}

impl Display for Band {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}={}", self.measure, self.limits)
    }
}
