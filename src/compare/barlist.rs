//! Bars without their pixels: all that comparing needs, and all that a saved barcode has.

use std::path::PathBuf;

use super::Clock;
use crate::analysis::{Ambient, Analysis, Bar, BarFilter, Dim, EndAt};

pub struct Barlist {
    pub path: PathBuf,
    /// In the order of their ids.
    pub bars: Vec<Bar>,
    /// How many the filter leaves out.
    pub hidden: usize,
    /// Those that are reported.
    pub dims: Vec<Dim>,
    pub ambient: Ambient,
    pub level_count: usize,
    /// In frames of the source, from one analysed frame to the next.
    pub frame_step: Option<usize>,
    pub end_at: EndAt,
    /// In seconds.
    pub clock: Option<Clock>,
    /// Of the analysed region.
    pub size: Option<[usize; 2]>,
    /// An .npz does not say how bars start and stop, nor how large they are.
    pub has_events: bool,
}

impl Barlist {
    pub fn of(analysis: &Analysis, filter: &BarFilter) -> Self {
        let (recording, settings) = (&analysis.recording, analysis.settings());
        let bars = Vec::from_iter(analysis.bars().filter(|bar| filter.admits(analysis, bar)));
        Self {
            path: recording.info.path.clone(),
            hidden: analysis.bar_count() - bars.len(),
            bars,
            dims: filter.dims(&settings.topology),
            ambient: analysis.ambient(),
            level_count: analysis.level_count(),
            frame_step: Some(settings.frames.step),
            end_at: settings.end_at,
            clock: Clock::in_seconds(recording),
            size: Some([recording.region.width, recording.region.height]),
            has_events: true,
        }
    }

    pub fn in_dim(&self, dim: Dim) -> &[Bar] {
        let (components, holes) = self
            .bars
            .split_at(self.bars.partition_point(|it| it.dim == Dim::Components));
        [components, holes][dim as usize]
    }

    pub fn frame_count(&self) -> usize {
        self.level_count.div_ceil(2)
    }

    /// The mean seconds between analysed frames.
    pub fn interval(&self) -> Option<f64> {
        self.clock.as_ref().map(|it| 2.0 * it.step)
    }
}
