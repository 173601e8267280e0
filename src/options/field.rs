//! Values to words and back. Every front writes a value in the same way.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use crate::analysis::{
    Band, Construction, Dim, EndAt, Event, FrameRange, Limits, Measure, PixelSize, Rejection,
    Thresholds,
};
use crate::correct::BadFrames;
use crate::lineage::{LinkEdit, Linking};
use crate::mask::{Connectivity, Periodic};
use crate::segment::{Crop, Depth, Region, Strokes, Threshold};
use crate::source::{AxisOrder, Channel, Projection};

pub trait Word: Sized {
    /// The error says what was expected.
    fn parse(text: &str) -> Result<Self, String>;

    fn spell(&self) -> OsString;

    fn parse_os(word: &OsStr) -> Result<Self, String> {
        Self::parse(word.to_str().ok_or("expected Unicode text")?)
    }

    /// The one of `all` that is spelt so, in any letter case.
    fn one_of(all: &[Self], text: &str) -> Result<Self, String>
    where
        Self: Clone,
    {
        let found = all
            .iter()
            .find(|it| it.spell().eq_ignore_ascii_case(text.trim()));
        let names: Vec<_> = all.iter().map(Self::spell).collect();
        let expected = || format!("expected one of {}", names.join(OsStr::new(", ")).display());
        found.cloned().ok_or_else(expected)
    }
}

/// Where a setting is kept.
pub trait Field {
    /// No words at all bring back the default.
    fn read(&mut self, words: &[OsString]) -> Result<(), String>;

    fn words(&self) -> Vec<OsString>;
}

impl<T: Word + Default> Field for T {
    fn read(&mut self, words: &[OsString]) -> Result<(), String> {
        *self = (words.last()).map_or(Ok(T::default()), |word| T::parse_os(word))?;
        Ok(())
    }

    fn words(&self) -> Vec<OsString> {
        vec![self.spell()]
    }
}

impl<T: Word> Field for Option<T> {
    fn read(&mut self, words: &[OsString]) -> Result<(), String> {
        *self = words.last().map(|word| T::parse_os(word)).transpose()?;
        Ok(())
    }

    fn words(&self) -> Vec<OsString> {
        self.iter().map(T::spell).collect()
    }
}

impl<T: Word> Field for Vec<T> {
    fn read(&mut self, words: &[OsString]) -> Result<(), String> {
        *self = (words.iter().map(|word| T::parse_os(word))).collect::<Result<_, _>>()?;
        Ok(())
    }

    fn words(&self) -> Vec<OsString> {
        self.iter().map(T::spell).collect()
    }
}

impl Field for Strokes {
    fn read(&mut self, words: &[OsString]) -> Result<(), String> {
        *self = words
            .last()
            .map_or(Ok(Self::default()), |it| Self::from_word(it))?;
        Ok(())
    }

    fn words(&self) -> Vec<OsString> {
        let painted = || (!self.is_empty()).then(|| String::from(self.clone()).into());
        Vec::from_iter(self.file().map(OsString::from).or_else(painted))
    }
}

/// [`Word`] for types that have `FromStr` and `Display`.
macro_rules! parsed_words {
    ($($kind:ty),*) => {$(
        impl $crate::options::Word for $kind {
            fn parse(text: &str) -> std::result::Result<Self, String> {
                text.parse::<Self>().map_err(|why| why.to_string())
            }

            fn spell(&self) -> std::ffi::OsString {
                self.to_string().into()
            }
        }
    )*};
}

/// [`Word`] for enums that derive `clap::ValueEnum`.
macro_rules! named_words {
    ($($kind:ty),*) => {$(
        impl $crate::options::Word for $kind {
            fn parse(text: &str) -> std::result::Result<Self, String> {
                let variants = <Self as clap::ValueEnum>::value_variants();
                $crate::options::Word::one_of(variants, text)
            }

            fn spell(&self) -> std::ffi::OsString {
                let value = clap::ValueEnum::to_possible_value(self);
                value.expect("no variant is skipped").get_name().into()
            }
        }
    )*};
}
pub(crate) use {named_words, parsed_words};

parsed_words!(
    bool, LinkEdit, u32, usize, f32, f64, String, Channel, FrameRange, Crop, Threshold, Region,
    BadFrames
);
parsed_words!(Depth, AxisOrder, Projection, PixelSize, Thresholds);
parsed_words!(Periodic, Measure, Band, Limits, Rejection);
named_words!(Linking, Construction, EndAt);

impl Word for PathBuf {
    fn parse(text: &str) -> Result<Self, String> {
        Self::parse_os(text.as_ref())
    }

    fn spell(&self) -> OsString {
        self.into()
    }

    fn parse_os(word: &OsStr) -> Result<Self, String> {
        Ok(word.into())
    }
}

impl Word for Connectivity {
    fn parse(text: &str) -> Result<Self, String> {
        numbered(text)
    }

    fn spell(&self) -> OsString {
        u8::from(*self).to_string().into()
    }
}

impl Word for Dim {
    fn parse(text: &str) -> Result<Self, String> {
        numbered(text)
    }

    fn spell(&self) -> OsString {
        u8::from(*self).to_string().into()
    }
}

fn numbered<T: TryFrom<u8, Error = String>>(text: &str) -> Result<T, String> {
    let number: u8 = text.parse().map_err(|_| "expected a small whole number")?;
    number.try_into()
}

impl Word for Event {
    fn parse(text: &str) -> Result<Self, String> {
        Self::one_of(&[Self::BIRTHS, Self::DEATHS].concat(), text)
    }

    fn spell(&self) -> OsString {
        self.name().into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteSize(pub usize);

impl Word for ByteSize {
    fn parse(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected a size such as 500M, 2.5G or 8GB";
        let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let doublings = match text[digits.len()..].to_ascii_lowercase().as_str() {
            "" | "b" => 0,
            "k" | "kb" | "kib" => 10,
            "m" | "mb" | "mib" => 20,
            "g" | "gb" | "gib" => 30,
            "t" | "tb" | "tib" => 40,
            _ => return Err(FORM.to_owned()),
        };
        let number: f64 = digits.trim().parse().map_err(|_| FORM)?;
        let bytes = number * 2f64.powi(doublings);
        ((1.0..f64::INFINITY)
            .contains(&bytes)
            .then_some(Self(bytes as usize)))
        .ok_or(FORM.to_owned())
    }

    fn spell(&self) -> OsString {
        self.0.to_string().into()
    }
}
