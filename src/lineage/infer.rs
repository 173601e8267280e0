//! Which object came from which, from their places, sizes and shapes alone.
//!
//! Each round weighs the hypotheses of every pair of frames under the model, and then fits the
//! model to what it found. The motion found in one round guides the search in the next.

use super::blob::{Blob, Form};
use super::crowd::{Crowd, median};
use super::links::Links;
use super::model::Model;
use super::motion::Motion;
use super::nearby::bounds;
use super::objects::Objects;
use super::pair::{Pair, Span};
use crate::error::Result;
use crate::job::Monitor;

const ROUNDS: usize = 5;
const CONCEIVABLE: f64 = 0.05;

/// A pause is taken to be at most so many times the usual time, and a rush at least its inverse.
const MOST_TIME: f64 = 20.0;

/// `times` are those of the frames, in any unit.
pub fn infer(frames: &[Objects], times: &[f64], monitor: &Monitor) -> Result<Vec<Links>> {
    Ok(links(frames, &motions(frames, times, false, monitor)?))
}

/// Where it `expects_flaws`, any object may also be cut in two, and any two may fuse.
pub fn motions(
    frames: &[Objects],
    times: &[f64],
    expects_flaws: bool,
    monitor: &Monitor,
) -> Result<Vec<Motion>> {
    let gaps = frames.len() - 1;
    monitor.begin("Linking", ROUNDS * gaps);
    let blobs = || frames.iter().flat_map(|it| &it.blobs);
    let field = bounds(blobs().map(Blob::centre));
    let depths = blobs()
        .filter(|it| it.depth().is_some())
        .filter_map(|it| Form::of(it).z);
    let depths = crate::stats::quantiles(depths, [0.0, 1.0]);
    let mut model = Model::new(median(blobs().map(|blob| blob.area.ln())), expects_flaws);
    let crowds: Vec<Crowd> = frames
        .iter()
        .map(|it| Crowd::new(it, field, depths, expects_flaws))
        .collect();
    let usual = median(times.array_windows().map(|[from, to]| to - from));
    let time = |gap: usize| match (times[gap + 1] - times[gap]) / usual {
        time if time > 0.0 && time.is_finite() => time.clamp(1.0 / MOST_TIME, MOST_TIME),
        _ => 1.0,
    };
    let mut motions: Vec<Motion> = (0..gaps).map(|_| Motion::default()).collect();
    for _ in 0..ROUNDS {
        for gap in 0..gaps {
            let span = Span {
                crowds: [&crowds[gap], &crowds[gap + 1]],
                time: time(gap),
            };
            let before = gap.checked_sub(1).map(|gap| (time(gap), &motions[gap]));
            motions[gap] = Pair::new(&model, span, &motions[gap], before).solve(&mut model);
            monitor.advance()?;
        }
        model.refit();
    }
    Ok(motions)
}

fn links(frames: &[Objects], motions: &[Motion]) -> Vec<Links> {
    let mut all: Vec<Links> = Vec::new();
    for (pair, motion) in frames.windows(2).zip(motions) {
        let mut links = Links::none([&pair[0], &pair[1]]);
        for (certainty, it) in links.certainty.iter_mut().zip(&motion.leaving) {
            *certainty = (1.0 - it.probability).max(0.0) as f32;
        }
        let may_divide = (0..)
            .zip(&motion.leaving)
            .filter(|(_, it)| it.dividing > CONCEIVABLE);
        links.may_divide = may_divide.map(|it| it.0).collect();
        for step in &motion.chosen {
            let [a, b] = step.from;
            let (larger, smaller) = if pair[0].blobs[a].area < pair[0].blobs[b].area {
                (b, a)
            } else {
                (a, b)
            };
            // Sisters that are one again were one all along, and the smaller is a stray piece.
            let are_sisters = |it: &&mut Links| step.fuses() && it.parents[a] == it.parents[b];
            if let Some(before) = all.last_mut().filter(are_sisters) {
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
