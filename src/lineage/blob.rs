//! All that linking knows of an object: its area and its first two moments.

/// Sums over pixels, which add up when objects are joined.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blob {
    pub area: f64,
    sums: [f64; 2],
    /// Of x², y² and xy.
    products: [f64; 3],
    /// In a volume: the sum of z, and a slice's thickness in pixels. Both are 0 in the plane.
    depth_sum: f64,
    thickness: f64,
}

impl Blob {
    /// Adds the pixels of row `y` from column `start` up to `end`.
    pub fn add_run(&mut self, start: f64, end: f64, y: f64) {
        let (length, x) = (end - start, (start + end - 1.0) / 2.0);
        // Pixels are squares, so that even a single one has a shape.
        let products = [x * x + length * length / 12.0, y * y + 1.0 / 12.0, x * y];
        *self = self.joined(&Self {
            area: length,
            sums: [x, y].map(|it| it * length),
            products: products.map(|it| it * length),
            ..Self::default()
        });
    }

    /// Says that so many of its pixels lie in slice `z`.
    pub fn add_depth(&mut self, pixels: f64, z: f64, thickness: f64) {
        self.depth_sum += pixels * z;
        self.thickness = thickness;
    }

    /// Of its centre, in slices. `None` in the plane.
    pub fn depth(&self) -> Option<f64> {
        (self.thickness > 0.0).then(|| self.depth_sum / self.area.max(1.0))
    }

    pub fn of(pixels: impl Iterator<Item = [i32; 2]>) -> Self {
        let mut blob = Self::default();
        pixels.for_each(|pixel| blob.add_pixel(pixel));
        blob
    }

    pub fn add_pixel(&mut self, [x, y]: [i32; 2]) {
        self.add_run(x.into(), (x + 1).into(), y.into());
    }

    /// The variances along x and y, and their covariance.
    pub fn spread(&self) -> [f64; 3] {
        let ([x, y], area) = (self.centre(), self.area.max(1.0));
        let [xx, yy, xy] = self.products.map(|it| it / area);
        [xx - x * x, yy - y * y, xy - x * y]
    }

    pub fn joined(&self, other: &Self) -> Self {
        Self {
            area: self.area + other.area,
            sums: [0, 1].map(|i| self.sums[i] + other.sums[i]),
            products: [0, 1, 2].map(|i| self.products[i] + other.products[i]),
            depth_sum: self.depth_sum + other.depth_sum,
            thickness: self.thickness.max(other.thickness),
        }
    }

    /// `part` lies within it.
    pub fn without(&self, part: &Self) -> Self {
        Self {
            area: self.area - part.area,
            sums: [0, 1].map(|i| self.sums[i] - part.sums[i]),
            products: [0, 1, 2].map(|i| self.products[i] - part.products[i]),
            depth_sum: self.depth_sum - part.depth_sum,
            thickness: self.thickness,
        }
    }

    pub fn centre(&self) -> [f64; 2] {
        self.sums.map(|sum| sum / self.area.max(1.0))
    }
}

/// A blob in the terms that change little from frame to frame.
#[derive(Clone, Copy)]
pub struct Form {
    pub centre: [f64; 2],
    /// In a volume, the depth of its centre in pixels. Its shape is then that of its shadow along z.
    pub z: Option<f64>,
    pub log_area: f64,
    /// The side of a square of its area, or of a cube, which is its unit of length.
    pub size: f64,
    /// The logarithm of its length over its width.
    pub elongation: f64,
    /// Along its length.
    pub axis: [f64; 2],
    /// Its area over that of the ellipse with its moments: near 1 unless it is bent or in pieces.
    pub solidity: f64,
}

impl Form {
    pub fn of(blob: &Blob) -> Self {
        let centre @ [x, y] = blob.centre();
        let [xx, yy, xy] = blob.products.map(|it| it / blob.area);
        let (xx, yy, xy) = (xx - x * x, yy - y * y, xy - x * y);
        let (mean, half_gap) = ((xx + yy) / 2.0, ((xx - yy) / 2.0).hypot(xy));
        let (long, short) = (mean + half_gap, (mean - half_gap).max(1.0 / 12.0));
        let (sine, cosine) = ((2.0 * xy).atan2(xx - yy) / 2.0).sin_cos();
        Self {
            centre,
            log_area: blob.area.ln(),
            z: blob.depth().map(|it| it * blob.thickness),
            size: blob
                .depth()
                .map_or(blob.area.sqrt(), |_| (blob.area * blob.thickness).cbrt()),
            elongation: (long / short).ln() / 2.0,
            axis: [cosine, sine],
            solidity: blob.area / (4.0 * std::f64::consts::PI * (long * short).sqrt()),
        }
    }

    /// A place of the picture, at its own depth.
    pub fn level_with(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        [x, y, self.z.unwrap_or(0.0)]
    }

    /// How much deeper another lies.
    pub fn rise_to(&self, other: &Self) -> Option<f64> {
        Some(other.z? - self.z?)
    }

    /// A vector of the picture as its parts along and across this object, in its unit of length.
    pub fn local(&self, vector: [f64; 2]) -> [f64; 2] {
        self.turned(vector).map(|part| part / self.size)
    }

    /// The inverse of [`Form::local`].
    pub fn global(&self, [along, across]: [f64; 2]) -> [f64; 2] {
        let [cosine, sine] = self.axis.map(|it| it * self.size);
        [
            along * cosine - across * sine,
            along * sine + across * cosine,
        ]
    }

    /// Another's elongation along this one's axis, and diagonally to it.
    pub fn stretch_of(&self, other: &Self) -> [f64; 2] {
        other.stretch_along(self.turned(other.axis))
    }

    /// Its elongation as a vector, if its axis points this way. Half a turn changes nothing.
    pub fn stretch_along(&self, [cosine, sine]: [f64; 2]) -> [f64; 2] {
        [cosine * cosine - sine * sine, 2.0 * cosine * sine].map(|it| it * self.elongation)
    }

    fn turned(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [cosine, sine] = self.axis;
        [x * cosine + y * sine, y * cosine - x * sine]
    }
}

pub(super) fn minus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

pub(super) fn squared([x, y]: [f64; 2]) -> f64 {
    x * x + y * y
}
