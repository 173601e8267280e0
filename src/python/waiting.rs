//! Long work runs on a thread of its own. The caller's thread waits without the GIL, looks for
//! Ctrl-C, and runs any Python code that the work needs: only it may resume a generator that is
//! bound to its thread, and only the main thread is ever interrupted.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::errors::in_python_words;
use crate::error::{Error, Result};
use crate::job::{Monitor, Remark, Weight};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);

type Errand = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

/// The waiting thread, as the work sees it.
#[derive(Clone)]
pub struct Caller(Sender<Errand>);

impl Caller {
    /// If `errand` raises, the work is cancelled, and the wait raises that same exception.
    pub fn ask<T: Send + 'static>(
        &self,
        errand: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = mpsc::channel();
        let sent = self.0.send(Box::new(move |py| {
            errand(py).map(|value| reply.send(value).unwrap_or_default())
        }));
        (sent.ok().and_then(|()| answer.recv().ok())).ok_or(Error::Cancelled)
    }
}

/// For Python's `warnings` module.
pub type Warnings = Vec<String>;

pub fn texts(remarks: Vec<Remark>) -> Warnings {
    remarks
        .into_iter()
        .map(|remark| in_python_words(&remark.text))
        .collect()
}

/// For work that has nothing to say and needs no Python.
pub fn wait_for<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> PyResult<T> {
    Ok(wait_and_listen(py, |_, monitor| work(monitor))?.0)
}

/// Also gives what the command line would have said on stderr.
pub fn wait_and_listen<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Caller, &Monitor) -> Result<T> + Send,
) -> PyResult<(T, Vec<Remark>)> {
    let monitor = &Monitor::default();
    let (sender, mut errands) = mpsc::channel::<Errand>();
    thread::scope(|scope| {
        let work = move || work(&Caller(sender), monitor);
        let worker = thread::Builder::new().spawn_scoped(scope, work)?;
        let mut serve = || loop {
            // A receiver can be lent to another thread only exclusively.
            let errands = &mut errands;
            match py.detach(move || errands.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(errand) => errand(py)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return PyResult::Ok(()),
            }
            py.check_signals()?;
        };
        let served = serve();
        monitor.cancel();
        drop(errands);
        // The worker takes the GIL to give arrays back.
        let outcome = py.detach(|| worker.join());
        served?;
        let outcome = outcome.map_err(|panic| {
            let cause = (panic.downcast_ref::<String>().map(String::as_str))
                .or(panic.downcast_ref::<&str>().copied());
            let cause = cause.unwrap_or("no cause given");
            PyRuntimeError::new_err(format!("a fault in Formiscope itself: {cause}"))
        })?;
        Ok((outcome?, monitor.take_remarks()))
    })
}

/// Nobody watches a script's notes, so those on how the input was read are warnings too.
pub fn cautions(remarks: &[Remark]) -> Warnings {
    texts(
        remarks
            .iter()
            .filter(|it| it.weight != Weight::Note)
            .cloned()
            .collect(),
    )
}
