use super::*;
use crate::analysis::Topology;
use crate::analysis::testing::analyse_masks;
use crate::mask::Mask;
use crate::mask::testing::{cases, drawn, random_mask};

fn rivers(masks: &[Mask], lanes: [f64; 2], wanted: Option<BarId>) -> Rivers {
    let analysis = analyse_masks(masks, Topology::default());
    let chart = Chart::formigram(&analysis, Dim::Components, |_| true);
    let levels = [-0.5, analysis.level_count() as f64 - 0.5];
    let window = Window {
        levels,
        lanes,
        size: [600.0, 200.0],
    };
    Rivers::new(&analysis, &chart, window, |id| Some(id) == wanted)
}

#[test]
fn a_split_is_a_delta_of_bands_as_wide_as_their_components() {
    let masks = [
        "#########",
        "#########",
        "##.######",
        "##.######",
        "##.######",
    ]
    .map(|row| drawn(&[row]));
    let rivers = rivers(&masks, [0.0, 1.0], None);
    let [branch, trunk] = &rivers.bands[..] else {
        panic!("two bands")
    };
    let (source, mouth) = (branch.sections[0], trunk.at(branch.sections[0].x).unwrap());
    assert!((source.middle - mouth.middle).abs() + source.width / 2.0 <= mouth.width / 2.0 + 1e-6);

    let [small, large] = [branch, trunk].map(|it| it.at(550.0).unwrap());
    assert!(((large.width - LEAST_WIDTH) / (small.width - LEAST_WIDTH) - 3.0).abs() < 1e-6);
    assert!((small.middle - large.middle).abs() > (small.width + large.width) / 2.0);
    assert_eq!(rivers.bar_at([550.0, small.middle], 0.0), Some(branch.id));
    assert_eq!(rivers.bar_at([550.0, 1.0], 3.0), None);
}

#[test]
fn a_crowd_pools_but_for_what_is_wanted_and_opens_as_one_zooms() {
    let masks = vec![Mask::from_fn(1000, 1, |x, _| x % 2 == 0); 3];
    let far = rivers(&masks, [0.0, 1.0], Some(BarId(400)));
    assert!(far.bands.len() < 40 && far.bands.iter().any(|it| it.id == BarId(400)));
    assert_eq!(far.bands.len() + far.pool.unwrap().count, 500);
    assert!(rivers(&masks, [0.5, 0.54], None).pool.is_none());
}

#[test]
fn every_bar_is_a_band_within_the_plot_or_is_counted() {
    for mut rng in cases(60) {
        let (width, count) = (rng.usize(1..60), rng.usize(1..9));
        let masks: Vec<Mask> = (0..count)
            .map(|_| random_mask(&mut rng, width, 6))
            .collect();
        let rivers = rivers(&masks, [0.0, 1.0], None);
        let all = analyse_masks(&masks, Topology::default())
            .layer(Dim::Components)
            .bar_count();
        assert_eq!(
            rivers.bands.len() + rivers.pool.map_or(0, |it| it.count),
            all
        );
        for band in rivers.bands {
            assert!(band.sections[0].x < band.sections[band.sections.len() - 1].x);
            assert!(
                band.sections
                    .iter()
                    .all(|it| (0.0..=200.0).contains(&it.middle) && it.width >= 0.0)
            );
        }
    }
}
