//! A flat cut through a volume, as a picture with square pixels.

/// Its axes are x and y, x and z, or z and y, so that it lies beside or below the slice that it cuts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// The axis that it cuts across, and where.
    pub normal: usize,
    pub at: usize,
    /// Of the volume, in voxels.
    pub sides: [usize; 3],
    /// How many of its pixels all the slices take together.
    pub depth: usize,
}

impl Section {
    /// Those of the volume that run to the right and down in it.
    pub fn axes(self) -> [usize; 2] {
        [[2, 1], [0, 2], [0, 1]][self.normal]
    }

    pub fn size(self) -> [usize; 2] {
        self.axes().map(|axis| self.length(axis))
    }

    pub fn voxel(self, pixel: [usize; 2]) -> [usize; 3] {
        let mut voxel = [self.at; 3];
        for (axis, place) in self.axes().into_iter().zip(pixel) {
            voxel[axis] = (2 * place + 1) * self.sides[axis] / (2 * self.length(axis));
        }
        voxel
    }

    /// Where the centre of a voxel falls on it.
    #[cfg(feature = "gui")]
    pub fn place(self, voxel: [f64; 3]) -> [f64; 2] {
        self.axes()
            .map(|axis| (voxel[axis] + 0.5) * self.length(axis) as f64 / self.sides[axis] as f64)
    }

    fn length(self, axis: usize) -> usize {
        if axis == 2 {
            self.depth
        } else {
            self.sides[axis]
        }
    }
}
