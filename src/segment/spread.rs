//! Statistics that a minority of wild values cannot move.

/// Finite values in ascending order. Every statistic of none is 0.
pub struct Spread(Vec<f32>);

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f32>) -> Self {
        let mut values: Vec<f32> = values.into_iter().filter(|v| v.is_finite()).collect();
        values.sort_unstable_by(f32::total_cmp);
        Self(values)
    }

    /// Of about `count` of the values at `0..length`, picked so as to follow no pattern.
    pub fn of_some(count: usize, length: usize, value_at: impl Fn(usize) -> f32) -> Self {
        let step = length.div_ceil(count).max(1);
        let mut rng = fastrand::Rng::with_seed(0);
        let jitter = |_| (u64::from(rng.u32(..)) * step as u64) >> 32;
        let picks = (0..length / step).map(jitter).enumerate();
        Self::of(picks.map(|(index, jitter)| value_at(index * step + jitter as usize)))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn quantile(&self, share: f32) -> f32 {
        let place = share * self.len().saturating_sub(1) as f32;
        let at = |place: f32| self.0.get(place as usize).or(self.0.last()).copied();
        (at(place.floor()).zip(at(place.ceil()))).map_or(0.0, |(low, high)| low.midpoint(high))
    }

    pub fn median(&self) -> f32 {
        self.quantile(0.5)
    }

    /// The standard deviation, if most values are Gaussian.
    pub fn deviation(&self) -> f32 {
        let median = self.median();
        1.4826 * Self::of(self.0.iter().map(|value| (value - median).abs())).median()
    }

    /// The share of all values that lies below the middle of the narrowest stretch that holds
    /// `width` of them. Only the lowest `reach` of them are searched.
    pub fn densest(&self, width: f32, reach: f32) -> f32 {
        let count = self.len() as f32;
        let span = (width * count) as usize + 1;
        let stretches = self.0[..(reach * count) as usize].windows(span);
        let widths = stretches.map(|values| values[span - 1] - values[0]);
        let narrowest = widths.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        narrowest.map_or(0.5, |(start, _)| (start + span / 2) as f32 / count)
    }
}
