//! The barcode of any formigram: no pixels and no files.
//!
//! A *formigram* is a row of finite sets, its *levels*, with a map between each two neighbours
//! that may point either way. Its H0 zigzag module splits into *bars*. [`Formigram::decompose`]
//! finds them in near-linear time, and gives each bar one vertex, its *carrier*, at every level
//! that it covers. The bars are canonical; the carriers are one valid choice.
//!
//! # Example
//!
//! Two blobs merge. The merged blob then splits in three, and one piece vanishes.
//!
//! ```text
//! level   0       1       2       3
//!         0 ──┐       ┌── 0 ◄──── 0
//!             ├─► 0 ◄─┼── 1
//!         1 ──┘       └── 2 ◄──── 1
//! ```
//!
//! ```
//! use formiscope::zigzag::{Arrow, End, Formigram};
//!
//! let mut formigram = Formigram::new(2);
//! formigram.push_level(Arrow::Forward, 1, &[0, 0])?;
//! formigram.push_level(Arrow::Backward, 3, &[0, 0, 0])?;
//! formigram.push_level(Arrow::Backward, 2, &[0, 2])?;
//!
//! let decomposition = formigram.decompose();
//! let bars = decomposition.bars();
//! let levels: Vec<_> = bars.iter().map(|bar| bar.levels()).collect();
//! assert_eq!(levels, [0..=0, 0..=3, 2..=2, 2..=3]);
//!
//! // The third bar splits off, then vanishes. Vertex 1 carries it.
//! assert_eq!(formigram.birth_type(2), End::Open);
//! assert_eq!(formigram.death_type(2), End::Closed);
//! assert_eq!(decomposition.carriers(2), [1]);
//! assert_eq!(decomposition.bars_at(2)[1], 2);
//! # Ok::<(), formiscope::zigzag::InvalidLevel>(())
//! ```

mod decomposition;
mod formigram;
mod sweep;
#[cfg(test)]
mod tests;

pub use decomposition::{Decomposition, Interval};
pub use formigram::{Arrow, End, Formigram, InvalidLevel};
pub(crate) use sweep::{Sweep, Weight};
