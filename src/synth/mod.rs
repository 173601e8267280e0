//! Synthetic footage: bouncing discs, nuclei, and the built-in samples.

mod discs;
mod noisy;
#[cfg(any(test, feature = "bench"))]
mod nuclei;
mod sample;
mod texture;

pub use discs::Discs;
#[cfg(any(test, feature = "bench"))]
pub use nuclei::Nuclei;
#[cfg(test)]
pub use sample::sample;
#[cfg(any(test, feature = "gui"))]
pub use sample::{NOISY_NAME, TEXTURE_NAME};
pub use sample::{SAMPLE_NAME, is_sample, is_sample_name, open_sample};
