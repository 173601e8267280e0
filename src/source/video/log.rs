//! Keeps FFmpeg's messages off stderr, and notices the damage that it reports only there.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, PoisonError, Weak};

use ffmpeg_next::ffi;

/// A message may come from any thread, and from an FFmpeg object of another library in the process.
static LISTENERS: Mutex<Vec<Weak<AtomicBool>>> = Mutex::new(Vec::new());

/// Hears the complaints of a demuxer or decoder whose `opaque` field holds its [`Listener::token`].
pub struct Listener(Arc<AtomicBool>);

impl Listener {
    pub fn new() -> Self {
        let heard = Arc::default();
        let mut listeners = LISTENERS.lock().unwrap_or_else(PoisonError::into_inner);
        listeners.retain(|listener| listener.strong_count() > 0);
        listeners.push(Arc::downgrade(&heard));
        Self(heard)
    }

    pub fn token(&self) -> *mut c_void {
        Arc::as_ptr(&self.0).cast_mut().cast()
    }

    /// Whether there was a complaint since the last call.
    pub fn take_complaint(&self) -> bool {
        self.0.swap(false, Ordering::SeqCst)
    }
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
    format: *const c_char,
    _: Arguments,
) {
    // SAFETY: the format is a C string. Patching up a picture is logged as mere information.
    let is_patching = || {
        unsafe { CStr::from_ptr(format) }
            .to_bytes()
            .starts_with(b"concealing")
    };
    let is_complaint = level <= ffi::AV_LOG_ERROR || (level == ffi::AV_LOG_INFO && is_patching());
    if sender.is_null() || !is_complaint {
        return;
    }
    // SAFETY: every sender begins with a pointer to its class, which tells its type.
    let token = unsafe {
        match *sender.cast::<*const ffi::AVClass>() {
            class if class == ffi::avcodec_get_class() => {
                (*sender.cast::<ffi::AVCodecContext>()).opaque
            }
            class if class == ffi::avformat_get_class() => {
                (*sender.cast::<ffi::AVFormatContext>()).opaque
            }
            _ => return,
        }
    };
    let listeners = LISTENERS.lock().unwrap_or_else(PoisonError::into_inner);
    let listener = listeners
        .iter()
        .find(|it| it.as_ptr().addr() == token.addr());
    if let Some(heard) = listener.and_then(Weak::upgrade) {
        heard.store(true, Ordering::SeqCst);
    }
}
