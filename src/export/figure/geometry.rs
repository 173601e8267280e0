//! Places on a page, in CSS pixels from its top left corner.

pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new([left, top]: Point, [width, height]: [f64; 2]) -> Self {
        Self {
            left,
            top,
            right: left + width,
            bottom: top + height,
        }
    }

    pub fn around([x, y]: Point, [width, height]: [f64; 2]) -> Self {
        Self::new([x - width / 2.0, y - height / 2.0], [width, height])
    }

    pub fn spanning([x0, y0]: Point, [x1, y1]: Point) -> Self {
        Self::new([x0.min(x1), y0.min(y1)], [(x1 - x0).abs(), (y1 - y0).abs()])
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        [
            self.left.midpoint(self.right),
            self.top.midpoint(self.bottom),
        ]
    }

    pub fn grown(self, margin: f64) -> Self {
        Self::around(
            self.centre(),
            [self.width(), self.height()].map(|side| side + 2.0 * margin),
        )
    }

    /// Cuts a strip off its top, and gives the strip.
    pub fn take_top(&mut self, height: f64) -> Self {
        let strip = Self {
            bottom: self.top + height,
            ..*self
        };
        self.top = strip.bottom;
        strip
    }

    pub fn meets(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// Allows for rounding.
    pub fn contains(self, other: Self) -> bool {
        let outer = self.grown(0.01);
        outer.left <= other.left
            && other.right <= outer.right
            && outer.top <= other.top
            && other.bottom <= outer.bottom
    }

    /// Moved as little as it takes to lie in `bounds`.
    pub fn moved_into(self, bounds: Self) -> Self {
        let left = self.left.min(bounds.right - self.width()).max(bounds.left);
        let top = self.top.min(bounds.bottom - self.height()).max(bounds.top);
        Self::new([left, top], [self.width(), self.height()])
    }
}

/// Where one level is shown. Its caption stands above.
pub struct Slot {
    pub level: usize,
    pub picture: Rect,
}
