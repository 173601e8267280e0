//! The strokes that the brush and its helpers make. All but the brush's own are no work for the UI thread.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Cursor, Outcome};
use crate::analysis::{Analysis, BarId};
use crate::error::Result;
use crate::job::Monitor;
use crate::lineage::{Blob, share_out};
use crate::mask::{Mask, Phase};
use crate::segment::{Gain, Ink, Plane, blurred};

/// What to paint on some frames, by the source's numbers.
pub type Coats = Vec<(usize, Mask)>;

type Pixels = Vec<[i32; 2]>;

#[derive(Clone, Copy, PartialEq)]
pub struct Brush {
    pub tip: Tip,
    /// In the picture's pixels.
    pub width: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tip {
    Ink(Ink),
    /// A click paints the whole object as ground, in this frame or in all of its own.
    DeleteHere,
    DeleteLife,
}

impl Default for Brush {
    fn default() -> Self {
        Self {
            tip: Tip::Ink(Ink::Object),
            width: 3.0,
        }
    }
}

impl Brush {
    /// The pixels that it covers along `path`, which has at least one point.
    pub fn trace(self, path: &[[f64; 2]], size: [usize; 2]) -> Mask {
        // Any thinner, and a slanting cut would leave pixels that touch at their corners.
        let radius = f64::from(self.width / 2.0).max(0.75);
        let mut spans = vec![Vec::new(); size[1]];
        for (from, to) in path.iter().zip(path.iter().skip(1).chain(path.last())) {
            let steps = (4.0 * (to[0] - from[0]).hypot(to[1] - from[1]) / radius.sqrt())
                .ceil()
                .max(1.0);
            for step in 0..=steps as usize {
                let [x, y] = [0, 1]
                    .map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps - 0.5);
                let rows = spans
                    .iter_mut()
                    .enumerate()
                    .take((y + radius + 1.0) as usize)
                    .skip((y - radius).ceil() as usize);
                for (row, spans) in rows {
                    let half = (radius * radius - (row as f64 - y).powi(2)).sqrt();
                    spans.push(
                        [(x - half).ceil(), x + half + 1.0].map(|it| size[0].min(it as usize)),
                    );
                }
            }
        }
        let mut builder = Mask::builder(size[0], size[1]);
        for mut spans in spans {
            spans.sort_unstable();
            let mut reach = 0;
            for [start, end] in spans {
                if start.max(reach) < end {
                    builder.push_run(start.max(reach), end);
                    reach = end;
                }
            }
            builder.end_row();
        }
        builder.finish()
    }
}

/// The pixels of each component of the frame with this index.
fn objects(analysis: &Analysis, index: usize) -> Vec<Pixels> {
    let image = analysis.level_image(2 * index);
    let mut objects = vec![Pixels::new(); image.count(Phase::Foreground)];
    for y in image.rows() {
        for (columns, component) in image.runs(Phase::Foreground, y) {
            objects[component as usize].extend(columns.map(|x| [x as i32, y as i32]));
        }
    }
    objects
}

fn coat(analysis: &Analysis, index: usize, pixels: Pixels) -> (usize, Mask) {
    let (stamps, info) = (&analysis.recording.stamps, &analysis.recording.info);
    (
        stamps[index].number,
        Mask::of_pixels([info.width, info.height], pixels),
    )
}

/// The bar's object in the frames with these indices, as far as it is in them.
pub fn object_in(
    analysis: &Analysis,
    id: BarId,
    indices: std::ops::Range<usize>,
    monitor: &Monitor,
) -> Result<Coats> {
    monitor.begin("Deleting", indices.len());
    let mut coats = Coats::new();
    for index in indices {
        if let Some(carrier) = analysis.carrier(id, 2 * index) {
            let pixels = objects(analysis, index).swap_remove(carrier.component as usize);
            coats.push(coat(analysis, index, pixels));
        }
        monitor.advance()?;
    }
    Ok(coats)
}

/// The seams that keep apart what the ground strokes of this frame keep apart, until it parts by itself.
pub fn carried_cut(analysis: &Analysis, first: usize, monitor: &Monitor) -> Result<Coats> {
    let stamps = &analysis.recording.stamps;
    let Some(strokes) = analysis.settings().strokes.page(stamps[first].number) else {
        return Ok(Coats::new());
    };
    let is_cut = |&[x, y]: &[i32; 2]| {
        (y - 1..=y + 1).any(|y| strokes.ground.first_set(y, x - 1..x + 2).is_some())
    };
    let mut parts = objects(analysis, first);
    parts.retain(|pixels| pixels.iter().any(is_cut));
    monitor.begin("Carrying the cut", stamps.len() - first - 1);
    let mut coats = Coats::new();
    for index in first + 1..stamps.len() {
        let (image, drift) = (
            analysis.level_image(2 * index),
            stamps[index - 1].drift_to(&stamps[index]),
        );
        let mut clumps: BTreeMap<u32, Vec<Blob>> = BTreeMap::new();
        for pixels in &parts {
            let mut votes: BTreeMap<u32, usize> = BTreeMap::new();
            let met = pixels.iter().filter_map(|[x, y]| {
                image.component_at((x + drift[0]) as usize, (y + drift[1]) as usize)
            });
            met.filter(|it| it.0 == Phase::Foreground)
                .for_each(|it| *votes.entry(it.1).or_default() += 1);
            if let Some((component, _)) = votes.into_iter().max_by_key(|it| it.1) {
                clumps
                    .entry(component)
                    .or_default()
                    .push(Blob::of(pixels.iter().copied()));
            }
        }
        let (objects, mut seams) = (objects(analysis, index), Pixels::new());
        parts.clear();
        for (component, blobs) in clumps.into_iter().filter(|(_, blobs)| blobs.len() > 1) {
            let pixels = &objects[component as usize];
            let owners: HashMap<[i32; 2], usize> = pixels
                .iter()
                .copied()
                .zip(share_out(pixels, &blobs))
                .collect();
            let mut shares = vec![Pixels::new(); blobs.len()];
            for &[x, y] in pixels {
                let around = (0..9).filter_map(|i| owners.get(&[x + i % 3 - 1, y + i / 3 - 1]));
                seams.extend((around.collect::<BTreeSet<_>>().len() > 1).then_some([x, y]));
                shares[owners[&[x, y]]].push([x, y]);
            }
            parts.extend(shares);
        }
        if seams.is_empty() {
            break;
        }
        coats.push(coat(analysis, index, seams));
        monitor.advance()?;
    }
    Ok(coats)
}

/// The level and the pixel where the learnt chances are nearest to even over the widest area.
pub fn least_sure(outcome: &Outcome, monitor: &Monitor) -> Result<(usize, [usize; 2])> {
    /// So many frames are looked at. The doubt is averaged this far, as every outline has a thin line of it.
    const FRAMES: usize = 12;
    const REACH: f64 = 6.0;
    let recording = &outcome.analysis.recording;
    let (stamps, region) = (&recording.stamps, recording.region);
    let count = FRAMES.min(stamps.len());
    monitor.begin("Looking for doubt", count);
    let mut worst = (f32::MIN, 0, 0);
    for index in (0..count).map(|it| it * (stamps.len() - 1) / (count - 1).max(1)) {
        let frame = outcome
            .reader
            .frame(Cursor::Thumbnails, stamps[index].picture())?;
        let chances = outcome.segmenter.filtered(&frame, Gain::NONE).values();
        let doubts = chances
            .into_iter()
            .map(|it| (4.0 * it * (1.0 - it)).max(0.0) as f32);
        let mut doubts = Plane {
            width: region.width,
            values: doubts.collect(),
        };
        if let Some(painted) = recording.strokes(index).map(|it| it.ground.or(&it.object)) {
            for (y, run) in
                (0..region.height).flat_map(|y| painted.runs(y).map(move |run| (y, run)))
            {
                doubts.row_mut(y)[run].fill(-1.0);
            }
        }
        for (place, &doubt) in blurred(doubts, REACH).values.iter().enumerate() {
            if doubt > worst.0 {
                worst = (doubt, index, place);
            }
        }
        monitor.advance()?;
    }
    let (_, index, place) = worst;
    Ok((
        2 * index,
        [
            region.x + place % region.width,
            region.y + place / region.width,
        ],
    ))
}
