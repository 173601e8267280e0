//! Which page holds which channel, slice and time point.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::source::axis_order::{AxisOrder, Kind};
use crate::source::file::Parsed;
use crate::source::planes::{Axis, count_planes, plane_number};
use crate::source::units::Calibration;

/// A file, where 0 is the one that was opened and the others follow, and a page in it.
pub type Place = (usize, usize);

#[derive(Default)]
pub struct Layout {
    /// The convention that names the axes, if the format is called after it.
    pub convention: Option<&'static str>,
    /// Slowest first.
    pub axes: Vec<Axis>,
    /// Where each plane is by its number, unless the pages simply come in that order.
    pub place_of: Option<Box<dyn Fn(usize) -> Option<Place> + Send>>,
    pub other_files: Vec<PathBuf>,
    /// Whether a lone directory may stand for planes that follow one another.
    pub may_be_contiguous: bool,
    /// All the stored axes, where a page is not one picture.
    pub order: Option<AxisOrder>,
    pub calibration: Calibration,
    /// When planes were taken, by their numbers.
    pub stamps: HashMap<usize, f64>,
    pub notes: Vec<String>,
}

impl Layout {
    pub fn sequence(pages: usize) -> Self {
        Self {
            axes: vec![Kind::Frames.of(pages)],
            ..Self::default()
        }
    }

    /// `order` holds the letters C, Z and T, the fastest axis first. `lengths` are theirs as listed here.
    pub fn ordered(convention: &'static str, lengths: [usize; 3], order: &str) -> Parsed<Self> {
        let upper = order.to_ascii_uppercase();
        let kinds = [('C', Kind::Channel), ('Z', Kind::Depth), ('T', Kind::Time)];
        let mut placed = Vec::new();
        for ((letter, kind), len) in kinds.into_iter().zip(lengths) {
            let place = upper.find(letter).ok_or_else(|| {
                format!("its {convention} metadata has the unknown axis order {order:?}")
            })?;
            placed.push((place, kind.of(len)));
        }
        placed.sort_by_key(|&(place, _)| std::cmp::Reverse(place));
        Self::of(Some(convention), placed.iter().map(|it| it.1).collect())
    }

    pub fn of(convention: Option<&'static str>, axes: Vec<Axis>) -> Parsed<Self> {
        count_planes(&axes)?;
        Ok(Self {
            convention,
            axes,
            ..Self::default()
        })
    }

    pub fn planes(&self) -> usize {
        self.axes.iter().map(|axis| axis.len).product()
    }

    /// The axis to stretch in a file whose pages were edited but whose metadata was not.
    pub fn only_axis(&mut self) -> Option<&mut Axis> {
        let planes = self.planes();
        self.axes.iter_mut().find(|axis| match axis.kind {
            Kind::Frames | Kind::Time => axis.len == planes,
            Kind::Depth => axis.len == planes && planes > 1,
            _ => false,
        })
    }

    pub fn place(&self, index: &[usize]) -> Option<Place> {
        let number = plane_number(&self.axes, index);
        (self.place_of.as_ref()).map_or(Some((0, number)), |place_of| place_of(number))
    }
}
