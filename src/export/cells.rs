//! The cells of CSV rows. Noise gives a table millions of rows, so numbers are put together from
//! integers, with no branch on their length.

use std::io::Write;

use super::columns::{Column, Kind};
use super::rows::PIXEL_DECIMALS;

const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// Text that waits to be written. Each cell is followed by a comma, until its row ends.
#[derive(Default)]
pub struct Cells(pub Vec<u8>);

impl Cells {
    #[inline]
    pub fn fill<Row>(&mut self, columns: &[Column<Row>], row: &Row) {
        for column in columns {
            let value = column.value(row);
            match column.kind {
                _ if value.is_nan() => self.word(""),
                Kind::Word(words) => self.word(words[value as usize]),
                Kind::Pixel => self.pixel(value),
                Kind::Frame => self.frame(value),
                Kind::Real => self.real(value),
                _ => self.whole(value as i64),
            };
        }
    }

    pub fn end_row(&mut self) {
        self.0.pop();
        self.0.push(b'\n');
    }

    pub fn word(&mut self, word: &str) -> &mut Self {
        self.0.extend_from_slice(word.as_bytes());
        self.end_cell()
    }

    #[inline]
    pub fn whole(&mut self, number: impl itoa::Integer + TryInto<u32>) -> &mut Self {
        let Ok(small @ ..100_000_000) = number.try_into() else {
            return self.word(itoa::Buffer::new().format(number));
        };
        self.push_digits(eight_digits(small));
        self.end_cell()
    }

    pub fn real(&mut self, value: f64) -> &mut Self {
        write!(self.0, "{value}").expect("a vector takes any bytes");
        self.end_cell()
    }

    pub fn frame(&mut self, frame: f64) -> &mut Self {
        self.decimal::<1>(frame)
    }

    #[inline]
    pub fn pixel(&mut self, coordinate: f64) -> &mut Self {
        self.decimal::<PIXEL_DECIMALS>(coordinate)
    }

    /// As `Display` prints a value of at most `DECIMALS` places: no exponent, no zeros at the end.
    #[inline(always)]
    fn decimal<const DECIMALS: u32>(&mut self, value: f64) -> &mut Self {
        let units = value * 10u64.pow(DECIMALS) as f64 + 0.5;
        if !(0.5..1e8).contains(&units) {
            return self.real(value);
        }
        let (digits, places) = (eight_digits(units as u32), 8 * DECIMALS);
        self.push_digits(digits << places);
        // The point takes the place of the last whole digit.
        let fraction = digits >> (56 - places) & !0xff;
        let text = (fraction | ASCII_ZEROS) - u64::from(b'0' - b'.');
        self.push_bytes(text, 8 - fraction.leading_zeros() / 8);
        self.end_cell()
    }

    #[inline]
    fn end_cell(&mut self) -> &mut Self {
        self.0.push(b',');
        self
    }

    /// Without the zeros at their front.
    #[inline]
    fn push_digits(&mut self, digits: u64) {
        let zeros = (digits | 1 << 56).trailing_zeros() / 8;
        self.push_bytes((digits | ASCII_ZEROS) >> (8 * zeros), 8 - zeros);
    }

    /// The lowest `count` of `bytes`.
    #[inline]
    fn push_bytes(&mut self, bytes: u64, count: u32) {
        let length = self.0.len() + count as usize;
        self.0.extend_from_slice(&bytes.to_le_bytes());
        self.0.truncate(length);
    }
}

/// To twelve digits, which leaves out the errors of rounding. Empty for NaN.
pub fn number_text(value: f64) -> String {
    let rounded = format!("{value:.11e}")
        .parse()
        .ok()
        .filter(|it: &f64| !it.is_nan());
    rounded.map(|it| (it + 0.0).to_string()).unwrap_or_default()
}

/// A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first.
/// One that parts cells at semicolons or tabs ignores our quotes, so a cell may start there too.
pub fn as_text(cell: &str) -> String {
    let pieces = cell.split_inclusive([';', '\t', '\r', '\n']).map(|piece| {
        let start =
            piece.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        match start.starts_with(['=', '+', '-', '@']) {
            true => format!("'{piece}"),
            false => piece.to_owned(),
        }
    });
    let lead = if cell.starts_with(['\t', '\r']) {
        "'"
    } else {
        ""
    };
    lead.to_owned() + &pieces.collect::<String>()
}

/// One in each byte, the first in the lowest. Each round divides all parts at once, by multiplying.
#[inline]
fn eight_digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(fill: impl FnOnce(&mut Cells) -> &mut Cells) -> String {
        String::from_utf8(fill(&mut Cells::default()).0.clone()).unwrap()
    }

    #[test]
    fn whole_numbers_are_as_display_prints_them() {
        let every_half = (0..10_000u64).flat_map(|n| [n, 10_000 * n, 10_001 * n]);
        for number in every_half.chain([100_000_000, u32::MAX.into(), u64::MAX]) {
            assert_eq!(text(|it| it.whole(number)), format!("{number},"));
        }
    }

    #[test]
    fn decimals_are_short_exact_and_without_exponents() {
        let short = text(|it| it.frame(29.0).frame(29.5).pixel(-0.05).pixel(100.0));
        assert_eq!(short, "29,29.5,-0.05,100,");
        let long = text(|it| it.real(1e-9).word("").real(1e21));
        assert_eq!(long, "0.000000001,,1000000000000000000000,");

        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let units = (rng.i64(..) >> rng.u32(..64)) as f64;
            let (seconds, coordinate) = (units / 1e9, units / 1e3);
            assert_eq!(text(|it| it.real(seconds)), format!("{seconds},"));
            assert_eq!(text(|it| it.pixel(coordinate)), format!("{coordinate},"));
        }
    }
}
