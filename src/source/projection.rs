//! Folds the slices of a time point into one frame, a slice at a time.

use super::file::zeroed;
use super::frame::{Frame, Sample, SampleType, with_sample_type};
use super::options::Projection;
use super::planes::Read;

/// `slices` have one size and type, and there is at least one.
pub fn project(how: Projection, mut slices: impl Iterator<Item = Read<Frame>>) -> Read<Frame> {
    let first = slices.next().ok_or("it has no slices")??;
    let (width, height, sample_type) = (first.width(), first.height(), first.sample_type());
    let scale = first.scale();
    let slices = [Ok(first)].into_iter().chain(slices);
    if how == Projection::Max {
        return with_sample_type!(sample_type, T => {
            // NaN gives way to any number.
            let keep_larger = |kept: &mut T, sample: T| {
                *kept = if sample > *kept || kept.to_f64().is_nan() { sample } else { *kept };
            };
            let start = T::from_f64(if sample_type.is_float() { f64::NAN } else { f64::MIN });
            let mut largest = vec![start; width * height];
            fold(&mut largest, slices, keep_larger)?;
            Ok(Frame::from_vec(width, height, largest).with_scale(scale))
        });
    }
    let mut sums: Vec<f64> = zeroed(width * height)?;
    let count = with_sample_type!(sample_type, T => {
        fold(&mut sums, slices, |sum, sample: T| *sum += scale.value(sample.to_f64()))?
    });
    let means = sums.iter().map(|sum| sum / count as f64);
    Ok(match fractional(sample_type) {
        SampleType::F32 => Frame::from_vec(width, height, means.map(|mean| mean as f32).collect()),
        _ => Frame::from_vec(width, height, means.collect()),
    })
}

/// The float that holds every value of a type.
pub fn fractional(sample_type: SampleType) -> SampleType {
    match sample_type.size() <= 2 || sample_type == SampleType::F32 {
        true => SampleType::F32,
        false => SampleType::F64,
    }
}

/// Gives the number of slices.
fn fold<A, T: Sample>(
    totals: &mut [A],
    mut slices: impl Iterator<Item = Read<Frame>>,
    add: impl Fn(&mut A, T),
) -> Read<usize> {
    slices.try_fold(0, |count, slice| {
        let slice = slice?;
        if slice.sample_type() != T::TYPE {
            return Err("its slices differ in type".into());
        }
        for (totals, row) in totals
            .chunks_exact_mut(slice.width())
            .zip(slice.rows::<T>())
        {
            (totals.iter_mut().zip(row)).for_each(|(total, &sample)| add(total, sample));
        }
        Ok(count + 1)
    })
}
