use std::sync::Arc;

use fastrand::Rng;

use super::testing::{analyse, *};
use super::*;
use crate::error::Error;
use crate::job::{Monitor, Resources};
use crate::mask::testing::{CONNECTIVITIES, cases, drawn, random_mask};
use crate::mask::{Connectivity, Mask, Phase};
use crate::segment::Crop;

fn random_case(rng: &mut Rng) -> (Vec<Mask>, Topology) {
    let (width, height) = (rng.usize(1..10), rng.usize(1..10));
    let masks = (0..rng.usize(1..7)).map(|_| random_mask(rng, width, height));
    let masks = masks.collect();
    let topology = Topology {
        connectivity: CONNECTIVITIES[rng.usize(..2)],
        construction: [Construction::Union, Construction::Intersection][rng.usize(..2)],
        pad: rng.usize(..4) == 0,
        ..Topology::default()
    };
    (masks, topology)
}

fn intervals(analysis: &Analysis) -> Vec<(u8, usize, usize)> {
    let bars = analysis.bars();
    bars.map(|bar| (bar.dim as u8, bar.birth_level, bar.death_level))
        .collect()
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort();
    items
}

fn everything(analysis: &Analysis) -> Vec<(Bar, Vec<Carrier>)> {
    let with_carriers = |bar: Bar| (bar, analysis.carriers(bar.id).collect());
    analysis.bars().map(with_carriers).collect()
}

#[test]
fn time_reversal_mirrors_the_barcode() {
    for mut rng in cases(200) {
        let (mut masks, topology) = random_case(&mut rng);
        let forward = intervals(&analyse_masks(&masks, topology));
        masks.reverse();
        let last = 2 * masks.len() - 2;
        let mirrored = (forward.into_iter()).map(|(dim, b, d)| (dim, last - d, last - b));
        assert_eq!(
            intervals(&analyse_masks(&masks, topology)),
            sorted(mirrored)
        );
    }
}

#[test]
fn flips_and_transposes_leave_the_barcode_alone() {
    let moves: [fn(&Mask) -> Mask; 3] = [
        |m| {
            Mask::from_fn(m.width(), m.height(), |x, y| {
                m.contains(m.width() - 1 - x, y)
            })
        },
        |m| {
            Mask::from_fn(m.width(), m.height(), |x, y| {
                m.contains(x, m.height() - 1 - y)
            })
        },
        |m| Mask::from_fn(m.height(), m.width(), |x, y| m.contains(y, x)),
    ];
    for mut rng in cases(150) {
        let (masks, topology) = random_case(&mut rng);
        let original = intervals(&analyse_masks(&masks, topology));
        for moved in moves {
            let masks: Vec<Mask> = masks.iter().map(moved).collect();
            assert_eq!(intervals(&analyse_masks(&masks, topology)), original);
        }
    }
}

#[test]
fn union_and_intersection_match_on_the_doubled_grid() {
    let closed_squares = |mask: &Mask| {
        let near = |c: usize, size: usize| c.saturating_sub(1) / 2..(c / 2 + 1).min(size);
        Mask::from_fn(2 * mask.width() + 1, 2 * mask.height() + 1, |x, y| {
            near(y, mask.height()).any(|y| near(x, mask.width()).any(|x| mask.contains(x, y)))
        })
    };
    for mut rng in cases(200) {
        let (masks, topology) = random_case(&mut rng);
        let masks: Vec<Mask> = masks.iter().map(closed_squares).collect();
        let [union, intersection] = [Construction::Union, Construction::Intersection].map(|c| {
            let topology = Topology {
                construction: c,
                pad: false,
                ..topology
            };
            intervals(&analyse_masks(&masks, topology))
        });
        let last = 2 * masks.len() - 2;
        let matched = union.into_iter().map(|(dim, birth, death)| {
            if birth == death && birth % 2 == 1 {
                return (dim - 1, birth, death);
            }
            let birth = if birth == 0 {
                0
            } else {
                birth + 2 * (birth % 2) - 1
            };
            let death = if death == last {
                last
            } else {
                death + 1 - 2 * (death % 2)
            };
            (dim, birth, death)
        });
        assert_eq!(sorted(matched), intersection);
    }
}

/// Gray's formula: the Euler number from the counts of 2×2 blocks.
fn euler_number(mask: &Mask, connectivity: Connectivity) -> i64 {
    let at = |x: usize, y: usize| {
        (1..=mask.width()).contains(&x)
            && (1..=mask.height()).contains(&y)
            && mask.contains(x - 1, y - 1)
    };
    let mut quarters = 0;
    for (x, y) in (0..=mask.height()).flat_map(|y| (0..=mask.width()).map(move |x| (x, y))) {
        let block = [at(x, y), at(x + 1, y), at(x, y + 1), at(x + 1, y + 1)];
        quarters += match (block.iter().filter(|&&set| set).count(), connectivity) {
            (1, _) => 1,
            (3, _) => -1,
            (2, Connectivity::Four) if block[0] == block[3] => 2,
            (2, Connectivity::Eight) if block[0] == block[3] => -2,
            _ => 0,
        };
    }
    quarters / 4
}

#[test]
fn live_components_minus_live_holes_is_the_euler_number() {
    for mut rng in cases(200) {
        let (masks, topology) = random_case(&mut rng);
        let analysis = analyse_masks(&masks, topology);
        for level in 0..analysis.level_count() {
            let [a, b] = [level / 2, level.div_ceil(2)]
                .map(|frame| topology.prepare(Arc::new(masks[frame].clone()), None));
            let live = analysis.bars().filter(|bar| bar.levels().contains(&level));
            assert_eq!(
                live.map(|bar| 1 - 2 * bar.dim as i64).sum::<i64>(),
                euler_number(&topology.between(&a, &b), topology.connectivity)
            );
        }
    }
}

#[test]
fn live_bars_match_components_one_to_one_and_never_carry_the_outside() {
    for mut rng in cases(600) {
        let (masks, topology) = random_case(&mut rng);
        let analysis = analyse_masks(&masks, topology);
        for (level, dim) in (0..analysis.level_count()).flat_map(|l| Dim::BOTH.map(|d| (l, d))) {
            let layer = analysis.layer(dim);
            let carriers = layer.ids().filter_map(|id| {
                let carrier = analysis.carrier(id, level)?;
                assert_eq!(layer.bar_at(level, carrier.component), Some(id));
                Some(carrier.component)
            });
            let count = analysis.level_image(level).count(dim.phase()) as u32;
            assert_eq!(sorted(carriers), (dim as u32..count).collect::<Vec<_>>());
        }
    }
}

#[test]
fn threads_and_reanalysis_change_nothing() {
    for mut rng in cases(20) {
        let masks: Vec<Mask> = (0..40).map(|_| random_mask(&mut rng, 20, 12)).collect();
        let (_, topology) = random_case(&mut rng);
        let expected = everything(&analyse_masks(&masks, topology));
        let (settings, monitor) = (mask_settings(topology), Monitor::default());
        let threaded = analyse(
            &mut source_of_masks(&masks),
            &settings,
            resources(5),
            &monitor,
        );
        assert_eq!(everything(&threaded.unwrap()), expected);
        let other = analyse_masks(&masks, Topology::default());
        let toggled = other
            .masks_for(&settings)
            .unwrap()
            .link(resources(3), &monitor);
        assert_eq!(everything(&toggled.unwrap()), expected);
    }
}

#[test]
fn events_and_partners_tell_what_happened() {
    let masks = [
        drawn(&["#####", "#####", "#####"]),
        drawn(&["###.#", "#.#.#", "###.#"]),
        drawn(&["###.#", "#...#", "###.#"]),
        drawn(&["#####", "#....", "####."]),
    ];
    let analysis = analyse_masks(&masks, Topology::default());
    let story = |bar: Bar| {
        let events = [bar.birth_event(), bar.death_event()];
        (
            bar.levels(),
            bar.frames(),
            events,
            analysis.partners(bar.id),
        )
    };
    let first = Some(Partner::Bar(BarId(1)));
    assert_eq!(
        analysis.bars().map(story).collect::<Vec<_>>(),
        [
            (0..=6, 4, [Event::Start, Event::End], [None, None]),
            (2..=4, 2, [Event::Splits, Event::Merges], [first, first]),
            (
                2..=3,
                1,
                [Event::Punctures, Event::Breaks],
                [None, Some(Partner::Outside)]
            ),
            (
                5..=5,
                0,
                [Event::Encloses, Event::Breaks],
                [Some(Partner::Outside); 2]
            ),
        ]
    );
}

#[test]
fn a_bar_with_no_path_hands_over_once() {
    // The left pixel is the elder, but only a piece of the right block lasts.
    let masks = ["#......", "#.#####", "#.##..#", "####..#", "......#"].map(|row| drawn(&[row]));
    let analysis = analyse_masks(&masks, Topology::default());
    assert_eq!(analysis.bar(BarId(1)).levels(), 0..=8);
    let handovers = analysis.carriers(BarId(1)).filter(|c| c.handover);
    assert_eq!(
        handovers.map(|c| c.centroid).collect::<Vec<_>>(),
        [[6.0, 0.0]]
    );
}

#[test]
fn positions_and_frame_numbers_are_those_of_the_whole_source() {
    let masks = [(); 6].map(|()| drawn(&["......", "......", "...##.", "......", "......"]));
    let mut settings = mask_settings(Topology {
        pad: true,
        ..Topology::default()
    });
    settings.frames = "1::3".parse().unwrap();
    settings.segmentation.crop = Some("2,1,4,3".parse::<Crop>().unwrap());
    let monitor = Monitor::default();
    let analysis = analyse(
        &mut source_of_masks(&masks),
        &settings,
        resources(1),
        &monitor,
    )
    .unwrap();
    let carrier = analysis.carrier(BarId(2), 1).unwrap();
    assert_eq!(
        (carrier.centroid, carrier.min, carrier.max),
        ([3.5, 2.0], [3, 2], [5, 3])
    );
    let image = analysis.level_image(1);
    assert_eq!(analysis.bar_at_pixel(&image, 1, 4, 2), Some(BarId(2)));
    assert_eq!(analysis.bar_at_pixel(&image, 1, 0, 0), None);
    let runs = image.runs(Dim::Components.phase(), 2);
    assert_eq!(runs.collect::<Vec<_>>(), [(3..5, 1)]);
    assert_eq!(analysis.recording.frame_at(1), 2.5);
    assert_eq!(analysis.recording.seconds_at(1), Some(0.25));
}

#[test]
fn cancelling_and_the_memory_limit_stop_the_work() {
    let masks = vec![drawn(&["#.#.#.#.#.#"]); 50];
    let settings = mask_settings(Topology::default());
    let run = |resources, monitor: &Monitor| {
        analyse(&mut source_of_masks(&masks), &settings, resources, monitor).err()
    };
    let cancelled = Monitor::default();
    cancelled.cancel();
    assert_eq!(run(resources(1), &cancelled), Some(Error::Cancelled));
    assert_eq!(cancelled.progress().done, 1);

    let tight = Resources::new(Some(2), Some(20_000));
    let message = run(tight, &Monitor::default()).unwrap().to_string();
    assert!(message.contains("--blur or --min-area"), "{message}");
}

fn bridged(rows: &[&str], bridge: u32) -> Vec<(u8, usize, usize)> {
    let masks: Vec<Mask> = rows.iter().map(|row| drawn(&[row])).collect();
    intervals(&analyse_masks(
        &masks,
        Topology {
            bridge,
            ..Topology::default()
        },
    ))
}

#[test]
fn a_component_is_held_only_for_a_short_gap_and_a_true_return() {
    let blinks = ["##...", ".....", ".....", ".##.."];
    assert_eq!(bridged(&blinks, 2), [(0, 0, 6)]);
    assert_eq!(bridged(&blinks, 1), bridged(&blinks, 0));
    let elsewhere = ["##...", ".....", "..##."];
    assert_eq!(bridged(&elsewhere, 5), [(0, 0, 1), (0, 3, 4)]);
    let moves_in = ["#....##", "..####.", "###...."];
    assert_eq!(bridged(&moves_in, 5), [(0, 0, 1), (0, 0, 4)]);
}

#[test]
fn a_held_ring_keeps_its_hole_and_both_are_marked() {
    let ring = drawn(&[".....", ".###.", ".#.#.", ".###.", "....."]);
    let masks = [ring.clone(), drawn(&["....."; 5]), ring];
    let analysis = analyse_masks(
        &masks,
        Topology {
            bridge: 1,
            ..Topology::default()
        },
    );
    assert_eq!(intervals(&analysis), [(0, 0, 4), (1, 0, 4)]);
    for id in [BarId(1), BarId(2)] {
        assert_eq!(analysis.bridged_levels(id, 0..5).collect::<Vec<_>>(), [2]);
    }
}

#[test]
fn following_drift_gives_the_still_barcode_at_the_moved_positions() {
    for mut rng in cases(150) {
        let (masks, topology) = random_case(&mut rng);
        let topology = Topology {
            pad: false,
            bridge: rng.u32(..3),
            speck_area: rng.u32(..4),
            ..topology
        };
        let still = analyse_masks(&masks, topology);
        let offsets: Vec<[usize; 2]> = masks
            .iter()
            .map(|_| [rng.usize(..4), rng.usize(..4)])
            .collect();
        let moved = |(mask, offset): (&Mask, &[usize; 2])| {
            mask.framed(*offset, offset.map(|it| 3 - it), Phase::Background)
        };
        let drifting = analyse_masks(
            &masks.iter().zip(&offsets).map(moved).collect::<Vec<_>>(),
            topology,
        );
        let mut masks = drifting.masks_for(drifting.settings()).unwrap();
        for (stamp, offset) in Arc::make_mut(&mut masks.recording.stamps)
            .iter_mut()
            .zip(&offsets)
        {
            stamp.correction.shift = offset.map(|it| -(it as i32));
        }
        let followed = masks.link(resources(2), &Monitor::default()).unwrap();
        assert_eq!(intervals(&followed), intervals(&still));
        for bar in still.bars() {
            for (was, is) in still.carriers(bar.id).zip(followed.carriers(bar.id)) {
                let offset = offsets[was.level.div_ceil(2)];
                assert_eq!(
                    is.min,
                    [0, 1].map(|axis| was.min[axis] + offset[axis] as i32)
                );
                let image = followed.level_image(is.level);
                let runs = image.rows().flat_map(|y| image.runs(bar.dim.phase(), y));
                let area: usize = runs
                    .filter(|run| run.1 == is.component)
                    .map(|run| run.0.len())
                    .sum();
                assert_eq!(area, was.area as usize);
            }
        }
    }
}

fn sieved(rows: &[&str], speck_area: u32) -> Vec<(u8, usize, usize)> {
    let masks: Vec<Mask> = rows.iter().map(|row| drawn(&[row])).collect();
    let topology = Topology {
        speck_area,
        ..Topology::default()
    };
    intervals(&analyse_masks(&masks, topology))
}

#[test]
fn what_is_large_at_some_time_keeps_all_its_frames() {
    let waxes_and_wanes = [
        "......#", "#.....#", ".#....#", ".###..#", "...#..#", ".......",
    ];
    assert_eq!(sieved(&waxes_and_wanes, 3), [(0, 1, 9)]);
    assert_eq!(sieved(&waxes_and_wanes, 4), []);
    let sheds_a_crumb = ["######", "####.#", "######"];
    assert_eq!(sieved(&sheds_a_crumb, 2), [(0, 0, 4)]);
    let far_longer_than_a_stretch = [vec!["#.."; 40], vec!["###"], vec!["..#"; 40]].concat();
    assert_eq!(sieved(&far_longer_than_a_stretch, 3), [(0, 0, 160)]);
}

#[test]
fn a_closing_hole_lasts_while_a_pinhole_is_filled() {
    let frame = |middle| drawn(&["#######", middle, "#######"]);
    let masks = ["#...#.#", "##.##.#", "##.##.#", "#####.#"].map(frame);
    let topology = Topology {
        pinhole_area: 3,
        ..Topology::default()
    };
    assert_eq!(
        intervals(&analyse_masks(&masks, topology)),
        [(0, 0, 6), (1, 0, 4)]
    );
}

#[test]
fn a_limit_over_a_life_keeps_all_that_one_in_each_frame_keeps() {
    for mut rng in cases(100) {
        let ((masks, mut topology), least) = (random_case(&mut rng), rng.u32(2..6));
        (topology.pad, topology.min_area, topology.min_hole) = (false, 0, 0);
        topology.speck_area = least;
        let analysis = analyse_masks(&masks, topology);
        for (index, mask) in masks.iter().enumerate() {
            let image = analysis.level_image(2 * index);
            let is_set = |x, y| image.component_at(x, y).unwrap().0 == Phase::Foreground;
            let kept = Mask::from_fn(mask.width(), mask.height(), is_set);
            let large = Arc::new(mask.clone()).without_small(
                Phase::Foreground,
                least,
                topology.connectivity,
            );
            assert!(kept.and(&large) == *large && kept.and(mask) == kept);
        }
    }
}

#[test]
fn long_gaps_of_many_objects_are_refused_before_they_are_filled() {
    let specks = Mask::from_fn(60, 60, |x, y| x % 3 + y % 3 == 0);
    let mut masks = vec![Mask::from_fn(60, 60, |_, _| false); 100];
    [masks[0], masks[99]] = [specks.clone(), specks];
    for link in [
        crate::lineage::Linking::Overlap,
        crate::lineage::Linking::Lineage,
    ] {
        let settings = mask_settings(Topology {
            bridge: 100,
            link,
            ..Topology::default()
        });
        let tight = Resources::new(Some(2), Some(4 << 20));
        let refusal = analyse(
            &mut source_of_masks(&masks),
            &settings,
            tight,
            &Monitor::default(),
        );
        assert!(
            refusal
                .err()
                .unwrap()
                .to_string()
                .contains("a lower --bridge")
        );
    }
}
