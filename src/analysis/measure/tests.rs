use super::*;
use crate::analysis::testing::{analyse_masks, source_of_masks};
use crate::analysis::{Construction, Dim, Event, Topology};
use crate::job::Monitor;
use crate::mask::Mask;
use crate::mask::testing::drawn;
use crate::source::{Frame, MemorySource, Source};

/// Rows of pixels, each with a blank row above and below.
fn film(rows: &[&str]) -> Analysis {
    let blank = ".".repeat(rows[0].len());
    let masks = rows.iter().map(|row| drawn(&[&blank, row, &blank]));
    analyse_masks(&Vec::from_iter(masks), Topology::default())
}

fn events(analysis: &Analysis) -> Vec<(Event, u32)> {
    analysis
        .episodes()
        .iter()
        .map(|it| (it.happening.event, it.holds))
        .collect()
}

fn verges(analysis: &Analysis, filter: &EventFilter) -> Vec<String> {
    let tell = |span: &Span| {
        let [starts, ends] = span.verges.map(|it| Verge::NAMES[it.place_among_names()]);
        format!(
            "{starts} {:?} {ends}{}",
            span.indices,
            if span.is_complete() { "!" } else { "" }
        )
    };
    analysis.spans(filter).iter().map(tell).collect()
}

fn noise(rng: &mut fastrand::Rng, count: usize) -> Vec<Mask> {
    let density = rng.f64();
    let mask = |_| {
        let pixels: Vec<bool> = (0..99).map(|_| rng.f64() < density).collect();
        Mask::from_fn(11, 9, |x, y| pixels[11 * y + x])
    };
    (0..count).map(mask).collect()
}

fn any_topology(rng: &mut fastrand::Rng) -> Topology {
    Topology {
        connectivity: [4, 8][rng.usize(..2)].try_into().unwrap(),
        construction: [Construction::Union, Construction::Intersection][rng.usize(..2)],
        pad: rng.bool(),
        ..Topology::default()
    }
}

#[test]
fn measures_equal_those_counted_pixel_by_pixel() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let analysis = analyse_masks(&noise(&mut rng, 1), any_topology(&mut rng));
        let whole: Vec<u16> = (0..99).map(|_| rng.u16(..)).collect();
        let real: Vec<f32> = (0..99)
            .map(|_| {
                if rng.u8(..) < 40 {
                    f32::NAN
                } else {
                    rng.f32() - 2.0
                }
            })
            .collect();
        let pictures = [Frame::from_vec(11, 9, whole), Frame::from_vec(11, 9, real)];
        let mut channels = pictures
            .clone()
            .map(|it| Box::new(MemorySource::new("", vec![it], None)) as Box<dyn Source>);
        analysis
            .read_pictures(&mut channels, &Monitor::default())
            .unwrap();
        let image = analysis.level_image(0);
        for bar in analysis.bars() {
            let is_own = |[x, y]: [i32; 2]| {
                x >= 0
                    && y >= 0
                    && analysis.bar_at_pixel(&image, 0, x as usize, y as usize) == Some(bar.id)
            };
            let pixels: Vec<[i32; 2]> = (0..99)
                .map(|it| [it % 11, it / 11])
                .filter(|&it| is_own(it))
                .collect();
            let sighting = analysis.sightings(bar.id, 0..1).next().unwrap();
            let agrees = |quantity: Quantity, expected: f64| {
                let found = sighting.value(quantity.plain());
                assert!(
                    (found - expected).abs() < 1e-6 || found.is_nan() && expected.is_nan(),
                    "{quantity:?}: {found}, not {expected}"
                );
            };
            let exits = |dx, dy| {
                pixels
                    .iter()
                    .filter(|&&[x, y]| !is_own([x + dx, y + dy]))
                    .count() as f64
            };
            let chords = exits(1, 0) + exits(0, 1) + (exits(1, 1) + exits(1, -1)) / 2f64.sqrt();
            agrees(Quantity::Perimeter, std::f64::consts::FRAC_PI_4 * chords);
            agrees(
                Quantity::AtBorder,
                pixels
                    .iter()
                    .any(|&[x, y]| x % 10 == 0 || y % 8 == 0)
                    .into(),
            );
            for (channel, picture) in pictures.iter().enumerate() {
                let values = pixels
                    .iter()
                    .map(|&[x, y]| picture.value_at(x as usize, y as usize));
                agrees(
                    Quantity::Mean(channel),
                    crate::stats::Moments::from_iter(values.clone()).mean(),
                );
                agrees(Quantity::Max(channel), values.fold(f64::NAN, f64::max));
            }
        }
    }
}

#[test]
fn lengths_follow_pixels_that_are_not_square() {
    // A disc of radius 60 µm in pixels of 1 by 2 µm.
    let masks = [Mask::from_fn(130, 70, |x, y| {
        (x as f64 - 65.0).hypot(2.0 * y as f64 - 70.0) < 60.0
    })];
    let mut analysis = analyse_masks(&masks, Topology::default());
    analysis.recording.info.calibration.pixel_um = Some([1.0, 2.0]);
    analysis
        .read_pictures(
            &mut [Box::new(source_of_masks(&masks))],
            &Monitor::default(),
        )
        .unwrap();
    for (quantity, expected) in [
        (Quantity::Perimeter, 377.0),
        (Quantity::MajorAxis, 120.0),
        (Quantity::MinorAxis, 120.0),
    ] {
        let found = analysis.mean_of(BarId(1), quantity.metric());
        assert!(
            (found / expected - 1.0).abs() < 0.015,
            "{quantity:?} {found}"
        );
    }
}

#[test]
fn flicker_holds_briefly_whichever_way_round_it_comes() {
    use Event::*;
    let (one, two, none) = (".######.", ".###.##.", "........");
    let cut = film(&[one, one, one, two, one, one, one, one, two, two, two]);
    assert_eq!(events(&cut), [(Splits, 1), (Merges, 1), (Splits, 3)]);
    let touch = film(&[two, two, two, one, two, two, two]);
    assert_eq!(events(&touch), [(Merges, 1), (Splits, 1)]);
    let blink = film(&[none, one, one, one, none, one, one, one, one]);
    assert_eq!(events(&blink), [(Appears, 3), (Vanishes, 1), (Appears, 1)]);
    let balances = Vec::from_iter(cut.episodes().iter().map(|it| it.area_balance));
    assert_eq!(balances, [5.0 / 6.0, 1.2, 5.0 / 6.0]);
}

#[test]
fn spans_end_at_events_that_count() {
    let (one, two, three) = (".########.", ".#####.##.", ".##.##.##.");
    let analysis = film(&[one, one, two, one, one, two, two, three, three]);
    assert_eq!(analysis.spans(&EventFilter::default()).len(), 8);
    let lasting = EventFilter {
        min_holds: 2,
        ..EventFilter::default()
    };
    let expected = [
        "start 0..5 splits",
        "splits 2..3 merges",
        "splits 5..7 splits!",
        "splits 5..9 end",
        "splits 7..9 end",
        "splits 7..9 end",
    ];
    assert_eq!(verges(&analysis, &lasting), expected);
    assert_eq!(
        Vec::from_iter(analysis.spans(&lasting).iter().map(|it| it.parents[0])),
        [0, 1, 1, 1, 3, 3]
    );

    let last = analysis.episodes().last().unwrap().happening;
    let rejected = vec![Rejection::of(&analysis, last)];
    assert_eq!(
        verges(
            &analysis,
            &EventFilter {
                rejected,
                ..lasting
            }
        )[2],
        "splits 5..9 end"
    );
}

#[test]
fn the_border_is_no_birth_and_no_death() {
    let analysis = film(&[
        "..........",
        "##...##...",
        ".##..##...",
        "......##..",
        "........##",
        "..........",
    ]);
    let all = verges(&analysis, &EventFilter::default());
    assert!(
        all.contains(&"enters 1..3 vanishes".to_owned())
            && all.contains(&"appears 1..5 leaves".to_owned()),
        "{all:?}"
    );
    let ids = Vec::from_iter(analysis.layer(Dim::Components).ids());
    let census = Census::new(&analysis, &ids, &EventFilter::default(), &[]);
    assert_eq!(
        (
            census.enter_and_leave,
            census.events[Event::Appears as usize]
        ),
        ([1, 1], 1)
    );
    assert_eq!((census.lifetime.ended, census.lifetime.cut_short), (0, 1));
}

#[test]
fn spans_share_out_every_sighting_and_are_never_a_jump() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let analysis = analyse_masks(&noise(&mut rng, 8), any_topology(&mut rng));
        let spans = analysis.spans(&EventFilter {
            min_holds: rng.u32(..3),
            ..EventFilter::default()
        });
        let mut seen: Vec<_> = spans
            .iter()
            .flat_map(|it| it.sightings(&analysis))
            .map(|it| (it.id, it.index()))
            .collect();
        seen.sort();
        let all = analysis
            .bars()
            .flat_map(|bar| bar.frame_indices().map(move |index| (bar.id, index)));
        assert_eq!(seen, Vec::from_iter(all));
        for span in &spans {
            assert_eq!(span.sightings(&analysis).count(), span.indices.len());
            assert_eq!(
                span.verges[1] == Verge::Event(Event::End),
                span.indices.end == 8
            );
            assert!(
                span.sightings(&analysis)
                    .all(|it| !it.handover || it.value(Quantity::Speed.plain()).is_nan())
            );
        }
    }
}

#[test]
fn a_count_that_doubles_every_four_frames_says_so() {
    let mask = |index: i32| {
        Mask::from_fn(900, 3, |x, y| {
            y == 1 && x % 3 == 1 && (x as f64) < 30.0 * 2f64.powf(f64::from(index) / 4.0)
        })
    };
    let doubling = |masks: Vec<Mask>| {
        let analysis = analyse_masks(&masks, Topology::default());
        Census::new(
            &analysis,
            &Vec::from_iter(analysis.layer(Dim::Components).ids()),
            &EventFilter::default(),
            &[],
        )
        .doubling_time
    };
    assert!((doubling((0..17).map(mask).collect()).unwrap() - 0.4).abs() < 0.01);
    assert_eq!(doubling((0..17).map(|it| mask(it % 2)).collect()), None);
}
