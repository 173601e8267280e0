//! Filled discs that move in straight lines and bounce off the borders.

/// White discs on black. The same fields give the same frames on every machine.
#[derive(Clone, Copy, Debug)]
pub struct Discs {
    pub width: usize,
    pub height: usize,
    pub count: usize,
    pub radius: f64,
    /// In pixels per frame.
    pub speed: f64,
    pub seed: u64,
}

impl Discs {
    /// Row by row.
    pub fn frame(&self, number: usize) -> Vec<u8> {
        let mut pixels = vec![0; self.width * self.height];
        for [x, y] in self.centres(number) {
            for row in span(y, self.radius, self.height) {
                let half_chord = (self.radius.powi(2) - (row as f64 - y).powi(2)).sqrt();
                pixels[row * self.width..][span(x, half_chord, self.width)].fill(255);
            }
        }
        pixels
    }

    fn centres(&self, number: usize) -> impl Iterator<Item = [f64; 2]> {
        let mut rng = fastrand::Rng::with_seed(self.seed);
        (0..self.count).map(move |_| {
            let direction = random_direction(&mut rng);
            [0, 1].map(|axis| {
                let last_pixel = ([self.width, self.height][axis] - 1) as f64;
                let room = last_pixel - 2.0 * self.radius;
                if room <= 0.0 {
                    return last_pixel / 2.0;
                }
                let travelled = rng.f64() * room + direction[axis] * self.speed * number as f64;
                self.radius + room - (travelled.rem_euclid(2.0 * room) - room).abs()
            })
        })
    }
}

/// Without sines, whose last digit differs between systems.
fn random_direction(rng: &mut fastrand::Rng) -> [f64; 2] {
    loop {
        let [x, y] = [(); 2].map(|()| 2.0 * rng.f64() - 1.0);
        let length = (x * x + y * y).sqrt();
        if (0.01..=1.0).contains(&length) {
            return [x / length, y / length];
        }
    }
}

/// The pixels within `reach` of `centre`, among the first `size`.
fn span(centre: f64, reach: f64, size: usize) -> std::ops::Range<usize> {
    let end = (((centre + reach).floor() + 1.0) as usize).min(size);
    ((centre - reach).ceil() as usize).min(end)..end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disc_stays_whole_and_moves_at_its_speed_between_bounces() {
        let discs = Discs {
            width: 90,
            height: 60,
            count: 1,
            radius: 10.0,
            speed: 4.0,
            seed: 3,
        };
        let centre = |number| discs.centres(number).next().unwrap();
        let mut bounces = 0;
        for number in 0..200 {
            let area = discs.frame(number).iter().filter(|&&v| v == 255).count();
            assert!(area.abs_diff(314) < 12, "area {area} in frame {number}");
            let ([x, y], [next_x, next_y]) = (centre(number), centre(number + 1));
            let step = (next_x - x).hypot(next_y - y);
            assert!(step < 4.0 + 1e-9);
            bounces += usize::from(step < 4.0 - 1e-9);
        }
        assert!((5..40).contains(&bounces), "{bounces} bounces");
    }
}
