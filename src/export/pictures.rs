//! The source's pictures, as figures and overlay video take them.

use crate::error::{Error, Result};
use crate::segment::Tones;
use crate::source::{Fetched, Frame, PlaneChoice, Source};

pub struct Pictures<'a> {
    /// By the source's frame number: the analysed picture, or its red, green and blue.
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
            Some(planes) => planes.iter().map(open).collect::<Result<_>>().map(Self),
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

/// A frame that was there when the source was analysed.
pub fn fetch_again(source: &mut dyn Source, number: usize) -> Result<Fetched> {
    source.fetch(number)?.ok_or_else(|| {
        let why = format!("frame {number} is gone: the input has changed since it was analysed");
        Error::input(&source.info().path, why)
    })
}

pub fn decode_all(channels: Vec<Fetched>) -> Result<Vec<Frame>> {
    channels.into_iter().map(Fetched::decode).collect()
}
