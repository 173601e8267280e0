//! Statistics that know nothing of pictures.

mod groups;
mod landscape;
mod projection;
mod survival;

pub use groups::{Reassignments, holm, welch_interval};
pub use landscape::{LANDSCAPES, landscape_bands, landscapes};
pub use projection::onto_a_plane;
pub use survival::Survival;

/// The mean and the spread of numbers that come one by one. NaN is left out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    pub count: usize,
    mean: f64,
    squares: f64,
}

impl Moments {
    /// By Welford's update, which keeps its digits where values are large and close.
    pub fn add(&mut self, value: f64) {
        if value.is_nan() {
            return;
        }
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
    }

    /// NaN of none.
    pub fn mean(self) -> f64 {
        if self.count == 0 { f64::NAN } else { self.mean }
    }

    /// The sample's standard deviation. NaN of fewer than two.
    pub fn deviation(self) -> f64 {
        (self.squares / self.count.saturating_sub(1) as f64).sqrt()
    }

    /// That of the mean.
    pub fn standard_error(self) -> f64 {
        self.deviation() / (self.count as f64).sqrt()
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut moments = Self::default();
        values.into_iter().for_each(|it| moments.add(it));
        moments
    }
}

/// For each of `shares`, the value below which so many lie. Only finite values count.
pub fn quantiles<const N: usize>(
    values: impl IntoIterator<Item = f64>,
    shares: [f64; N],
) -> Option<[f64; N]> {
    let mut values: Vec<f64> = values.into_iter().filter(|it| it.is_finite()).collect();
    let last = values.len().checked_sub(1)?;
    Some(shares.map(|share| {
        let place = share * last as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|rank| {
            *values
                .select_nth_unstable_by(rank as usize, f64::total_cmp)
                .1
        });
        below + place.fract() * (above - below)
    }))
}

/// The slope of the least-squares line, and the share of the variance that it explains.
pub fn line_fit(points: &[[f64; 2]]) -> (f64, f64) {
    let means = [0, 1].map(|axis| Moments::from_iter(points.iter().map(|it| it[axis])).mean());
    let product = |a: usize, b: usize| -> f64 {
        points
            .iter()
            .map(|it| (it[a] - means[a]) * (it[b] - means[b]))
            .sum()
    };
    let slope = product(0, 1) / product(0, 0);
    (slope, slope * product(0, 1) / product(1, 1))
}

/// To as few digits as tell it from a value `step` away.
pub fn rounded_to(value: f64, step: f64) -> f64 {
    let power = step.log10().floor();
    let decimals = (-power).max(0.0) as usize;
    let unit = 10f64.powf((power - 1.0).max(0.0));
    let text = format!("{:.decimals$}", value / unit);
    text.parse().unwrap_or(value / unit) * unit + 0.0
}
