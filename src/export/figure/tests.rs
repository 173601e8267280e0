use resvg::usvg::{Group, Node};

use super::*;
use crate::analysis::testing::{analyse_masks, analyse_sample};
use crate::analysis::{BarFilter, BarId, Dim, Topology};
use crate::export::Note;
use crate::layout::BarOrder;
use crate::mask::Mask;
use crate::mask::testing::{cases, drawn, random_mask};
use crate::source::{Fetched, Frame};

fn figure(
    analysis: &Analysis,
    bars: &Subset,
    notes: &BarNotes,
    options: &FigureOptions,
) -> Result<Figure> {
    let info = &analysis.recording.info;
    let black = Frame::from_vec(info.width, info.height, vec![0u8; info.width * info.height]);
    let pictures = Pictures {
        frame: &mut |_| Ok(vec![Fetched::ready(black.clone(), None)]),
        tones: (0.0, 255.0).into(),
    };
    Figure::new(
        analysis,
        bars,
        notes,
        options,
        pictures,
        &Monitor::default(),
    )
}

fn plain(analysis: &Analysis, options: &FigureOptions) -> Result<Figure> {
    figure(analysis, &Subset::all(analysis), &BarNotes::new(), options)
}

fn named(id: BarId, name: &str) -> (BarId, Note) {
    (
        id,
        Note {
            name: name.to_owned(),
            text: String::new(),
        },
    )
}

/// Each text, with the box of its ink as the renderer finds it.
fn inked_texts(group: &Group, found: &mut Vec<(String, usvg::Rect)>) {
    for node in group.children() {
        match node {
            Node::Group(group) => inked_texts(group, found),
            Node::Text(text) => {
                let ink = text
                    .flattened()
                    .bounding_box()
                    .transform(text.abs_transform());
                found.push((text.chunks()[0].text().to_owned(), ink.unwrap()));
            }
            _ => {}
        }
    }
}

#[test]
fn no_text_is_clipped_or_covers_another() {
    for (case, mut rng) in cases(48).enumerate() {
        let (width, height) = (rng.usize(1..30), rng.usize(1..30));
        let masks: Vec<Mask> = (0..rng.usize(1..12))
            .map(|_| random_mask(&mut rng, width, height))
            .collect();
        let analysis = analyse_masks(&masks, Topology::default());
        let some_ids =
            |rng: &mut fastrand::Rng| rng.choose_multiple(analysis.bars().map(|bar| bar.id), 3);
        let notes = some_ids(&mut rng)
            .into_iter()
            .map(|id| named(id, &"Wide name ".repeat(rng.usize(1..6))));
        let notes: BarNotes = notes.collect();
        let options = FigureOptions {
            size: [(); 2].map(|()| f64::from(rng.u32(32..900))),
            scale: 1.0,
            title: "A title WWW ".repeat(rng.usize(..20)),
            levels: rng
                .bool()
                .then(|| [rng.usize(..analysis.level_count()) as f64, 99.0]),
            highlighted: if rng.bool() {
                some_ids(&mut rng)
            } else {
                Vec::new()
            },
            dim: Dim::BOTH[rng.usize(..2)],
            focus: rng.bool(),
            order: [BarOrder::Birth, BarOrder::Packed][rng.usize(..2)],
            ..FigureOptions::new(FigureKind::ALL[case % 6])
        };
        let filter = BarFilter {
            min_frames: rng.usize(..3),
            ..BarFilter::default()
        };
        let bars = Subset::filtered(&analysis, &filter);
        let tree = figure(&analysis, &bars, &notes, &options)
            .unwrap()
            .tree()
            .unwrap();
        let mut texts = Vec::new();
        inked_texts(tree.root(), &mut texts);
        assert!(!texts.is_empty());
        let [right, bottom] = options.size.map(|side| side as f32);
        for (index, (text, ink)) in texts.iter().enumerate() {
            let is_inside = ink.left() >= 0.0
                && ink.top() >= 0.0
                && ink.right() <= right
                && ink.bottom() <= bottom;
            assert!(is_inside, "{text} is clipped: {options:?}");
            for (other, other_ink) in &texts[..index] {
                assert!(
                    ink.intersect(other_ink).is_none(),
                    "{text} covers {other}: {options:?}"
                );
            }
        }
    }
}

#[test]
fn names_stay_text_in_every_kind_that_shows_bars() {
    let (analysis, name) = (analyse_sample(), "<α> & \"b\" -> 3x4");
    let notes = BarNotes::from([named(BarId(2), &format!("{name}\n\0"))]);
    for kind in FigureKind::ALL
        .into_iter()
        .filter(|&kind| kind != FigureKind::Betti)
    {
        let figure = figure(
            &analysis,
            &Subset::all(&analysis),
            &notes,
            &FigureOptions::new(kind),
        )
        .unwrap();
        let document = roxmltree::Document::parse(figure.svg()).unwrap();
        let label = document
            .descendants()
            .find(|it| it.attribute("data-label") == Some("2"))
            .unwrap();
        let shown = label.last_element_child().unwrap().text().unwrap();
        let start = shown.trim_end_matches('…');
        assert!(
            start.len() > 10 && name.starts_with(start),
            "{kind:?}: {shown}"
        );
    }
}

#[test]
fn every_character_keeps_its_own_glyph() {
    let analysis = analyse_masks(&[drawn(&["#"])], Topology::default());
    let title = "a -> b, 3x4".to_owned();
    let options = FigureOptions {
        title: title.clone(),
        ..FigureOptions::new(FigureKind::Betti)
    };
    let tree = plain(&analysis, &options).unwrap().tree().unwrap();
    let mut group = tree.root();
    while let [Node::Group(only)] = group.children() {
        group = only;
    }
    let Node::Text(text) = &group.children()[1] else {
        panic!("the title follows the paper")
    };
    let glyphs = text.layouted()[0]
        .positioned_glyphs
        .iter()
        .map(|it| Some(it.id));
    assert!(
        glyphs.eq(title
            .chars()
            .map(|it| fonts::Weight::Strong.face().glyph_index(it)))
    );
}

#[test]
fn any_script_renders_or_is_reported() {
    let analysis = analyse_masks(&[drawn(&["#"])], Topology::default());
    let folder = tempfile::tempdir().unwrap();
    for title in [
        "細胞 fi مرحبا לא शुरू 👩‍🔬 e\u{301}\u{10FFFD}",
        "\u{301}\u{200D}\u{10FFFD}",
    ] {
        let options = FigureOptions {
            title: title.to_owned(),
            ..FigureOptions::new(FigureKind::Betti)
        };
        let figure = plain(&analysis, &options).unwrap();
        assert!(figure.svg().contains(&format!("<title>{title}</title>")));
        assert!(figure.undrawable().contains('\u{10FFFD}') && !figure.undrawable().contains('e'));
        figure.save(&folder.path().join("a.pdf")).unwrap();
    }
}

#[test]
fn pixels_are_not_premultiplied() {
    let analysis = analyse_masks(&[drawn(&["#"])], Topology::default());
    let options = FigureOptions {
        background: Background::Transparent,
        ..FigureOptions::new(FigureKind::Betti)
    };
    let (size, pixels) = plain(&analysis, &options).unwrap().rgba(0.5).unwrap();
    assert_eq!((size, pixels[3]), ([336, 144], 0));
    let edges = pixels
        .as_chunks::<4>()
        .0
        .iter()
        .filter(|it| (60..200).contains(&it[3]));
    assert!(
        edges.map(|it| it[2]).max() > Some(220),
        "the pale grid stays pale where it is thin"
    );
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let analysis = analyse_masks(&[drawn(&["#"])], Topology::default());
    let refusal = |change: fn(&mut FigureOptions)| {
        let mut options = FigureOptions::new(FigureKind::Barcode);
        change(&mut options);
        plain(&analysis, &options)
            .and_then(|it| it.rgba(options.scale))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(|it| it.size[0] = f64::NAN).contains("each side"));
    assert!(refusal(|it| it.scale = 1e4).contains("a PNG cannot be"));
    assert!(refusal(|it| it.scale = f64::NAN).contains("a PNG cannot be"));
    assert!(refusal(|it| it.levels = Some([5.0, 9.0])).contains("no analysed frame"));
    assert!(refusal(|it| it.highlighted = vec![BarId(0)]).contains("no bar #0"));
}
