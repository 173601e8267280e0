//! PDF from SVG, with the same bytes on every run.
//!
//! svg2pdf numbers its fonts and lists its resources in the order of hash tables. So its objects
//! are renumbered here in the order in which they are reached from the trailer.

use std::collections::HashMap;
use std::io::Write;

use resvg::usvg::Tree;
use svg2pdf::{ConversionOptions, PageOptions};

use super::PIXELS_PER_INCH;

pub fn from_tree(tree: &Tree) -> Result<Vec<u8>, String> {
    let page = PageOptions {
        dpi: PIXELS_PER_INCH as f32,
    };
    let file = svg2pdf::to_pdf(tree, ConversionOptions::default(), page);
    let file = file.map_err(|why| why.to_string())?;
    // The file is as good in any order, should a later svg2pdf lay it out differently.
    Ok(in_fixed_order(&file).unwrap_or(file))
}

/// An object's dictionary or array, and the bytes from there to its end.
type Object<'a> = (&'a str, &'a [u8]);

fn in_fixed_order(file: &[u8]) -> Option<Vec<u8>> {
    let table_at = file.windows(6).rposition(|bytes| bytes == b"\nxref\n")? + 1;
    let (table, trailer) = str::from_utf8(&file[table_at..])
        .ok()?
        .split_once("trailer")?;
    let mut starts = Vec::new();
    for (number, entry) in table.lines().skip(2).enumerate() {
        if entry.trim_end().ends_with('n') {
            starts.push((entry.get(..10)?.parse::<usize>().ok()?, number));
        }
    }
    starts.sort_unstable();
    let ends = starts
        .iter()
        .skip(1)
        .map(|&(start, _)| start)
        .chain([table_at]);
    let mut objects = HashMap::new();
    for (&(start, number), end) in starts.iter().zip(ends) {
        objects.insert(number, split_object(file.get(start..end)?)?);
    }

    let mut order = Vec::new();
    let trailer = renumbered(trailer.split_once("startxref")?.0, &mut order);
    let mut output = file[..starts.first()?.0].to_vec();
    let mut offsets = Vec::new();
    while let Some(number) = order.get(offsets.len()) {
        let (head, rest) = objects.get(number)?;
        offsets.push(output.len());
        let head = renumbered(&with_sorted_references(head), &mut order);
        write!(output, "{} 0 obj{head}", offsets.len()).ok()?;
        output.extend_from_slice(rest);
    }
    let (table_at, size) = (output.len(), offsets.len() + 1);
    write!(output, "xref\n0 {size}\n0000000000 65535 f\r\n").ok()?;
    for offset in offsets {
        write!(output, "{offset:010} 00000 n\r\n").ok()?;
    }
    let earlier_size = format!("/Size {}", table.lines().count() - 2);
    let trailer = trailer.replace(&earlier_size, &format!("/Size {size}"));
    write!(output, "trailer{trailer}startxref\n{table_at}\n%%EOF\n").ok()?;
    Some(output)
}

fn split_object(bytes: &[u8]) -> Option<Object<'_>> {
    let find = |word: &[u8]| bytes.windows(word.len()).position(|it| it == word);
    let end = find(b"\nstream\n").or_else(|| find(b"\nendobj"))?;
    let head = bytes.get(find(b" obj")? + 4..end)?;
    Some((str::from_utf8(head).ok()?, &bytes[end..]))
}

/// Sorts neighbouring lines of the form `/name 12 0 R`, which are entries of one dictionary.
fn with_sorted_references(head: &str) -> String {
    let is_entry = |line: &str| line.trim_start().starts_with('/') && line.ends_with(" 0 R");
    let mut lines: Vec<&str> = head.split('\n').collect();
    for entries in lines.chunk_by_mut(|a, b| is_entry(a) && is_entry(b)) {
        entries.sort_unstable();
    }
    lines.join("\n")
}

/// Each reference gets its object's place in `order`, to which new ones are added.
fn renumbered(text: &str, order: &mut Vec<usize>) -> String {
    let pieces = text.split_inclusive(" 0 R").map(|piece| {
        let body = piece.strip_suffix(" 0 R").unwrap_or("");
        let before = body.trim_end_matches(|it: char| it.is_ascii_digit());
        let Ok(number) = body[before.len()..].parse() else {
            return piece.to_owned();
        };
        let place = order
            .iter()
            .position(|&known| known == number)
            .unwrap_or_else(|| {
                order.push(number);
                order.len() - 1
            });
        format!("{before}{} 0 R", place + 1)
    });
    pieces.collect()
}
