//! Keeps FFmpeg's messages off stderr, and notices the damage that it reports only there.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Once;

use ffmpeg_next::ffi;

thread_local! {
    /// The address of the object that this thread watches, and whether that has logged an error.
    static WATCHED: Cell<(usize, bool)> = const { Cell::new((0, false)) };
}

/// Call before any use of FFmpeg.
pub fn silence_ffmpeg() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // This only fills in the texts of errors, and cannot fail.
        ffmpeg_next::init().ok();
        // SAFETY: the callback has the signature asked for, and is safe on any thread.
        unsafe { ffi::av_log_set_callback(Some(on_message)) };
    });
}

/// Generic because C's `va_list` is a different type on each platform.
extern "C" fn on_message<Arguments>(
    sender: *mut c_void,
    level: c_int,
    _: *const c_char,
    _: Arguments,
) {
    let (watched, _) = WATCHED.get();
    if level <= ffi::AV_LOG_ERROR && sender.addr() == watched {
        WATCHED.set((watched, true));
    }
}

/// Runs `work`, and tells whether the object at `sender` logged an error meanwhile.
pub fn watch<T>(sender: usize, work: impl FnOnce() -> T) -> (T, bool) {
    WATCHED.set((sender, false));
    let result = work();
    (result, WATCHED.replace((0, false)).1)
}
