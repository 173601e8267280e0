//! The one pass over a resolved input's frames, on which its corrections ride.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::FrameMask;
use super::reach::Reach;
use crate::analysis::budget::Budget;
use crate::analysis::resolve::meter;
use crate::analysis::{Recording, Resolved, Stamp, no_frames};
use crate::correct;
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::lock::lock;
use crate::segment::{Gain, Picture};
use crate::source::{Fetched, Frame, Source};
use crate::workers::Workers;

pub struct Reading<'a> {
    resolved: &'a Resolved,
    /// With as many threads as have room.
    pub resources: Resources,
    pub workers: Workers,
    /// It starts with what those threads hold.
    pub budget: Budget<'a>,
    reach: Reach,
    monitor: &'a Monitor,
}

impl Resolved {
    pub(in crate::analysis) fn begin_reading<'a>(
        &'a self,
        source: &dyn Source,
        mut resources: Resources,
        monitor: &'a Monitor,
    ) -> Result<Reading<'a>> {
        let (settings, info) = (&self.recording.settings, source.info());
        let buffer_bytes = |threads: usize| {
            let frame_bytes = match self.awaits_corrections() {
                true => correct::waiting_bytes(info, threads),
                false => threads * info.frame_bytes,
            };
            info.reader_bytes + frame_bytes + settings.buffer_bytes(info, threads, 0)
        };
        // Threads change no result, so they give way before the work is refused.
        while resources.threads > 1
            && buffer_bytes(resources.threads) > resources.max_memory_bytes / 2
        {
            resources.threads -= 1;
        }
        monitor.begin("Reading frames", settings.frames.count(info.frame_count));
        Ok(Reading {
            resolved: self,
            resources,
            workers: Workers::new(resources.threads)?,
            budget: Budget::new(&self.recording, resources, buffer_bytes(resources.threads)),
            reach: Reach::default(),
            monitor,
        })
    }

    /// The `index`th analysed frame.
    pub(in crate::analysis) fn fetch(
        &self,
        source: &mut dyn Source,
        index: usize,
    ) -> Result<Option<(Stamp, Fetched)>> {
        let settings = &self.recording.settings;
        let Some(number) = settings.frames.number(index) else {
            return Ok(None);
        };
        Ok(source.fetch(number)?.map(|fetched| {
            let stamp = Stamp {
                number,
                seconds: fetched.seconds,
                correction: self.recording.correction(number),
            };
            (stamp, fetched)
        }))
    }

    fn awaits_corrections(&self) -> bool {
        self.recording.stamps.is_empty() && !self.recording.settings.corrections.is_off()
    }
}

impl Reading<'_> {
    /// [`Resolved::mask`], with an eye on what the masks hold.
    pub fn mask(&self, stamp: Stamp, picture: &Picture) -> Result<FrameMask> {
        let made = self.resolved.mask(stamp, picture)?;
        (self.reach).notice(&self.resolved.segmenter, picture, &made.mask);
        Ok(made)
    }

    /// What `work` makes of each good frame, on any thread. A bad one gets that of its stand-in.
    pub fn gather<T: Clone + Send>(
        &self,
        source: &mut dyn Source,
        work: impl Fn(Stamp, Picture) -> Result<T> + Sync,
    ) -> Result<(Recording, Vec<T>)> {
        let (resolved, settings) = (self.resolved, &self.resolved.recording.settings);
        let made = Mutex::new(BTreeMap::new());
        let make = |((mut stamp, frame), gain): ((Stamp, Frame), Gain)| {
            stamp.correction.gain = gain;
            let result = work(stamp, resolved.picture(&frame, gain))?;
            lock(&made).insert(stamp.number, result);
            Ok(())
        };
        let meter = resolved
            .awaits_corrections()
            .then(|| meter(source, settings));
        let meter = meter.transpose()?;
        let read = |(index, (stamp, fetched)): (usize, (Stamp, Fetched))| {
            match &meter {
                Some(meter) => {
                    let frame = fetched.decode()?;
                    let ready = meter.see(index, &frame, (stamp, frame.clone()));
                    ready.into_iter().try_for_each(&make)?;
                }
                None if stamp.correction.stand_in.is_some() => {}
                None => make(((stamp, fetched.decode()?), stamp.correction.gain))?,
            }
            self.monitor.advance().map(|()| stamp)
        };
        let next = |index| Ok(resolved.fetch(source, index)?.map(|it| (index, it)));
        let mut stamps = self.workers.gather(next, read)?;
        if let Some(meter) = meter.filter(|_| !stamps.is_empty()) {
            let (rest, corrections) = meter.finish()?;
            let mut rest = rest.into_iter();
            self.workers.gather(|_| Ok(rest.next()), make)?;
            for (stamp, correction) in stamps.iter_mut().zip(corrections) {
                stamp.correction = correction;
            }
        }
        let recording = self.finish(source, stamps.into())?;
        let made = lock(&made);
        let results = recording.stamps.iter().map(|stamp| {
            // A video may end before the stand-in that its packets promised.
            let result = made.get(&stamp.picture()).cloned();
            result.ok_or_else(|| correct::no_good_frame(&recording.info.path))
        });
        let results = results.collect::<Result<_>>()?;
        Ok((recording, results))
    }

    /// With all that was learnt by reading to the end.
    pub fn finish(&self, source: &dyn Source, stamps: Arc<[Stamp]>) -> Result<Recording> {
        let recording = &self.resolved.recording;
        if stamps.is_empty() {
            return Err(no_frames(source.info(), recording.settings.frames));
        }
        recording.settings.strokes.check(source.info(), true)?;
        if let Some(tracks) = &recording.labelled {
            tracks.check_length(source.info().frame_count)?;
        }
        Ok(Recording {
            info: source.info().clone(),
            stamps,
            warning: self.reach.warning(recording),
            ..recording.clone()
        })
    }
}
