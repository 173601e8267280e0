//! What long work may use, how far it is, and how to stop it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// None of these changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resources {
    pub threads: usize,
    pub max_memory_bytes: usize,
    /// Without masks an analysis can neither show its levels nor change its topology.
    pub keep_masks: bool,
}

impl Resources {
    /// By default all cores, and half of the memory that the process may use.
    pub fn new(threads: Option<usize>, max_memory_bytes: Option<usize>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            threads: threads.unwrap_or_else(cores),
            max_memory_bytes: max_memory_bytes.unwrap_or_else(|| usable_memory_bytes() / 2),
            keep_masks: true,
        }
    }
}

impl Default for Resources {
    fn default() -> Self {
        Self::new(None, None)
    }
}

fn usable_memory_bytes() -> usize {
    let mut limits = Vec::new();
    if let Ok(mut system) = sysinfo::System::new() {
        system.refresh_memory();
        limits.push(system.total_memory());
        limits.extend(system.cgroup_limits().map(|cgroup| cgroup.total_memory));
    }
    #[cfg(unix)]
    limits.extend(rlimit::Resource::AS.get_soft());
    let known = limits.into_iter().filter(|&bytes| bytes > 0);
    known.min().map_or(usize::MAX, |bytes| bytes as usize)
}

/// Shared between the thread that works and the one that waits.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    done: AtomicUsize,
    stage: Mutex<Option<Stage>>,
}

#[derive(Clone, Copy, Debug)]
struct Stage {
    name: &'static str,
    total: usize,
    started: Instant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub stage: &'static str,
    pub done: usize,
    /// 0 if the stage has no steps to count.
    pub total: usize,
    pub time_left: Option<Duration>,
}

impl Monitor {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once [`Monitor::cancel`] was called.
    pub fn check(&self) -> Result<()> {
        match self.cancelled.load(Relaxed) {
            true => Err(Error::Cancelled),
            false => Ok(()),
        }
    }

    pub fn begin(&self, name: &'static str, total: usize) {
        self.done.store(0, Relaxed);
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = Some(Stage {
            name,
            total,
            started: Instant::now(),
        });
    }

    /// Counts one step, and fails if cancelled.
    pub fn advance(&self) -> Result<()> {
        self.done.fetch_add(1, Relaxed);
        self.check()
    }

    pub fn progress(&self) -> Progress {
        let stage = *self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        let total = stage.map_or(0, |stage| stage.total);
        let done = self.done.load(Relaxed).min(total);
        let time_left = stage.filter(|_| done > 0).map(|stage| {
            let steps_left = (total - done) as f64;
            stage.started.elapsed().mul_f64(steps_left / done as f64)
        });
        Progress {
            stage: stage.map_or("Opening", |stage| stage.name),
            done,
            total,
            time_left,
        }
    }
}
