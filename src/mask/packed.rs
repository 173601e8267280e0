//! A mask as bytes that compress well, and that another release can read.

use std::io::{self, Read, Write};

use super::Mask;

impl Mask {
    /// A row is its count of runs, then their edges. Outlines move little from row to row, so an edge
    /// is counted from the one above if that row has as many, and else from the one to its left.
    pub fn write_packed(&self, output: &mut impl Write) -> io::Result<()> {
        let (mut above, mut edges) = (Vec::new(), Vec::new());
        for y in 0..self.height() {
            edges.clear();
            edges.extend(self.runs(y).flat_map(|run| [run.start, run.end]));
            write_number(edges.len() as isize / 2, output)?;
            for (index, &edge) in edges.iter().enumerate() {
                let from = origin(&above, &edges[..index], edges.len());
                write_number(edge as isize - from as isize, output)?;
            }
            std::mem::swap(&mut above, &mut edges);
        }
        Ok(())
    }

    pub fn read_packed(width: usize, height: usize, input: &mut impl Read) -> Option<Self> {
        let mut builder = Self::builder(width, height);
        let (mut above, mut edges) = (Vec::new(), Vec::new());
        for _ in 0..height {
            edges.clear();
            let count = 2 * usize::try_from(read_number(input)?).ok()?;
            for _ in 0..count {
                let edge = origin(&above, &edges, count).checked_add_signed(read_number(input)?)?;
                let is_in_order = edge <= width && edges.last().is_none_or(|&last| last < edge);
                edges.push(is_in_order.then_some(edge)?);
            }
            for run in edges.chunks_exact(2) {
                builder.push_run(run[0], run[1]);
            }
            builder.end_row();
            std::mem::swap(&mut above, &mut edges);
        }
        Some(builder.finish())
    }
}

/// What the edge after those at its `left` is counted from, in a row of `count`.
fn origin(above: &[usize], left: &[usize], count: usize) -> usize {
    match above.len() == count {
        true => above[left.len()],
        false => left.last().copied().unwrap_or(0),
    }
}

/// Says that a number takes four more bytes, rather than this one.
const LONG: i8 = i8::MIN;

fn write_number(number: isize, output: &mut impl Write) -> io::Result<()> {
    let short = i8::try_from(number).unwrap_or(LONG);
    output.write_all(&short.to_le_bytes())?;
    match short {
        LONG => output.write_all(&(number as i32).to_le_bytes()),
        _ => Ok(()),
    }
}

fn read_number(input: &mut impl Read) -> Option<isize> {
    let (mut short, mut long) = ([0; 1], [0; 4]);
    input.read_exact(&mut short).ok()?;
    if i8::from_le_bytes(short) != LONG {
        return Some(i8::from_le_bytes(short).into());
    }
    input.read_exact(&mut long).ok()?;
    Some(i32::from_le_bytes(long) as isize)
}
