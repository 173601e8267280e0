//! A workspace in the place of INPUT.

use std::fs;

use crate::barcode::json_and_ron;
use crate::formigram::in_every_format;
use crate::support::Sandbox;

const FIXTURE_OPTIONS: &str = "--connectivity 4 --frames 1:5 --crop 1,1,18,16 --min-frames 2";
const FIXTURE_NAME: &str = "=mother <α> & \"daughter\"";
const FIXTURE_TEXT: &str = "Two lines,\nand a backslash \\";

/// The version-1 fixture as `fixtures/a.ron`, with its source where it expects it.
fn with_fixture() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("fixtures/workspace_v1.ron", "fixtures/a.ron");
    sandbox.copy("conformance/blobs.npy", "conformance/blobs.npy");
    sandbox
}

#[test]
fn the_version_1_fixture_still_opens_and_knows_its_source() {
    let sandbox = with_fixture();
    let outcome = sandbox.run("barcode fixtures/a.ron");
    assert_eq!(
        outcome.stdout,
        sandbox.ok(&format!("barcode blobs.npy {FIXTURE_OPTIONS}"))
    );
    assert!(!outcome.stderr.contains("warning"), "{outcome:?}");
    assert!(sandbox.ok("info fixtures/a.ron").contains("blobs.npy"));
}

#[test]
fn names_and_notes_reach_the_exports_as_written() {
    let sandbox = with_fixture();
    let [note] = &json_and_ron(&sandbox, "fixtures/a.ron").notes[..] else {
        panic!("one note is attached")
    };
    assert_eq!([&note.name, &note.text], [FIXTURE_NAME, FIXTURE_TEXT]);
    let vertices = in_every_format(&sandbox, "fixtures/a.ron").vertices;
    let (named, others): (Vec<_>, Vec<_>) = vertices
        .iter()
        .partition(|it| it.get::<u32>("bar") == note.id);
    assert!(!named.is_empty() && others.iter().all(|it| !it.0.contains_key("bar_name")));
    for vertex in named {
        assert_eq!(
            [vertex.text("bar_name"), vertex.text("bar_note")],
            [FIXTURE_NAME, FIXTURE_TEXT]
        );
    }
}

#[test]
fn notes_outlast_settings_under_which_they_fit_no_bar() {
    let sandbox = with_fixture();
    let written = json_and_ron(&sandbox, "fixtures/a.ron").notes;
    sandbox.ok("export workspace fixtures/a.ron --threshold 999 -o b.ron");
    let outcome = sandbox.run("barcode b.ron -o b.json");
    assert!(
        outcome
            .stderr
            .contains("2 note(s) of the workspace fit no bar"),
        "{outcome:?}"
    );
    assert_eq!(
        json_and_ron(&sandbox, "b.ron --threshold auto").notes,
        written
    );
    sandbox.fails("barcode blobs.npy -o b.ron", 1, "workspace with notes");
}

#[test]
fn options_override_and_undo_a_workspaces_settings() {
    let sandbox = Sandbox::new();
    let options =
        "--pad --invert --crop 1,1,9,9 --local 5 --subtract-background --min-area 2 --dim 0";
    sandbox.ok(&format!("export workspace blobs.npy {options} -o a.RON"));
    assert_eq!(
        sandbox.barcode("a.RON"),
        sandbox.barcode(&format!("blobs.npy {options}"))
    );
    let undone = "--no-pad --no-invert --no-crop --no-local --no-subtract-background --min-area 0 --all-bars";
    assert_eq!(
        sandbox.barcode(&format!("a.RON {undone}")),
        sandbox.barcode("blobs.npy")
    );
    assert_eq!(
        sandbox.barcode("blobs.npy --no-pad --pad"),
        sandbox.barcode("blobs.npy --pad")
    );
}

#[test]
fn the_sample_can_be_saved() {
    let sandbox = Sandbox::new();
    sandbox.ok("export workspace @sample --frames :9 -o a.ron");
    assert!(sandbox.text("a.ron").contains(r#"path: "@sample""#));
    assert_eq!(
        sandbox.barcode("a.ron"),
        sandbox.barcode("@sample --frames :9")
    );
}

#[test]
fn a_moved_source_can_be_relocated_and_a_changed_one_is_said() {
    let sandbox = Sandbox::new();
    sandbox.ok("export workspace blobs.npy -o a.ron");
    let expected = sandbox.ok("barcode a.ron");
    fs::rename(sandbox.path("blobs.npy"), sandbox.path("moved.npy")).unwrap();
    sandbox.fails(
        "barcode a.ron",
        1,
        "blobs.npy is missing. If it has moved, give its new place with --source",
    );
    sandbox.ok("export workspace a.ron --source moved.npy -o b.ron");
    for line in ["barcode a.ron --source moved.npy", "barcode b.ron"] {
        let outcome = sandbox.run(line);
        assert!(
            outcome.stdout == expected && !outcome.stderr.contains("warning"),
            "{outcome:?}"
        );
    }
    sandbox.write_noise("moved.npy", [2, 9, 9]);
    let outcome = sandbox.run("barcode b.ron");
    assert_eq!(outcome.stdout, sandbox.ok("barcode moved.npy"));
    assert!(
        outcome
            .stderr
            .starts_with("warning: b.ron: its source has changed"),
        "{outcome:?}"
    );
}

#[test]
fn a_newer_workspace_and_an_exported_barcode_are_refused() {
    let sandbox = with_fixture();
    let newer = sandbox
        .text("fixtures/a.ron")
        .replace("format_version: 1", "format_version: 99");
    sandbox.write("newer.ron", newer);
    sandbox.fails(
        "barcode newer.ron",
        1,
        "newer.ron: it was saved by a newer Formiscope",
    );
    sandbox.ok("barcode blobs.npy -o bars.ron");
    sandbox.fails("info bars.ron", 1, "an exported barcode, not a workspace");
}

#[test]
fn the_version_2_fixture_opens_whole() {
    const ADDED: &str = "--axes TYX --pixel-size 0.5,2 --interval 30 --correct-drift --bad-frames 2 --bridge 1 \
        --region polygon:0,0,20,0,20,15,0,17 --ignore 1,1,2,2 --ceiling 9 --thresholds 0.25,0.75,2 --min-stability 2";
    let sandbox = with_fixture();
    sandbox.copy("fixtures/workspace_v2.ron", "fixtures/b.ron");
    assert_eq!(
        sandbox.ok("barcode fixtures/b.ron"),
        sandbox.ok(&format!("barcode blobs.npy {FIXTURE_OPTIONS} {ADDED}"))
    );
    sandbox.ok("export workspace fixtures/b.ron -o fixtures/c.ron");
    let (before, again) = (
        sandbox.text("fixtures/b.ron"),
        sandbox.text("fixtures/c.ron"),
    );
    let mut lines = before.lines().filter(|it| !it.contains("format_version"));
    assert_eq!(lines.find(|line| !again.contains(line)), None);
}

#[test]
fn the_version_3_fixture_opens_whole() {
    let sandbox = with_fixture();
    sandbox.copy("fixtures/workspace_v3.ron", "fixtures/b.ron");
    sandbox.copy("fixtures/region_v3.npy", "fixtures/region_v3.npy");
    let outcome = sandbox.run("export workspace fixtures/b.ron -o fixtures/c.ron");
    assert!(!outcome.stderr.contains("warning"), "{outcome:?}");
    let [before, again] = ["fixtures/b.ron", "fixtures/c.ron"].map(|it| sandbox.text(it));
    let mut lines = before.lines().filter(|it| !it.contains("format_version"));
    assert_eq!(lines.find(|line| !again.contains(line)), None);
    assert!(!sandbox.barcode("fixtures/b.ron").is_empty());
}
