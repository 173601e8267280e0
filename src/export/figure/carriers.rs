//! Naming the carriers in a frame.

use std::collections::BTreeMap;

use super::canvas::Canvas;
use super::geometry::{Point, Rect, Slot};
use super::labels::{Labels, MAX_LABELS, around};
use super::subject::Subject;
use crate::analysis::{BarId, LevelImage};

/// The room that a frame needs for each id, if all its carriers are to show theirs.
const AREA_PER_ID: f64 = 600.0;
/// An id keeps this far from other carriers than its own, so that it is plain whose it is.
const CLEARANCE: f64 = 2.5;

/// On the page.
struct Shape {
    extent: Rect,
    /// The middle of its longest run, which unlike its centroid is sure to lie on it.
    anchor: Point,
    longest_run: usize,
}

/// No name covers what is `taken`.
pub fn name(
    canvas: &mut Canvas,
    subject: &Subject,
    slot: &Slot,
    image: &LevelImage,
    taken: Option<Rect>,
) {
    let (shapes, place) = (shapes(subject, slot, image), slot.picture);
    let room = ((place.width() * place.height() / AREA_PER_ID) as usize).min(MAX_LABELS);
    let notable = subject.notable().filter(|id| shapes.contains_key(id));
    let notable: Vec<BarId> = notable.take(MAX_LABELS).collect();
    let is_apart = |shape: &&Shape| {
        let near = shapes
            .values()
            .filter(|other| other.extent.meets(shape.extent.grown(0.5)));
        near.count() == 1
    };
    // In a cluster only a stray few would get an id, and it would be unclear whose.
    let shows_all = subject.highlighted.is_empty()
        && shapes.len() <= room
        && 2 * shapes.values().filter(is_apart).count() >= shapes.len();
    let plain = shapes
        .keys()
        .filter(|id| shows_all && !notable.contains(id));

    let mut labels = Labels::on_picture(subject, place);
    labels.placed.extend(taken);
    for id in notable.iter().chain(plain) {
        let (Shape { extent, anchor, .. }, label) = (&shapes[id], labels.label(*id));
        let others = shapes.iter().filter(|(other, _)| *other != id);
        labels.marks = others.map(|(_, it)| it.extent.grown(CLEARANCE)).collect();
        let both = [
            extent.width() + label.size[0],
            extent.height() + label.size[1],
        ];
        // Beside the carrier, so as not to hide it.
        if labels.place_clear(canvas, &label, &around(extent.centre(), 0.0, both)[..4]) {
            continue;
        }
        labels.marks.clear();
        if extent.width() > 1.2 * label.size[0] && extent.height() > 1.8 * label.size[1] {
            labels.place(canvas, &label, &[*anchor]);
        } else if notable.contains(id) {
            labels.place(canvas, &label, &around(extent.centre(), 0.0, both));
        }
    }
}

fn shapes(subject: &Subject, slot: &Slot, image: &LevelImage) -> BTreeMap<BarId, Shape> {
    let (dim, region, place) = (subject.options.dim, image.region, slot.picture);
    let zoom = place.width() / region.width as f64;
    let on_page = |x: usize, y: usize| {
        [
            place.left + (x - region.x) as f64 * zoom,
            place.top + (y - region.y) as f64 * zoom,
        ]
    };
    let mut shapes = BTreeMap::new();
    for y in image.rows() {
        for (columns, component) in image.runs(dim.phase(), y) {
            let bar = subject.analysis.layer(dim).bar_at(slot.level, component);
            let Some(id) = bar.filter(|&id| subject.bars.contains(id)) else {
                continue;
            };
            let run = Rect::spanning(on_page(columns.start, y), on_page(columns.end, y + 1));
            let shape = shapes.entry(id).or_insert(Shape {
                extent: run,
                anchor: run.centre(),
                longest_run: 0,
            });
            shape.extent.left = shape.extent.left.min(run.left);
            shape.extent.right = shape.extent.right.max(run.right);
            shape.extent.bottom = run.bottom;
            if columns.len() > shape.longest_run {
                (shape.anchor, shape.longest_run) = (run.centre(), columns.len());
            }
        }
    }
    shapes
}
