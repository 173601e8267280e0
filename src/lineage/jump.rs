//! Finding how far the whole frame moved, where that is further than objects lie apart.

use super::blob::{minus, squared};
use super::crowd::{Crowd, median};

/// Each of so many objects is tried as every later one, and so many others judge the step.
const ANCHORS: usize = 16;
const JUDGES: usize = 150;
/// Fewer objects fit some step by chance.
const FEWEST: usize = 6;
/// An object is in place within about this share of the spacing. Packed ones then fit a fifth by chance.
const TOLERANCE: f64 = 0.2;
/// A step that fits this well needs no search.
const GOOD: f64 = 0.45;
/// Another must fit better by this, over the root of the judges' number: five times what chance makes.
const BETTER: f64 = 1.3;

/// `guess`, unless the objects clearly fit another step.
pub fn whole_step([earlier, later]: [&Crowd; 2], guess: [f64; 2]) -> [f64; 2] {
    let count = earlier.forms.len();
    if count.min(later.forms.len()) < FEWEST {
        return guess;
    }
    let spacing = median(earlier.neighbours.iter().map(|it| it[0].0)).max(1.0);
    let some = |wanted: usize| {
        (0..wanted.min(count)).map(move |it| (2 * it + 1) * count / (2 * wanted.min(count)))
    };
    let fit = |index: usize, step: [f64; 2]| {
        let form = &earlier.forms[index];
        let place = [0, 1].map(|axis| form.centre[axis] + step[axis]);
        let (distance, other) = later.nearby.nearest(form.level_with(place), 1)[0];
        let unlikeness = (later.forms[other].log_area - form.log_area).powi(2);
        (-distance / (2.0 * TOLERANCE * TOLERANCE * spacing) - unlikeness).exp()
    };
    let score = |step| some(JUDGES).map(|it| fit(it, step)).sum::<f64>() / JUDGES.min(count) as f64;
    let own = score(guess);
    if own >= GOOD {
        return guess;
    }
    let steps = some(ANCHORS).flat_map(|anchor| {
        let steps =
            (later.forms.iter()).map(move |it| minus(it.centre, earlier.forms[anchor].centre));
        // Its nearest neighbours rule out most at little cost.
        steps.filter(move |&step| {
            earlier.neighbours[anchor][..3]
                .iter()
                .all(|it| fit(it.1, step) > GOOD / 2.0)
        })
    });
    // In a regular pattern many steps fit alike, and the least surprising is meant.
    let merit = |step| score(step) - 0.01 * (squared(minus(step, guess)) / spacing).sqrt().min(5.0);
    let best = steps
        .map(|step| (merit(step), step))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|it| it.0 >= own + BETTER / (JUDGES.min(count) as f64).sqrt())
        .map_or(guess, |it| it.1)
}
