//! Measuring text, and making it fit.

use super::fonts::{Weight, advance};
pub use crate::layout::{counted, grouped};

/// More than any line of a figure can show.
const MAX_CHARACTERS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    pub size: f64,
    pub weight: Weight,
}

impl Font {
    pub const TITLE: Self = Self::new(14.0, Weight::Strong);
    pub const HEADING: Self = Self::new(11.0, Weight::Strong);
    pub const BODY: Self = Self::new(11.0, Weight::Regular);
    pub const SMALL: Self = Self::new(10.0, Weight::Regular);

    const fn new(size: f64, weight: Weight) -> Self {
        Self { size, weight }
    }

    pub fn line_height(self) -> f64 {
        (self.size * 1.35).round()
    }

    pub fn width(self, text: &str) -> f64 {
        self.size * text.chars().map(|it| advance(it, self.weight)).sum::<f64>()
    }

    /// Ends in an ellipsis if it had to be cut.
    pub fn elide(self, text: &str, width: f64) -> String {
        if self.fitting(text, width) == text.len() {
            return text.to_owned();
        }
        let kept = &text[..self.fitting(text, width - self.width("…"))];
        format!("{}…", kept.trim_end())
    }

    /// Breaks at spaces where there are any. The last of `most` lines is elided.
    pub fn wrap(self, mut text: &str, width: f64, most: usize) -> Vec<String> {
        let mut lines = Vec::new();
        while !text.is_empty() {
            let end = self.fitting(text, width);
            if end == text.len() || end == 0 || lines.len() + 1 == most {
                lines.push(self.elide(text, width));
                break;
            }
            let end = match text[end..].starts_with(' ') {
                true => end,
                false => text[..end].rfind(' ').unwrap_or(end),
            };
            lines.push(text[..end].to_owned());
            text = text[end..].trim_start();
        }
        lines
    }

    /// How many bytes of `text` fit.
    fn fitting(self, text: &str, width: f64) -> usize {
        let mut room = width / self.size + 1e-9;
        let overflow = text.char_indices().find(|&(_, character)| {
            room -= advance(character, self.weight);
            room < 0.0
        });
        overflow.map_or(text.len(), |(index, _)| index)
    }
}

/// A user's text as one line, without the characters that XML forbids or that reorder what follows.
pub fn one_line(text: &str) -> String {
    let is_gap = |it: char| it.is_whitespace() || it.is_control();
    let is_dropped = |it: &char| matches!(it, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}');
    let kept: String = text
        .chars()
        .filter(|it| !is_dropped(it))
        .take(MAX_CHARACTERS)
        .collect();
    let words: Vec<&str> = kept.split(is_gap).filter(|it| !it.is_empty()).collect();
    words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_at_spaces_and_the_last_is_elided() {
        let width = Font::BODY.width("one two");
        assert_eq!(Font::BODY.wrap("one two one", width, 2), ["one two", "one"]);
        let lines = Font::BODY.wrap(&"m".repeat(50), width, 2);
        assert_eq!(lines, ["mmmm", "mmm…"]);
    }

    #[test]
    fn control_characters_become_single_spaces() {
        assert_eq!(one_line(" a\r\n\0b\u{202E}\u{FFFF}c\t"), "a bc");
    }

    #[test]
    fn counts_are_grouped() {
        assert_eq!(counted(1, "bar"), "1 bar");
        assert_eq!(counted(1_002_030, "bar"), "1,002,030 bars");
    }
}
