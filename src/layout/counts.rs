//! Counts as the window and the figures write them.

/// Such as "100,000".
pub fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// Such as "1 bar" or "1,200 bars".
pub fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix("ity") {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{} {stem}ities", grouped(count)),
        None => format!("{} {noun}s", grouped(count)),
    }
}

pub fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}
