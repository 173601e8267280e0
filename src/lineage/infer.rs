//! Which object came from which, from their places, sizes and shapes alone.
//!
//! Each round weighs the hypotheses of every pair of frames under the model, and then fits the
//! model to what it found. The motion found in one round guides the search in the next.

use super::blob::Blob;
use super::crowd::{Crowd, median};
use super::links::Links;
use super::model::Model;
use super::motion::Motion;
use super::nearby::bounds;
use super::objects::Objects;
use super::pair::Pair;
use crate::error::Result;
use crate::job::Monitor;

const ROUNDS: usize = 5;

pub fn infer(frames: &[Objects], monitor: &Monitor) -> Result<Vec<Links>> {
    let gaps = frames.len() - 1;
    monitor.begin("Linking", ROUNDS * gaps);
    let blobs = || frames.iter().flat_map(|it| &it.blobs);
    let field = bounds(blobs().map(Blob::centre));
    let mut model = Model::new(median(blobs().map(|blob| blob.area.ln())));
    let crowds: Vec<Crowd> = frames.iter().map(|it| Crowd::new(it, field)).collect();
    let mut motions: Vec<Motion> = (0..gaps).map(|_| Motion::default()).collect();
    for _ in 0..ROUNDS {
        for gap in 0..gaps {
            let both = [&crowds[gap], &crowds[gap + 1]];
            let before = gap.checked_sub(1).map(|gap| (&crowds[gap], &motions[gap]));
            let pair = Pair::new(&model, both, &motions[gap], before);
            let steps = pair.weigh(&model);
            pair.teach(&mut model, &steps);
            motions[gap] = Motion::new(both, &pair.movers, steps);
            monitor.advance()?;
        }
        model.refit();
    }
    Ok(links(frames, &motions))
}

fn links(frames: &[Objects], motions: &[Motion]) -> Vec<Links> {
    let mut all: Vec<Links> = Vec::new();
    for (pair, motion) in frames.windows(2).zip(motions) {
        let mut links = Links::none([&pair[0], &pair[1]]);
        for (certainty, it) in links.certainty.iter_mut().zip(&motion.leaving) {
            *certainty = (1.0 - it.probability).max(0.0) as f32;
        }
        for step in &motion.chosen {
            let [a, b] = step.from;
            let (larger, smaller) = if pair[0].blobs[a].area < pair[0].blobs[b].area {
                (b, a)
            } else {
                (a, b)
            };
            // Sisters that are one again were one all along, and the smaller is a stray piece.
            if let Some(before) = all.last_mut().filter(|_| step.fuses()) {
                before.parents[smaller] = None;
            }
            step.to
                .iter()
                .for_each(|&it| links.parents[it] = Some(larger as u32));
            step.from
                .iter()
                .for_each(|&it| links.certainty[it] = step.probability as f32);
        }
        all.push(links);
    }
    all
}
