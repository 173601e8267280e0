//! What the network sees of a pixel: brightness, slope, curvature and texture, at scales from under
//! one pixel to 24.
//!
//! Each scale is worked out on a picture half as wide as the one before, and rows of full width are
//! made only as they are needed. So all scales together hold about five pictures.

use crate::segment::kernel::Kernel;
use crate::segment::{Plane, blurred};

/// The finest blur, and that of every level in its own pixels.
const BLURS: [f64; 2] = [0.7, 1.5];
/// After halving, this much more brings a picture back to the second of those.
const TOP_UP: f64 = 1.25;
const COARSE_LEVELS: usize = 4;
/// Brightness, slope and the two curvatures.
const SHAPES: usize = 4;
/// How much there is around of fine grain, edges, valleys and ridges.
const TEXTURES: usize = 4;
const FINE: usize = 2 * SHAPES + 1;
/// For one channel. Saved networks depend on their order.
pub const COUNT: usize = FINE + COARSE_LEVELS * (SHAPES + TEXTURES);

pub struct Features {
    /// Under each of the blurs.
    smooth: [Plane; 2],
    grain: Plane,
    coarse: Vec<Coarse>,
}

/// One feature on a smaller picture.
struct Coarse {
    plane: Plane,
    halvings: usize,
    /// Two neighbouring rows at full width, and the number of the first.
    wide: [Vec<f32>; 2],
    first_wide: Option<usize>,
}

/// Whether a feature is a brightness, and so moves with an offset.
pub fn is_brightness(feature: usize) -> bool {
    match feature % COUNT {
        fine @ ..FINE => fine == 0 || fine == SHAPES,
        coarse => (coarse - FINE).is_multiple_of(SHAPES + TEXTURES),
    }
}

impl Features {
    /// All its values are finite.
    pub fn of(picture: Plane) -> Self {
        let smooth = [
            blurred(picture.clone(), BLURS[0]),
            blurred(picture, BLURS[1]),
        ];
        let (width, height) = (smooth[0].width, smooth[0].height());
        let mut textures = [(); TEXTURES].map(|()| Plane::zeros(width, height));
        let mut rows = vec![0.0; 2 * SHAPES * width];
        for y in 0..height {
            let (finest, fine) = rows.split_at_mut(SHAPES * width);
            shapes(&smooth[0], y, finest);
            shapes(&smooth[1], y, fine);
            let [grain, edges, valleys, ridges] = textures.each_mut().map(|it| it.row_mut(y));
            for x in 0..width {
                grain[x] = finest[2 * width + x] - finest[3 * width + x];
                edges[x] = fine[width + x];
                valleys[x] = fine[2 * width + x].max(0.0);
                ridges[x] = (-fine[3 * width + x]).max(0.0);
            }
        }
        let grain = blurred(textures[0].clone(), BLURS[1]);
        let (mut level, mut coarse) = (None, Vec::new());
        for halvings in 1..=COARSE_LEVELS {
            let picture = blurred(halved(level.as_ref().unwrap_or(&smooth[1])), TOP_UP);
            let blur = if halvings == 1 { BLURS[1] } else { TOP_UP };
            textures = textures.map(|it| blurred(halved(&it), blur));
            let mut planes = [(); SHAPES].map(|()| Plane::zeros(picture.width, picture.height()));
            for y in 0..picture.height() {
                shapes(&picture, y, &mut rows[..SHAPES * picture.width]);
                for (plane, row) in planes.iter_mut().zip(rows.chunks(picture.width)) {
                    plane.row_mut(y).copy_from_slice(row);
                }
            }
            coarse.extend(
                planes
                    .into_iter()
                    .chain(textures.clone())
                    .map(|plane| Coarse {
                        plane,
                        halvings,
                        wide: Default::default(),
                        first_wide: None,
                    }),
            );
            level = Some(picture);
        }
        Self {
            smooth,
            grain,
            coarse,
        }
    }

    /// Fills in [`COUNT`] rows, one after the other. It is quickest from the top down.
    pub fn row(&mut self, y: usize, rows: &mut [f32]) {
        let width = self.grain.width;
        let (fine, coarse) = rows.split_at_mut(FINE * width);
        for (smooth, rows) in self.smooth.iter().zip(fine.chunks_mut(SHAPES * width)) {
            shapes(smooth, y, rows);
        }
        fine[2 * SHAPES * width..].copy_from_slice(self.grain.row(y));
        for (feature, row) in self.coarse.iter_mut().zip(coarse.chunks_mut(width)) {
            feature.row(y, row);
        }
    }
}

impl Coarse {
    /// By linear interpolation.
    fn row(&mut self, y: usize, row: &mut [f32]) {
        let last = self.plane.height() - 1;
        let place = ((y as f32 + 0.5) / (1 << self.halvings) as f32 - 0.5).clamp(0.0, last as f32);
        let (first, share) = (place as usize, place.fract());
        if self.first_wide != Some(first) {
            match self.first_wide.is_some_and(|it| it + 1 == first) {
                true => self.wide.swap(0, 1),
                false => self.widen(0, first),
            }
            self.widen(1, last.min(first + 1));
            self.first_wide = Some(first);
        }
        let [above, below] = &self.wide;
        Kernel::fastest().vectorise(
            #[inline(always)]
            move || {
                for ((value, above), below) in row.iter_mut().zip(above).zip(below) {
                    *value = above + share * (below - above);
                }
            },
        );
    }

    fn widen(&mut self, slot: usize, y: usize) {
        let (narrow, wide) = (self.plane.row(y), &mut self.wide[slot]);
        match self.halvings {
            1 => widen::<2>(narrow, wide),
            2 => widen::<4>(narrow, wide),
            3 => widen::<8>(narrow, wide),
            _ => widen::<16>(narrow, wide),
        }
    }
}

fn widen<const N: usize>(narrow: &[f32], wide: &mut Vec<f32>) {
    wide.resize(N * narrow.len(), 0.0);
    let (start, rest) = wide.split_at_mut(N / 2);
    let (between, end) = rest.as_chunks_mut::<N>();
    start.fill(narrow[0]);
    end.fill(narrow[narrow.len() - 1]);
    for ((values, left), right) in between.iter_mut().zip(narrow).zip(&narrow[1..]) {
        *values = std::array::from_fn(|i| left + (i as f32 + 0.5) / N as f32 * (right - left));
    }
}

/// The means of two by two pixels. An odd last row or column counts twice.
fn halved(plane: &Plane) -> Plane {
    let mut half = Plane::zeros(plane.width.div_ceil(2), plane.height().div_ceil(2));
    for y in 0..half.height() {
        let [(above, above_end), (below, below_end)] =
            [2 * y, (2 * y + 1).min(plane.height() - 1)].map(|y| plane.row(y).as_chunks::<2>());
        let row = half.row_mut(y);
        for ((mean, above), below) in row.iter_mut().zip(above).zip(below) {
            *mean = ((above[0] + above[1]) + (below[0] + below[1])) / 4.0;
        }
        if let ([above], [below]) = (above_end, below_end) {
            row[row.len() - 1] = (above + below) / 2.0;
        }
    }
    half
}

/// Fills in [`SHAPES`] rows: the brightness, the slope, and the Hessian's greater and lesser eigenvalue.
fn shapes(plane: &Plane, y: usize, rows: &mut [f32]) {
    let width = plane.width;
    let around = [y.saturating_sub(1), y, (y + 1).min(plane.height() - 1)].map(|y| {
        let row = plane.row(y);
        [&row[..1], row, &row[width - 1..]].concat()
    });
    let [above, own, below] = around
        .each_ref()
        .map(|row| [0, 1, 2].map(|x| &row[x..][..width]));
    let mut rows = rows.chunks_exact_mut(width);
    let [value, slope, greater, lesser] =
        [(); SHAPES].map(|()| rows.next().expect("there is room"));
    value.copy_from_slice(own[1]);
    Kernel::fastest().vectorise(
        #[inline(always)]
        move || {
            for (x, ((slope, greater), lesser)) in
                (0..width).zip(slope.iter_mut().zip(greater).zip(lesser))
            {
                let (dx, dy) = (own[2][x] - own[0][x], below[1][x] - above[1][x]);
                let xx = own[0][x] + own[2][x] - 2.0 * own[1][x];
                let yy = above[1][x] + below[1][x] - 2.0 * own[1][x];
                let xy = ((above[0][x] + below[2][x]) - (above[2][x] + below[0][x])) / 2.0;
                let difference = ((xx - yy) * (xx - yy) + xy * xy).sqrt();
                *slope = (dx * dx + dy * dy).sqrt();
                (*greater, *lesser) = (xx + yy + difference, xx + yy - difference);
            }
        },
    );
}
