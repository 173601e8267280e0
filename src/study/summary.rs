//! All that a study keeps of one recording: a few kilobytes, however long that is.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Job;
use crate::analysis::{Ambient, Analysis, Census, Dim, Happening, Measure, Quantity};
use crate::compare::Barlist;
use crate::error::Result;
use crate::job::{Monitor, Remark, Resources, Weight};
use crate::segment::OTSU;
use crate::source::BarcodeFile;
use crate::stats::{LANDSCAPES, Moments, landscape_bands, landscapes};

/// A curve keeps so many values at most.
const MOST_VALUES: usize = 256;
/// For the map, a recording is looked at so many times.
pub const MAP_SAMPLES: usize = 32;

/// Times are in seconds if it has an interval, and otherwise in analysed frames.
#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub frames: usize,
    pub ambient: Ambient,
    pub interval: Option<f64>,
    pub frame_step: Option<usize>,
    /// How many pixels or voxels are analysed.
    pub field: Option<usize>,
    /// The side of a square or cube as large as a pixel or voxel.
    pub pixel_um: Option<f64>,
    /// Empty for a saved barcode.
    pub sample_type: String,
    /// Whether a threshold was picked among its own greys.
    pub has_own_threshold: bool,
    pub has_events: bool,
    /// For each dimension that is reported.
    pub layers: [Option<Layer>; 2],
    /// Under `--measure`, over all objects and frames of the first of those.
    pub means: Vec<(Measure, f64)>,
    pub remarks: Vec<Remark>,
}

#[derive(Serialize, Deserialize)]
pub struct Layer {
    pub bars: usize,
    /// Without its counts.
    pub census: Census,
    pub mean_count: f64,
    pub counts: Curve,
    /// In analysed frames, along both axes.
    pub landscapes: [Curve; LANDSCAPES],
    pub integrals: [f64; LANDSCAPES],
    /// Of all landscapes, since the highest are the same wherever a few objects last.
    pub bands: Vec<Curve>,
}

/// Values at even steps from the first analysed frame.
#[derive(Serialize, Deserialize)]
pub struct Curve {
    /// In analysed frames.
    pub step: f64,
    values: Vec<f32>,
}

impl Curve {
    fn thinned(step: f64, values: impl ExactSizeIterator<Item = f32>) -> Self {
        let stride = values.len().div_ceil(MOST_VALUES).next_power_of_two();
        Self {
            step: step * stride as f64,
            values: values.step_by(stride).collect(),
        }
    }

    /// Straight between its values, and level after the last.
    pub fn at(&self, frames: f64) -> f64 {
        let place = frames / self.step;
        let [from, to] = [0, 1]
            .map(|it| f64::from(self.values[(place as usize + it).min(self.values.len() - 1)]));
        from + place.fract() * (to - from)
    }
}

impl Summary {
    pub fn new(job: &Job, resources: Resources, monitor: &Monitor) -> Result<Self> {
        let request = job.request(Resources {
            keep_masks: job.settings.measure,
            ..resources
        });
        let mut summary = match BarcodeFile::of(&job.path) {
            Some(_) => Self::of_bars(&request.barlist(monitor)?, |_| true),
            None => {
                let analysis = request.analyse(monitor)?;
                let (list, recording) = (Barlist::of(&analysis, &job.filter), &analysis.recording);
                let mut summary = Self {
                    field: Some(recording.sides().iter().product()),
                    pixel_um: recording.voxel_um().map(|[width, height, depth]| {
                        match list.ambient {
                            Ambient::Plane => (width * height).sqrt(),
                            Ambient::Volume => (width * height * depth).cbrt(),
                        }
                    }),
                    sample_type: recording.info.sample_type.clone(),
                    has_own_threshold: recording.rule == Some(OTSU) && !recording.takes_labels(),
                    ..Self::of_bars(&list, job.filter.events.judge(&analysis))
                };
                if job.settings.measure {
                    analysis.measure(&|it| request.open_plane(it), monitor)?;
                    summary.add_measures(&analysis, &list, job);
                }
                summary
            }
        };
        summary.remarks = monitor.take_remarks();
        summary.remarks.retain(|it| it.weight != Weight::Note);
        Ok(summary)
    }

    fn of_bars(list: &Barlist, counts: impl Fn(Happening) -> bool) -> Self {
        Self {
            frames: list.frame_count(),
            ambient: list.ambient,
            interval: list.interval(),
            frame_step: list.frame_step,
            field: list.size.map(|[width, height]| width * height),
            pixel_um: None,
            sample_type: String::new(),
            has_own_threshold: false,
            has_events: list.has_events,
            layers: Dim::BOTH.map(|dim| {
                list.dims
                    .contains(&dim)
                    .then(|| Layer::new(list, dim, &counts))
            }),
            means: Vec::new(),
            remarks: Vec::new(),
        }
    }

    fn add_measures(&mut self, analysis: &Analysis, list: &Barlist, job: &Job) {
        let Some(layer) = self.layers.iter_mut().flatten().next() else {
            return;
        };
        let ids = Vec::from_iter(list.in_dim(list.dims[0]).iter().map(|it| it.id));
        let mut spans = analysis.spans(&job.filter.events);
        spans.retain(|it| ids.binary_search(&it.bar).is_ok());
        if analysis.lineage.is_some() {
            layer.census.cycle = Census::new(analysis, &ids, &job.filter.events, &spans).cycle;
        }
        let sizes = [Quantity::Area]
            .into_iter()
            .chain(Quantity::OF_MOTION_AND_SHAPE)
            .flat_map(|it| [it.plain(), it.metric()]);
        let lights = Quantity::of_light(analysis)
            .filter(|it| matches!(it, Quantity::Mean(_)) && !analysis.recording.lacks_pictures());
        let mut means = Vec::from_iter(
            sizes
                .chain(lights.map(Quantity::plain))
                .map(|it| (it, Moments::default())),
        );
        for sighting in spans.iter().flat_map(|it| it.sightings(analysis)) {
            means
                .iter_mut()
                .for_each(|(measure, moments)| moments.add(sighting.value(*measure)));
        }
        self.means = means
            .into_iter()
            .map(|(measure, moments)| (measure, moments.mean()))
            .collect();
    }

    /// How many of its units of time make one of the study's, which are seconds if that `is_timed`.
    pub fn per_unit(&self, is_timed: bool) -> f64 {
        self.interval.filter(|_| !is_timed).unwrap_or(1.0)
    }

    /// How long an analysed frame lasts in the study's unit.
    pub fn frame_length(&self, is_timed: bool) -> f64 {
        self.interval.filter(|_| is_timed).unwrap_or(1.0)
    }
}

impl Layer {
    /// Coming in over the border counts as appearing, so that a saved barcode gives the same.
    fn new(list: &Barlist, dim: Dim, counts: impl Fn(Happening) -> bool) -> Self {
        let bars = list.in_dim(dim);
        let length = |indices: Range<usize>| match &list.clock {
            Some(clock) => {
                clock.time_at(2.0 * indices.end as f64 - 1.0)
                    - clock.time_at(2.0 * indices.start as f64 - 1.0)
            }
            None => indices.len() as f64,
        };
        let mut census = Census::of_bars(bars, list.frame_count(), length, |_, it| {
            counts(it).then_some(true)
        });
        let counts = std::mem::take(&mut census.counts);
        // Their values are at every half level, in half levels, which are quarters of a frame.
        let heights = landscapes(
            bars.iter().map(|it| it.interval(list.end_at)),
            list.level_count,
        );
        let landscape = |rank: usize| heights.iter().map(move |it| it[rank]);
        Self {
            bands: bands(
                &Vec::from_iter(bars.iter().map(|it| it.interval(list.end_at))),
                list.level_count,
            ),
            bars: bars.len(),
            census,
            mean_count: counts.iter().sum::<usize>() as f64 / counts.len() as f64,
            counts: Curve::thinned(1.0, counts.iter().map(|&it| it as f32)),
            landscapes: std::array::from_fn(|rank| {
                Curve::thinned(0.25, landscape(rank).map(|it| it as f32 / 4.0))
            }),
            integrals: std::array::from_fn(|rank| {
                landscape(rank).map(u64::from).sum::<u64>() as f64 / 16.0
            }),
        }
    }
}

/// A curve for each of the [`landscape_bands`]. The intervals are in levels.
fn bands(intervals: &[[usize; 2]], level_count: usize) -> Vec<Curve> {
    let step = level_count as f64 / MAP_SAMPLES as f64;
    let samples =
        Vec::from_iter((0..=MAP_SAMPLES).map(|it| landscape_bands(intervals, it as f64 * step)));
    let curve = |band: usize| Curve {
        step: step / 2.0,
        values: samples
            .iter()
            .map(|it| it.get(band).map_or(0.0, |&it| it as f32 / 2.0))
            .collect(),
    };
    (0..samples.iter().map(Vec::len).max().unwrap_or(0))
        .map(curve)
        .collect()
}
