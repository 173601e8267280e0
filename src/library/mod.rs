//! The front for Rust programs. Its types wrap the crate's own, so that those stay free to change.

mod barcode;
mod error;
mod frame;
mod request;

pub use barcode::{Bar, Barcode, Carrier};
pub use error::Error;
pub use frame::{Frame, Pixel};
pub use request::Request;
