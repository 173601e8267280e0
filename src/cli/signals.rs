//! Leaving no temporary file behind when the program is told to stop.

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::export::remove_unfinished_files;

/// The program still dies by the signal, so that a shell's loop stops too. If this cannot be set
/// up, signals act as usual, and only a hidden temporary file may be left.
pub fn clean_up_on_signals() {
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ]);
        drop(ready);
        let Ok(mut signals) = signals else { return };
        // Once caught, a limit on file size makes the write fail like a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _no_more_writes = remove_unfinished_files();
            let _ = emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}
