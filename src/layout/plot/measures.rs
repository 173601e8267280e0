//! The four plots of measures. Their keys are the ids of bars.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::{Axis, Bin, Dot, Label, Line, Mean, Plot};
use crate::analysis::{Alignment, Analysis, BarId, Dim, Event, EventFilter, Measure, Quantity};
use crate::layout::{TimeUnit, Words, counted, grouped, nice_step};
use crate::stats::{Moments, quantiles};

/// A line has no more points than a plot has room for.
const MOST_POINTS: usize = 800;
/// This share of the values may lie beyond each end of an axis, so that a few do not flatten the rest.
const STRAY_SHARE: f64 = 0.002;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PlotKind {
    #[default]
    Time,
    Aligned,
    Histogram,
    Scatter,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlotChoice {
    pub kind: PlotKind,
    pub of: Measure,
    /// Along the x of a scatter.
    pub against: Measure,
    pub alignment: Alignment,
}

impl Default for PlotChoice {
    fn default() -> Self {
        Self {
            kind: PlotKind::Time,
            of: Quantity::Area.plain(),
            against: Quantity::Speed.plain(),
            alignment: Alignment {
                event: Event::Splits,
                around: Alignment::AROUND,
            },
        }
    }
}

impl PlotChoice {
    /// In micrometres and seconds where the recording has them.
    pub fn suited_to(self, analysis: &Analysis) -> Self {
        let [of, against] =
            [self.of, self.against].map(|it| it.quantity.suited_to(&analysis.recording));
        Self {
            of,
            against,
            ..self
        }
    }

    pub fn measures(self) -> Vec<Measure> {
        [self.of]
            .into_iter()
            .chain((self.kind == PlotKind::Scatter).then_some(self.against))
            .collect()
    }
}

/// What a plot is drawn from.
pub struct PlotScope<'a> {
    pub analysis: &'a Analysis,
    /// Ascending, and of one dimension.
    pub ids: &'a [BarId],
    pub events: &'a EventFilter,
    /// The first and the last, for a plot over time.
    pub levels: [usize; 2],
    pub unit: TimeUnit,
    /// The wanted bars get a line first, and then the longest.
    pub most_lines: usize,
    pub is_wanted: &'a dyn Fn(BarId) -> bool,
}

impl PlotScope<'_> {
    pub fn plot(&self, choice: PlotChoice) -> Plot {
        match choice.kind {
            PlotKind::Time => self.over_time(choice.of),
            PlotKind::Aligned => self.aligned(choice.of, choice.alignment),
            PlotKind::Histogram => self.histogram(choice.of),
            PlotKind::Scatter => self.scatter([choice.against, choice.of]),
        }
    }

    fn over_time(&self, measure: Measure) -> Plot {
        let (analysis, recording) = (self.analysis, &self.analysis.recording);
        let (label, indices) = (
            Label::of(analysis, measure),
            self.levels[0].div_ceil(2)..self.levels[1] / 2 + 1,
        );
        let times: Vec<f64> = indices
            .clone()
            .map(|it| self.unit.at(recording, 2 * it))
            .collect();
        let length = |id: BarId| {
            let life = analysis.bar(id).frame_indices();
            life.end
                .min(indices.end)
                .saturating_sub(life.start.max(indices.start))
        };
        let mut ranked: Vec<BarId> = self
            .ids
            .iter()
            .copied()
            .filter(|&id| length(id) > 0)
            .collect();
        ranked.sort_by_cached_key(|&id| Reverse(((self.is_wanted)(id), length(id))));
        let stride = indices.len().div_ceil(MOST_POINTS).max(1);
        let (mut moments, mut lines) = (vec![Moments::default(); times.len()], Vec::new());
        for (rank, &id) in ranked.iter().enumerate() {
            let (mut points, mut has_jumped) = (Vec::new(), false);
            for (age, sighting) in analysis.sightings(id, indices.clone()).enumerate() {
                let (place, value) = (
                    sighting.index() - indices.start,
                    label.factor * sighting.value(measure),
                );
                moments[place].add(value);
                has_jumped |= sighting.handover;
                if rank < self.most_lines && age % stride == 0 {
                    points.extend(
                        std::mem::take(&mut has_jumped).then_some([times[place], f64::NAN]),
                    );
                    points.push([times[place], value]);
                }
            }
            if rank < self.most_lines {
                lines.push(Line {
                    key: id.0,
                    points,
                    level: analysis.bar(id).birth_level,
                });
            }
        }
        let title = format!("Time ({})", self.unit.name(recording));
        let x = Axis {
            is_whole: self.unit.clock(recording).is_none(),
            ..Axis::new(title, self.levels.map(|it| self.unit.at(recording, it)))
        };
        let caption = match counted(ranked.len(), self.noun()) {
            all if ranked.len() < 2 => all + ".",
            all => format!("The mean of {all}, with their standard deviation."),
        };
        Plot::of_lines(
            x,
            &label,
            (lines, ranked.len()),
            times.into_iter().zip(moments),
            caption,
        )
    }

    fn aligned(&self, measure: Measure, alignment: Alignment) -> Plot {
        let (analysis, recording) = (self.analysis, &self.analysis.recording);
        let (label, noun) = (
            Label::of(analysis, measure),
            Words::of(analysis, alignment.event).noun,
        );
        let around = alignment.around.min(recording.stamps.len()) as isize;
        let interval = self.unit.clock(recording).and(recording.interval());
        let clock =
            interval.map(|it| (it, crate::layout::units::time_unit_for(it * around as f64)));
        // The event lies halfway between offsets -1 and 0.
        let x_of = |offset: f64| {
            clock.map_or(offset, |(interval, (_, seconds))| {
                (offset + 0.5) * interval / seconds
            })
        };
        let mut happenings = analysis.happenings(self.ids, self.events);
        happenings.retain(|it| it.event == alignment.event);
        happenings.sort_by_cached_key(|it| {
            Reverse(((self.is_wanted)(it.id), analysis.bar(it.id).frames()))
        });
        let (mut moments, mut lines, mut count) =
            (vec![Moments::default(); 2 * around as usize], Vec::new(), 0);
        for &happening in &happenings {
            for track in alignment.tracks(analysis, happening) {
                let mut line = Line {
                    key: 0,
                    points: Vec::new(),
                    level: happening.level(),
                };
                for (offset, sighting) in track {
                    let value = label.factor * sighting.value(measure);
                    moments[(offset + around) as usize].add(value);
                    line.key = sighting.id.0;
                    line.points.push([x_of(offset as f64), value]);
                }
                count += usize::from(line.key > 0);
                lines.extend(Some(line).filter(|it| it.key > 0 && count <= self.most_lines));
            }
        }
        let title = format!(
            "Time since the {noun} ({})",
            clock.map_or("frames", |it| it.1.0)
        );
        let x = Axis {
            is_whole: clock.is_none(),
            ..Axis::new(title, [-around, around - 1].map(|it| x_of(it as f64)))
        };
        let caption = format!(
            "The mean of the {} in {}, with their standard deviation.",
            self.dim().nouns(self.analysis.ambient()),
            counted(happenings.len(), noun)
        );
        let means = (-around..around).map(|it| x_of(it as f64)).zip(moments);
        Plot {
            mark: Some(x_of(-0.5)),
            ..Plot::of_lines(x.with_margins(), &label, (lines, count), means, caption)
        }
    }

    fn histogram(&self, measure: Measure) -> Plot {
        let (mut dots, caption) = self.dots([measure; 2]);
        let mut x = Axis::around(
            Label::of(self.analysis, measure).title(),
            dots.iter().map(|it| it.at[0]),
        );
        let wanted = (2.0 * (dots.len() as f64).cbrt()).clamp(8.0, 60.0).round();
        let count = match x.is_log {
            true => wanted,
            false => round_bins(&mut x, wanted, self.grain(measure)),
        } as usize;
        let edges = |place: usize| [place, place + 1].map(|it| x.value(it as f64 / count as f64));
        let bins = (0..count)
            .map(|it| Bin {
                edges: edges(it),
                count: 0,
            })
            .collect();
        let mut plot = Plot {
            axes: [x, Axis::default()],
            bins,
            caption,
            ..Plot::default()
        };
        for dot in &mut dots {
            let place = plot.bin_of(dot.at[0]);
            plot.bins[place].count += 1;
            dot.at[1] = 0.0;
        }
        let highest = plot
            .bins
            .iter()
            .map(|it| it.count)
            .max()
            .unwrap_or(0)
            .max(1);
        plot.axes[1] = Axis {
            is_whole: true,
            ..Axis::new("Count", [0.0, 1.05 * highest as f64])
        };
        Plot { dots, ..plot }
    }

    fn scatter(&self, measures: [Measure; 2]) -> Plot {
        let (dots, caption) = self.dots(measures);
        let axis = |it: usize| {
            Axis::around(
                Label::of(self.analysis, measures[it]).title(),
                dots.iter().map(|dot| dot.at[it]),
            )
        };
        Plot {
            axes: [0, 1].map(|it| axis(it).with_margins()),
            dots,
            caption,
            ..Plot::default()
        }
    }

    /// One for each span that has both measures, and a caption.
    fn dots(&self, measures: [Measure; 2]) -> (Vec<Dot>, String) {
        let analysis = self.analysis;
        let mut spans = analysis.spans(self.events);
        spans.retain(|it| self.ids.binary_search(&it.bar).is_ok());
        let (count, is_of_time) = (
            spans.len(),
            measures.iter().any(|it| it.quantity == Quantity::Duration),
        );
        spans.retain(|it| !is_of_time || it.is_complete());
        let factors = measures.map(|it| Label::of(analysis, it).factor);
        let dots = spans.iter().map(|span| Dot {
            key: span.bar.0,
            at: [0, 1].map(|axis| factors[axis] * span.mean(analysis, measures[axis])),
            tag: span.id,
            level: 2 * span.indices.start,
        });
        let mut dots: Vec<Dot> = dots
            .filter(|it| it.at.iter().all(|it| it.is_finite()))
            .collect();
        dots.sort_by_key(|it| it.key);
        let mut caption = format!(
            "{}, each one {} between two events.",
            counted(dots.len(), "span"),
            self.noun()
        );
        if let left_out @ 1.. = count - dots.len() {
            let why = if is_of_time {
                "are cut short"
            } else {
                "have no value"
            };
            caption += &format!(" Left out: {} that {why}.", grouped(left_out));
        }
        (dots, caption)
    }

    /// The step in which a measure's values come, if they do.
    fn grain(&self, measure: Measure) -> Option<f64> {
        let frame = if measure.is_metric {
            self.analysis.recording.interval()?
        } else {
            1.0
        };
        (measure.quantity == Quantity::Duration)
            .then(|| frame * Label::of(self.analysis, measure).factor)
    }

    fn dim(&self) -> Dim {
        self.ids
            .first()
            .map(|&id| self.analysis.bar(id).dim)
            .unwrap_or_default()
    }

    fn noun(&self) -> &'static str {
        self.dim().noun(self.analysis.ambient())
    }
}

/// Widens the axis to about `wanted` bins, and gives their number. Each holds equally many steps of `grain`.
fn round_bins(axis: &mut Axis, wanted: f64, grain: Option<f64>) -> f64 {
    let [low, high] = axis.range;
    let least = (high - low) / wanted;
    let (width, shift) = grain.map_or((nice_step(least / 1.5), 0.0), |it| {
        ((least / it).ceil() * it, it / 2.0)
    });
    let [first, last] = [low, high].map(|it| ((it + shift) / width).floor());
    axis.range = [first, last + 1.0].map(|it| it * width - shift);
    last + 1.0 - first
}

impl Plot {
    /// `lines` come with how many there are in all.
    fn of_lines(
        x: Axis,
        label: &Label,
        (lines, count): (Vec<Line>, usize),
        means: impl Iterator<Item = (f64, Moments)>,
        mut caption: String,
    ) -> Self {
        let means: Vec<Mean> = means
            .filter(|it| it.1.count > 0)
            .map(|(x, moments)| Mean { x, moments })
            .collect();
        let values = lines.iter().flat_map(|it| &it.points).map(|it| it[1]);
        let [least, low, high, most] =
            quantiles(values, [0.0, STRAY_SHARE, 1.0 - STRAY_SHARE, 1.0]).unwrap_or([f64::NAN; 4]);
        let slack = (high - low) / 2.0;
        let range = [
            if least < low - slack { low } else { least },
            if most > high + slack { high } else { most },
        ];
        let range = means
            .iter()
            .map(|it| it.moments.mean())
            .fold(range, |[low, high], it| [low.min(it), high.max(it)]);
        if count > lines.len() {
            caption += &format!(" The {} longest have a line.", grouped(lines.len()));
        }
        if least < range[0] || most > range[1] {
            caption += " A few values lie beyond the axis, and are drawn on its edge.";
        }
        Self {
            axes: [x, Axis::new(label.title(), range).with_margins()],
            lines,
            means,
            caption,
            ..Self::default()
        }
    }
}
