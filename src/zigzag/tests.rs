use fastrand::Rng;

use super::*;
use crate::mask::testing::cases;

fn random_formigram(rng: &mut Rng) -> Formigram {
    let most = rng.u32(1..8);
    let mut size = rng.u32(0..=most);
    let mut formigram = Formigram::new(size);
    for _ in 0..rng.usize(0..12) {
        let next = rng.u32(0..=most);
        let (arrow, tail, head) = if size == 0 || (next > 0 && rng.bool()) {
            (Arrow::Forward, size, next)
        } else {
            (Arrow::Backward, next, size)
        };
        let map: Vec<u32> = (0..tail).map(|_| rng.u32(..head)).collect();
        formigram.push_level(arrow, next, &map).unwrap();
        size = next;
    }
    formigram
}

/// How many connected pieces of the levels `first..=last` touch both of those.
fn rank(formigram: &Formigram, first: usize, last: usize) -> i64 {
    let mut piece: Vec<usize> = (0..formigram.vertex_count()).collect();
    for level in first..last {
        let vertices = formigram.vertices(level);
        for (earlier, later) in formigram.edges_after(level) {
            let kept = piece[vertices.start + earlier as usize];
            let absorbed = piece[vertices.end + later as usize];
            for name in piece.iter_mut().filter(|name| **name == absorbed) {
                *name = kept;
            }
        }
    }
    let [at_first, at_last] = [first, last].map(|level| {
        let pieces = piece[formigram.vertices(level)].iter();
        pieces.collect::<std::collections::BTreeSet<_>>()
    });
    at_first.intersection(&at_last).count() as i64
}

#[test]
fn bars_match_the_rank_formula_whatever_the_weights() {
    for mut rng in cases(1500) {
        let formigram = random_formigram(&mut rng);
        let count = formigram.level_count();
        let rank = |first: Option<usize>, last: usize| match first {
            Some(first) if last < count => rank(&formigram, first, last),
            _ => 0,
        };
        let mut expected = Vec::new();
        for birth in 0..count {
            for death in birth..count {
                let before = birth.checked_sub(1);
                let copies = rank(Some(birth), death) - rank(before, death)
                    + rank(before, death + 1)
                    - rank(Some(birth), death + 1);
                expected.extend((0..copies).map(|_| Interval::new(birth, death)));
            }
        }
        assert_eq!(formigram.decompose().bars(), expected);
        let weights: Vec<u64> = (0..8 * count).map(|_| rng.u64(..9)).collect();
        let weighted = formigram.decompose_by(|level, v| weights[8 * level + v as usize]);
        assert_eq!(weighted.bars(), expected);
    }
}

/// Large levels are read ahead, and merged in batches.
#[test]
fn copies_side_by_side_have_copies_of_the_bars() {
    const COPIES: u32 = 2000;
    for mut rng in cases(30) {
        let one = random_formigram(&mut rng);
        let size = |level| one.level_size(level) as u32;
        let mut many = Formigram::new(COPIES * size(0));
        for level in 0..one.level_count() - 1 {
            let (arrow, map) = one.map_after(level);
            let head = size(level + usize::from(arrow == Arrow::Forward));
            let copy = |copy| map.iter().map(move |target| copy * head + target);
            let map: Vec<u32> = (0..COPIES).flat_map(copy).collect();
            many.push_level(arrow, COPIES * size(level + 1), &map)
                .unwrap();
        }
        let mut expected = one.decompose().bars().repeat(COPIES as usize);
        expected.sort();
        assert_eq!(many.decompose().bars(), expected);
    }
}

#[test]
fn only_the_proportions_of_weights_count() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let formigram = random_formigram(&mut rng);
        let weights: Vec<u64> = (0..8 * formigram.level_count())
            .map(|_| rng.u64(..9))
            .collect();
        let scaled =
            |by: u64| formigram.decompose_by(|level, v| by * weights[8 * level + v as usize]);
        assert_eq!(scaled(1), scaled(u64::from(u32::MAX / 3)));
    }
}

#[test]
fn live_bars_match_vertices_one_to_one() {
    for mut rng in cases(500) {
        let formigram = random_formigram(&mut rng);
        let decomposition = formigram.decompose();
        let mut carried = 0;
        for (bar, interval) in decomposition.bars().iter().enumerate() {
            for (level, &vertex) in interval.levels().zip(decomposition.carriers(bar)) {
                assert_eq!(decomposition.bars_at(level)[vertex as usize], bar as u32);
                carried += 1;
            }
        }
        assert_eq!(carried, formigram.vertex_count());
    }
}

#[test]
fn the_longer_bar_follows_the_heavier_path() {
    // A split and a merge, then a split whose pieces last to the end.
    let mut formigram = Formigram::new(1);
    formigram.push_level(Arrow::Backward, 2, &[0, 0]).unwrap();
    formigram.push_level(Arrow::Forward, 1, &[0, 0]).unwrap();
    formigram.push_level(Arrow::Backward, 2, &[0, 0]).unwrap();
    for heavy in [0, 1] {
        let decomposition = formigram.decompose_by(|_, vertex| 1 + u64::from(vertex == heavy));
        assert_eq!(decomposition.carriers(0), [0, heavy, 0, heavy]);
    }
}

#[test]
fn a_needless_hand_over_is_avoided_even_for_a_heavier_path() {
    // Vertex 0 is the elder. Vertex 1 splits, and one of its pieces merges into the elder.
    let mut formigram = Formigram::new(1);
    formigram.push_level(Arrow::Forward, 2, &[0]).unwrap();
    formigram
        .push_level(Arrow::Backward, 3, &[0, 1, 1])
        .unwrap();
    formigram.push_level(Arrow::Forward, 2, &[0, 0, 1]).unwrap();
    let decomposition = formigram.decompose_by(|_, vertex| 1 + 9 * u64::from(vertex));
    assert_eq!(decomposition.carriers(0), [0, 0, 0, 0]);
}

#[test]
fn a_map_that_does_not_fit_is_refused_and_changes_nothing() {
    let mut formigram = Formigram::new(2);
    assert_eq!(
        formigram.push_level(Arrow::Forward, 1, &[0]),
        Err(InvalidLevel::MapLength {
            expected: 2,
            found: 1
        })
    );
    assert_eq!(
        formigram.push_level(Arrow::Backward, 1, &[2]),
        Err(InvalidLevel::NoSuchVertex { vertex: 2, size: 2 })
    );
    assert_eq!(formigram, Formigram::new(2));
}

#[test]
fn sweeping_a_formigram_as_it_grows_changes_nothing() {
    for mut rng in cases(300) {
        let whole = random_formigram(&mut rng);
        let weight = |level: usize, place: usize| ((level + 3 * place) % 7) as u64;
        let mut growing = Formigram::new(whole.level_size(0) as u32);
        let mut sweep = Sweep::default();
        for level in 1..whole.level_count() {
            let ((arrow, map), size) = (whole.map_after(level - 1), whole.level_size(level));
            growing.push_level(arrow, size as u32, map).unwrap();
            if rng.bool() {
                sweep.advance(&growing, weight);
            }
        }
        let at_once = Sweep::default().finish(&whole, weight);
        assert_eq!(sweep.finish(&growing, weight), at_once);
    }
}
