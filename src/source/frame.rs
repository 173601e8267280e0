//! One grey picture, in the memory where its decoder left it.

use std::sync::Arc;

/// Masks hold columns as 16-bit numbers, with room for padding and an end marker.
pub const MAX_SIDE: usize = 65_000;

pub fn check_size(width: usize, height: usize) -> Result<(), String> {
    if [width, height]
        .iter()
        .all(|side| (1..=MAX_SIDE).contains(side))
    {
        return Ok(());
    }
    Err(format!(
        "it claims a size of {width}x{height} pixels; a side must be from 1 to {MAX_SIDE}"
    ))
}

/// Memory that a frame can borrow without a copy: a vector, a part of a file, a decoder's plane.
pub trait Storage: Send + Sync {
    fn bytes(&self) -> &[u8];
}

impl<T: Sample> Storage for Vec<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self)
    }
}

/// A number type that pixels come in.
pub trait Sample: bytemuck::Pod + PartialOrd + Send + Sync {
    const TYPE: SampleType;
    fn to_f64(self) -> f64;
    /// Truncates and saturates, as `as` does.
    fn from_f64(value: f64) -> Self;
}

macro_rules! sample_types {
    ($($variant:ident $number:ty = $name:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum SampleType { $($variant),* }

        impl SampleType {
            pub fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$number>()),* }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }

        $(impl Sample for $number {
            const TYPE: SampleType = SampleType::$variant;
            fn to_f64(self) -> f64 { self as f64 }
            fn from_f64(value: f64) -> Self { value as Self }
        })*
    };
}

sample_types!(
    U8 u8 = "uint8", I8 i8 = "int8", U16 u16 = "uint16", I16 i16 = "int16",
    U32 u32 = "uint32", I32 i32 = "int32", U64 u64 = "uint64", I64 i64 = "int64",
    F32 f32 = "float32", F64 f64 = "float64"
);

impl SampleType {
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// Evaluates `$body` with `$T` standing for the Rust type of a [`SampleType`].
macro_rules! with_sample_type {
    ($sample_type:expr, $T:ident => $body:expr) => {
        $crate::source::with_sample_type!(@each $sample_type, $T, $body,
            U8 u8, I8 i8, U16 u16, I16 i16, U32 u32, I32 i32, U64 u64, I64 i64, F32 f32, F64 f64)
    };
    (@each $sample_type:expr, $T:ident, $body:expr, $($variant:ident $number:ty),*) => {
        match $sample_type {
            $($crate::source::SampleType::$variant => {
                type $T = $number;
                $body
            })*
        }
    };
}
pub(crate) use with_sample_type;

/// How stored samples relate to the values that users see and threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Identity,
    /// Video: the stored `black` is 0 and the stored `white` is 255. Values are clamped and
    /// rounded, so that a picture has the same values at every range and bit depth.
    Video {
        black: u16,
        white: u16,
    },
}

impl Scale {
    /// The factor and the offset of [`Scale::value`], before it clamps and rounds.
    pub fn line(self) -> [f32; 2] {
        match self {
            Self::Identity => [1.0, 0.0],
            Self::Video { black, white } => {
                let factor = 255.0 / f32::from(white - black);
                [factor, -factor * f32::from(black)]
            }
        }
    }

    /// Never decreases as `stored` grows.
    pub fn value(self, stored: f64) -> f64 {
        match self {
            Self::Identity => stored,
            Self::Video { black, white } => {
                let (black, white) = (f64::from(black), f64::from(white));
                ((stored - black) * 255.0 / (white - black))
                    .clamp(0.0, 255.0)
                    .round()
            }
        }
    }
}

/// An upright grey picture of native-endian, aligned samples. Cloning and cropping copy nothing.
#[derive(Clone)]
pub struct Frame {
    storage: Arc<dyn Storage>,
    offset_bytes: usize,
    stride_bytes: usize,
    width: usize,
    height: usize,
    /// If it is a volume, among how many slices its rows are shared out.
    pub(super) depth: Option<usize>,
    sample_type: SampleType,
    scale: Scale,
    /// Where the source gives every channel.
    channels: Option<Arc<[Self]>>,
}

impl Frame {
    pub fn from_vec<T: Sample>(width: usize, height: usize, samples: Vec<T>) -> Self {
        assert_eq!(samples.len(), width * height);
        Self::borrowing(
            Arc::new(samples),
            0,
            width * size_of::<T>(),
            (width, height),
            T::TYPE,
        )
    }

    /// The caller has checked that the rows lie inside `storage` and are aligned for their type.
    pub fn borrowing(
        storage: Arc<dyn Storage>,
        offset_bytes: usize,
        stride_bytes: usize,
        (width, height): (usize, usize),
        sample_type: SampleType,
    ) -> Self {
        Self {
            storage,
            offset_bytes,
            stride_bytes,
            width,
            height,
            sample_type,
            depth: None,
            scale: Scale::Identity,
            channels: None,
        }
    }

    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    pub(super) fn with_channels(self, channels: Vec<Self>) -> Self {
        let channels = Some(channels.into());
        Self { channels, ..self }
    }

    /// All that its source has, if that was opened for every channel; otherwise itself.
    pub fn channels(&self) -> &[Self] {
        self.channels
            .as_deref()
            .unwrap_or(std::slice::from_ref(self))
    }

    /// The caller has checked that the rectangle lies inside the frame.
    pub fn cropped(&self, x: usize, y: usize, width: usize, height: usize) -> Self {
        assert!(x + width <= self.width && y + height <= self.height);
        Self {
            offset_bytes: self.offset_bytes + y * self.stride_bytes + x * self.sample_type.size(),
            width,
            height,
            depth: None,
            channels: None,
            ..self.clone()
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn sample_type(&self) -> SampleType {
        self.sample_type
    }

    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The stored samples, row by row. `T` is the frame's own sample type.
    pub fn rows<T: Sample>(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        (0..self.height).map(|y| self.row(y))
    }

    pub fn row<T: Sample>(&self, y: usize) -> &[T] {
        assert_eq!(T::TYPE, self.sample_type);
        let bytes = &self.storage.bytes()[self.offset_bytes + y * self.stride_bytes..];
        bytemuck::cast_slice(&bytes[..self.width * size_of::<T>()])
    }

    /// The same picture in memory of its own, so that a larger buffer can be freed.
    pub(super) fn detached(&self) -> Self {
        let mut own = with_sample_type!(self.sample_type, T => {
            Self::from_vec(self.width, self.height, Vec::from_iter(self.rows::<T>()).concat())
        });
        (own.scale, own.depth) = (self.scale, self.depth);
        own
    }

    /// `T` is the frame's own sample type.
    pub(super) fn map<T: Sample, U: Sample>(&self, convert: impl Fn(T) -> U) -> Self {
        let mut converted = Vec::with_capacity(self.width * self.height);
        for row in self.rows::<T>() {
            converted.extend(row.iter().map(|&sample| convert(sample)));
        }
        Self::from_vec(self.width, self.height, converted)
    }

    /// The samples' bytes, row after row.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        with_sample_type!(self.sample_type, T => {
            Vec::from_iter(self.rows::<T>().map(bytemuck::cast_slice::<T, u8>)).concat()
        })
    }

    /// The value of one pixel, in the user's units.
    #[cfg(any(test, feature = "gui"))]
    pub fn value_at(&self, x: usize, y: usize) -> f64 {
        self.cropped(x, y, 1, 1).values().remove(0)
    }

    /// Every pixel's value in the user's units, row by row. Simple rather than fast.
    pub fn values(&self) -> Vec<f64> {
        with_sample_type!(self.sample_type, T => {
            self.rows::<T>().flatten().map(|&sample| self.scale.value(sample.to_f64())).collect()
        })
    }
}

impl std::fmt::Debug for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "Frame({}x{} {})",
            self.width,
            self.height,
            self.sample_type.name()
        )
    }
}
