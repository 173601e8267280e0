//! From the settings of volumes to those of their mosaic, and back.

use std::f64::consts::PI;
use std::sync::Arc;

use super::sizes::round_down;
use super::tuning::{Reason, Tuning};
use crate::analysis::{Settings, fetch_samples};
use crate::error::Result;
use crate::job::Monitor;
use crate::mask::Labelling;
use crate::segment::{Gain, Segmenter, Threshold, threshold};
use crate::source::{Frame, Source, SourceInfo};
use crate::stats::{Moments, quantiles, rounded_to};

/// Those of a frame and of a life, for components and for cavities.
const SIZE_LIMITS: [[&str; 2]; 2] = [["min-area", "speck-area"], ["min-hole", "pinhole-area"]];
/// In slices these would be misled by objects that move through them.
const LEFT_ALONE: [&str; 3] = ["correct-drift", "bridge", "ignore"];
/// Of the filtered volume, about so many values tell its ground and its objects' brightness.
const VALUES: usize = 200_000;
/// A threshold is raised in so many steps, for as long as the count of objects changes by less than this share.
const STEPS: usize = 4;
const STEADY: f64 = 0.03;

#[derive(Clone)]
pub struct Volumes {
    settings: Settings,
    given: Vec<&'static str>,
    info: SourceInfo,
    first: Frame,
}

impl Volumes {
    pub fn new(
        source: &mut dyn Source,
        settings: &Settings,
        given: &[&'static str],
        monitor: &Monitor,
    ) -> Result<Self> {
        Ok(Self {
            settings: settings.clone(),
            given: given.to_vec(),
            info: source.info().clone(),
            first: fetch_samples(source, &[settings.frames.start], settings.frames, monitor)?
                .remove(0),
        })
    }

    /// With the names of those that must stay.
    pub fn flattened(&self) -> (Settings, Vec<&'static str>) {
        let mut flat = self.settings.clone();
        let (segmentation, topology) = (&mut flat.segmentation, &mut flat.topology);
        (segmentation.crop, segmentation.region, segmentation.ignore) = Default::default();
        (
            topology.min_area,
            topology.min_hole,
            topology.speck_area,
            topology.pinhole_area,
        ) = Default::default();
        let given = self
            .given
            .iter()
            .copied()
            .filter(|it| !SIZE_LIMITS.as_flattened().contains(it));
        (flat, given.chain(LEFT_ALONE).collect())
    }

    /// A limit on discs becomes one on the balls that they cut in half.
    pub fn restore(&self, flat: &mut Settings, reasons: &mut Vec<Reason>) {
        let (own, areas) = (
            &self.settings,
            [flat.topology.speck_area, flat.topology.pinhole_area],
        );
        let segmentation = &mut flat.segmentation;
        segmentation.crop = own.segmentation.crop;
        segmentation.region = own.segmentation.region.clone();
        segmentation.ignore = own.segmentation.ignore.clone();
        flat.topology = own.topology;
        let limits = [
            &mut flat.topology.speck_area,
            &mut flat.topology.pinhole_area,
        ];
        for ((limit, area), names) in limits.into_iter().zip(areas).zip(SIZE_LIMITS) {
            if names.iter().any(|it| self.given.contains(it)) {
                reasons.retain(|it| it.setting != names[1]);
            } else if area > 1 {
                let ball = 4.0 / 3.0 * PI * (f64::from(area) / PI).powf(1.5);
                *limit = round_down((ball / own.units.proportions(&self.info)[2]) as f32).max(area);
            }
        }
    }

    /// Slices that graze objects show them dim, which pulls the threshold down and swells them. This
    /// raises it towards halfway between the ground and the objects of the first whole volume.
    pub fn raise_threshold(&self, tuning: &mut Tuning) -> Option<()> {
        let Tuning {
            settings, reasons, ..
        } = tuning;
        let reason = reasons.iter_mut().find(|it| it.setting == "threshold")?;
        let segmentation = Some(&settings.segmentation)
            .filter(|it| !it.subtract_background && it.ceiling.is_none())?;
        let segmenter = Segmenter::new(
            segmentation,
            &self.info,
            settings.lattice(&self.info),
            None,
            || Ok(Vec::new()),
        )
        .ok()?;
        let (filtered, low, is_dark) = (
            segmenter.filtered(&self.first, Gain::NONE),
            segmenter.threshold(),
            segmentation.invert,
        );
        let rows = (0..filtered.height()).step_by((self.info.pixel_count() / VALUES) | 1);
        let values = Vec::from_iter(
            rows.flat_map(|row| filtered.cropped(0, row, filtered.width(), 1).values()),
        );
        let side = |at: f64, of_objects: bool| {
            values
                .iter()
                .copied()
                .filter(move |it| it.is_finite() && ((*it > at) != is_dark) == of_objects)
        };
        let [ground] = quantiles(side(low, false), [0.5])?;
        let halfway = (0..3).fold(low, |at, _| {
            ground.midpoint(Moments::from_iter(side(at, true)).mean())
        });
        if halfway.is_nan() || (halfway > low) == is_dark {
            return None;
        }
        let least_area = settings.topology.frame_by_frame().min_area;
        let count = |at: f64| {
            let mask = threshold(&filtered, at, is_dark);
            let [objects, _] =
                Labelling::new(Arc::new(mask), settings.topology.space(self.info.depth)).shapes();
            objects.iter().filter(|it| it.area >= least_area).count() as f64
        };
        let (expected, step) = (count(low), (halfway - low) / STEPS as f64);
        let higher = (1..=STEPS).map(|it| rounded_to(low + it as f64 * step, step.abs()));
        let highest = higher
            .take_while(|&at| (count(at) - expected).abs() <= STEADY * expected)
            .last()?;
        settings.segmentation.threshold = Threshold::Value(highest);
        reason.text = "as near to half the objects' brightness as keeps their number".to_owned();
        Some(())
    }
}
