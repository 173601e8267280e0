//! A file's name as text and the numbers in it, which may have a sign or a decimal point.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::Path;

/// Numbers are held in billionths, so that long time stamps and fractions are both exact.
pub const ONE: i128 = 1_000_000_000;

/// In lower case. The derived order is the natural one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    /// Each piece of text with the number that follows it; the last has none.
    pub pieces: Vec<(String, Option<i128>)>,
    pub original: OsString,
}

impl Name {
    pub fn pattern(&self) -> Vec<&str> {
        self.pieces.iter().map(|(text, _)| text.as_str()).collect()
    }

    pub fn number(&self, field: usize) -> i128 {
        self.pieces[field].1.unwrap_or(0)
    }
}

/// In natural order. Only the names together can tell what a dash or a dot in them means.
pub fn parse(originals: Vec<OsString>) -> Vec<Name> {
    let stem = |name: &OsString| {
        Path::new(name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    };
    let stems: Vec<String> = originals.iter().map(stem).collect();
    let runs: Vec<Vec<(&str, &str)>> = stems.iter().map(|stem| digit_runs(stem)).collect();
    let has_decimals = are_decimals(&runs);
    let mut names: Vec<Name> = (runs.iter().zip(originals))
        .map(|(runs, original)| Name {
            pieces: pieces(runs, has_decimals),
            original,
        })
        .collect();
    apply_signs(&mut names);
    names.sort();
    names
}

/// Each piece of text with the digits that follow it; the last has none.
fn digit_runs(mut rest: &str) -> Vec<(&str, &str)> {
    let mut runs = Vec::new();
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
        let end = start + rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        runs.push((&rest[..start], &rest[start..end]));
        rest = &rest[end..];
    }
    runs.push((rest, ""));
    runs
}

/// Whether these digits follow a number and a dot, and are no part of a date such as 2024.01.05.
fn is_fraction(runs: &[(&str, &str)], at: usize) -> bool {
    let is_dotted = |at: usize| {
        at > 0
            && runs
                .get(at)
                .is_some_and(|&(text, digits)| text == "." && !digits.is_empty())
    };
    is_dotted(at) && !is_dotted(at - 1) && !is_dotted(at + 1)
}

/// What follows a dot may be a counter too: 1.9 before 1.10, or 1.3 before 2.1.
fn are_decimals(names: &[Vec<(&str, &str)>]) -> bool {
    let mut fields: BTreeMap<usize, BTreeSet<(&str, &str)>> = BTreeMap::new();
    for runs in names {
        for at in (0..runs.len()).filter(|&at| is_fraction(runs, at)) {
            fields
                .entry(at)
                .or_default()
                .insert((runs[at - 1].1, runs[at].1));
        }
    }
    let is_counter = |pairs: &BTreeSet<(&str, &str)>| {
        let fractions: BTreeSet<&str> = pairs.iter().map(|pair| pair.1).collect();
        let widths: BTreeSet<usize> = fractions.iter().map(|digits| digits.len()).collect();
        if widths.len() > 1 {
            return fractions
                .iter()
                .any(|digits| digits.len() > 1 && digits.ends_with('0'));
        }
        let numbers: Vec<u64> = fractions
            .iter()
            .filter_map(|digits| digits.parse().ok())
            .collect();
        let counts_up = matches!(numbers[..], [first @ ..=1, .., last] if last - first + 1 == numbers.len() as u64);
        let carries = fractions
            .last()
            .is_some_and(|digits| digits.bytes().all(|digit| digit == b'9'));
        counts_up && !carries
    };
    !fields.values().any(is_counter)
}

fn pieces(runs: &[(&str, &str)], has_decimals: bool) -> Vec<(String, Option<i128>)> {
    let mut pieces: Vec<(String, Option<i128>)> = Vec::new();
    for (at, &(text, digits)) in runs.iter().enumerate() {
        match pieces.last_mut() {
            Some((_, Some(whole))) if has_decimals && is_fraction(runs, at) => {
                *whole = whole.saturating_add(format!("{digits:0<9.9}").parse().unwrap_or(0));
            }
            _ => {
                let number = digits.parse().unwrap_or(i128::MAX).saturating_mul(ONE);
                pieces.push((text.to_owned(), (!digits.is_empty()).then_some(number)));
            }
        }
    }
    pieces
}

/// A dash is a minus where like names lack it, or where it follows another separator.
fn apply_signs(names: &mut [Name]) {
    let unsigned = |text: &str| text.strip_suffix(['-', '+']).unwrap_or(text).to_owned();
    let mut groups: BTreeMap<Vec<String>, Vec<&mut Name>> = BTreeMap::new();
    for name in names {
        groups
            .entry(name.pattern().into_iter().map(unsigned).collect())
            .or_default()
            .push(name);
    }
    for (texts, mut group) in groups {
        for (field, text) in texts.iter().enumerate().take(texts.len() - 1) {
            let is_dashed = |name: &Name| {
                name.pieces[field].0.len() > text.len() && name.pieces[field].0.ends_with('-')
            };
            let zeros = group.iter().filter(|name| name.number(field) == 0);
            let has_two_zeros = zeros
                .map(|name| is_dashed(name))
                .collect::<BTreeSet<_>>()
                .len()
                > 1;
            let is_signed = text.ends_with(['=', '_']) || !group.iter().all(|name| is_dashed(name));
            for name in group.iter_mut().filter(|_| is_signed && !has_two_zeros) {
                let sign = if is_dashed(name) { -1 } else { 1 };
                name.pieces[field] = (text.clone(), Some(sign * name.number(field)));
            }
        }
    }
}
