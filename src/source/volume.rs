//! Frames that are volumes: their slices lie one below the other.

use super::frame::{Frame, with_sample_type};
use super::options::Projection;
use super::projection::project;
use crate::mask::Section;

/// Areas and the places of runs are 32-bit numbers, with room for padding.
pub const MAX_VOXELS: usize = 1 << 31;

impl Frame {
    /// There is at least one slice, and all have one size and type.
    pub fn stacked(slices: &[Self]) -> Self {
        let (first, depth) = (&slices[0], slices.len());
        let mut volume = with_sample_type!(first.sample_type(), T => {
            let rows = Vec::from_iter(slices.iter().flat_map(Self::rows::<T>));
            Self::from_vec(first.width(), first.height() * depth, rows.concat())
        });
        volume.depth = Some(depth);
        volume.with_scale(first.scale())
    }

    /// A picture is its own only slice.
    pub fn slices(&self) -> impl Iterator<Item = Self> {
        let depth = self.depth.unwrap_or(1);
        let height = self.height() / depth;
        (0..depth).map(move |z| self.cropped(0, z * height, self.width(), height))
    }

    /// The brightest of a volume's slices at each pixel; a picture as it is.
    pub fn flat(&self) -> Self {
        match self.depth {
            Some(_) => {
                project(Projection::Max, self.slices().map(Ok)).expect("the slices are alike")
            }
            None => self.clone(),
        }
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn section(&self, section: Section) -> Self {
        let [width, height] = section.size();
        let voxels =
            (0..height).flat_map(|down| (0..width).map(move |right| section.voxel([right, down])));
        let picture = with_sample_type!(self.sample_type(), T => {
            let rows = Vec::from_iter(self.rows::<T>());
            Self::from_vec(width, height, voxels.map(|[x, y, z]| rows[z * section.sides[1] + y][x]).collect())
        });
        picture.with_scale(self.scale())
    }
}
