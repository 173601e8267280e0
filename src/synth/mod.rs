//! Synthetic footage: bouncing discs, nuclei, and the built-in samples.

mod discs;
mod noisy;
#[cfg(any(test, feature = "bench"))]
mod nuclei;
mod sample;
mod texture;
mod volume;

pub use discs::Discs;
#[cfg(any(test, feature = "bench"))]
pub use nuclei::Nuclei;
#[cfg(any(test, feature = "gui"))]
pub use sample::NOISY_NAME;
#[cfg(test)]
pub use sample::sample;
pub use sample::{SAMPLE_NAME, is_sample, is_sample_name, open_sample};
#[cfg(feature = "gui")]
pub use sample::{TEXTURE_NAME, VOLUME_NAME};
