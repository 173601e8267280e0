//! The pictures of a request: its input's, or those under its labels.

use super::Request;
use crate::analysis::{Analysis, Measure, Recording, Underlay, open_input};
use crate::error::Result;
use crate::job::Monitor;
use crate::source::{Channel, PlaneChoice, Source, open_each_channel};

/// Opens any plane of an input.
pub type Open<'a, 'b> = &'b (dyn Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>> + 'b);

impl Recording {
    /// Hands on the plane that is shown and measured, and a way to open its fellows.
    pub fn with_pictures<'a, T>(
        &self,
        input: Open<'a, '_>,
        threads: usize,
        work: impl FnOnce(&PlaneChoice, Open<'a, '_>) -> Result<T>,
    ) -> Result<T> {
        match Underlay::of(&self.settings, &self.info)? {
            Some(Underlay { path, plane, .. }) => {
                work(&plane, &|plane| open_input(&path, plane, threads))
            }
            None => work(&self.settings.plane_to_read(), input),
        }
    }
}

impl Analysis {
    /// Reads the pictures, unless that is done. It must have kept its masks.
    pub fn measure(&self, input: Open, monitor: &Monitor) -> Result<()> {
        if self.readings().is_some() {
            return Ok(());
        }
        if self.recording.lacks_pictures() {
            monitor.note("the input is labels or masks, so mean_0 and its like are of those; for brightness give --pictures".to_owned());
        }
        if self.recording.info.depth.is_some() {
            monitor
                .note("surfaces in volumes are not yet measured, so perimeter is empty".to_owned());
        }
        let open = |plane: &_, open: Open<'_, '_>| {
            let mut channels = open_each_channel(plane, open)?;
            if let [only] = &channels[..]
                && only.info().channels.contains(&Channel::Red)
            {
                monitor.note(
                    "the video is grey in its middle key frame, so it is measured as one channel"
                        .to_owned(),
                );
            }
            self.read_pictures(&mut channels, monitor)
        };
        self.recording
            .with_pictures(input, self.resources.threads, open)
    }

    /// The same if any of `measures` needs it. Fails if the analysis cannot have one of them.
    pub fn measure_for(&self, measures: &[Measure], input: Open, monitor: &Monitor) -> Result<()> {
        if measures.iter().any(|it| it.needs_readings()) {
            self.measure(input, monitor)?;
        }
        measures.iter().try_for_each(|it| it.check(self))
    }
}

impl Request {
    /// Measures what the filter goes by, and warns of rejections that meet no event.
    pub(super) fn prepare_filter(
        &self,
        analysis: &Analysis,
        input: Open,
        monitor: &Monitor,
    ) -> Result<()> {
        for rejection in self
            .filter
            .events
            .rejected
            .iter()
            .filter(|it| it.events(analysis).is_empty())
        {
            monitor.warn(format!(
                "--reject-event {rejection} meets no event, and is left out"
            ));
        }
        analysis.measure_for(
            &Vec::from_iter(self.filter.bands.iter().map(|it| it.measure)),
            input,
            monitor,
        )
    }
}
