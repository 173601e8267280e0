//! All the stages in a row.

use super::cut::OnePass;
use super::link::Pipeline;
use super::{Analysis, Memo, Resolved, Settings, no_frames, resolve};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::source::{Keeping, Source};

/// `settle` looks at the input and gives the settings. If they are the `likely` ones, a video may
/// be decoded only once for both.
pub fn analyse(
    source: &mut dyn Source,
    likely: Option<&Settings>,
    settle: impl FnOnce(&mut dyn Source) -> Result<Settings>,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let pass = likely.and_then(|settings| OnePass::plan(source, settings, resources));
    let samples = pass.as_ref().map(|it| it.samples.clone());
    let mut keeping = Keeping::new(&mut *source, samples.unwrap_or_default());
    let pictures = pass.map(|it| it.read(&mut keeping, resources, monitor));
    let pictures = pictures.transpose()?.flatten();
    let settings = settle(&mut keeping)?;
    let resolved = resolve(
        &mut keeping,
        &settings,
        resources,
        &mut Memo::default(),
        monitor,
    )?;
    drop(keeping);
    match pictures.and_then(|it| it.masks(&resolved, resources)) {
        Some(masks) => masks.link(resources, monitor),
        None => resolved.run(source, resources, monitor),
    }
}

impl Resolved {
    /// Cuts and links. Unless a step needs all masks at once, each is linked as it is made.
    pub fn run(
        &self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Analysis> {
        let settings = &self.recording.settings;
        if settings.needs_all_masks() || !settings.corrections.is_off() {
            return self
                .cut(source, resources, monitor)?
                .link(resources, monitor);
        }
        let reading = self.begin_reading(source, resources, monitor)?;
        let pipeline = Pipeline {
            recording: &self.recording,
            resources: reading.resources,
            budget: &reading.budget,
            workers: &reading.workers,
            monitor,
        };
        let linked = pipeline.run(
            |index| self.fetch(source, index),
            |(stamp, fetched)| {
                let picture = self.picture(&fetched.decode()?, stamp.correction.gain);
                let mask = reading.mask(stamp, &picture)?;
                let prepared = settings
                    .topology
                    .prepare(mask.mask.clone(), self.recording.info.depth);
                Ok((stamp, mask, prepared))
            },
        );
        let mut analysis = linked?.ok_or_else(|| no_frames(source.info(), settings.frames))?;
        analysis.recording = reading.finish(source, analysis.recording.stamps)?;
        Ok(analysis)
    }
}
