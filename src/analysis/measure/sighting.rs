//! A bar in one frame.

use std::ops::Range;

use super::{Measure, Quantity};
use crate::analysis::{Analysis, BarId, Carrier, Dim, Stamp};

#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    analysis: &'a Analysis,
    pub id: BarId,
    pub dim: Dim,
    pub carrier: Carrier,
    /// The carrier has jumped since the sighting before.
    pub handover: bool,
    /// Bridging holds it in place here.
    pub bridged: bool,
    /// The index of the frame from which it has moved here, and its centroid there.
    before: Option<(usize, [f64; 3])>,
}

impl Analysis {
    /// In the analysed frames with these indices.
    pub fn sightings(
        &self,
        id: BarId,
        indices: Range<usize>,
    ) -> impl Iterator<Item = Sighting<'_>> {
        let bar = self.bar(id);
        let is_bridged =
            move |level: usize| self.bridged_levels(id, level..level + 1).next().is_some();
        // Unless bridging is asked for, a link across a gap leaves that gap in the track.
        let is_seen = move |level: usize| self.settings().topology.bridge > 0 || !is_bridged(level);
        let life = bar.frame_indices();
        let earlier = (life.start..indices.start.min(life.end))
            .rev()
            .find(|it| is_seen(2 * it));
        let levels =
            2 * earlier.unwrap_or(life.start)..(2 * indices.end.min(life.end)).saturating_sub(1);
        let (mut last, mut jumped) = (None, false);
        levels.filter_map(move |level| {
            let carrier = self.carrier(id, level)?;
            jumped |= carrier.handover && last.is_some();
            if !level.is_multiple_of(2) || !is_seen(level) {
                return None;
            }
            let handover = std::mem::take(&mut jumped);
            let before = last
                .replace((level / 2, carrier.place()))
                .filter(|_| !handover);
            let sighting = Sighting {
                analysis: self,
                id,
                dim: bar.dim,
                carrier,
                handover,
                bridged: is_bridged(level),
                before,
            };
            (level / 2 >= indices.start).then_some(sighting)
        })
    }

    /// Whether the bar comes or goes over the border at this one of two neighbouring frames: it
    /// touches the border there, or would after one more step like that from the `other` frame.
    pub(super) fn crosses_border(&self, id: BarId, index: usize, other: usize) -> bool {
        let Some(here) = self.sightings(id, index..index + 1).next() else {
            return false;
        };
        let (carrier, region) = (here.carrier, self.recording.region);
        let from = self
            .carrier(id, other.saturating_mul(2))
            .unwrap_or(carrier)
            .place();
        let [left, top] = carrier.min.map(f64::from);
        let [right, bottom] = carrier.max.map(f64::from);
        // Its bounds have no depth, but it is at least as thick as it is on average.
        let thickness = f64::from(carrier.area) / ((right - left) * (bottom - top));
        let depths = [-0.5, 0.5].map(|it| carrier.place()[2] + 0.5 + it * thickness);
        let own = [[left, right], [top, bottom], depths];
        let axes = if carrier.z.is_some() { 3 } else { 2 };
        let reaches = |axis: usize| {
            let step = carrier.place()[axis] - from[axis];
            let start = [region.x, region.y, 0][axis];
            let end = start + self.recording.sides()[axis];
            own[axis][0] + step.min(0.0) <= start as f64
                || own[axis][1] + step.max(0.0) >= end as f64
        };
        let is_open = |axis: &usize| !self.recording.space().periodic[*axis];
        (0..axes).filter(is_open).any(reaches) || here.value(Quantity::AtBorder.plain()) == 1.0
    }
}

impl Sighting<'_> {
    /// Of the analysed frame.
    pub fn index(&self) -> usize {
        self.carrier.level / 2
    }

    pub fn stamp(&self) -> Stamp {
        self.analysis.recording.stamps[self.index()]
    }

    /// With no step that leads to it.
    pub(super) fn as_first(self) -> Self {
        Self {
            before: None,
            ..self
        }
    }

    /// NaN where it has none.
    pub fn value(&self, measure: Measure) -> f64 {
        self.known_value(measure).unwrap_or(f64::NAN)
    }

    fn known_value(&self, measure: Measure) -> Option<f64> {
        let pixel = if measure.is_metric {
            self.analysis.recording.voxel_um()?
        } else {
            [1.0; 3]
        };
        let component = self.carrier.component as usize;
        let reading = || Some(self.analysis.readings()?.of(self.index(), self.dim));
        let form = || Some(&reading()?.forms[component]);
        let light =
            |channel: usize| Some(reading()?.lights.get(channel)?[component].mean_sum_and_max());
        Some(match measure.quantity {
            Quantity::Area => f64::from(self.carrier.area) * pixel[0] * pixel[1] * pixel[2],
            Quantity::Speed => self.speed(pixel, measure.is_metric)?,
            Quantity::Perimeter => form()?.perimeter(pixel),
            Quantity::MajorAxis => form()?.axes(pixel)[0],
            Quantity::MinorAxis => form()?.axes(pixel)[1],
            Quantity::AtBorder => form()?.at_border.into(),
            Quantity::Mean(channel) => light(channel)?[0],
            Quantity::Sum(channel) => light(channel)?[1],
            Quantity::Max(channel) => light(channel)?[2],
            Quantity::X => self.carrier.centroid[0] * pixel[0],
            Quantity::Y => self.carrier.centroid[1] * pixel[1],
            Quantity::Z => self.carrier.z? * pixel[2],
            Quantity::Duration => return None,
        })
    }

    /// Drift that is corrected is no motion.
    fn speed(&self, pixel: [f64; 3], is_per_second: bool) -> Option<f64> {
        let (recording, (index, from)) = (&self.analysis.recording, self.before?);
        let (earlier, later) = (recording.stamps[index], self.stamp());
        let [right, down] = earlier.drift_to(&later).map(f64::from);
        let way = recording.way(from, self.carrier.place());
        let [x, y, z] = [0, 1, 2].map(|it| (way[it] - [right, down, 0.0][it]) * pixel[it]);
        let time = match is_per_second {
            true => recording.seconds_of(later)? - recording.seconds_of(earlier)?,
            false => (later.number - earlier.number) as f64,
        };
        (time > 0.0).then(|| (x * x + y * y + z * z).sqrt() / time)
    }
}
