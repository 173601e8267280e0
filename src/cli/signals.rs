//! Leaving no temporary file behind when the program is told to stop.

use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::export::remove_unfinished_files;

/// Those that terminals, users and job schedulers end a program with.
const ENDINGS: [i32; 8] = [
    SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU,
];

/// As `nohup` leaves SIGHUP. Catching such a signal would make it fatal.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// The program still dies by the signal, so that a shell's loop stops too. If this cannot be set
/// up, signals act as usual, and only a hidden temporary file may be left.
pub fn clean_up_on_signals() {
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        let endings = ENDINGS.into_iter().filter(|&signal| !is_ignored(signal));
        let signals = Signals::new(endings.chain([SIGXFSZ]));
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
