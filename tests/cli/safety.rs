//! Nothing is lost: neither an input, nor an earlier output.

use std::fs;

use crate::support::Sandbox;

#[test]
fn bad_input_leaves_an_earlier_output_untouched() {
    let sandbox = Sandbox::new();
    sandbox.write("cut.npy", &sandbox.bytes("blobs.npy")[..200]);
    for (command, output) in [
        ("barcode", "a.csv"),
        ("export labels", "a.tif"),
        ("export workspace", "a.ron"),
    ] {
        sandbox.write(output, "earlier");
        for input in ["cut.npy", "absent.npy"] {
            sandbox.fails(&format!("{command} {input} -o {output}"), 1, input);
        }
        assert_eq!(sandbox.text(output), "earlier");
    }
    assert_eq!(
        sandbox.names_in("."),
        ["a.csv", "a.ron", "a.tif", "blobs.npy", "cut.npy"]
    );
}

#[test]
fn outputs_are_checked_before_the_input_is_read() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("folder.csv")).unwrap();
    sandbox.fails(
        "barcode absent -o bars.xlsx",
        2,
        "must end in .csv, .json, .ron or .npz",
    );
    sandbox.fails("export tracks absent -o tracks", 2, "must end in .csv");
    sandbox.fails("export tracks absent -o tracks.csv/", 2, "must end in .csv");
    sandbox.fails(
        "export labels absent -o nowhere/a.tif",
        1,
        "there is no folder nowhere",
    );
    sandbox.fails("export betti absent -o folder.csv", 1, "it is a folder");
}

#[test]
fn no_input_is_overwritten_under_any_name() {
    let sandbox = Sandbox::new();
    sandbox.ok("export labels blobs.npy -o stack.tif");
    sandbox.ok("export workspace stack.tif -o a.ron");
    let before = ["stack.tif", "a.ron"].map(|name| sandbox.bytes(name));
    let mut lines = vec![
        "export labels stack.tif -o ./stack.tif",
        "export labels a.ron -o stack.tif",
        "barcode a.ron -o a.ron",
        "barcode blobs.npy --settings a.ron -o a.ron",
        "barcode a.ron --output-dir . --format ron",
    ];
    #[cfg(unix)]
    {
        fs::hard_link(sandbox.path("stack.tif"), sandbox.path("hard.tif")).unwrap();
        std::os::unix::fs::symlink("stack.tif", sandbox.path("soft.csv")).unwrap();
        lines.extend([
            "export labels stack.tif -o hard.tif",
            "barcode stack.tif -o soft.csv",
        ]);
    }
    for line in lines {
        sandbox.fails(line, 1, "would overwrite the input");
    }
    assert_eq!(
        ["stack.tif", "a.ron"].map(|name| sandbox.bytes(name)),
        before
    );
}

#[test]
fn an_input_folder_takes_tables_but_no_pictures() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("frames")).unwrap();
    for frame in [0, 1] {
        sandbox.ok(&format!(
            "export labels blobs.npy --frames {frame}:{} -o frames/{frame}.tif",
            frame + 1
        ));
    }
    sandbox.fails(
        "export labels frames -o frames/1.tif",
        1,
        "would overwrite the input",
    );
    sandbox.fails(
        "export labels frames/ -o frames/labels.tif",
        1,
        "would become a frame",
    );
    sandbox.ok("barcode frames -o frames/bars.csv");
    assert_eq!(sandbox.names_in("frames"), ["0.tif", "1.tif", "bars.csv"]);
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_only_the_earlier_file() {
    use crate::support::{Outcome, PROGRAM};
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [8, 60, 60]);
    for (command, output) in [
        ("barcode", "a.csv"),
        ("barcode", "a.npz"),
        ("barcode", "a.ron"),
        ("export labels", "a.tif"),
    ] {
        sandbox.write(format!("out/{output}"), "earlier");
        let script = format!(r#"ulimit -f 2; exec "$0" {command} noise.npy -o out/{output}"#);
        let mut shell = std::process::Command::new("sh");
        let outcome = Outcome::of(
            shell
                .args(["-c", &script, PROGRAM])
                .current_dir(sandbox.path(".")),
        );
        assert_eq!(outcome.status, Some(1), "{outcome:?}");
        assert!(
            outcome
                .stderr
                .contains(&format!("cannot write out/{output}: ")),
            "{outcome:?}"
        );
        assert!(
            outcome
                .stderr
                .lines()
                .all(|line| line.starts_with("note:") || line.starts_with("error:")),
            "{outcome:?}"
        );
        assert_eq!(sandbox.text(&format!("out/{output}")), "earlier");
    }
    assert_eq!(
        sandbox.names_in("out"),
        ["a.csv", "a.npz", "a.ron", "a.tif"]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_unicode_stays_text_in_every_format() {
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    let name = std::ffi::OsStr::from_bytes(b"<caf\xe9> & \"\x01\".npy");
    sandbox.copy("conformance/blobs.npy", name);
    for line in [
        "barcode -o a.json",
        "export formigram -o a.graphml",
        "export workspace -o a.ron",
        "barcode -o out/",
    ] {
        assert!(
            sandbox
                .command(line)
                .arg(name)
                .output()
                .unwrap()
                .status
                .success(),
            "{line}"
        );
    }
    assert_eq!(
        sandbox.json("a.json")["source"]["path"],
        *name.to_string_lossy()
    );
    let graphml = sandbox.text("a.graphml");
    let document = roxmltree::Document::parse(&graphml).unwrap();
    let shown = Some("<caf\u{fffd}> & \"\u{fffd}\".npy");
    assert!(document.descendants().any(|node| node.text() == shown));
    assert_eq!(sandbox.barcode("a.ron"), sandbox.barcode("blobs.npy"));
}

#[test]
fn a_workspace_that_cannot_be_loaded_is_never_replaced() {
    let sandbox = Sandbox::new();
    let saved =
        std::fs::read_to_string(crate::support::in_tests("fixtures/workspace_v1.ron")).unwrap();
    let later = saved.replace("format_version: 1", "format_version: 999");
    for content in [later.as_bytes(), &saved.as_bytes()[..900], b"(\xff"] {
        sandbox.write("kept.ron", content);
        for command in ["barcode", "export workspace"] {
            sandbox.fails(
                &format!("{command} blobs.npy -o kept.ron"),
                1,
                "cannot be loaded",
            );
        }
        sandbox.copy("conformance/blobs.npy", "kept.npy");
        sandbox.fails(
            "barcode kept.npy --output-dir . --format ron",
            1,
            "cannot be loaded",
        );
        assert_eq!(sandbox.bytes("kept.ron"), content);
    }
    for _ in 0..2 {
        sandbox.ok("barcode blobs.npy -o bars.ron");
    }
}

#[test]
fn frame_and_filter_buffers_count_against_the_memory_limit() {
    let sandbox = Sandbox::new();
    sandbox.write_stack("large.npy", [3, 1000, 1000], |index| {
        u8::from(index % 1000 < 9)
    });
    sandbox.ok("barcode large.npy --max-memory 4M");
    sandbox.ok("barcode large.npy --max-memory 8M --local 5 --threshold 0 --threads 8");
    for line in [
        "barcode large.npy --max-memory 2M",
        "barcode large.npy --max-memory 4M --blur 1 --threshold 0",
        "barcode large.npy --max-memory 8M --local 5",
        "export labels large.npy --max-memory 3M --threshold 0 -o a.tif",
        "export overlay large.npy --max-memory 8M -o a.gif",
    ] {
        sandbox.fails(line, 1, "frames of 1000x1000 take");
    }
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_temporary_file_unless_it_is_ignored() {
    use std::os::unix::process::ExitStatusExt;
    let ended_by = |setup: &str, signals: &[&str]| {
        let sandbox = Sandbox::new();
        let script = format!(r#"{setup} exec "$0" synth --size 64x64 --frames 99999999 -o a.gif"#);
        let mut shell = std::process::Command::new("sh");
        let shell = shell.args(["-c", &script, crate::support::PROGRAM]);
        let mut child = shell.current_dir(sandbox.path(".")).spawn().unwrap();
        while sandbox.names_in(".").len() == 1 {
            assert_eq!(child.try_wait().unwrap(), None);
        }
        for signal in signals {
            let kill = format!("kill -{signal} {}", child.id());
            std::process::Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap();
        }
        let status = child.wait().unwrap();
        assert_eq!(sandbox.names_in("."), ["blobs.npy"]);
        status.signal()
    };
    // The test itself may have been started with SIGHUP ignored.
    assert!(ended_by("", &["HUP", "TERM"]).is_some());
    assert_eq!(ended_by("", &["ALRM"]), Some(14));
    assert_eq!(ended_by("trap '' HUP;", &["HUP", "TERM"]), Some(15));
}

#[cfg(unix)]
#[test]
fn a_name_stays_text_on_the_terminal_and_in_a_spreadsheet() {
    let sandbox = Sandbox::new();
    let name = "a\x1b[2J\u{9b}b.npy";
    sandbox.copy("conformance/blobs.npy", name);
    for line in [
        "info NAME",
        "barcode NAME",
        "barcode NAME.gone",
        "barcode a --blur NAME",
    ] {
        let outcome = sandbox.run(&line.replace("NAME", name));
        let said = outcome.stdout + &outcome.stderr;
        assert!(said.contains(r"a\u{1b}[2J\u{9b}b.npy"), "{line}: {said:?}");
        assert!(!said.contains(['\x1b', '\u{9b}']), "{line}");
    }
    sandbox.copy("conformance/blobs.npy", "x;=1+1.npy");
    sandbox.ok("barcode x;=1+1.npy --output-dir out");
    assert!(
        sandbox
            .text("out/summary.csv")
            .contains("x;'=1+1.npy,x;'=1+1.csv,ok")
    );
}
