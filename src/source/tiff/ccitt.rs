//! The fax codings of ITU-T T.4 and T.6. The `fax` crate gives the code tables; its own decoders
//! lack two of TIFF's four variants and pass over damage.

use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, slice_reader};

use super::format::Extent;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    /// Run lengths, each row starting on a byte.
    Huffman,
    /// Each row follows an end-of-line code.
    Group3 { may_be_2d: bool },
    /// Each row is coded against the one above.
    Group4,
}

/// Sets the bits of "black" runs in `chunk`.
pub fn decode(coding: Coding, stored: &[u8], chunk: &mut [u8], extent: Extent) -> Option<()> {
    // The tables look ahead of the last code. Zeros are no code, so padding adds no data.
    let padded = [stored, &[0; 4]].concat();
    let bits = &mut slice_reader(&padded);
    // A row is the list of the columns at which its colour changes, starting from white.
    let mut above = Vec::new();
    for row in chunk.chunks_exact_mut(extent.row_bytes) {
        let is_2d = match coding {
            Coding::Huffman => {
                bits.consume(bits.bits_to_byte_boundary()).ok()?;
                false
            }
            Coding::Group3 { may_be_2d } => {
                if bits.peek(11)? == 0 {
                    while next_bit(bits)? == 0 {}
                }
                may_be_2d && next_bit(bits)? == 0
            }
            Coding::Group4 => true,
        };
        above = if is_2d {
            row_2d(bits, &above, extent.width)?
        } else {
            row_1d(bits, extent.width)?
        };
        for run in above.chunks(2) {
            for x in run[0]..run.get(1).copied().unwrap_or(extent.width) {
                row[x / 8] |= 0x80 >> (x % 8);
            }
        }
    }
    Some(())
}

fn next_bit(bits: &mut impl BitReader) -> Option<u16> {
    let bit = bits.peek(1)?;
    bits.consume(1).ok()?;
    Some(bit)
}

/// Reads the run that follows `changes` and starts at `start`, and records and returns its end.
fn run(
    bits: &mut impl BitReader,
    changes: &mut Vec<usize>,
    start: usize,
    width: usize,
) -> Option<usize> {
    let is_white = changes.len().is_multiple_of(2);
    let mut end = start;
    loop {
        let len = if is_white {
            white::decode(bits)
        } else {
            black::decode(bits)
        }?;
        end += usize::from(len);
        if end > width {
            return None;
        }
        if len < 64 {
            changes.push(end);
            return Some(end);
        }
    }
}

fn row_1d(bits: &mut impl BitReader, width: usize) -> Option<Vec<usize>> {
    let (mut changes, mut x) = (Vec::new(), 0);
    while x < width {
        x = run(bits, &mut changes, x, width)?;
    }
    Some(changes)
}

/// `a0`, `a1`, `b1` and `b2` are the changing elements as T.4 names them.
fn row_2d(bits: &mut impl BitReader, above: &[usize], width: usize) -> Option<Vec<usize>> {
    let mut changes = Vec::new();
    // `None` is the imaginary pixel before the row.
    let mut a0: Option<usize> = None;
    let mut passed = 0;
    while a0 < Some(width) {
        while passed < above.len() && Some(above[passed]) <= a0 {
            passed += 1;
        }
        let b1_index = passed + (passed + changes.len()) % 2;
        let [b1, b2] =
            [b1_index, b1_index + 1].map(|index| above.get(index).copied().unwrap_or(width));
        a0 = Some(match mode::decode(bits)? {
            Mode::Pass => b2,
            Mode::Horizontal => {
                let a1 = run(bits, &mut changes, a0.unwrap_or(0), width)?;
                run(bits, &mut changes, a1, width)?
            }
            Mode::Vertical(offset) => {
                let a1 = b1
                    .checked_add_signed(offset.into())
                    .filter(|&a1| Some(a1) >= a0 && a1 <= width)?;
                changes.push(a1);
                a1
            }
            Mode::Extension | Mode::EOF => return None,
        });
    }
    Some(without_empty_runs(changes))
}

/// Two changes at one column cancel, and the row below must not see them.
fn without_empty_runs(changes: Vec<usize>) -> Vec<usize> {
    let mut kept = Vec::with_capacity(changes.len());
    for change in changes {
        if kept.pop_if(|last| *last == change).is_none() {
            kept.push(change);
        }
    }
    kept
}
