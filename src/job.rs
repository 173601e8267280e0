//! What long work may use, how far it is, what it has to say, and how to stop it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::error::{Error, Glut, Result};
use crate::lock::lock;
use crate::source::SourceInfo;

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
        let wanted = max_memory_bytes.unwrap_or_else(|| usable_memory_bytes() / 2);
        Self {
            threads: threads.unwrap_or_else(cores),
            // Beyond the address space an allocation aborts. Code and stacks need their share.
            max_memory_bytes: wanted.min(address_space_bytes() / 4 * 3),
            keep_masks: true,
        }
    }

    /// Rayon's global pool would ignore `--threads`, and would hang in a forked Python process.
    pub fn pool(&self) -> Result<rayon::ThreadPool> {
        let threads = self.threads;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(|why| Error::Setting(format!("cannot start {threads} threads: {why}")))
    }

    /// To be called before `bytes` of buffers for frames of `info` are allocated.
    pub fn check_room(&self, info: &SourceInfo, bytes: usize) -> Result<()> {
        let bytes = bytes + info.reader_bytes;
        match bytes <= self.max_memory_bytes {
            true => Ok(()),
            false => Err(Error::FramesTooLarge {
                path: info.path.clone(),
                size: [info.width, info.height],
                needed_bytes: bytes,
                limit_bytes: self.max_memory_bytes,
                glut: match 2 * info.reader_bytes > bytes {
                    true => Glut::Chunks,
                    false => Glut::Pixels,
                },
            }),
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
    let known = limits.into_iter().filter(|&bytes| bytes > 0);
    known.fold(address_space_bytes(), |least, bytes| {
        least.min(bytes as usize)
    })
}

fn address_space_bytes() -> usize {
    #[cfg(unix)]
    if let Ok(bytes) = rlimit::Resource::AS.get_soft() {
        return bytes as usize;
    }
    usize::MAX
}

/// Shared between the thread that works and the one that watches it, or cancels it.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    done: AtomicUsize,
    is_within_a_step: AtomicBool,
    stage: Mutex<Option<Stage>>,
    remarks: Mutex<Vec<Remark>>,
}

/// What work has to say beside its result. Each front shows it in its own way.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Remark {
    pub weight: Weight,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Weight {
    /// For the record, such as which threshold was picked.
    Note,
    /// On how the input was read, which may not be what its owner expects.
    Caution,
    Warning,
}

#[derive(Clone, Copy, Debug)]
struct Stage {
    name: &'static str,
    total: usize,
    started: Instant,
}

/// How far work has come in its present stage.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// For people, such as "Reading frames".
    pub stage: &'static str,
    /// Steps, which are mostly frames.
    pub done: usize,
    /// 0 if the stage has no steps to count.
    pub total: usize,
    /// For this stage.
    pub time_left: Option<Duration>,
}

impl Monitor {
    /// Makes the work fail at its next step.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// For one of several pieces of work that run side by side. It is cancelled with this one.
    pub(crate) fn aside(&self) -> Self {
        Self {
            cancelled: self.cancelled.clone(),
            ..Self::default()
        }
    }

    /// Fails once [`Monitor::cancel`] was called.
    pub(crate) fn check(&self) -> Result<()> {
        match self.cancelled.load(Relaxed) {
            true => Err(Error::Cancelled),
            false => Ok(()),
        }
    }

    pub(crate) fn begin(&self, name: &'static str, total: usize) {
        if self.is_within_a_step.load(Relaxed) {
            return;
        }
        self.done.store(0, Relaxed);
        *lock(&self.stage) = Some(Stage {
            name,
            total,
            started: Instant::now(),
        });
    }

    /// Counts one step, and fails if cancelled.
    pub(crate) fn advance(&self) -> Result<()> {
        self.done
            .fetch_add(usize::from(!self.is_within_a_step.load(Relaxed)), Relaxed);
        self.check()
    }

    /// The stages and steps of `work` do not show, as it is a part of the present stage.
    pub(crate) fn as_one_step<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_within_a_step.store(true, Relaxed);
        let result = work();
        self.is_within_a_step.store(false, Relaxed);
        result
    }

    pub(crate) fn remark(&self, weight: Weight, text: String) {
        lock(&self.remarks).push(Remark { weight, text });
    }

    pub(crate) fn note(&self, text: String) {
        self.remark(Weight::Note, text);
    }

    pub(crate) fn warn(&self, text: String) {
        self.remark(Weight::Warning, text);
    }

    /// Those made since it was last called.
    pub(crate) fn take_remarks(&self) -> Vec<Remark> {
        std::mem::take(&mut lock(&self.remarks))
    }

    /// As of now.
    pub fn progress(&self) -> Progress {
        let stage = *lock(&self.stage);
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
