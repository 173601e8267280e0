//! Fluorescent nuclei that stir about their places, for tests and benchmarks.

use super::noisy::bell;
use crate::source::Frame;

#[derive(Clone, Copy, Debug)]
pub struct Nuclei {
    /// The picture is a square, with `rows` times `rows` nuclei.
    pub side: usize,
    pub rows: usize,
    pub radius: f32,
    /// How far each strays from its place, in pixels.
    pub stir: f32,
    /// Of the faintest and of the strongest above the ground; negative for dark ones.
    pub contrast: [f32; 2],
    pub ground: f32,
    /// The share of its light that a nucleus lacks in its nucleolus.
    pub nucleolus: f32,
    /// A standard deviation.
    pub noise: f32,
    pub seed: u64,
}

impl Default for Nuclei {
    fn default() -> Self {
        Self {
            side: 128,
            rows: 3,
            radius: 9.0,
            stir: 2.0,
            contrast: [100.0, 150.0],
            ground: 400.0,
            nucleolus: 0.0,
            noise: 30.0,
            seed: 0,
        }
    }
}

impl Nuclei {
    /// Row by row, from the faintest to the strongest.
    pub fn centres(&self, time: usize) -> Vec<[f32; 2]> {
        let mut rng = fastrand::Rng::with_seed(self.seed);
        let pitch = self.side as f32 / self.rows as f32;
        let slack = (0.4 * pitch - self.radius - self.stir).max(0.0);
        let centre = |index: usize| {
            [index % self.rows, index / self.rows].map(|cell| {
                let place = (cell as f32 + 0.5) * pitch + slack * (2.0 * rng.f32() - 1.0);
                place + self.stir * (time as f32 / 5.0 + std::f32::consts::TAU * rng.f32()).sin()
            })
        };
        (0..self.rows * self.rows).map(centre).collect()
    }

    pub fn frame(&self, time: usize) -> Frame {
        self.frame_with(time, [0.0; 2], |_, _, value| value)
    }

    /// With the nuclei moved by `shift`, and `fault` of x, y and the light applied before the noise.
    pub fn frame_with(
        &self,
        time: usize,
        shift: [f32; 2],
        fault: impl Fn(usize, usize, f32) -> f32,
    ) -> Frame {
        let (side, centres) = (self.side, self.centres(time));
        let mut light = vec![self.ground; side * side];
        let [faintest, strongest] = self.contrast;
        for (index, centre) in centres.iter().enumerate() {
            let contrast =
                faintest * (strongest / faintest).powf(index as f32 / centres.len() as f32);
            let [cx, cy] = [centre[0] + shift[0], centre[1] + shift[1]];
            let near = |at: f32| {
                (at - self.radius - 2.0) as usize..side.min((at + self.radius + 3.0) as usize)
            };
            for (x, y) in near(cy).flat_map(|y| near(cx).map(move |x| (x, y))) {
                let disc = |offset: f32, radius: f32| {
                    (0.5 + (radius - (x as f32 - cx - offset).hypot(y as f32 - cy)) / 2.0)
                        .clamp(0.0, 1.0)
                };
                let spot = self.nucleolus * disc(0.3 * self.radius, 0.3 * self.radius);
                light[y * side + x] += contrast * (disc(0.0, self.radius) - spot);
            }
        }
        let mut rng = fastrand::Rng::with_seed(self.seed << 32 | time as u64);
        let pixels = light.into_iter().enumerate().map(|(index, value)| {
            (fault(index % side, index / side, value) + self.noise * bell(&mut rng)).round() as u16
        });
        Frame::from_vec(side, side, pixels.collect())
    }
}
