//! Two barcodes side by side: their distance, and which bar stands for which.

mod barlist;
mod bottleneck;
mod clock;
#[cfg(feature = "gui")]
mod difference;
mod saved;
mod tree;

pub use barlist::Barlist;
pub use clock::Clock;
#[cfg(feature = "gui")]
pub use difference::{Change, differences};

use crate::analysis::{Ambient, Analysis, Bar, BarId, Dim};
use crate::error::{Error, Result};
use crate::job::{Monitor, Weight};
use bottleneck::{Diagrams, to_diagonal};

use tree::{Point, distance};

/// Bars end on half frames, so costs in frames are multiples of this.
const FRAME_GRAIN: f64 = 0.25;
/// In seconds, costs are exact to this share of a frame.
const TIME_GRAIN: f64 = 1e-7;
/// Intervals that differ by less than this share are the same.
const SAME_INTERVAL: f64 = 1e-3;

pub struct Comparison {
    pub sides: [Side; 2],
    pub ambient: Ambient,
    /// Or else in analysed frames. Each side's time starts at its first analysed frame.
    pub in_seconds: bool,
    /// A sentence on the settings in which two recordings were analysed differently, if any.
    pub unlike_settings: Option<String>,
    /// For each dimension that both sides report: the costliest first, and then the longest.
    pub matches: Vec<(Dim, Vec<Match>)>,
}

pub struct Side {
    pub name: String,
    pub clock: Clock,
    /// How many of its bars a filter hides.
    pub hidden: usize,
    /// For each dimension and level.
    pub counts: [Vec<usize>; 2],
    /// The greatest of those.
    pub most: [usize; 2],
}

/// A bar of each side, or of only one, with its point in the diagram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    pub bars: [Option<(BarId, Point)>; 2],
    pub cost: f64,
}

impl Match {
    fn new(bars: [Option<(BarId, Point)>; 2]) -> Self {
        let cost = match bars {
            [Some(a), Some(b)] => distance(a.1, b.1),
            [a, b] => a.or(b).map_or(0.0, |it| to_diagonal(it.1)),
        };
        Self {
            bars,
            cost: (cost * 1e9).round() / 1e9,
        }
    }

    /// From the earlier birth to the later death.
    pub fn span(&self) -> Point {
        let points = self.bars.iter().flatten().map(|it| it.1);
        points.fold([f64::MAX, 0.0], |[from, to], it| {
            [from.min(it[0]), to.max(it[1])]
        })
    }
}

/// Whether their pixels can be laid over each other.
pub fn share_an_input(pair: [&Analysis; 2]) -> bool {
    let [a, b] = pair.map(|it| {
        (
            &it.recording.info.path,
            it.recording.info.width,
            it.recording.info.height,
            it.recording.info.depth,
        )
    });
    a == b && pair.iter().all(|it| !it.masks.is_empty())
}

impl Comparison {
    /// Where the distance leaves a choice, it pairs those of `kin`.
    pub fn new(
        pair: [&Barlist; 2],
        kin: &[[BarId; 2]],
        in_seconds: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        monitor.begin("Comparing", 0);
        let clocks = match (in_seconds, pair.map(|it| it.clock.clone())) {
            (false, _) => [Clock::FRAMES; 2],
            (true, [Some(a), Some(b)]) => [a, b],
            (true, [first, _]) => {
                let why = "it has no time between frames, so it cannot be compared in seconds: give --interval";
                return Err(Error::input(&pair[usize::from(first.is_some())].path, why));
            }
        };
        let grain = if in_seconds {
            TIME_GRAIN * 2.0 * clocks[0].step.min(clocks[1].step)
        } else {
            FRAME_GRAIN
        };
        let ambient = pair[0].ambient;
        let is_reported = |dim: &Dim| {
            pair.iter()
                .all(|it| it.dims.contains(dim) && dim.degree(it.ambient) == dim.degree(ambient))
        };
        let mut matches = Vec::new();
        for dim in Dim::BOTH.into_iter().filter(is_reported) {
            let [(a, first), (b, second)]: [(Vec<BarId>, Vec<Point>); 2] = [0, 1].map(|side| {
                let own = pair[side].in_dim(dim).iter();
                own.map(|bar| {
                    (
                        bar.id,
                        bar.point(pair[side].end_at)
                            .map(|it| clocks[side].time_at(2.0 * it)),
                    )
                })
                .unzip()
            });
            let place =
                |[x, y]: &[BarId; 2]| Some([a.binary_search(x).ok()?, b.binary_search(y).ok()?]);
            let likely: Vec<_> = kin.iter().filter_map(place).collect();
            let [forth, back] = Diagrams::new([&first, &second])
                .matching(grain, &likely, monitor)?
                .0;
            let of_a = forth
                .into_iter()
                .enumerate()
                .map(|(own, other)| [Some(own), other]);
            let only_b = (0..b.len())
                .filter(|&it| back[it].is_none())
                .map(|it| [None, Some(it)]);
            let described = |[x, y]: [Option<usize>; 2]| {
                Match::new([
                    x.map(|it| (a[it], first[it])),
                    y.map(|it| (b[it], second[it])),
                ])
            };
            let mut all: Vec<Match> = of_a.chain(only_b).map(described).collect();
            all.sort_by(|x, y| {
                y.cost
                    .total_cmp(&x.cost)
                    .then(to_diagonal(y.span()).total_cmp(&to_diagonal(x.span())))
            });
            matches.push((dim, all));
        }
        if matches.is_empty() {
            return Err(Error::Setting(
                "the two have no dimension in common to compare".to_owned(),
            ));
        }
        remark_on_the_inputs(pair, in_seconds, monitor);
        let side = |side: usize, clock| {
            let (counts, path) = (
                Bar::counts(pair[side].bars.iter().copied(), pair[side].level_count),
                &pair[side].path,
            );
            Side {
                name: path
                    .file_name()
                    .unwrap_or(path.as_os_str())
                    .display()
                    .to_string(),
                clock,
                hidden: pair[side].hidden,
                most: [0, 1].map(|dim| counts.iter().map(|it| it[dim]).fold(0, usize::max)),
                counts: [0, 1].map(|dim| counts.iter().map(|it| it[dim]).collect()),
            }
        };
        let [first, second] = clocks;
        Ok(Self {
            sides: [side(0, first), side(1, second)],
            ambient,
            in_seconds,
            unlike_settings: None,
            matches,
        })
    }

    pub fn distances(&self) -> impl Iterator<Item = (Dim, f64)> {
        self.matches
            .iter()
            .map(|(dim, all)| (*dim, all.first().map_or(0.0, |it| it.cost)))
    }

    #[cfg(feature = "gui")]
    pub fn unit(&self) -> &'static str {
        if self.in_seconds { "seconds" } else { "frames" }
    }

    /// Where the longer side ends.
    pub fn end(&self) -> f64 {
        self.sides
            .iter()
            .map(|it| it.clock.time_at(it.counts[0].len() as f64))
            .fold(0.0, f64::max)
    }
}

fn remark_on_the_inputs(pair: [&Barlist; 2], in_seconds: bool, monitor: &Monitor) {
    let caution = |text| monitor.remark(Weight::Caution, text);
    monitor.note(format!(
        "distances are in {}",
        if in_seconds {
            "seconds"
        } else {
            "analysed frames"
        }
    ));
    if let ([Some(a), Some(b)], false) = (pair.map(Barlist::interval), in_seconds)
        && (a - b).abs() > SAME_INTERVAL * a
    {
        let [a, b] = [a, b].map(|it| it as f32);
        monitor.warn(format!("a frame lasts {a} s in the first and {b} s in the second, so compare them in time with --unit seconds"));
    }
    let [a, b] = pair.map(Barlist::frame_count);
    if a != b {
        caution(format!(
            "the first has {a} frame(s) and the second {b}, so bars that last to the end may differ by that alone"
        ));
    }
    if let [Some(a), Some(b)] =
        pair.map(|it| it.size.map(|[width, height]| format!("{width}x{height}")))
        && a != b
    {
        caution(format!(
            "the first is {a} pixels and the second {b}; only the times of bars are compared"
        ));
    }
}

/// For benchmarks: how many points of the first diagram get a partner.
#[cfg(feature = "bench")]
pub fn count_matched(points: [&[Point]; 2]) -> Result<usize> {
    let matching = Diagrams::new(points).matching(FRAME_GRAIN, &[], &Monitor::default())?;
    Ok(matching.0[0].iter().flatten().count())
}
