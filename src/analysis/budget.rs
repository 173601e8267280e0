//! Counting what an analysis holds, so that it stops before it outgrows the memory limit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Recording;
use crate::error::{Error, Glut, Result};
use crate::job::Resources;

/// Peak use in the formigram, the shapes and the decomposition, if each vertex is a bar.
pub const BYTES_PER_VERTEX: usize = 100;

pub struct Budget<'a> {
    recording: &'a Recording,
    limit_bytes: usize,
    used_bytes: AtomicUsize,
}

impl<'a> Budget<'a> {
    pub fn new(recording: &'a Recording, resources: Resources, used_bytes: usize) -> Self {
        Self {
            recording,
            limit_bytes: resources.max_memory_bytes,
            used_bytes: used_bytes.into(),
        }
    }

    pub fn claim(&self, bytes: usize, frames_done: usize) -> Result<()> {
        self.used_bytes.fetch_add(bytes, Relaxed);
        self.check(0, frames_done)
    }

    /// Fails unless so many more bytes would fit.
    pub fn check(&self, bytes: usize, frames_done: usize) -> Result<()> {
        if self.fits(bytes) {
            return Ok(());
        }
        let recording = self.recording;
        let glut = if 2 * recording.info.reader_bytes > self.limit_bytes {
            Glut::Chunks
        } else if recording.takes_labels() || recording.sees_labels() {
            Glut::Labels
        } else {
            Glut::Noise
        };
        Err(self.exhausted(glut, frames_done))
    }

    /// Fails unless there is room for so many bytes of objects that bridging holds in place.
    pub fn check_bridging(&self, bytes: usize) -> Result<()> {
        match self.fits(bytes) {
            true => Ok(()),
            false => Err(self.exhausted(Glut::Bridging, self.recording.stamps.len())),
        }
    }

    fn fits(&self, bytes: usize) -> bool {
        self.used_bytes.load(Relaxed).saturating_add(bytes) <= self.limit_bytes
    }

    fn exhausted(&self, glut: Glut, frames_done: usize) -> Error {
        Error::OutOfMemory {
            path: self.recording.info.path.clone(),
            limit_bytes: self.limit_bytes,
            frames_done,
            glut,
        }
    }
}
