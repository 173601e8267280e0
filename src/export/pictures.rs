//! The source's pictures, as figures and overlay video take them.

use crate::error::Result;
use crate::segment::{Composite, MOST_CHANNELS, Tones};
use crate::source::{Channel, Fetched, Frame, PlaneChoice, Source, SourceInfo, fetch_again};

pub struct Pictures<'a> {
    /// By the source's frame number: the analysed picture, or each of its colours or channels.
    pub frame: &'a mut dyn FnMut(usize) -> Result<Vec<Fetched>>,
    pub tones: Tones,
}

/// The analysed picture's source, or one for each of its colours.
pub struct Channels<'a>(Vec<Box<dyn Source + 'a>>);

impl<'a> Channels<'a> {
    pub fn grey(source: Box<dyn Source + 'a>) -> Self {
        Self(vec![source])
    }

    /// `source` was opened with `plane`. If that mixes colours, `open` is asked for each of them.
    pub fn in_colour(
        source: Box<dyn Source + 'a>,
        plane: &PlaneChoice,
        open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
    ) -> Result<Self> {
        match plane.colours_of(source.info()) {
            Some(planes) => planes
                .iter()
                .take(MOST_CHANNELS)
                .map(open)
                .collect::<Result<_>>()
                .map(Self),
            None => Ok(Self::grey(source)),
        }
    }

    pub fn fetch(&mut self, number: usize) -> Result<Vec<Fetched>> {
        self.0
            .iter_mut()
            .map(|source| fetch_again(&mut **source, number))
            .collect()
    }
}

/// If `plane` is one of a stack's channels: a range for each, from the first and the middle frame.
pub fn composite_of<'a>(
    plane: &PlaneChoice,
    info: &SourceInfo,
    open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
) -> Result<Option<Composite>> {
    let (Channel::Index(analysed), Some(planes)) = (plane.channel, plane.colours_of(info)) else {
        return Ok(None);
    };
    let mut ranges = [(0.0, 1.0); MOST_CHANNELS];
    for (range, plane) in ranges.iter_mut().zip(planes) {
        let mut source = open(&plane)?;
        let samples = [0, info.frame_count / 2].map(|it| fetch_again(&mut *source, it)?.decode());
        *range = Tones::of(&samples.into_iter().collect::<Result<Vec<_>>>()?).range;
    }
    Ok(Some(Composite { ranges, analysed }))
}

pub fn decode_all(channels: Vec<Fetched>) -> Result<Vec<Frame>> {
    channels.into_iter().map(Fetched::decode).collect()
}
