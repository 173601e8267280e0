//! Long work with progress. Dropping a job cancels it.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use eframe::egui::Context;

use crate::error::{Error, Result};
use crate::job::{Monitor, Progress};

pub struct Job<T> {
    monitor: Arc<Monitor>,
    result: Receiver<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(ctx: &Context, work: impl FnOnce(&Monitor) -> Result<T> + Send + 'static) -> Self {
        let (sender, result) = channel();
        let monitor = Arc::<Monitor>::default();
        let (ctx, shared) = (ctx.clone(), monitor.clone());
        std::thread::spawn(move || {
            // Nobody listens to a cancelled job.
            let _ = sender.send(work(&shared));
            ctx.request_repaint();
        });
        Self { monitor, result }
    }

    /// Gives the result once.
    pub fn poll(&self) -> Option<Result<T>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Error::Setting(
                "the work stopped through a fault in Formiscope; the terminal has details"
                    .to_owned(),
            ))),
        }
    }

    pub fn progress(&self) -> Progress {
        self.monitor.progress()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}
