//! Each group's mean curves, with their errors.

use super::columns::Summaries;
use super::results::Group;
use super::summary::{Layer, Summary};
use crate::analysis::Dim;
use crate::layout::capitalised;
use crate::stats::{LANDSCAPES, Moments};

/// A curve has no more points than this.
const MOST_POINTS: f64 = 256.0;

pub struct Curves {
    pub name: String,
    pub title: String,
    /// Landscapes count analysed frames; the others have the study's unit of time.
    pub is_landscape: bool,
    /// For each group: times, each with the mean and its standard error.
    pub groups: Vec<Vec<[f64; 3]>>,
}

/// A layer's value at a time, and the step at which it has any.
type Reading<'a> = (
    &'a dyn Fn(&Summary, &Layer, f64) -> f64,
    &'a dyn Fn(&Layer) -> f64,
);

pub fn all(summaries: &Summaries, groups: &[Group]) -> Vec<Curves> {
    let (is_timed, mut all) = (summaries.is_timed, Vec::new());
    for dim in Dim::BOTH {
        let mut add = |name: &str, title: String, reading: Reading| {
            let is_landscape = name.starts_with("landscape");
            let groups = Vec::from_iter(
                groups
                    .iter()
                    .map(|it| of_group(summaries, it, dim, is_timed && !is_landscape, reading)),
            );
            all.push(Curves {
                name: format!("h{}_{name}", dim.degree(summaries.ambient)),
                title,
                is_landscape,
                groups,
            });
        };
        let (noun, step) = (capitalised(dim.noun(summaries.ambient)), &|it: &Layer| {
            it.counts.step
        });
        add(
            "count",
            capitalised(dim.nouns(summaries.ambient)),
            (
                &|of, it, time| it.counts.at(time / of.frame_length(is_timed)),
                step,
            ),
        );
        add(
            "survival",
            format!("Survival of new {}", dim.nouns(summaries.ambient)),
            (
                &|of, it, time| {
                    it.census
                        .lifetime
                        .share_beyond(time * of.per_unit(is_timed))
                },
                step,
            ),
        );
        add(
            "initial_survival",
            format!("Survival of the first {}", dim.nouns(summaries.ambient)),
            (
                &|of, it, time| {
                    it.census
                        .initial_lifetime
                        .share_beyond(time * of.per_unit(is_timed))
                },
                step,
            ),
        );
        for rank in 0..LANDSCAPES {
            let reading: Reading = (&|_, it, time| it.landscapes[rank].at(time), &|it| {
                it.landscapes[rank].step
            });
            add(
                &format!("landscape_{}", rank + 1),
                format!("{noun} landscape {}", rank + 1),
                reading,
            );
        }
    }
    all.retain(|it| it.groups.iter().any(|points| !points.is_empty()));
    all
}

/// It ends with the group's shortest recording, so that the same replicates make all of it.
fn of_group(
    summaries: &Summaries,
    group: &Group,
    dim: Dim,
    is_timed: bool,
    (value, step): Reading,
) -> Vec<[f64; 3]> {
    let layer = |index: usize| {
        summaries.all[index].and_then(|it| Some((it, it.layers[dim as usize].as_ref()?)))
    };
    let members = || {
        group
            .replicates
            .iter()
            .flatten()
            .filter_map(|&it| layer(it))
    };
    let Some(end) = members()
        .map(|(it, _)| (it.frames - 1) as f64 * it.frame_length(is_timed))
        .reduce(f64::min)
    else {
        return Vec::new();
    };
    let step = members()
        .map(|(of, it)| step(it) * of.frame_length(is_timed))
        .fold(end / MOST_POINTS, f64::max);
    let point = |time: f64| {
        let means = Moments::from_iter(
            group.means(|index| layer(index).map_or(f64::NAN, |(of, it)| value(of, it, time))),
        );
        (means.count > 0).then(|| [time, means.mean(), means.standard_error()])
    };
    (0..=(end / step + 1e-6) as usize)
        .filter_map(|it| point(it as f64 * step))
        .collect()
}
