//! Opening a gap between the touching labels of a label image.

use std::collections::HashMap;
use std::ops::Range;

use super::kernel::Kernel;
use super::plane::Plane;
use super::threshold::threshold;
use crate::mask::Mask;
use crate::source::{Frame, Sample, Scale, with_sample_type};

/// A pixel's neighbours in a circle; those at even places share a side with it.
const RING: [(isize, isize); 8] = [
    (1, 0),
    (1, 1),
    (0, 1),
    (-1, 1),
    (-1, 0),
    (-1, -1),
    (0, -1),
    (1, -1),
];

/// What a cell suffers by losing one pixel, from least to most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Harm {
    /// It keeps its pieces and holes, and is the larger of the cells that touch.
    NoneToLarger,
    None,
    /// It may come apart under one connectivity.
    Fraying,
    Breaking,
    Erasing,
}

/// The harm that each sweep allows. Harmless ones repeat, as each removal can make way for more.
const SWEEPS: [Harm; 10] = {
    use Harm::*;
    [
        NoneToLarger,
        NoneToLarger,
        None,
        None,
        None,
        Fraying,
        None,
        Breaking,
        Breaking,
        Erasing,
    ]
};

/// Takes pixels from `mask` until none touches one with another value, even at a corner.
pub fn split_labels(labels: &Frame, mask: Mask) -> Mask {
    match labels.scale() {
        Scale::Identity => with_sample_type!(labels.sample_type(), T => split::<T>(labels, mask)),
        Scale::Video { .. } => {
            split::<f32>(&Plane::of(labels, Kernel::fastest()).into_frame(), mask)
        }
    }
}

fn split<T: Sample>(labels: &Frame, mask: Mask) -> Mask {
    let cells = &mut Cells::<T>::new(labels, &mask);
    let mut contested: Vec<Pixel> = Vec::new();
    for (y, run) in (0..mask.height()).flat_map(|y| mask.runs(y).map(move |run| (y, run))) {
        if cells.meets_another(run.clone(), y) {
            contested.extend(
                run.filter(|&x| cells.meets_another(x..x + 1, y))
                    .map(|x| (x, y)),
            );
        }
    }
    if contested.is_empty() {
        return mask;
    }
    let mut removed = Vec::new();
    for allowed in SWEEPS {
        contested.retain(|&pixel| {
            let Some(harm) = cells.harm_of_yielding(pixel) else {
                return false;
            };
            if harm <= allowed {
                cells.set_kept(pixel, false);
                removed.push(pixel);
            }
            harm > allowed
        });
        contested.reverse();
    }
    // A pixel need not have gone if its rivals went later.
    for &pixel in removed.iter().rev() {
        let is_free = cells.rivals(pixel).next().is_none();
        cells.set_kept(pixel, is_free && arcs(cells.own_ring(pixel)) == [1, 1]);
    }
    let kept = std::mem::take(&mut cells.kept);
    threshold(
        &Frame::from_vec(mask.width(), mask.height(), kept),
        0.0,
        false,
    )
}

type Pixel = (usize, usize);

struct Cells<'a, T> {
    rows: Vec<&'a [T]>,
    width: usize,
    /// 1 for foreground, row by row.
    kept: Vec<u8>,
    areas: HashMap<u64, usize>,
}

impl<'a, T: Sample> Cells<'a, T> {
    fn new(labels: &'a Frame, mask: &Mask) -> Self {
        let (rows, width) = (labels.rows::<T>().collect::<Vec<_>>(), labels.width());
        let (mut kept, mut areas) = (vec![0; width * rows.len()], HashMap::new());
        for (y, row) in rows.iter().enumerate() {
            for run in mask.runs(y) {
                kept[y * width..][run.clone()].fill(1);
                for same in row[run].chunk_by(|a, b| a == b) {
                    *areas.entry(same[0].to_f64().to_bits()).or_default() += same.len();
                }
            }
        }
        Self {
            rows,
            width,
            kept,
            areas,
        }
    }

    fn set_kept(&mut self, (x, y): Pixel, is_kept: bool) {
        self.kept[y * self.width + x] = is_kept.into();
    }

    /// Whether there is foreground in or around these pixels with another label than the first's.
    #[inline(always)]
    fn meets_another(&self, columns: Range<usize>, y: usize) -> bool {
        let label = self.rows[y][columns.start];
        let around = columns.start.saturating_sub(1)..self.width.min(columns.end + 1);
        (y.saturating_sub(1)..self.rows.len().min(y + 2)).any(|y| {
            let pixels = self.rows[y][around.clone()]
                .iter()
                .zip(&self.kept[y * self.width + around.start..]);
            pixels.fold(false, |found, (&other, &kept)| {
                found | ((kept == 1) & (other != label))
            })
        })
    }

    /// The neighbours' labels, where they are foreground.
    fn ring(&self, (x, y): Pixel) -> [Option<T>; 8] {
        RING.map(|(dx, dy)| {
            let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
            let label = *self.rows.get(y)?.get(x)?;
            (self.kept[y * self.width + x] == 1).then_some(label)
        })
    }

    fn own_ring(&self, pixel @ (x, y): Pixel) -> [bool; 8] {
        self.ring(pixel).map(|label| label == Some(self.rows[y][x]))
    }

    fn rivals(&self, pixel @ (x, y): Pixel) -> impl Iterator<Item = T> + use<T> {
        let own = self.rows[y][x];
        (self.ring(pixel).into_iter().flatten()).filter(move |&label| label != own)
    }

    /// `None` if the pixel touches no other label.
    fn harm_of_yielding(&self, pixel @ (x, y): Pixel) -> Option<Harm> {
        let mut rivals = self.rivals(pixel).peekable();
        rivals.peek()?;
        let size = |label: T| (self.areas.get(&label.to_f64().to_bits()), label);
        let own = self.own_ring(pixel);
        Some(match arcs(own) {
            [1, 1] if rivals.any(|rival| size(rival) < size(self.rows[y][x])) => Harm::NoneToLarger,
            [1, 1] => Harm::None,
            _ if own == [false; 8] => Harm::Erasing,
            [0 | 1, _] | [_, 0 | 1] => Harm::Fraying,
            _ => Harm::Breaking,
        })
    }
}

/// How many separate arcs of its cell a pixel joins under 4- and 8-connectivity (Yokoi's numbers).
/// With exactly one, the cell has the same pieces and holes with the pixel as without.
fn arcs(own: [bool; 8]) -> [usize; 2] {
    [true, false].map(|colour| {
        let is = |place: usize| own[place % 8] == colour;
        let ends = [0, 2, 4, 6]
            .into_iter()
            .filter(|&side| is(side) && !(is(side + 1) && is(side + 2)));
        ends.count()
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::mask::testing::{CONNECTIVITIES, cases, drawn};
    use crate::mask::{Labelling, Phase};
    use crate::segment::testing::picture;

    fn apart(labels: &Frame) -> Mask {
        split_labels(labels, threshold(labels, 0.0, false))
    }

    fn digits(rows: &[&str]) -> Frame {
        picture(rows[0].len(), rows.len(), |x, y| {
            (rows[y].as_bytes()[x] - b'0').into()
        })
    }

    fn component_counts(mask: &Mask) -> [usize; 2] {
        CONNECTIVITIES.map(|c| Labelling::new(Arc::new(mask.clone()), c).count(Phase::Foreground))
    }

    #[test]
    fn the_larger_cell_gives_up_one_line() {
        let labels = digits(&["11122", "11122", "11100"]);
        assert_eq!(apart(&labels), drawn(&["##.##", "##.##", "##..."]));
    }

    #[test]
    fn thin_necks_and_single_pixels_are_spared() {
        let neck = digits(&["1100011", "1111111", "1102011", "1102011", "0002000"]);
        let expected = drawn(&["##...##", "#######", "##...##", "##.#.##", "...#..."]);
        assert_eq!(apart(&neck), expected);
        let dot = digits(&["11111", "11111", "11211", "11111", "11111"]);
        let expected = drawn(&["#####", "#...#", "#.#.#", "#...#", "#####"]);
        assert_eq!(apart(&dot), expected);
    }

    #[test]
    fn large_label_numbers_are_told_apart() {
        let labels = Frame::from_vec(4, 1, vec![u64::MAX, u64::MAX, u64::MAX - 1, u64::MAX - 1]);
        assert_eq!(component_counts(&apart(&labels)), [2, 2]);
    }

    #[test]
    fn no_two_labels_touch_even_in_noise() {
        for mut rng in cases(100) {
            let labels = picture(9, 7, |_, _| rng.u8(..4).into());
            let (mask, values) = (apart(&labels), labels.values());
            let kept: Vec<usize> = (0..63).filter(|i| mask.contains(i % 9, i / 9)).collect();
            assert!(!kept.is_empty());
            for (&a, &b) in kept.iter().flat_map(|a| kept.iter().map(move |b| (a, b))) {
                let touch = (a % 9).abs_diff(b % 9) <= 1 && (a / 9).abs_diff(b / 9) <= 1;
                assert!(values[a] > 0.0 && (!touch || values[a] == values[b]));
            }
        }
    }

    #[test]
    fn a_tissue_has_one_component_per_cell() {
        for mut rng in cases(30) {
            let seeds: Vec<(f64, f64)> = (0..25)
                .map(|i| {
                    [i % 5, i / 5]
                        .map(|at| f64::from(at * 8 + 1) + 5.0 * rng.f64())
                        .into()
                })
                .collect();
            let tissue = picture(40, 40, |x, y| {
                let distance = |i: &usize| (seeds[*i].0 - x as f64).hypot(seeds[*i].1 - y as f64);
                let nearest = (0..25).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                nearest.unwrap() as f64 + 1.0
            });
            // A cell's sharp tip may hang by a corner to begin with.
            let cell = |label: f64| Mask::from_fn(40, 40, |x, y| tissue.value_at(x, y) == label);
            let pieces = (1..=25).map(|label| component_counts(&cell(label.into()))[0]);
            let [under_four, under_eight] = component_counts(&apart(&tissue));
            assert!((25..=pieces.sum()).contains(&under_four) && under_eight == 25);
        }
    }
}
