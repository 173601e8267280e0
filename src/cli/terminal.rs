//! Results to stdout; progress, notes and errors to stderr.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::job::{Monitor, Remark, Weight};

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

/// With control characters written out. A file's name may hold codes that a terminal would obey.
pub fn printable(text: impl Display) -> String {
    let mut shown = String::new();
    for letter in text.to_string().chars() {
        match letter.is_control() {
            true => shown.extend(letter.escape_default()),
            false => shown.push(letter),
        }
    }
    shown
}

/// Under `--quiet`.
pub static HIDES_NOTES: AtomicBool = AtomicBool::new(false);

pub fn note(text: impl Display) {
    if !HIDES_NOTES.load(Relaxed) {
        to_stderr("note", text);
    }
}

pub fn report(error: &Error) {
    to_stderr("error", error);
}

fn to_stderr(kind: &str, text: impl Display) {
    // If stderr is closed there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(text));
}

fn show_remarks(remarks: Vec<Remark>) {
    for Remark { weight, text } in remarks {
        match weight {
            Weight::Warning => to_stderr("warning", text),
            Weight::Note | Weight::Caution => note(text),
        }
    }
}

/// Shows the remarks of `work`, and its progress if stderr is a terminal.
pub fn with_progress<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    let monitor = &Monitor::default();
    let outcome = std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        if io::stderr().is_terminal() {
            scope.spawn(move || show_progress(monitor, finished));
        }
        work(monitor)
    });
    show_remarks(monitor.take_remarks());
    outcome
}

fn show_progress(monitor: &Monitor, finished: Receiver<()>) {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg}");
    let bar = ProgressBar::new(1).with_style(style.expect("the template is valid"));
    let pause = Duration::from_millis(150);
    while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let remarks = monitor.take_remarks();
        if !remarks.is_empty() {
            bar.suspend(|| show_remarks(remarks));
        }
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
}
