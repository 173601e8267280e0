//! Objects that a segmentation missed for a few frames, and the copies that stand in for them.

use std::collections::{BTreeMap, HashSet};

use super::blob::{Blob, minus};
use super::graph::Graph;
use super::motion::Lost;
use super::repair::{Flaw, Mending};

/// A missed object is held only where others leave at least this share of its place free.
const LEAST_FREE: f64 = 0.4;
/// Of a lost object's pixels, and of those of what it is back as.
const LEAST_SHARED: f64 = 0.25;

pub fn flaws(graph: &Graph) -> Vec<Flaw> {
    let motions = graph.motions;
    let mut held = Vec::new();
    let (mut found, mut taken) = (HashSet::new(), HashSet::new());
    for (gap, motion) in motions.iter().enumerate() {
        for step in &motion.chosen {
            taken.extend(step.to.map(|it| (gap + 1, it)));
        }
        for back in &motion.returns {
            let frames = [gap - back.lost.frames, gap + 1];
            found.insert((frames[0], back.lost.object));
            if taken.insert((frames[1], back.object)) {
                held.extend(graph.held(frames, back.lost.object, &[back.object]));
            }
        }
    }
    // What divided or changed while it was missed is known only by its place.
    for (gap, motion) in motions
        .iter()
        .enumerate()
        .take(motions.len().saturating_sub(1))
    {
        for lost in &motion.lost {
            let (left, back) = (gap + 1 - lost.frames, gap + 2);
            if !found.contains(&(left, lost.object)) {
                let heirs = graph.heirs([left, back], lost, |it| !taken.contains(&(back, it)));
                if let Some(flaw) = heirs
                    .as_ref()
                    .and_then(|it| graph.held([left, back], lost.object, it))
                {
                    found.insert((left, lost.object));
                    taken.extend(heirs.into_iter().flatten().map(|it| (back, it)));
                    held.push(flaw);
                }
            }
        }
    }
    held
}

impl Graph<'_> {
    /// The new objects that lie mostly where a lost one should be by now, if they fill that place.
    fn heirs(
        &self,
        [left, back]: [usize; 2],
        lost: &Lost,
        is_new: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let (earlier, later) = (&self.frames[left], &self.frames[back]);
        let step = [0, 1].map(|i| {
            (lost.way[i] + lost.velocity[i]).round() as i32 + earlier.shift[i] - later.shift[i]
        });
        let mut covered = BTreeMap::new();
        for [x, y] in earlier.pixels(lost.object) {
            if let Some(object) = later.at((x + step[0]) as usize, (y + step[1]) as usize) {
                *covered.entry(object as usize).or_insert(0.0) += 1.0;
            }
        }
        covered.retain(|&object, &mut pixels| {
            is_new(object) && pixels > LEAST_SHARED * later.blobs[object].area
        });
        let fill = covered.values().sum::<f64>() > LEAST_SHARED * earlier.blobs[lost.object].area;
        fill.then(|| covered.into_keys().collect())
    }

    /// Moved evenly from where it was last seen to where it is back.
    fn held(&self, [left, back]: [usize; 2], old: usize, new: &[usize]) -> Option<Flaw> {
        let (earlier, later) = (&self.frames[left], &self.frames[back]);
        let together = new
            .iter()
            .fold(Blob::default(), |sum, &it| sum.joined(&later.blobs[it]));
        let way = minus(together.centre(), earlier.blobs[old].centre());
        let copy = |index: usize| {
            let (frame, share) = (
                &self.frames[index],
                (index - left) as f64 / (back - left) as f64,
            );
            let (source, object, share) = match new {
                &[new] if share > 0.5 => (later, new, share - 1.0),
                _ => (earlier, old, share),
            };
            let step =
                [0, 1].map(|i| (share * way[i]).round() as i32 + source.shift[i] - frame.shift[i]);
            let moved = source
                .pixels(object)
                .into_iter()
                .map(|[x, y]| [x + step[0], y + step[1]]);
            let is_free = |pixel: &[i32; 2]| {
                let [x, y] = pixel.map(|it| it as usize);
                x < self.width && y < frame.height() && frame.at(x, y).is_none()
            };
            let free: Vec<_> = moved.filter(is_free).collect();
            (free.len() as f64 >= LEAST_FREE * source.blobs[object].area).then_some((index, free))
        };
        let patches = (left + 1..back).map(copy).collect::<Option<_>>()?;
        Some(Flaw {
            mending: Mending::Held,
            refusals: vec![self.edit(left, old, &[])],
            patches,
        })
    }
}
