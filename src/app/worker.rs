//! Background work where only the newest request matters.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

use eframe::egui::Context;

use crate::lock::lock;
pub use crate::shared::Shared;

type Task = Box<dyn FnOnce() + Send>;

struct Report<K, V> {
    /// The newest that the window has not yet taken.
    value: Option<(K, V)>,
    finished: u64,
}

/// Keeps the value for a key up to date on a thread of its own. Until the value for a new key
/// arrives, the old one stays available.
pub struct Worker<K, V> {
    tasks: Option<Sender<Task>>,
    report: Arc<Mutex<Report<K, V>>>,
    wanted: Option<K>,
    latest: Option<(K, V)>,
    requested: Arc<AtomicU64>,
    finished: u64,
}

/// A task's line back to the window.
pub struct Delivery<K, V> {
    pub ctx: Context,
    key: K,
    serial: u64,
    requested: Arc<AtomicU64>,
    report: Arc<Mutex<Report<K, V>>>,
}

impl<K: Clone, V> Delivery<K, V> {
    /// Shows a first version while the task goes on.
    pub fn send(&self, value: V) {
        let _overtaken = lock(&self.report).value.replace((self.key.clone(), value));
        self.ctx.request_repaint();
    }

    pub fn is_superseded(&self) -> bool {
        self.requested.load(Relaxed) != self.serial
    }
}

impl<K, V> Default for Worker<K, V> {
    fn default() -> Self {
        Self {
            tasks: None,
            report: Arc::new(Mutex::new(Report {
                value: None,
                finished: 0,
            })),
            wanted: None,
            latest: None,
            requested: Arc::default(),
            finished: 0,
        }
    }
}

impl<K: Clone + PartialEq + Send + 'static, V: Send + 'static> Worker<K, V> {
    /// The newest value and its key, which may still be an older one. `task` runs only if `key`
    /// is new, and may give up with `None`.
    pub fn get(
        &mut self,
        ctx: &Context,
        key: K,
        task: fn(&K, &Delivery<K, V>) -> Option<V>,
    ) -> Option<&(K, V)> {
        if self.wanted.as_ref() != Some(&key) {
            self.wanted = Some(key.clone());
            let delivery = Delivery {
                ctx: ctx.clone(),
                key,
                serial: self.requested.fetch_add(1, Relaxed) + 1,
                requested: self.requested.clone(),
                report: self.report.clone(),
            };
            let run = move || {
                let value = catch_unwind(AssertUnwindSafe(|| task(&delivery.key, &delivery)));
                if let Ok(Some(value)) = value {
                    delivery.send(value);
                }
                lock(&delivery.report).finished = delivery.serial;
                delivery.ctx.request_repaint();
            };
            let _ = self.tasks.get_or_insert_with(spawn).send(Box::new(run));
        }
        self.collect();
        self.latest()
    }

    pub fn latest(&self) -> Option<&(K, V)> {
        self.latest.as_ref()
    }

    /// Whether the value for the last key asked for is still to come.
    pub fn is_busy(&mut self) -> bool {
        self.collect();
        self.finished != self.requested.load(Relaxed)
    }

    fn collect(&mut self) {
        let mut report = lock(&self.report);
        self.latest = report.value.take().or(self.latest.take());
        self.finished = report.finished;
    }
}

impl<K, V> Drop for Worker<K, V> {
    fn drop(&mut self) {
        self.requested.fetch_add(1, Relaxed);
    }
}

fn spawn() -> Sender<Task> {
    let (sender, tasks) = channel::<Task>();
    std::thread::spawn(move || {
        while let Ok(task) = tasks.recv() {
            tasks.try_iter().last().unwrap_or(task)();
        }
    });
    sender
}
