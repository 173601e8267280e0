//! Grey frame to mask, touching each pixel once, in vector registers.

use super::kernel::Kernel;
use crate::mask::Mask;
use crate::source::{Frame, Sample, Scale, with_sample_type};

/// Foreground is `value > threshold`, or with `invert` `value <= threshold`; NaN is neither.
pub fn threshold(frame: &Frame, threshold: f64, invert: bool) -> Mask {
    threshold_with(Kernel::fastest(), frame, threshold, invert)
}

fn threshold_with(kernel: Kernel, frame: &Frame, threshold: f64, invert: bool) -> Mask {
    with_sample_type!(frame.sample_type(), T => {
        match T::last_not_above(threshold, frame.scale()) {
            Some(cut) if invert => kernel.run(frame, move |sample: T| sample <= cut),
            Some(cut) => kernel.run(frame, move |sample: T| sample > cut),
            None => Mask::from_fn(frame.width(), frame.height(), |_, _| !invert),
        }
    })
}

/// Moves a threshold into the stored range, so that no pixel needs converting.
trait Cut: Sample {
    /// The largest stored sample whose value is at most `threshold`.
    fn last_not_above(threshold: f64, scale: Scale) -> Option<Self>;
}

macro_rules! cut_integers {
    ($($integer:ty),*) => {$(
        impl Cut for $integer {
            fn last_not_above(threshold: f64, scale: Scale) -> Option<Self> {
                let range = i128::from(Self::MIN)..=i128::from(Self::MAX);
                last_integer_not_above(threshold, scale, range).try_into().ok()
            }
        }
    )*};
}
cut_integers!(u8, i8, u16, i16, u32, i32, u64, i64);

/// One below the range if there is none.
fn last_integer_not_above(
    threshold: f64,
    scale: Scale,
    range: std::ops::RangeInclusive<i128>,
) -> i128 {
    let (mut low, mut high) = (range.start() - 1, *range.end());
    if scale == Scale::Identity {
        return (threshold.floor() as i128).clamp(low, high);
    }
    while low < high {
        let middle = low + (high - low + 1) / 2;
        if scale.value(middle as f64) <= threshold {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    low
}

impl Cut for f32 {
    /// Rounds to the nearest, as numpy and ImageJ do: a pixel shown as 0.1 is not above 0.1.
    fn last_not_above(threshold: f64, _: Scale) -> Option<Self> {
        Some(threshold as f32)
    }
}

impl Cut for f64 {
    fn last_not_above(threshold: f64, _: Scale) -> Option<Self> {
        Some(threshold)
    }
}

impl Kernel {
    /// Each kernel has its own way to pack 64 comparisons into a word.
    fn run<T: Sample>(self, frame: &Frame, is_set: impl Fn(T) -> bool) -> Mask {
        // SAFETY, for each arm: the kernel came from `available`, which saw its instructions.
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => unsafe { x86::scan_avx512(frame, is_set) },
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => unsafe { x86::scan_avx2(frame, is_set) },
            #[cfg(target_arch = "aarch64")]
            Self::Neon => unsafe { scan_neon(frame, is_set) },
            Self::Portable => scan(frame, is_set, pack_portable),
        }
    }
}

/// Inlined into each kernel, where the comparisons compile to that kernel's instructions.
/// `pack` takes 64 bytes, each 0 or 255.
#[inline(always)]
fn scan<T: Sample>(
    frame: &Frame,
    is_set: impl Fn(T) -> bool,
    pack: impl Fn([u8; 64]) -> u64,
) -> Mask {
    let mut builder = Mask::builder(frame.width(), frame.height());
    let mut words = vec![0; frame.width().div_ceil(64)];
    for row in frame.rows::<T>() {
        let (blocks, rest) = row.as_chunks::<64>();
        for (word, block) in words.iter_mut().zip(blocks) {
            *word = pack(compare(block, &is_set));
        }
        if !rest.is_empty() {
            words[blocks.len()] = match row.last_chunk::<64>() {
                Some(block) => pack(compare(block, &is_set)) >> (64 - rest.len()),
                None => (rest.iter().rev()).fold(0, |word, &s| word << 1 | u64::from(is_set(s))),
            };
        }
        builder.push_bit_row(&words);
    }
    builder.finish()
}

#[inline(always)]
fn compare<T: Sample>(block: &[T; 64], is_set: &impl Fn(T) -> bool) -> [u8; 64] {
    let mut flags = [0; 64];
    for (flag, &sample) in flags.iter_mut().zip(block) {
        *flag = if is_set(sample) { 255 } else { 0 };
    }
    flags
}

fn pack_portable(flags: [u8; 64]) -> u64 {
    let eights = flags.as_chunks::<8>().0.iter().rev();
    eights.fold(0, |word, &eight| {
        // Each byte keeps its own bit; the product sums all bytes into the top one.
        let bits = u64::from_le_bytes(eight) & 0x8040_2010_0804_0201;
        word << 8 | bits.wrapping_mul(0x0101_0101_0101_0101) >> 56
    })
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256i, __m512i, _mm256_movemask_epi8, _mm512_movepi8_mask};

    use super::{Frame, Mask, Sample, scan};

    #[target_feature(enable = "avx512bw,bmi1,popcnt")]
    pub fn scan_avx512<T: Sample>(frame: &Frame, is_set: impl Fn(T) -> bool) -> Mask {
        scan(frame, is_set, |flags| {
            // SAFETY: both types are 64 bytes, and any bits are a valid vector.
            _mm512_movepi8_mask(unsafe { std::mem::transmute::<[u8; 64], __m512i>(flags) })
        })
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn scan_avx2<T: Sample>(frame: &Frame, is_set: impl Fn(T) -> bool) -> Mask {
        scan(frame, is_set, |flags| {
            let [low, high]: [__m256i; 2] = bytemuck::cast(flags);
            u64::from(_mm256_movemask_epi8(low) as u32)
                | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        })
    }
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "neon")]
fn scan_neon<T: Sample>(frame: &Frame, is_set: impl Fn(T) -> bool) -> Mask {
    use std::arch::aarch64::{
        uint8x16_t, vandq_u8, vdupq_n_u64, vgetq_lane_u64, vpaddq_u8, vreinterpretq_u8_u64,
        vreinterpretq_u64_u8,
    };
    let place_values = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    scan(frame, is_set, |flags| {
        // SAFETY: both types are 64 bytes, and any bits are a valid vector.
        let quarters = unsafe { std::mem::transmute::<[u8; 64], [uint8x16_t; 4]>(flags) };
        let [a, b, c, d] = quarters.map(|quarter| vandq_u8(quarter, place_values));
        // Three rounds of pairwise sums gather each eight bytes into one.
        let sums = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::{cases, drawn};

    fn assert_every_kernel_is_plain(frame: &Frame, cut: f64) {
        let (width, values) = (frame.width(), frame.values());
        for invert in [false, true] {
            let plain = Mask::from_fn(width, frame.height(), |x, y| match invert {
                false => values[y * width + x] > cut,
                true => values[y * width + x] <= cut,
            });
            for kernel in Kernel::available() {
                let mask = threshold_with(kernel, frame, cut, invert);
                assert_eq!(mask, plain, "{kernel:?} on {frame:?} at {cut}");
            }
        }
    }

    #[test]
    fn every_kernel_matches_a_plain_comparison_for_every_type() {
        for mut rng in cases(60) {
            let width = [63, 64, 65, 128, rng.usize(1..200)][rng.usize(..5)];
            let cut = f64::from(rng.i32(-600..600)) / 2.0;
            let numbers: Vec<i32> = (0..width * 3).map(|_| rng.i32(-300..300)).collect();
            macro_rules! check {
                ($($number:ty),*) => {$(
                    let samples = numbers.iter().map(|&n| n as $number).collect();
                    assert_every_kernel_is_plain(&Frame::from_vec(width, 3, samples), cut);
                )*};
            }
            check!(u8, i8, u16, i16, u32, i32, u64, i64, f32, f64);
        }
    }

    #[test]
    fn video_is_cut_on_its_full_range_scale() {
        let limited = Scale::Video {
            black: 64,
            white: 940,
        };
        let frame = Frame::from_vec(128, 8, (0..1024u16).collect()).with_scale(limited);
        for cut in [-1.0, 0.0, 0.5, 100.0, 254.0, 255.0, 300.0] {
            assert_every_kernel_is_plain(&frame, cut);
        }
    }

    #[test]
    fn nan_is_background_either_way() {
        let frame = Frame::from_vec(4, 1, vec![f32::NAN, 0.1, 0.2, f32::NEG_INFINITY]);
        assert_eq!(threshold(&frame, 0.1, false), drawn(&["..#."]));
        assert_eq!(threshold(&frame, 0.1, true), drawn(&[".#.#"]));
    }
}
