//! The least area that keeps what is clear and drops what is not.

use super::ladder::Feature;

/// Areas vary from frame to frame, so one within this factor of the limit may fall on either side.
const HEADROOM: f32 = 1.6;
/// Limits that lose less than this share of the clear weight are as good as the best.
const AS_GOOD: f32 = 0.01;
const NEARLY_AS_GOOD: f32 = 0.05;
/// The limit lies between these shares of a typical object, unless clear things are smaller.
const USUAL_SHARES: [f32; 2] = [0.1, 0.4];
/// A dropped speck still costs this share of its weight: there are larger ones in other frames.
const SPECK_COST: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
pub struct Sieve {
    pub limit: u32,
    /// The highest limit that is as good, and the highest that is nearly so, each with how much
    /// lower it scores.
    pub bolder: [(u32, f32); 2],
    /// The weights of what it keeps, times their clarity: of the clear and of the unclear.
    pub gain: f32,
    pub loss: f32,
    /// How many clear features it keeps.
    pub count: f32,
}

impl Sieve {
    pub fn at(limit: u32, features: &[Feature]) -> Self {
        let mut sieve = Self {
            limit,
            bolder: [(limit, 0.0); 2],
            ..Self::default()
        };
        for feature in features {
            let (worth, area) = (feature.clarity * feature.weight, feature.area as f32);
            if worth < 0.0 {
                sieve.loss -= worth
                    * if area * HEADROOM >= limit as f32 {
                        1.0
                    } else {
                        SPECK_COST
                    };
            } else if area >= HEADROOM * limit as f32 || limit <= 1 {
                sieve.gain += worth;
                sieve.count += 1.0;
            }
        }
        sieve
    }

    /// `typical` is the area of a typical object, and `stake` the weight of all that is clear.
    pub fn best(features: &[Feature], typical: f32, stake: f32) -> Self {
        let [usual, most] = USUAL_SHARES.map(|share| share * typical);
        let limits = round_numbers().take_while(|&limit| limit <= 1 || limit as f32 <= most);
        let mut sieves: Vec<Self> = limits.map(|it| Self::at(it, features)).collect();
        let best = sieves.iter().map(Self::score).fold(f32::MIN, f32::max);
        let bolder = [AS_GOOD, NEARLY_AS_GOOD].map(|share| {
            let highest = sieves.iter().rfind(|it| it.score() >= best - share * stake);
            highest.map_or((1, 0.0), |sieve| (sieve.limit, best - sieve.score()))
        });
        sieves.retain(|sieve| sieve.score() >= best - AS_GOOD * stake);
        let wanted = usual.max(3.0 * sieves[0].limit as f32);
        Self {
            bolder,
            ..sieves[sieves.partition_point(|sieve| sieve.limit as f32 <= wanted) - 1]
        }
    }

    pub fn per_frame(self, frames: f32) -> Self {
        let [gain, loss, count] = [self.gain, self.loss, self.count].map(|sum| sum / frames);
        Self {
            gain,
            loss,
            count,
            bolder: self.bolder.map(|(limit, cost)| (limit, cost / frames)),
            ..self
        }
    }

    fn score(&self) -> f32 {
        self.gain - self.loss
    }
}

/// 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150 and so on.
fn round_numbers() -> impl Iterator<Item = u32> {
    let decades = (0..8).flat_map(|power| [10, 15, 20, 30, 50, 70].map(|n| n * 10u32.pow(power)));
    [1, 2, 3, 5, 7].into_iter().chain(decades)
}

pub fn round_down(area: f32) -> u32 {
    let numbers = round_numbers().take_while(|&number| number as f32 <= area);
    numbers.last().unwrap_or(1)
}

/// The area below which half of the clear weight lies, and that weight.
pub fn typical_area<'a>(features: impl Iterator<Item = &'a Feature>) -> (f32, f32) {
    let clear = features.filter(|feature| feature.clarity > 0.0);
    let mut clear: Vec<(u32, f32)> = clear.map(|f| (f.area, f.clarity * f.weight)).collect();
    clear.sort_by_key(|&(area, _)| area);
    let total: f32 = clear.iter().map(|(_, worth)| worth).sum();
    let mut below = 0.0;
    let middle = clear.iter().find(|(_, worth)| {
        below += worth;
        below >= total / 2.0
    });
    (middle.map_or(0.0, |&(area, _)| area as f32), total)
}
