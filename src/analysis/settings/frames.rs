//! Which frames of a source are analysed.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Source frames from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct FrameRange {
    pub start: usize,
    pub end: Option<usize>,
    /// At least 1.
    pub step: usize,
}

impl FrameRange {
    /// The source's number for the `index`th chosen frame, if the range goes that far.
    pub fn number(self, index: usize) -> Option<usize> {
        let number = index.checked_mul(self.step)?.checked_add(self.start)?;
        self.end.is_none_or(|end| number < end).then_some(number)
    }

    /// At most so many of its frames.
    pub fn first(self, count: usize) -> Self {
        let end = self.number(count).or(self.end);
        Self { end, ..self }
    }

    /// The source's numbers of the frames that it chooses from so many.
    pub fn numbers(self, available: usize) -> impl Iterator<Item = usize> {
        (0..self.count(available)).filter_map(move |index| self.number(index))
    }

    /// How many frames it chooses from a source that has `available`.
    pub fn count(self, available: usize) -> usize {
        let end = self.end.map_or(available, |end| end.min(available));
        end.saturating_sub(self.start).div_ceil(self.step)
    }
}

impl Default for FrameRange {
    fn default() -> Self {
        Self {
            start: 0,
            end: None,
            step: 1,
        }
    }
}

impl FromStr for FrameRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected A:B or A:B:STEP in whole numbers, such as 10:50, :50 or ::2";
        let part = |text: &str| match text.trim() {
            "" => Ok(None),
            number => number.parse().map(Some).map_err(|_| FORM),
        };
        let parts: Vec<_> = text.split(':').map(part).collect::<Result<_, _>>()?;
        let (start, end, step) = match parts[..] {
            [start, end] => (start.unwrap_or(0), end, 1),
            [start, end, step] => (start.unwrap_or(0), end, step.unwrap_or(1)),
            _ => return Err(FORM.to_owned()),
        };
        if step == 0 {
            return Err("STEP is at least 1".to_owned());
        }
        if end.is_some_and(|end| end <= start) {
            return Err("it holds no frame: B is excluded, so it must be more than A".to_owned());
        }
        Ok(Self { start, end, step })
    }
}

impl Display for FrameRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:", self.start)?;
        if let Some(end) = self.end {
            write!(f, "{end}")?;
        }
        if self.step != 1 {
            write!(f, ":{}", self.step)?;
        }
        Ok(())
    }
}

impl TryFrom<String> for FrameRange {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map_err(|why| format!("frames {text}: {why}"))
    }
}

impl From<FrameRange> for String {
    fn from(range: FrameRange) -> Self {
        range.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_choose_frames_as_python_slices_do() {
        for (text, expected) in [
            (":", &[0, 1, 2, 3, 4][..]),
            ("3:", &[3, 4]),
            (":2", &[0, 1]),
            ("1:99:2", &[1, 3]),
            ("::4", &[0, 4]),
            ("7:", &[]),
        ] {
            let range: FrameRange = text.parse().unwrap();
            let numbers = (0..range.count(5)).map(|index| range.number(index).unwrap());
            assert_eq!(numbers.collect::<Vec<_>>(), expected, "{text}");
            assert_eq!(range.to_string().parse(), Ok(range));
        }
    }

    #[test]
    fn malformed_and_empty_ranges_are_refused() {
        for text in ["", "5", "3:3", "4:2", "::0", "-1:", "a:b", "1:2:3:4"] {
            assert!(text.parse::<FrameRange>().is_err(), "{text}");
        }
    }
}
