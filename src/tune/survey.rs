//! Measuring the faults of a recording on a bounded number of its frames.

use super::sample::{Sample, Shot, spread};
use crate::analysis::{FrameRange, no_frames, sample_numbers};
use crate::correct::{Correction, Corrections, Meter};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::segment::Field;
use crate::source::{Source, SourceInfo};

/// A longer recording is measured in short bursts that together hold no more.
const MOST_PIXELS: usize = 128 << 20;
const MOST_FRAMES: usize = 256;
/// How many of those pixels are kept for trials, in stretches of up to so many frames.
const REEL_PIXELS: usize = 32 << 20;
const STRETCH: usize = 6;

pub struct Survey {
    /// The source's numbers of the measured frames, with their corrections.
    pub rows: Vec<(usize, Correction)>,
    pub is_complete: bool,
    range: FrameRange,
}

impl Survey {
    /// Of the frames that it measures.
    pub fn numbers(source: &dyn Source, range: FrameRange) -> Vec<usize> {
        let info = source.info();
        let most = (MOST_PIXELS / (info.width * info.height)).min(MOST_FRAMES);
        let mut numbers: Vec<usize> = range.numbers(info.frame_count).collect();
        if numbers.len() > most {
            let starts = sample_numbers(source, range, false);
            let burst = (most / starts.len()).max(2) * range.step;
            numbers.retain(|&number| {
                let earlier = &starts[..starts.partition_point(|&start| start <= number)];
                earlier.last().is_some_and(|start| number - start < burst)
            });
        }
        numbers
    }

    pub fn of(
        source: &mut dyn Source,
        range: FrameRange,
        wanted: &Corrections,
        field: &Field,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Self> {
        let count = range.count(source.info().frame_count);
        let numbers = Self::numbers(source, range);
        let meter = Meter::new(source.info(), numbers.clone(), wanted, field, false)?;
        let rows = meter.measure(source, resources, monitor)?;
        Ok(Self {
            is_complete: numbers.len() == count,
            rows: numbers.into_iter().zip(rows).collect(),
            range,
        })
    }

    /// Stretches of good frames, spread over the recording.
    pub fn sample(
        &self,
        source: &mut dyn Source,
        field: Field,
        ceiling: Option<f64>,
        monitor: &Monitor,
    ) -> Result<Sample> {
        let good = self.rows.iter().filter(|(_, row)| row.stand_in.is_none());
        let good: Vec<usize> = good.map(|&(number, _)| number).collect();
        let most = reel_length(source.info());
        let runs = good.chunk_by(|a, b| b - a == self.range.step);
        let stretches: Vec<&[usize]> = runs
            .flat_map(|run| run.chunks(STRETCH.min(most / 3)))
            .collect();
        let chosen = spread(most * stretches.len() / good.len().max(1), stretches.len());
        let numbers: Vec<usize> = chosen.flat_map(|index| stretches[index]).copied().collect();
        monitor.begin("Sampling frames", numbers.len());
        let mut reel = Vec::new();
        for number in numbers {
            reel.extend(self.shot(source, number)?);
            monitor.advance()?;
        }
        match reel.is_empty() {
            true => Err(no_frames(source.info(), self.range)),
            false => Ok(Sample::new(field, ceiling, reel)),
        }
    }

    fn shot(&self, source: &mut dyn Source, number: usize) -> Result<Option<Shot>> {
        let row = self.rows.binary_search_by_key(&number, |row| row.0);
        let correction = row.map(|it| self.rows[it].1).unwrap_or_default();
        let fetched = source.fetch(number)?;
        let frame = fetched.map(|fetched| fetched.decode()).transpose()?;
        let index = number.saturating_sub(self.range.start) / self.range.step;
        Ok(frame.map(|frame| Shot {
            index,
            frame,
            correction,
        }))
    }

    pub fn bad_frames(&self) -> usize {
        self.rows
            .iter()
            .filter(|(_, row)| row.stand_in.is_some())
            .count()
    }

    /// The longest way that the picture moves from one measured frame to the next.
    pub fn longest_jump(&self) -> f32 {
        let jumps = self.rows.array_windows().map(|[(_, a), (_, b)]| {
            ((a.shift[0] - b.shift[0]) as f32).hypot((a.shift[1] - b.shift[1]) as f32)
        });
        jumps.fold(0.0, f32::max)
    }

    /// How far the gains move this value, at most.
    pub fn largest_change(&self, value: f32, with_offsets: bool) -> f32 {
        let changes = self.rows.iter().map(|(_, Correction { gain, .. })| {
            value * (gain.factor - 1.0) + if with_offsets { gain.offset } else { 0.0 }
        });
        changes.map(f32::abs).fold(0.0, f32::max)
    }
}

/// About how many frames a sample keeps.
pub fn reel_length(info: &SourceInfo) -> usize {
    (REEL_PIXELS / (info.width * info.height)).clamp(6, 96)
}
