//! A line that needs several fonts, as stretches that each have one font and a place of their own.
//!
//! Left to itself, usvg shapes the whole line in every font and splices the results, which loses
//! glyphs or panics where the fonts have different ligatures.

use std::ops::Range;
use std::sync::Arc;

use unicode_bidi::{Level, ParagraphBidiInfo};

use super::fonts::{SystemFont, system_font};
use super::text::Font;

pub struct Stretch {
    pub bytes: Range<usize>,
    /// `None` for the bundled one.
    pub font: Option<Arc<SystemFont>>,
    /// From the left end of the line.
    pub x: f64,
}

/// In reading order, and the width of them all.
pub fn stretches(text: &str, font: Font) -> (Vec<Stretch>, f64) {
    let (levels, runs) =
        ParagraphBidiInfo::new(text, Some(Level::ltr())).visual_runs(0..text.len());
    let (mut stretches, mut x) = (Vec::new(), 0.0);
    for run in runs {
        let characters = text[run.clone()].char_indices();
        let characters: Vec<_> = characters
            .map(|(at, it)| (run.start + at, it, system_font(it)))
            .collect();
        let address = |font: &Option<Arc<SystemFont>>| font.as_ref().map(Arc::as_ptr);
        let mut pieces: Vec<_> = characters
            .chunk_by(|a, b| address(&a.2) == address(&b.2))
            .collect();
        if levels[run.start].is_rtl() {
            pieces.reverse();
        }
        for piece in pieces {
            let ((start, _, system), (last, character, _)) = (&piece[0], &piece[piece.len() - 1]);
            let bytes = *start..last + character.len_utf8();
            let content = &text[bytes.clone()];
            let shaped = system.as_ref().and_then(|it| it.shaped_width(content));
            stretches.push(Stretch {
                bytes,
                font: system.clone(),
                x,
            });
            x += shaped.map_or_else(|| font.width(content), |ems| ems * font.size);
        }
    }
    stretches.sort_by_key(|stretch| stretch.bytes.start);
    (stretches, x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn right_to_left_words_are_placed_from_the_right() {
        let text = "a אב 12 גד";
        let (stretches, width) = stretches(text, Font::BODY);
        let x = |word| {
            let at = text.find(word).unwrap();
            stretches
                .iter()
                .find(|it| it.bytes.contains(&at))
                .unwrap()
                .x
        };
        assert!([x("a"), x("גד"), x("12"), x("אב"), width].is_sorted_by(|a, b| a < b));
        let pieces = stretches.iter().map(|it| &text[it.bytes.clone()]);
        assert_eq!(pieces.collect::<String>(), text);
    }
}
