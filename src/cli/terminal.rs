//! Results to stdout; progress, notes and errors to stderr.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::analysis::Monitor;
use crate::error::{Error, Result};

/// A reader that has seen enough, such as `head`, is no failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::output(Path::new("standard output"), why))
        }
        _ => Ok(()),
    }
}

pub struct Remark {
    pub is_warning: bool,
    pub text: String,
}

thread_local! {
    /// What stands in for the terminal on this thread.
    static LISTENER: RefCell<Option<(Arc<Monitor>, Vec<Remark>)>> = const { RefCell::new(None) };
}

/// Lets another front run commands: their remarks are returned, and `monitor` gets their progress.
#[cfg(feature = "python")]
pub fn overhear<T>(monitor: Arc<Monitor>, work: impl FnOnce() -> T) -> (T, Vec<Remark>) {
    LISTENER.set(Some((monitor, Vec::new())));
    (work(), LISTENER.take().unwrap_or_default().1)
}

pub fn note(text: impl Display) {
    remark(false, text.to_string());
}

pub fn warn(text: impl Display) {
    remark(true, text.to_string());
}

fn remark(is_warning: bool, text: String) {
    let remark = Remark { is_warning, text };
    LISTENER.with_borrow_mut(|listener| match listener {
        Some((_, remarks)) => remarks.push(remark),
        None if remark.is_warning => to_stderr(format_args!("warning: {}", remark.text)),
        None => to_stderr(format_args!("note: {}", remark.text)),
    });
}

pub fn report(error: &Error) {
    to_stderr(format_args!("error: {error}"));
}

fn to_stderr(line: impl Display) {
    // If stderr is closed there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{line}");
}

/// Shows a progress bar while `work` runs, if stderr is a terminal.
pub fn with_progress<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    if let Some(monitor) = LISTENER.with_borrow(|it| it.as_ref().map(|it| it.0.clone())) {
        return work(&monitor);
    }
    let monitor = &Monitor::default();
    if !io::stderr().is_terminal() {
        return work(monitor);
    }
    std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg}");
            let bar = ProgressBar::new(1).with_style(style.expect("the template is valid"));
            let pause = Duration::from_millis(150);
            while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let progress = monitor.progress();
                let (done, total) = (progress.done, progress.total);
                bar.set_prefix(progress.stage);
                bar.set_length(total.max(1) as u64);
                bar.set_position(done as u64);
                bar.set_message(progress.time_left.map_or(String::new(), |left| {
                    format!("{done}/{total}, {} left", HumanDuration(left))
                }));
            }
            bar.finish_and_clear();
        });
        work(monitor)
    })
}
