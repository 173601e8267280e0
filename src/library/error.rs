//! The library's error.

/// Why there is no result. Its message names the cause, and is fit to show to a user.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(super) crate::error::Error);

impl Error {
    /// Whether the work was stopped by [`Monitor::cancel`](crate::Monitor::cancel).
    pub fn is_cancelled(&self) -> bool {
        self.0 == crate::error::Error::Cancelled
    }

    pub(super) fn usage(why: String) -> Self {
        Self(crate::error::Error::Usage(why))
    }
}
