//! Choosing vector instructions when the program runs.

use std::sync::OnceLock;

/// A set of vector instructions. Only [`Kernel::available`] makes them.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

impl Kernel {
    /// Those that this processor runs, fastest first.
    pub fn available() -> Vec<Self> {
        let mut kernels = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("popcnt")
        {
            if is_x86_feature_detected!("avx512bw") {
                kernels.push(Self::Avx512);
            }
            kernels.push(Self::Avx2);
        }
        #[cfg(target_arch = "aarch64")]
        if std::arch::is_aarch64_feature_detected!("neon") {
            kernels.push(Self::Neon);
        }
        kernels.push(Self::Portable);
        kernels
    }

    pub fn fastest() -> Self {
        static FASTEST: OnceLock<Kernel> = OnceLock::new();
        *FASTEST.get_or_init(|| Self::available()[0])
    }

    /// Whether its registers hold twice the usual number of floats, and more.
    pub fn is_wide(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return matches!(self, Self::Avx512);
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    /// Compiles `work`, which must be marked `#[inline(always)]`, for these instructions. Rust
    /// neither fuses nor reorders float arithmetic, so every kernel gives the same bits.
    #[inline(always)]
    pub fn vectorise<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx512bw")]
            fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            #[target_feature(enable = "avx2")]
            fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY, for each arm: the kernel came from `available`, which saw its instructions.
            match self {
                Self::Avx512 => return unsafe { with_avx512(work) },
                Self::Avx2 => return unsafe { with_avx2(work) },
                Self::Portable => {}
            }
        }
        work()
    }

    /// Replaces each of `targets` by `combine` of it and the source at its place.
    pub fn update<T: Copy, S: Copy>(
        self,
        targets: &mut [T],
        sources: &[S],
        combine: impl Fn(T, S) -> T,
    ) {
        self.vectorise(
            #[inline(always)]
            || {
                for (target, &source) in targets.iter_mut().zip(sources) {
                    *target = combine(*target, source);
                }
            },
        );
    }
}

/// In floats.
pub const CACHE_LINE: usize = 16;

/// Values that start on a cache line. A vector that straddles two lines takes twice as long to move.
pub struct Aligned<T = f32>(Vec<T>, std::ops::Range<usize>);

impl<T: Copy> Aligned<T> {
    /// So many fill a cache line.
    pub const LINE: usize = CACHE_LINE * size_of::<f32>() / size_of::<T>();

    pub fn filled(length: usize, value: T) -> Self {
        let values = vec![value; length + Self::LINE];
        let start = (values.as_ptr().addr() / size_of::<T>()).wrapping_neg() % Self::LINE;
        Self(values, start..start + length)
    }
}

impl<T> std::ops::Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0[self.1.clone()]
    }
}

impl<T> std::ops::DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0[self.1.clone()]
    }
}
