//! Exact zigzag persistence of binary video.
#![allow(dead_code, unused_imports)]

mod error;
mod source;
