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

/// `left` and `right` are wide so that they stay in plain registers, which is twice as fast.
#[derive(Clone, Copy)]
pub(super) struct ShapeSums {
    twice_x: u64,
    y: u64,
    area: u32,
    left: u32,
    right: u32,
    top: u16,
    last_row: u16,
}

impl ShapeSums {
    pub fn starting_in_row(y: u16) -> Self {
        Self {
            twice_x: 0,
            y: 0,
            area: 0,
            left: u32::MAX,
            right: 0,
            top: y,
            last_row: y,
        }
    }

    /// Runs come from top to bottom.
    #[inline]
    pub fn add_run(&mut self, start: u16, end: u16, y: u16) {
        let (start, end) = (u32::from(start), u32::from(end));
        let length = end - start;
        self.area += length;
        // Both products are below the square of 2^16.
        self.twice_x += u64::from((start + end) * length);
        self.y += u64::from(u32::from(y) * length);
        self.left = self.left.min(start);
        self.right = self.right.max(end);
        self.last_row = y;
    }

    pub fn finish(&self) -> Shape {
        let area = f64::from(self.area.max(1));
        let x = self.twice_x as f64 / (2.0 * area) - 0.5;
        Shape {
            area: self.area,
            centroid: [x as f32, (self.y as f64 / area) as f32],
            min: [self.left as u16, self.top],
            max: [self.right as u16, self.last_row + 1],
        }
    }
}
