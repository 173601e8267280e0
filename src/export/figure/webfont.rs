//! The bundled font cut down to a figure's characters, for browsers that do not have it.

use std::collections::BTreeSet;

use subsetter::GlyphRemapper;
use ttf_parser::{RawFace, Tag};

use super::fonts::Weight;

/// What the 32-bit words of a font file must add up to.
const FILE_CHECKSUM: u32 = 0xB1B0_AFBA;

/// An OpenType file. The subsetter leaves out the two tables that PDF has no use for but
/// browsers insist on, so they are put back.
pub fn subset(weight: Weight, characters: &BTreeSet<char>) -> Option<Vec<u8>> {
    let (face, mut remapper) = (weight.face(), GlyphRemapper::new());
    let glyphs: Vec<[u16; 2]> = (characters.iter())
        .filter_map(|&it| Some([it.try_into().ok()?, remapper.remap(face.glyph_index(it)?.0)]))
        .collect();
    let bare = subsetter::subset(weight.file(), 0, &remapper).ok()?;
    let bare = RawFace::parse(&bare, 0).ok()?;
    let mut tables = Vec::new();
    for record in bare.table_records {
        tables.push((record.tag, bare.table(record.tag)?.to_vec()));
    }
    let metrics = Tag::from_bytes(b"OS/2");
    tables.push((metrics, face.raw_face().table(metrics)?.to_vec()));
    tables.push((Tag::from_bytes(b"cmap"), character_map(&glyphs)));
    Some(assemble(tables))
}

/// Format 4, with a segment for each pair of character and glyph.
fn character_map(glyphs: &[[u16; 2]]) -> Vec<u8> {
    let segments = [glyphs, &[[0xFFFF, 0]]].concat();
    let count = segments.len() as u16;
    let codes = segments.iter().map(|[code, _]| *code);
    // One subtable, for Windows and Unicode, 12 bytes in.
    let mut words = vec![0, 1, 3, 1, 0, 12];
    words.extend([4, 16 + 8 * count, 0, 2 * count]);
    words.extend(search_hints(count, 2));
    words.extend(codes.clone().chain([0]).chain(codes));
    words.extend(
        segments
            .iter()
            .map(|[code, glyph]| glyph.wrapping_sub(*code)),
    );
    words.extend(segments.iter().map(|_| 0));
    words.into_iter().flat_map(u16::to_be_bytes).collect()
}

fn search_hints(count: u16, item_bytes: u16) -> [u16; 3] {
    let range = item_bytes << count.ilog2();
    [range, count.ilog2() as u16, count * item_bytes - range]
}

fn assemble(mut tables: Vec<(Tag, Vec<u8>)>) -> Vec<u8> {
    tables.sort();
    let count = tables.len() as u16;
    let mut file = b"OTTO".to_vec();
    let header = [count].into_iter().chain(search_hints(count, 16));
    file.extend(header.flat_map(u16::to_be_bytes));
    let (mut bodies, mut adjustment_at) = (Vec::new(), 0);
    for (tag, mut body) in tables {
        let (offset, length) = (12 + 16 * usize::from(count) + bodies.len(), body.len());
        if tag == Tag::from_bytes(b"head") {
            body[8..12].fill(0);
            adjustment_at = offset + 8;
        }
        body.resize(length.next_multiple_of(4), 0);
        let record = [tag.0, checksum(&body), offset as u32, length as u32];
        file.extend(record.into_iter().flat_map(u32::to_be_bytes));
        bodies.extend(body);
    }
    file.extend(bodies);
    let adjustment = FILE_CHECKSUM.wrapping_sub(checksum(&file));
    file[adjustment_at..][..4].copy_from_slice(&adjustment.to_be_bytes());
    file
}

fn checksum(bytes: &[u8]) -> u32 {
    let words = bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes);
    words.fold(0, u32::wrapping_add)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subset_has_the_shapes_of_its_characters_and_no_others() {
        for weight in Weight::BOTH {
            let file = subset(weight, &"Frame 0 µЖ細".chars().collect()).unwrap();
            assert!(file.len() < 5000 && checksum(&file) == FILE_CHECKSUM);
            let face = ttf_parser::Face::parse(&file, 0).unwrap();
            let shape = |face: &ttf_parser::Face, character| {
                let glyph = face.glyph_index(character)?;
                Some((
                    face.glyph_bounding_box(glyph),
                    face.glyph_hor_advance(glyph),
                ))
            };
            for character in "Frame 0 µЖ".chars() {
                assert_eq!(shape(&face, character), shape(weight.face(), character));
            }
            assert_eq!(shape(&face, 'z'), None);
        }
    }
}
