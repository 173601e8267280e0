//! Several looks at the same frames of a video, for one pass of its decoder.

use std::collections::BTreeMap;
use std::ops::DerefMut;

use super::{Fetched, Frame, Source, SourceInfo};
use crate::error::Result;

/// Keeps the wanted frames as the decoder passes them, whether they were asked for yet or not.
pub struct Keeping<S> {
    source: S,
    /// In descending order, those that are still to come.
    wanted: Vec<usize>,
    kept: BTreeMap<usize, (Frame, Option<f64>)>,
}

impl<S> Keeping<S> {
    /// `wanted` ascends.
    pub fn new(source: S, mut wanted: Vec<usize>) -> Self {
        wanted.reverse();
        Self {
            source,
            wanted,
            kept: BTreeMap::new(),
        }
    }
}

impl<S: DerefMut<Target: Source> + Send> Source for Keeping<S> {
    fn info(&self) -> &SourceInfo {
        self.source.info()
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        while let Some(passed) = self.wanted.pop_if(|wanted| *wanted <= number) {
            // A frame that fails does so again when it is asked for.
            if let Ok(Some(fetched)) = self.source.fetch(passed)
                && let (seconds, Ok(frame)) = (fetched.seconds, fetched.decode())
            {
                self.kept.insert(passed, (frame, seconds));
            }
        }
        match self.kept.get(&number) {
            Some((frame, seconds)) => Ok(Some(Fetched::ready(frame.clone(), *seconds))),
            None => self.source.fetch(number),
        }
    }

    fn key_frames(&self) -> &[usize] {
        self.source.key_frames()
    }

    fn settle(&mut self) -> Result<()> {
        self.source.settle()
    }
}
