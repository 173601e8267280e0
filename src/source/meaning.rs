//! From stored numbers to values. A reader reports what its file declares, and this alone acts on it.

use super::file::Parsed;
use super::frame::{Frame, Sample, SampleType, with_sample_type};
use super::options::{Channel, PlaneChoice};
use super::planes::{Fault, Planes, Read, Reader};
use super::projection::fractional;
use super::stream::Fetched;

/// A factor and an offset.
pub type Line = [f64; 2];

/// What holds whatever the user chooses. A scale that `--real-values` brings is in the calibration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Meaning {
    /// The stored numbers that mark a missing pixel, each as the least and the most of a range.
    pub missing: Vec<[f64; 2]>,
    /// Stored numbers outside it are missing too.
    pub valid: Option<[f64; 2]>,
    /// Where the stored numbers mean nothing without it.
    pub line: Option<Line>,
}

struct Interpreted {
    stored: Box<dyn Reader>,
    meaning: Meaning,
}

/// Missing pixels become NaN, which is background and counts for no automatic choice.
pub fn interpret(planes: Planes, choice: &PlaneChoice) -> Planes {
    let Planes {
        mut contents,
        mut reader,
    } = planes;
    let mut meaning = std::mem::take(&mut contents.meaning);
    if let Some(scale) = &mut contents.calibration.values {
        scale.is_applied = choice.real_values;
        if scale.is_applied {
            meaning.line = Some([scale.factor, scale.offset]);
        }
    }
    if meaning != Meaning::default() {
        contents.sample_type = fractional(contents.sample_type);
        reader = Box::new(Interpreted {
            stored: reader,
            meaning,
        });
    }
    Planes { contents, reader }
}

impl Meaning {
    fn apply<T: Sample>(&self, frame: &Frame) -> Frame {
        let [factor, offset] = self.line.unwrap_or([1.0, 0.0]);
        let [least, most] = self.valid.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        // A file may state in single precision what it stores in double, and the other way round.
        let rounded = |number: f64| match T::TYPE.is_float() {
            true => f64::from(number as f32),
            false => number,
        };
        let missing = Vec::from_iter(
            self.missing
                .iter()
                .map(|it| rounded(it[0])..=rounded(it[1])),
        );
        let valid = rounded(least)..=rounded(most);
        let value = |sample: &T| {
            let stored = rounded(sample.to_f64());
            if missing.iter().any(|it| it.contains(&stored)) || !valid.contains(&stored) {
                return f64::NAN;
            }
            sample.to_f64() * factor + offset
        };
        match fractional(T::TYPE) {
            SampleType::F32 => frame.map(|sample: T| value(&sample) as f32),
            _ => frame.map(|sample: T| value(&sample)),
        }
    }
}

impl Reader for Interpreted {
    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let mut meaning = self.meaning.clone();
        meaning.line = meaning
            .line
            .map(|it| self.stored.own_line(index).unwrap_or(it));
        Ok(self.stored.plane(index, channel)?.map(|plane| {
            let seconds = plane.seconds;
            let decode = move || {
                let frame = plane.decode()?;
                Ok(with_sample_type!(frame.sample_type(), T => meaning.apply::<T>(&frame)))
            };
            Fetched::deferred(decode, seconds)
        }))
    }

    fn prepare(&mut self, along: Option<usize>, folded: Option<usize>) -> usize {
        self.stored.prepare(along, folded)
    }

    fn lacks(&mut self, index: &[usize]) -> Parsed<Option<String>> {
        self.stored.lacks(index)
    }
}
