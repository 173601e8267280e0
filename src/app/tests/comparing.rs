//! Sweeping the threshold, and comparing two results.

use super::*;
use crate::layout::ColourBy;
use crate::segment::Threshold;

/// A bright block and a dim one, on black.
fn two_blocks() -> Window {
    let mut window = Window::new();
    let frame = [[0, 240, 240, 0, 0, 80, 80, 0]; 3].concat();
    write_grey_stack(&window.path("blocks.npy"), 8, &vec![frame; 4]);
    window.open(&window.path("blocks.npy"));
    window
}

fn export(window: &mut Window, what: &str) -> String {
    window.command(Command::ExportData);
    window.press(what);
    window.press("Export…");
    window.fill("Path", "out.csv");
    std::fs::read_to_string(window.path("out.csv")).unwrap()
}

#[test]
fn a_map_previews_a_threshold_and_a_click_takes_it() {
    let mut window = two_blocks();
    window.command(Command::ToggleSweep);
    let maps = window.document().whole_sweep().unwrap();
    let high = window.rect("Sweep of components").lerp_inside([0.6, 0.3]);
    window.point(high);
    let probe = window.state().probe.unwrap();
    assert!((80.0..240.0).contains(&probe.threshold) && probe.level == 4);
    assert_eq!(window.analysis().bar_count(), 2);
    window.drag(&[high]);
    assert_eq!(
        window.document().settings.segmentation.threshold,
        Threshold::Value(probe.threshold)
    );
    assert_eq!(window.analysis().bar_count(), 1);
    assert!(window.document().sweep() == Some(maps));
    assert_eq!(
        export(&mut window, "Counts of the sweep").lines().count(),
        1 + 32 * 7
    );
}

#[test]
fn stability_colours_and_filters_the_bars() {
    let mut window = two_blocks();
    window.command(Command::ToggleStability);
    assert!(
        window.document().view.colour_by == ColourBy::Stability
            && window.shows("Thresholds survived")
    );
    window.press("What is an object?");
    window.fill("Hide if less stable than", "20");
    let table = export(&mut window, "Barcode");
    assert!(
        table.lines().count() == 2 && table.trim_end().ends_with(",0,210"),
        "{table}"
    );
}

#[test]
fn a_pinned_result_is_compared_with_other_settings_and_another_file() {
    let mut window = Window::new();
    window.command(Command::ToggleComparison);
    window.command(Command::NextDifference);
    assert!(window.shows("are the same at every level"));
    window.press("4-connected");
    assert!(window.shows("bottleneck distance") && window.shows("B: connectivity 4"));
    window.command(Command::Pin);
    window.press("Intersection");
    window.command(Command::NextDifference);
    assert_eq!(window.document().view.level, 3);

    write_stack(&window.path("blank.npy"), &[&["..", ".."], &["..", ".."]]);
    window.open(&window.path("blank.npy"));
    window.press("Discard");
    assert!(window.shows("0 pairs, 3 only in A, 0 only in B") && window.shows("only the times"));
    assert!(!window.state().can(Command::NextDifference));
    assert!(export(&mut window, "Matches").starts_with("dim,id_a,id_b,cost\n0,1,,2.25\n"));
}

#[test]
fn a_second_recording_gets_the_first_ones_threshold_and_a_difference_is_told() {
    let (mut window, threshold) = (two_blocks(), 70.0);
    window.fill("Objects: above", "70");
    window.command(Command::ToggleComparison);
    let frame = [[0, 250, 240, 9, 0, 180, 170, 5]; 3].concat();
    write_grey_stack(&window.path("treated.npy"), 8, &vec![frame; 4]);
    window.open(&window.path("treated.npy"));
    window.press("Discard");
    assert_eq!(
        window.document().settings.segmentation.threshold,
        Threshold::Value(threshold)
    );
    assert!(!window.shows("The settings differ"));
    window.fill("Objects: above", "999");
    assert!(
        window.shows("B has threshold 999") && window.shows("is outside the range of its values")
    );
}
