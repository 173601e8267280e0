//! Area, centroid and bounding box of a component.

/// In the pixels of its mask. A pixel's centre has whole coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub area: u32,
    pub centroid: [f32; 2],
    /// The top left pixel of the bounding box.
    pub min: [u16; 2],
    /// One past its bottom right pixel.
    pub max: [u16; 2],
}

#[derive(Clone, Copy)]
pub(super) struct ShapeSums {
    twice_x: u64,
    y: u64,
    area: u32,
    min: [u16; 2],
    max: [u16; 2],
}

impl ShapeSums {
    pub fn starting_in_row(y: u16) -> Self {
        Self {
            twice_x: 0,
            y: 0,
            area: 0,
            min: [u16::MAX, y],
            max: [0, y],
        }
    }

    /// Runs come from top to bottom.
    #[inline]
    pub fn add_run(&mut self, start: u16, end: u16, y: u16) {
        let length = u64::from(end - start);
        self.area += length as u32;
        self.twice_x += (u64::from(start) + u64::from(end)) * length;
        self.y += u64::from(y) * length;
        self.min[0] = self.min[0].min(start);
        self.max = [self.max[0].max(end), y + 1];
    }

    pub fn finish(&self) -> Shape {
        let area = f64::from(self.area.max(1));
        let x = self.twice_x as f64 / (2.0 * area) - 0.5;
        Shape {
            area: self.area,
            centroid: [x as f32, (self.y as f64 / area) as f32],
            min: self.min,
            max: self.max,
        }
    }
}
