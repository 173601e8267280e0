//! The measures of a study, from the summaries, in the units that all of them have.

use super::summary::{Layer, Summary};
use crate::analysis::{Ambient, Census, Dim, Event, Measure, Quantity};
use crate::layout::{capitalised, time_unit_for};
use crate::stats::{LANDSCAPES, Survival};

const SECONDS_PER_HOUR: f64 = 3600.0;

/// What recordings may differ in, and some measures depend on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trait {
    Length,
    Interval,
    /// It stands in for an interval that is not known.
    Step,
    Field,
    Pixel,
}

impl Trait {
    pub const ALL: [Self; 5] = [
        Self::Length,
        Self::Interval,
        Self::Step,
        Self::Field,
        Self::Pixel,
    ];

    /// With the unit of its value.
    pub fn words(self) -> (&'static str, &'static str) {
        [
            ("length", "frames"),
            ("interval", "s"),
            ("step between analysed frames", "frame(s)"),
            ("field of view", "pixels"),
            ("pixel size", "µm"),
        ][self as usize]
    }

    /// NaN if it is not known.
    pub fn of(self, summary: &Summary) -> f64 {
        let known = match self {
            Self::Length => Some(summary.frames as f64),
            Self::Interval => summary.interval,
            Self::Step => summary
                .frame_step
                .filter(|_| summary.interval.is_none())
                .map(|it| it as f64),
            Self::Field => summary.field.map(|it| it as f64),
            Self::Pixel => summary.pixel_um,
        };
        known.unwrap_or(f64::NAN)
    }
}

pub struct Column {
    pub name: String,
    /// In plots, with the factor to the unit that it names.
    pub title: (String, f64),
    /// For each recording. NaN where it has none.
    pub values: Vec<f64>,
    pub depends_on: &'static [Trait],
}

/// The summaries of all recordings; none for one that failed.
pub struct Summaries<'a> {
    pub all: Vec<Option<&'a Summary>>,
    /// Whether all have times. If not, times count analysed frames.
    pub is_timed: bool,
    /// How long the shortest lasts.
    pub horizon: f64,
    pub ambient: Ambient,
}

impl<'a> Summaries<'a> {
    pub fn new(all: Vec<Option<&'a Summary>>) -> Self {
        let is_timed = all.iter().flatten().all(|it| it.interval.is_some());
        let lengths = all
            .iter()
            .flatten()
            .map(|it| it.frames as f64 * it.frame_length(is_timed));
        Self {
            horizon: lengths.fold(f64::INFINITY, f64::min),
            ambient: all
                .iter()
                .flatten()
                .next()
                .map(|it| it.ambient)
                .unwrap_or_default(),
            is_timed,
            all,
        }
    }

    /// The unit in which plots show times, and how many of the study's units it has.
    pub fn clock(&self) -> (&'static str, f64) {
        if self.is_timed {
            time_unit_for(self.horizon)
        } else {
            ("frames", 1.0)
        }
    }

    pub fn columns(&self) -> Vec<Column> {
        Dim::BOTH
            .into_iter()
            .flat_map(|dim| self.of_bars(dim))
            .chain(self.of_objects())
            .collect()
    }

    fn column(
        &self,
        name: String,
        title: String,
        depends_on: &'static [Trait],
        value: impl Fn(&Summary) -> Option<f64>,
    ) -> Column {
        let values = self.all.iter().map(|it| {
            it.and_then(&value)
                .filter(|it| it.is_finite())
                .unwrap_or(f64::NAN)
        });
        Column {
            name,
            title: (title, 1.0),
            values: values.collect(),
            depends_on,
        }
    }

    /// What depends on how often frames were taken, unless it is in seconds.
    fn of_time(&self) -> &'static [Trait] {
        if self.is_timed {
            &[]
        } else {
            &[Trait::Interval, Trait::Step]
        }
    }

    /// `value` is in the recording's own unit of time.
    fn time_column(
        &self,
        name: &str,
        title: &str,
        value: impl Fn(&Summary) -> Option<f64>,
    ) -> Column {
        let (name, (unit, length)) = (
            format!("{name}_{}", if self.is_timed { "s" } else { "frames" }),
            self.clock(),
        );
        let column = self.column(name, String::new(), self.of_time(), |it| {
            Some(value(it)? / it.per_unit(self.is_timed))
        });
        Column {
            title: (format!("{title} ({unit})"), length.recip()),
            ..column
        }
    }

    fn mean_life(&self, summary: &Summary, survival: &Survival) -> f64 {
        survival.mean_until(self.horizon * summary.per_unit(self.is_timed))
    }

    fn of_bars(&self, dim: Dim) -> Vec<Column> {
        use Trait::*;
        let (h, noun) = (
            format!("h{}", dim.degree(self.ambient)),
            capitalised(dim.noun(self.ambient)),
        );
        let of_layer = |name: &str, title: String, depends_on, value: &dyn Fn(&Layer) -> f64| {
            self.column(format!("{h}_{name}"), title, depends_on, |it| {
                it.layers[dim as usize].as_ref().map(value)
            })
        };
        let life = |name: &str, title: String, survival: fn(&Census) -> &Survival| {
            self.time_column(&format!("{h}_{name}"), &title, |it| {
                Some(self.mean_life(it, survival(&it.layers[dim as usize].as_ref()?.census)))
            })
        };
        let (per, per_length) = if self.is_timed {
            ("hour", SECONDS_PER_HOUR)
        } else {
            ("frame", 1.0)
        };
        let rate = |event: Event| {
            let title = format!("{} per {} and {per}", event.name(), dim.noun(self.ambient));
            self.column(
                format!("{}_per_{per}", event.name()),
                capitalised(&title),
                self.of_time(),
                |summary| {
                    let census = &summary.layers[dim as usize]
                        .as_ref()
                        .filter(|_| summary.has_events)?
                        .census;
                    Some(
                        census.events[event as usize] as f64
                            * per_length
                            * summary.per_unit(self.is_timed)
                            / census.exposure,
                    )
                },
            )
        };
        let mut columns = vec![
            of_layer("bars", format!("{noun} bars"), &Trait::ALL, &|it| {
                it.bars as f64
            }),
            of_layer(
                "count",
                format!("{} in a frame", capitalised(dim.nouns(self.ambient))),
                &[Field, Pixel],
                &|it| it.mean_count,
            ),
            life("lifetime", format!("{noun} lifetime"), |it| &it.lifetime),
            life(
                "initial_lifetime",
                format!("Life of the first {}", dim.nouns(self.ambient)),
                |it| &it.initial_lifetime,
            ),
        ];
        columns.extend(
            Event::HAPPENING
                .into_iter()
                .filter(|it| it.dim() == dim)
                .map(rate),
        );
        columns.extend((1..=LANDSCAPES).map(|rank| {
            of_layer(
                &format!("landscape_{rank}"),
                format!("{noun} landscape {rank}"),
                &Trait::ALL,
                &|it| it.integrals[rank - 1],
            )
        }));
        columns
    }

    /// Under `--measure`.
    fn of_objects(&self) -> Vec<Column> {
        let measured = || self.all.iter().flatten().filter(|it| !it.means.is_empty());
        let Some(fullest) = measured().max_by_key(|it| it.means.len()) else {
            return Vec::new();
        };
        let has_micrometres = measured().all(|it| it.pixel_um.is_some());
        let of_mean = |quantity: Quantity| {
            let is_light = matches!(quantity, Quantity::Mean(_));
            let measure = Measure {
                quantity,
                is_metric: has_micrometres
                    && !is_light
                    && (quantity != Quantity::Speed || self.is_timed),
            };
            let depends_on: &[Trait] = match quantity {
                _ if is_light || measure.is_metric => &[],
                Quantity::Speed => &[Trait::Pixel, Trait::Interval],
                _ => &[Trait::Pixel],
            };
            let label = crate::layout::Label::plain(measure, self.ambient);
            self.column(measure.name(self.ambient), label, depends_on, |it| {
                Some(it.means.iter().find(|it| it.0 == measure)?.1)
            })
        };
        let mut columns = Vec::from_iter(
            fullest
                .means
                .iter()
                .filter(|it| !it.0.is_metric)
                .map(|it| of_mean(it.0.quantity)),
        );
        fn census(summary: &Summary) -> Option<&Census> {
            Some(&summary.layers.iter().flatten().next()?.census)
        }
        columns.push(self.time_column("cycle", "Cycle", |it| {
            Some(self.mean_life(it, &census(it)?.cycle))
        }));
        columns.push(self.time_column("doubling", "Doubling time", |it| census(it)?.doubling_time));
        columns
    }
}
