//! Bars as paths through the stacked frames, which meet where the formigram's edges do.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::counted;
use crate::analysis::{Ambient, Analysis, Bar, BarId, Carrier, Dim};
use crate::segment::Crop;
use crate::zigzag::Arrow;

const MOST_BARS: usize = 400;
/// Over the whole time range.
const MOST_KNOTS: usize = 240;
/// A path is smoothed over this share of the time range to each side.
const SMOOTHING: f64 = 0.012;
/// Tubes are thinned until they cover no more than this share of a frame, so that one can see in.
const MOST_COVER: f64 = 0.045;
/// Of an object's own radius, and of the picture's longer side.
const THICKEST: [f64; 2] = [0.6, 0.05];

/// Level, x, y and radius.
pub type Knot = [f64; 4];

pub struct Tubes {
    /// A bar has several if it hands over.
    pub(super) paths: Vec<(BarId, Vec<Knot>)>,
    pub(super) levels: [usize; 2],
    pub(super) region: Crop,
    dim: Dim,
    ambient: Ambient,
    /// How many bars are drawn, and how many were to be shown.
    counts: [usize; 2],
}

fn knot(carrier: Carrier) -> Knot {
    let radius = (f64::from(carrier.area) / std::f64::consts::PI).sqrt();
    [
        carrier.level as f64,
        carrier.centroid[0] + 0.5,
        carrier.centroid[1] + 0.5,
        radius,
    ]
}

impl Tubes {
    /// Of the bars that are `shown`, those that are `first` and then the longest.
    pub fn new(
        analysis: &Analysis,
        dim: Dim,
        levels: [usize; 2],
        shown: impl Fn(&Bar) -> bool,
        first: impl Fn(BarId) -> bool,
    ) -> Self {
        let bars = analysis.layer(dim).ids().map(|id| analysis.bar(id));
        let bars = bars.filter(|bar| {
            shown(bar) && bar.birth_level <= levels[1] && bar.death_level >= levels[0]
        });
        let mut ranks: Vec<_> = bars
            .map(|bar| (Reverse((first(bar.id), bar.frames(), bar.max_area)), bar.id))
            .collect();
        let wanted = ranks.len();
        if wanted > MOST_BARS {
            ranks.select_nth_unstable(MOST_BARS);
            ranks.truncate(MOST_BARS);
        }
        ranks.sort_unstable();
        let frames = (levels[1] - levels[0]) / 2 + 1;
        let tracer = Tracer {
            analysis,
            dim,
            levels,
            drawn: ranks.iter().map(|it| it.1).collect(),
            reach: (SMOOTHING * frames as f64).round().max(1.0) as usize,
        };
        let (mut paths, mut cover) = (Vec::new(), 0.0);
        for &(_, id) in &ranks {
            let within = analysis
                .carriers(id)
                .filter(|it| (levels[0]..=levels[1]).contains(&it.level));
            let carriers: Vec<Carrier> = within.collect();
            cover += carriers
                .iter()
                .filter(|it| it.level % 2 == 0)
                .map(|it| f64::from(it.area))
                .sum::<f64>();
            for piece in carriers.chunk_by(|last, next| {
                !next.handover
                    && !analysis
                        .recording
                        .wraps_between(last.centroid, next.centroid)
            }) {
                paths.push((id, resampled(tracer.path(piece), frames)));
            }
        }
        let region = analysis.recording.region;
        let room = MOST_COVER * (region.width * region.height * frames) as f64;
        let thinning = (room / cover).sqrt().min(THICKEST[0]);
        let thickest = THICKEST[1] * region.width.max(region.height) as f64;
        for knot in paths.iter_mut().flat_map(|(_, knots)| knots) {
            knot[3] = thickest * (knot[3] * thinning / thickest).tanh();
        }
        Self {
            paths,
            levels,
            region,
            dim,
            ambient: analysis.ambient(),
            counts: [ranks.len(), wanted],
        }
    }

    /// A sentence on the bars that are left out, if any are.
    pub fn omission(&self) -> Option<String> {
        let [drawn, wanted] = self.counts;
        let (all, rest) = (
            counted(wanted, self.dim.noun(self.ambient)),
            super::grouped(wanted - drawn),
        );
        (drawn < wanted).then(|| format!("Of {all}, {rest} shorter ones are left out."))
    }

    /// Level, x and y.
    pub fn end_of(&self, id: BarId) -> Option<[f64; 3]> {
        let &[level, x, y, _] = self.paths.iter().rfind(|path| path.0 == id)?.1.last()?;
        Some([level, x, y])
    }
}

struct Tracer<'a> {
    analysis: &'a Analysis,
    dim: Dim,
    levels: [usize; 2],
    drawn: HashSet<BarId>,
    /// Of the smoothing, in frames.
    reach: usize,
}

impl Tracer<'_> {
    /// `piece` has no hand-over. Its ends run on inside the tubes that they join.
    fn path(&self, piece: &[Carrier]) -> Vec<Knot> {
        // Motion swells the in-between levels, which would make a string of beads.
        let own = piece
            .iter()
            .filter(|it| it.level % 2 == 0 || piece.len() == 1);
        let own: Vec<Knot> = own.copied().map(knot).collect();
        let mut knots = self.root(piece[0], Arrow::Backward, own[0][3]);
        knots.reverse();
        knots.extend(&own);
        knots.extend(self.root(
            piece[piece.len() - 1],
            Arrow::Forward,
            own[own.len() - 1][3],
        ));
        smoothed(&smoothed(&knots, self.reach), self.reach)
    }

    /// The path of the bar into which the formigram leads `end`, from there on in that direction.
    fn root(&self, end: Carrier, way: Arrow, radius: f64) -> Vec<Knot> {
        let step = if way == Arrow::Forward { 1 } else { -1 };
        let onward = |level: &usize| {
            level
                .checked_add_signed(step)
                .filter(|it| (self.levels[0]..=self.levels[1]).contains(it))
        };
        let layer = self.analysis.layer(self.dim);
        let host = onward(&end.level).and_then(|next| {
            let (arrow, map) = layer.formigram.map_after(next.min(end.level));
            (arrow == way).then(|| layer.bar_at(next, map[end.component as usize]))?
        });
        let Some(host) = host.filter(|it| self.drawn.contains(it)) else {
            return Vec::new();
        };
        let mut knots = Vec::new();
        let levels = std::iter::successors(onward(&end.level), onward);
        for (age, carrier) in levels
            .map_while(|it| self.analysis.carrier(host, it))
            .enumerate()
        {
            // A hand-over lies just before the carrier that is marked with it.
            if knots.len() > 2 * self.reach || (carrier.handover && age > 0 && step > 0) {
                break;
            }
            if self
                .analysis
                .recording
                .wraps_between(end.centroid, carrier.centroid)
            {
                break;
            }
            if carrier.level % 2 == 0 {
                let [level, x, y, outer] = knot(carrier);
                knots.push([level, x, y, radius.min(0.8 * outer)]);
            }
            if carrier.handover && step < 0 {
                break;
            }
        }
        knots
    }
}

/// A running mean whose window narrows towards the ends, so that these stay.
fn smoothed(knots: &[Knot], reach: usize) -> Vec<Knot> {
    let mut sums = vec![[0.0; 4]];
    for (index, knot) in knots.iter().enumerate() {
        sums.push(std::array::from_fn(|part| sums[index][part] + knot[part]));
    }
    let mean = |index: usize| {
        let reach = reach.min(index).min(knots.len() - 1 - index);
        std::array::from_fn(|part| {
            (sums[index + reach + 1][part] - sums[index - reach][part]) / (2 * reach + 1) as f64
        })
    };
    (0..knots.len()).map(mean).collect()
}

/// Fewer knots for a long time range, and for a short one more, which round the corners.
fn resampled(knots: Vec<Knot>, mut frames: usize) -> Vec<Knot> {
    let (first, last) = (knots[0], knots[knots.len() - 1]);
    let mut knots: Vec<Knot> = knots
        .into_iter()
        .step_by(frames.div_ceil(MOST_KNOTS))
        .collect();
    knots.extend((knots.last() != Some(&last)).then_some(last));
    while 2 * frames <= MOST_KNOTS && knots.len() > 2 {
        let cuts = knots.windows(2).flat_map(|ends| {
            [0.25, 0.75].map(|share| {
                std::array::from_fn(|part| ends[0][part] + share * (ends[1][part] - ends[0][part]))
            })
        });
        (knots, frames) = (
            [first].into_iter().chain(cuts).chain([last]).collect(),
            2 * frames,
        );
    }
    knots
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::Mask;

    #[test]
    fn a_piece_that_splits_off_starts_inside_its_parent() {
        let masks =
            (0..20).map(|time| Mask::from_fn(30, 4, |x, _| time < 10 || !(18..24).contains(&x)));
        let analysis = analyse_masks(&masks.collect::<Vec<_>>(), Default::default());
        let tubes = Tubes::new(&analysis, Dim::Components, [0, 38], |_| true, |_| false);
        let (id, piece) = &tubes.paths[1];
        assert_eq!(
            (*id, piece[0][1], piece[piece.len() - 1][1]),
            (BarId(2), 15.0, 27.0)
        );
        assert!(piece[0][0] < 19.0 && tubes.omission().is_none());
    }

    #[test]
    fn a_selected_bar_is_drawn_however_many_are_longer() {
        let masks =
            [0, 1].map(|time| Mask::from_fn(1000, 1, |x, _| x % 2 == 0 && (time == 0 || x > 0)));
        let analysis = analyse_masks(&masks, Default::default());
        let brief = analysis.bars().find(|bar| bar.frames() == 1).unwrap().id;
        let tubes = |first: bool| {
            Tubes::new(
                &analysis,
                Dim::Components,
                [0, 2],
                |_| true,
                |id| first && id == brief,
            )
        };
        assert!(tubes(false).end_of(brief).is_none() && tubes(true).end_of(brief).is_some());
        assert_eq!(
            tubes(true).omission().unwrap(),
            "Of 500 components, 100 shorter ones are left out."
        );
    }
}
