use std::fs;

use super::*;
use crate::analysis::testing::analyse;
use crate::analysis::testing::{analyse_masks, analyse_sample, resources};
use crate::analysis::{Analysis, BarId, Construction, Dim, Topology, open_input};
use crate::job::Monitor;
use crate::mask::testing::{CONNECTIVITIES, cases, drawn, random_mask};
use crate::segment::Threshold;

fn named(name: impl ToString) -> Note {
    Note {
        name: name.to_string(),
        text: String::new(),
    }
}

fn every_bar_named(analysis: &Analysis) -> Notes {
    let mut notes = Notes::default();
    for bar in analysis.bars() {
        notes.set(analysis, bar.id, named(bar.id.0));
    }
    notes
}

fn rebind(notes: &mut Notes, analysis: &Analysis) -> Vec<(u32, String)> {
    notes.rebind(analysis, &Monitor::default()).unwrap();
    let attached = notes.by_bar().into_iter();
    attached.map(|(id, note)| (id.0, note.name)).collect()
}

/// Three frames of one row.
fn still(row: &str, min_area: u32) -> Analysis {
    let topology = Topology {
        min_area,
        ..Topology::default()
    };
    analyse_masks(&[(); 3].map(|()| drawn(&[row])), topology)
}

fn sample_with(change: impl FnOnce(&mut Settings)) -> Analysis {
    let mut settings = Settings::default();
    change(&mut settings);
    let mut source = crate::synth::sample();
    analyse(&mut *source, &settings, resources(2), &Monitor::default()).unwrap()
}

#[test]
fn a_note_follows_its_feature_to_a_new_id_or_waits_for_it() {
    let (all, large) = (still("#.####", 0), still("#.####", 2));
    let mut notes = every_bar_named(&all);
    assert_eq!(rebind(&mut notes, &large), [(1, "2".into())]);
    let [waiting] = notes.detached()[..] else {
        panic!("one note is detached")
    };
    let origin = waiting.origin.unwrap();
    assert_eq!(waiting.note, &named(1));
    assert_eq!((origin.life, origin.place), ([0.0, 2.0], Some((1, [0, 0]))));
    assert_eq!(origin.settings, all.settings());
    assert_eq!(rebind(&mut notes, &all), [(1, "1".into()), (2, "2".into())]);
}

#[test]
fn a_note_does_not_pass_to_a_merged_or_shorter_lived_feature() {
    let notes = every_bar_named(&still("###.###", 0));
    assert_eq!(rebind(&mut notes.clone(), &still("#######", 0)), []);
    let brief = ["###....", ".......", "......."].map(|row| drawn(&[row]));
    let brief = analyse_masks(&brief, Topology::default());
    assert_eq!(
        rebind(&mut every_bar_named(&brief), &still("###....", 0)),
        []
    );
}

#[test]
fn the_user_can_attach_or_delete_a_detached_note() {
    let (apart, joined) = (still("###.###", 0), still("#######", 1));
    let mut notes = every_bar_named(&apart);
    rebind(&mut notes, &joined);
    let keys: Vec<_> = notes.detached().iter().map(|note| note.key).collect();
    assert!(notes.attach(keys[1], &joined, BarId(1)));
    assert!(!notes.attach(keys[0], &joined, BarId(1)));
    notes.delete(keys[0]);
    assert_eq!(notes.detached(), []);
    assert_eq!(rebind(&mut notes, &apart), [(2, "2".into())]);
    assert_eq!(rebind(&mut notes, &joined), [(1, "2".into())]);
    notes.set(&joined, BarId(1), Note::default());
    assert!(notes.is_empty());
}

#[test]
fn of_two_notes_for_one_bar_the_original_wins_and_rivals_both_wait() {
    let [five, six, seven] =
        [("#####..", 0), ("######.", 1), ("#######", 2)].map(|(row, n)| still(row, n));
    let mut notes = Notes::default();
    notes.set(&five, BarId(1), named("five"));
    rebind(&mut notes, &still(".......", 0));
    notes.set(&seven, BarId(1), named("seven"));
    assert_eq!(rebind(&mut notes, &five), [(1, "five".into())]);
    assert_eq!(rebind(&mut notes, &six), []);
    assert_eq!(notes.detached().len(), 2);
}

#[test]
fn every_note_and_selected_bar_comes_back_with_its_settings() {
    let monitor = Monitor::default();
    for mut rng in cases(150) {
        let (width, height) = (rng.usize(1..9), rng.usize(1..9));
        let masks: Vec<_> = (0..rng.usize(1..7))
            .map(|_| random_mask(&mut rng, width, height))
            .collect();
        let [first, second] = [(); 2].map(|()| {
            let topology = Topology {
                connectivity: CONNECTIVITIES[rng.usize(..2)],
                construction: [Construction::Union, Construction::Intersection][rng.usize(..2)],
                pad: rng.bool(),
                min_area: rng.u32(..3),
                min_hole: rng.u32(..3),
                bridge: rng.u32(..2),
                ..Topology::default()
            };
            analyse_masks(&masks, topology)
        });
        let written = every_bar_named(&first);
        let mut notes = written.clone();
        let attached = rebind(&mut notes, &second).len();
        assert_eq!(attached + notes.detached().len(), first.bar_count());
        notes = ron::from_str(&ron::to_string(&notes).unwrap()).unwrap();
        rebind(&mut notes, &first);
        assert_eq!(notes.by_bar(), written.by_bar());

        let ids: Vec<BarId> = first
            .bars()
            .map(|bar| bar.id)
            .filter(|_| rng.bool())
            .collect();
        let selection = Selection::new(&first, &ids, &monitor).unwrap();
        assert_eq!(selection.bars(&first, &monitor).unwrap(), ids);
    }
}

#[test]
fn long_lived_features_of_the_sample_keep_their_notes_through_small_changes() {
    let before = analyse_sample();
    let threshold = before.recording.threshold;
    let written = every_bar_named(&before);
    for after in [
        sample_with(|it| it.segmentation.threshold = Threshold::Value(threshold + 4.0)),
        sample_with(|it| it.frames = "10:80".parse().unwrap()),
        sample_with(|it| it.topology.pad = true),
    ] {
        let attached = rebind(&mut written.clone(), &after);
        for bar in before.bars().filter(|bar| bar.frames() == 90) {
            assert!(
                attached
                    .iter()
                    .any(|(_, name)| *name == bar.id.0.to_string()),
                "{bar:?}"
            );
        }
        for (id, name) in attached {
            let old = before.bar(BarId(name.parse().unwrap()));
            let level = old.birth_level.midpoint(old.death_level).clamp(20, 158);
            let moved = after
                .recording
                .level_of_frame(before.recording.frame_at(level));
            let [x, y] = before.carrier(old.id, level).unwrap().centroid;
            let [new_x, new_y] = after.carrier(BarId(id), moved).unwrap().centroid;
            assert!((x - new_x).hypot(y - new_y) < 3.0, "{old:?} became {id}");
        }
    }
}

#[test]
fn a_cancelled_rebind_changes_nothing() {
    let mut notes = every_bar_named(&still("#.####", 0));
    let (before, monitor) = (notes.by_bar(), Monitor::default());
    monitor.cancel();
    assert_eq!(
        notes.rebind(&still("#.####", 2), &monitor),
        Err(Error::Cancelled)
    );
    assert_eq!(notes.by_bar(), before);
}

#[test]
fn a_workspace_moves_with_its_source_and_notices_when_that_alone_moves_or_changes() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir_all(at("old/notes")).unwrap();
    fs::write(at("old/clip"), "frames").unwrap();
    let mut saved = Workspace::new(
        SourceLink::new(&at("old/clip")).unwrap(),
        Settings::default(),
    );
    saved.filter.dim = Some(Dim::Holes);
    saved.notes = every_bar_named(&still("#.#", 0));
    saved.save(&at("old/notes/a.ron")).unwrap();
    assert_eq!(Workspace::load(&at("old/notes/a.ron")).unwrap(), saved);

    fs::rename(at("old"), at("new")).unwrap();
    let mut source = Workspace::load(&at("new/notes/a.ron")).unwrap().source;
    assert_eq!(source.status(), Ok(SourceStatus::Present));
    fs::rename(at("new/clip"), at("renamed")).unwrap();
    assert_eq!(source.status(), Ok(SourceStatus::Missing));
    assert_eq!(source.relocate(&at("renamed")), Ok(SourceStatus::Present));
    fs::write(at("renamed"), "framez").unwrap();
    assert_eq!(source.status(), Ok(SourceStatus::Changed));
}

#[test]
fn only_frames_count_in_a_folders_fingerprint() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::write(at("1.png"), "one").unwrap();
    let saved = Workspace::new(SourceLink::new(folder.path()).unwrap(), Settings::default());
    saved.save(&at("a.ron")).unwrap();
    fs::write(at("._1.png"), "resource fork").unwrap();
    let source = Workspace::load(&at("a.ron")).unwrap().source;
    assert_eq!(source.status(), Ok(SourceStatus::Present));
    fs::write(at("2.PNG"), "two").unwrap();
    assert_eq!(source.status(), Ok(SourceStatus::Changed));
}

#[cfg(target_os = "linux")]
#[test]
fn odd_source_names_and_linked_workspaces_survive() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &[u8]| folder.path().join(std::ffi::OsStr::from_bytes(name));
    fs::create_dir(at(b"links")).unwrap();
    std::os::unix::fs::symlink("../a.ron", at(b"links/b.ron")).unwrap();
    for name in [&b"caf\xe9 \"1\"\\.tif"[..], b"@sample"] {
        fs::write(at(name), "frames").unwrap();
        let saved = Workspace::new(SourceLink::new(&at(name)).unwrap(), Settings::default());
        saved.save(&at(b"links/b.ron")).unwrap();
        assert_eq!(Workspace::load(&at(b"a.ron")).unwrap(), saved);
        assert_eq!(Workspace::load(&at(b"links/b.ron")).unwrap(), saved);
    }
}

const BY_HAND: &str = "(\n format_version: 1,\n source: (path: \"@sample\"),\n \
    settings: (segmentation: (blur: 2, local: 20)),\n notes: [(name: \"é\", text: \"a\nb\")],\n) // end";

#[test]
fn the_way_an_editor_saves_a_workspace_makes_no_difference() {
    let expected = reading::parse(BY_HAND.as_bytes()).unwrap();
    assert_eq!(expected.settings.segmentation.local, Some(20));
    let windows = format!("\u{feff}{}", BY_HAND.replace('\n', "\r\n"));
    for bytes in [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        BY_HAND.replace('\n', "\r").into_bytes(),
        windows.into_bytes(),
    ] {
        assert_eq!(reading::parse(&bytes).unwrap(), expected);
    }
}

#[test]
fn faulty_workspaces_are_refused_with_their_cause() {
    for (old, new, cause) in [
        ("blur", "blurr", "line 4"),
        ("notes", "note", "`note`"),
        ("blur: 2", "blur: -2", "--blur: expected"),
        ("blur: 2", "threshold: value(NaN)", "--threshold: expected"),
        ("blur: 2", "blur: NaN", "--blur: expected"),
        ("local: 20", "local: 0", "--local: expected"),
        ("local: 20", "local: 4000000000", "--local: expected"),
        ("version: 1", "version: 99", "newer Formiscope"),
        (
            "version: 1",
            "version: 99, lens: Zoom(x: [1])",
            "newer Formiscope",
        ),
        ("format_version: 1,", "", "no format_version"),
        (
            " source",
            "content: \"barcode\",\n source",
            "exported barcode",
        ),
        (BY_HAND, " ", "empty"),
    ] {
        let message = reading::parse(BY_HAND.replace(old, new).as_bytes())
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{new}: {message}");
    }
    let message = reading::parse(b"(\n name: \"caf\xe9\")")
        .unwrap_err()
        .to_string();
    assert!(message.contains("line 2 is not UTF-8"), "{message}");
}

#[test]
fn the_version_1_fixture_restores_its_view_selection_and_notes() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/workspace_v1.ron");
    let (mut saved, monitor) = (Workspace::load(&path).unwrap(), Monitor::default());
    let mut source = open_input(saved.source.path(), &saved.settings.plane, 1).unwrap();
    let analysis = analyse(&mut *source, &saved.settings, resources(1), &monitor).unwrap();
    assert_eq!(
        saved.selection.bars(&analysis, &monitor),
        Ok(vec![BarId(4), BarId(5)])
    );
    let view = saved.view.clone();
    assert_eq!((view.level, view.loop_levels), (3, Some([2, 6])));
    saved.view.fit_to(analysis.level_count());
    assert_eq!(saved.view, view);
    assert_eq!(rebind(&mut saved.notes, &analysis)[0].0, 5);
    assert_eq!(
        saved.notes.detached()[0].note,
        &named("made under other settings")
    );
}

#[test]
fn the_fingerprint_of_a_large_file_reaches_its_end() {
    use std::io::{Seek, SeekFrom};
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((40 << 20) + 5).unwrap();
    let source = SourceLink::new(file.path()).unwrap();
    file.seek(SeekFrom::End(-1)).unwrap();
    file.write_all(b"!").unwrap();
    assert_eq!(source.status(), Ok(SourceStatus::Changed));
}
