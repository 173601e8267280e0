//! A bar described by the source's frames and pixels, which outlast its id.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use crate::analysis::{Analysis, Bar, BarId, Carrier, Dim, LevelImage};
use crate::error::Result;
use crate::job::Monitor;

/// The least that two lifetimes must share, as a part of the time that either covers.
const SHARED_LIFE: f64 = 0.75;
/// The least ratio of two areas, and of the overlap of two bounding boxes to their union.
const SHARED_SHAPE: f64 = 0.6;
/// How many of a carrier's runs are tried in the search for a pixel deep inside it.
const RUNS_TRIED: usize = 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub dim: Dim,
    /// The source's frame numbers at its birth and its death.
    pub life: [f64; 2],
    sightings: Vec<Sighting>,
}

/// The carrier at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sighting {
    /// The source frames that make up the level: the same one twice for a real frame.
    frames: [usize; 2],
    /// `None` for the bare ring that padding adds, which has no pixel in the picture.
    pixel: Option<[usize; 2]>,
    area: u32,
    min: [i32; 2],
    max: [i32; 2],
}

/// A bar that is clearly a described feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Found {
    pub id: BarId,
    /// Its life and shapes are not just close to the description, but equal.
    pub exact: bool,
}

/// Describes each bar by up to `moments` of its carriers. Labels each level at most once.
pub fn describe(
    analysis: &Analysis,
    ids: &[BarId],
    moments: usize,
    monitor: &Monitor,
) -> Result<Vec<Feature>> {
    let mut features = Vec::new();
    let mut wanted: BTreeMap<usize, Vec<(usize, Carrier)>> = BTreeMap::new();
    for (index, &id) in ids.iter().enumerate() {
        let bar = analysis.bar(id);
        for level in spread_levels(&bar, moments) {
            let carrier = analysis.carrier(id, level).map(|carrier| (index, carrier));
            wanted.entry(level).or_default().extend(carrier);
        }
        features.push(Feature {
            dim: bar.dim,
            life: life(analysis, &bar),
            sightings: Vec::new(),
        });
    }
    monitor.begin("Anchoring bars", wanted.len());
    for (level, carriers) in wanted {
        let image = analysis.level_image(level);
        let key = |(index, carrier): &(usize, Carrier)| (features[*index].dim, carrier.component);
        let keys: Vec<_> = carriers.iter().map(key).collect();
        let middles = run_middles(&image, &keys);
        for ((index, carrier), key) in carriers.into_iter().zip(keys) {
            features[index].sightings.push(Sighting {
                frames: analysis
                    .recording
                    .stamps_at(level)
                    .map(|stamp| stamp.number),
                pixel: deepest(&image, &middles[&key]),
                area: carrier.area,
                min: carrier.min,
                max: carrier.max,
            });
        }
        monitor.advance()?;
    }
    Ok(features)
}

/// Real frames if the bar has any, as those are the same under both constructions.
fn spread_levels(bar: &Bar, moments: usize) -> Vec<usize> {
    let (frames, first) = (bar.frames(), bar.birth_level.next_multiple_of(2));
    let count = frames.min(moments);
    let level = |moment| first + 2 * ((2 * moment + 1) * frames / (2 * count));
    match count {
        0 => vec![bar.birth_level],
        _ => (0..count).map(level).collect(),
    }
}

fn life(analysis: &Analysis, bar: &Bar) -> [f64; 2] {
    [bar.birth_level, bar.death_level].map(|level| analysis.recording.frame_at(level))
}

fn run_middles(image: &LevelImage, keys: &[(Dim, u32)]) -> HashMap<(Dim, u32), Vec<[usize; 2]>> {
    let mut middles: HashMap<_, _> = keys.iter().map(|&key| (key, Vec::new())).collect();
    for dim in Dim::BOTH
        .into_iter()
        .filter(|&dim| keys.iter().any(|key| key.0 == dim))
    {
        for y in image.rows() {
            for (columns, component) in image.runs(dim.phase(), y) {
                if let Some(pixels) = middles.get_mut(&(dim, component)) {
                    pixels.push([columns.start.midpoint(columns.end - 1), y]);
                }
            }
        }
    }
    middles
}

/// A pixel far from the edge stays inside when a new threshold moves the edge.
fn deepest(image: &LevelImage, pixels: &[[usize; 2]]) -> Option<[usize; 2]> {
    let depth = |&[x, y]: &[usize; 2]| {
        let own = image.component_at(x, y);
        let holds = |&reach: &usize| {
            let around = |centre: usize| [centre.wrapping_sub(reach), centre, centre + reach];
            (around(x).iter()).all(|&x| around(y).iter().all(|&y| image.component_at(x, y) == own))
        };
        let reaches = std::iter::successors(Some(1), |reach| Some(reach + 1 + reach / 4));
        reaches.take_while(holds).count()
    };
    let tried = pixels
        .iter()
        .step_by(pixels.len().div_ceil(RUNS_TRIED).max(1));
    tried.copied().max_by_key(depth)
}

/// For each feature, the bar that is clearly it. Every sighting in an analysed frame must fall
/// on that one bar and find a like shape there, and the lifetimes must agree.
///
/// Each feature comes with the first and last source frame of the analysis that described it.
pub fn find(
    analysis: &Analysis,
    features: &[(&Feature, [usize; 2])],
    monitor: &Monitor,
) -> Result<Vec<Option<Found>>> {
    let mut wanted: BTreeMap<usize, Vec<(usize, &Sighting)>> = BTreeMap::new();
    for (index, (feature, _)) in features.iter().enumerate() {
        for sighting in &feature.sightings {
            if let Some(level) = sighting.level(analysis) {
                wanted.entry(level).or_default().push((index, sighting));
            }
        }
    }
    monitor.begin("Finding marked bars", wanted.len());
    let mut seen: Vec<Vec<Option<Found>>> = vec![Vec::new(); features.len()];
    for (level, sightings) in wanted {
        let image = analysis.level_image(level);
        for (index, sighting) in sightings {
            seen[index].push(sighting.look(analysis, &image, level));
        }
        monitor.advance()?;
    }
    let verdicts = features.iter().zip(seen);
    Ok(verdicts
        .map(|((feature, span), seen)| feature.judge(analysis, *span, seen))
        .collect())
}

/// The first and last source frame that were analysed.
pub fn span(analysis: &Analysis) -> [usize; 2] {
    let stamps = &analysis.recording.stamps;
    [stamps[0].number, stamps[stamps.len() - 1].number]
}

impl Feature {
    /// Where it was seen in the middle of its life: a source frame and a pixel.
    pub fn place(&self) -> Option<(usize, [usize; 2])> {
        let sighting = self.sightings.get(self.sightings.len() / 2)?;
        Some((sighting.frames[0], sighting.pixel?))
    }

    fn judge(
        &self,
        analysis: &Analysis,
        then: [usize; 2],
        seen: Vec<Option<Found>>,
    ) -> Option<Found> {
        let seen: Vec<Found> = seen.into_iter().collect::<Option<_>>()?;
        let bar = analysis.bar(seen.first()?.id);
        let (life, now) = (life(analysis, &bar), span(analysis));
        // Lives are compared only where both analyses looked.
        let (first, last) = (then[0].max(now[0]) as f64, then[1].min(now[1]) as f64);
        let [old, new] =
            [self.life, life].map(|[birth, death]| [birth.max(first), death.min(last)]);
        let shared = old[1].min(new[1]) - old[0].max(new[0]) + 1.0;
        let either = old[1].max(new[1]) - old[0].min(new[0]) + 1.0;
        let same = bar.dim == self.dim
            && seen.iter().all(|found| found.id == bar.id)
            && shared >= SHARED_LIFE * either;
        let exact = life == self.life && seen.iter().all(|found| found.exact);
        same.then_some(Found { id: bar.id, exact })
    }
}

impl Sighting {
    fn level(&self, analysis: &Analysis) -> Option<usize> {
        let stamps = &analysis.recording.stamps;
        let place = |number| {
            stamps
                .binary_search_by_key(&number, |stamp| stamp.number)
                .ok()
        };
        let (earlier, later) = (place(self.frames[0])?, place(self.frames[1])?);
        (earlier.abs_diff(later) <= 1).then_some(earlier + later)
    }

    fn look(&self, analysis: &Analysis, image: &LevelImage, level: usize) -> Option<Found> {
        let id = match self.pixel {
            Some([x, y]) => analysis.bar_at_pixel(image, level, x, y)?,
            None if analysis.settings().topology.pads() => {
                analysis.layer(Dim::Components).bar_at(level, 0)?
            }
            None => return None,
        };
        let carrier = analysis.carrier(id, level)?;
        let size = |min: [i32; 2], max: [i32; 2]| -> f64 {
            let sides = [0, 1].map(|axis| (f64::from(max[axis]) - f64::from(min[axis])).max(0.0));
            sides[0] * sides[1]
        };
        let overlap = size(
            [0, 1].map(|axis| self.min[axis].max(carrier.min[axis])),
            [0, 1].map(|axis| self.max[axis].min(carrier.max[axis])),
        );
        let union = size(self.min, self.max) + size(carrier.min, carrier.max) - overlap;
        let ratio = f64::from(self.area.min(carrier.area)) / f64::from(self.area.max(carrier.area));
        let exact = (self.area, self.min, self.max) == (carrier.area, carrier.min, carrier.max);
        (ratio.min(overlap / union) >= SHARED_SHAPE).then_some(Found { id, exact })
    }
}
