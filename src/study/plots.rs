//! A study's plots. The key of a point is the index of its recording.

use std::collections::HashMap;

use super::Results;
use super::columns::Column;
use super::curves::Curves;
use super::summary::MAP_SAMPLES;
use crate::layout::{Axis, Dot, Plot, Poster, Series, rounded};
use crate::sheet::decimal;
use crate::stats::{Moments, onto_a_plane};

/// Doses that span this ratio are placed by their logarithms.
const WIDE_DOSES: f64 = 50.0;

/// Where the groups lie along x.
struct Places {
    axis: Axis,
    xs: Vec<f64>,
    /// The least distance between two.
    pitch: f64,
    are_doses: bool,
}

impl Results {
    pub fn poster(&self) -> Poster {
        let dots = if self.has_replicates() {
            "coloured by its replicate"
        } else {
            "and a replicate"
        };
        let mut remarks = vec![
            format!(
                "Each point is a recording, {dots}. Whiskers and shades are standard errors of the means over replicates."
            ),
            format!(
                "Options for all: {}.",
                if self.settings.is_empty() {
                    "the defaults"
                } else {
                    &self.settings
                }
            ),
        ];
        remarks
            .extend((!self.remarks.is_empty()).then(|| "See also the study’s notes.".to_owned()));
        Poster {
            plots: [self.measure_plots(), self.curve_plots(), self.map_plots()].concat(),
            groups: self.groups.iter().map(|it| it.name.clone()).collect(),
            remarks,
        }
    }

    pub fn has_replicates(&self) -> bool {
        self.recordings.iter().any(|it| !it.replicate.is_empty())
    }

    /// The first, and each other in which any two recordings differ.
    pub fn measure_plots(&self) -> Vec<Plot> {
        let (places, mut colours) = (self.places(), HashMap::new());
        let replicates = self.recordings.iter().map(|entry| {
            let next = colours.len() as u32;
            *colours.entry(&entry.replicate).or_insert(next)
        });
        // They start after those of the groups, so that no replicate looks like a group.
        let replicates = Vec::from_iter(replicates.map(|it| it + self.groups.len() as u32));
        let known = self
            .columns
            .iter()
            .enumerate()
            .map(|it| (it, Moments::from_iter(it.1.values.iter().copied())))
            .filter(|it| it.1.count > 0);
        let telling = known
            .enumerate()
            .filter(|(rank, (_, all))| *rank == 0 || all.deviation() > 1e-12 * all.mean().abs());
        telling
            .map(|(_, ((index, column), _))| self.measure_plot(index, column, &places, &replicates))
            .collect()
    }

    fn measure_plot(
        &self,
        index: usize,
        column: &Column,
        places: &Places,
        replicate_colours: &[u32],
    ) -> Plot {
        let ((title, factor), has_replicates) = (&column.title, self.has_replicates());
        let (mut dots, mut points) = (Vec::new(), Vec::new());
        for (place, (group, &x)) in self.groups.iter().zip(&places.xs).enumerate() {
            let members = group.replicates.concat();
            for (rank, &member) in members
                .iter()
                .enumerate()
                .filter(|it| !column.values[*it.1].is_nan())
            {
                let shift = 0.5 * places.pitch * ((rank as f64 + 0.5) / members.len() as f64 - 0.5);
                let tag = if has_replicates {
                    replicate_colours[member]
                } else {
                    place as u32
                };
                dots.push(Dot {
                    key: member as u32,
                    at: [x + shift, factor * column.values[member]],
                    tag,
                    level: 0,
                });
            }
            let means = Moments::from_iter(group.means(|it| factor * column.values[it]));
            points.extend((means.count > 0).then(|| [x, means.mean(), means.standard_error()]));
        }
        dots.sort_by_key(|it| it.key);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let tests = Vec::from_iter(
            self.tests
                .iter()
                .filter(|it| it.column == index && !it.p.is_nan()),
        );
        let caption = match tests[..] {
            [] => String::new(),
            [test] => format!(
                "p = {}, adjusted {}",
                rounded(test.p),
                rounded(test.p_adjusted)
            ),
            _ => format!(
                "{} of {} pairs at adjusted p ≤ 0.05",
                tests.iter().filter(|it| it.p_adjusted <= 0.05).count(),
                tests.len()
            ),
        };
        let y = Axis::around(title, dots.iter().map(|it| it.at[1]))
            .with_margins()
            .with_margins();
        let series = vec![Series {
            group: None,
            is_joined: places.are_doses,
            points,
        }];
        Plot {
            axes: [places.axis.clone(), y],
            dots,
            series,
            caption,
            ..Plot::default()
        }
    }

    fn places(&self) -> Places {
        let names = || self.groups.iter().map(|it| it.name.clone());
        let doses: Option<Vec<f64>> = names().map(|it| decimal(&it)).collect();
        let are_doses = doses
            .as_ref()
            .is_some_and(|it| it.len() > 1 && it.iter().any(|dose| *dose != it[0]));
        let mut xs = doses
            .filter(|_| are_doses)
            .unwrap_or_else(|| (0..self.groups.len()).map(|it| it as f64).collect());
        let least = xs
            .iter()
            .copied()
            .filter(|&it| it != 0.0)
            .fold(f64::INFINITY, f64::min);
        let is_wide = are_doses && least > 0.0 && xs.iter().any(|&it| it >= WIDE_DOSES * least);
        if is_wide {
            // A dose of 0 lies a decade below the least.
            xs.iter_mut()
                .for_each(|it| *it = it.max(least / 10.0).log10());
        }
        let mut sorted = xs.clone();
        sorted.sort_by(f64::total_cmp);
        let pitch = sorted
            .windows(2)
            .map(|it| it[1] - it[0])
            .filter(|&it| it > 0.0)
            .reduce(f64::min)
            .unwrap_or(1.0);
        let mut axis = Axis::new(
            if are_doses { "Group" } else { "" },
            [
                sorted[0] - pitch / 2.0,
                sorted[sorted.len() - 1] + pitch / 2.0,
            ],
        );
        if is_wide || !are_doses {
            axis.names = xs.iter().copied().zip(names()).collect();
        }
        Places {
            axis,
            xs,
            pitch,
            are_doses,
        }
    }

    /// Those that are neither flat nor the same in all recordings.
    pub fn curve_plots(&self) -> Vec<Plot> {
        let clock = self.summaries().clock();
        let plot = |curves: &Curves| {
            let (unit, length) = if curves.is_landscape {
                ("frames", 1.0)
            } else {
                clock
            };
            let of_group = |(group, points): (usize, &Vec<[f64; 3]>)| Series {
                group: Some(group),
                is_joined: true,
                points: points
                    .iter()
                    .map(|&[time, mean, error]| [time / length, mean, error])
                    .collect(),
            };
            let series = Vec::from_iter(
                curves
                    .groups
                    .iter()
                    .enumerate()
                    .filter(|it| !it.1.is_empty())
                    .map(of_group),
            );
            let points = || series.iter().flat_map(|it| &it.points);
            let is_like_the_first = |it: &Series| {
                it.points == series[0].points && it.points.iter().all(|it| it[2] == 0.0)
            };
            if series.len() > 1 && series.iter().all(is_like_the_first) {
                return None;
            }
            let extremes =
                points().flat_map(|&[_, mean, error]| [mean - error, mean, mean + error]);
            let range = crate::stats::quantiles(extremes, [0.0, 1.0]).filter(|it| it[0] < it[1])?;
            let x = Axis::new(
                format!("Time ({unit})"),
                [0.0, points().map(|it| it[0]).fold(0.0, f64::max)],
            );
            Some(Plot {
                axes: [x, Axis::new(&curves.title, range).with_margins()],
                series,
                ..Plot::default()
            })
        };
        self.curves.iter().filter_map(plot).collect()
    }

    /// The recordings by the L² distances between their landscapes. None if those are all alike.
    pub fn map_plots(&self) -> Vec<Plot> {
        let summaries = self.summaries();
        let analysed = Vec::from_iter(
            summaries
                .all
                .iter()
                .enumerate()
                .filter_map(|(index, it)| Some((index, (*it)?))),
        );
        let step =
            analysed.iter().map(|it| it.1.frames).max().unwrap_or(1) as f64 / MAP_SAMPLES as f64;
        let dims = Vec::from_iter(
            (0..2).filter(|&dim| analysed.iter().all(|it| it.1.layers[dim].is_some())),
        );
        let band_count = |dim: usize| {
            analysed
                .iter()
                .flat_map(|it| &it.1.layers[dim])
                .map(|it| it.bands.len())
                .max()
        };
        let bands = Vec::from_iter(
            dims.iter()
                .flat_map(|&dim| (0..band_count(dim).unwrap_or(0)).map(move |band| (dim, band))),
        );
        let points = analysed.iter().map(|(_, summary)| {
            let of_band = |&(dim, band): &(usize, usize)| {
                let curve = summary.layers[dim]
                    .as_ref()
                    .and_then(|it| it.bands.get(band));
                (0..MAP_SAMPLES).map(move |it| {
                    curve.map_or(0.0, |curve| {
                        curve.at((it as f64 + 0.5) * step) * step.sqrt()
                    })
                })
            };
            bands.iter().flat_map(of_band).collect()
        });
        let (places, share) = onto_a_plane(points.collect());
        let Some(reach) = places
            .iter()
            .flatten()
            .map(|it| it.abs())
            .reduce(f64::max)
            .filter(|&it| it > 0.0)
        else {
            return Vec::new();
        };
        let dot = |((index, _), at): (&(usize, _), [f64; 2])| {
            let group = self
                .groups
                .iter()
                .position(|it| it.name == self.recordings[*index].group);
            Dot {
                key: *index as u32,
                at,
                tag: group.unwrap_or(0) as u32,
                level: 0,
            }
        };
        vec![Plot {
            axes: ["Map of landscapes, first axis", "Second axis"]
                .map(|it| Axis::new(it, [-reach, reach]).with_margins()),
            dots: analysed.iter().zip(places).map(dot).collect(),
            caption: format!("{:.0}% of the variance", 100.0 * share),
            ..Plot::default()
        }]
    }
}
