//! No command takes the place of work by hand, or passes old results off as new.

use crate::support::{Sandbox, rows};

#[test]
fn a_workspace_with_work_by_hand_gives_way_only_to_the_same_work() {
    let sandbox = Sandbox::new();
    for (options, lost) in [
        ("--link lineage --edit-link 0,1,1", "link edits"),
        ("--region polygon:0,0,9,0,0,9", "a drawn region"),
    ] {
        let save = format!("export workspace blobs.npy {options} -o blobs.ron");
        sandbox.ok(&save);
        let before = sandbox.text("blobs.ron");
        for command in ["tune", "export workspace", "barcode"] {
            sandbox.fails(&format!("{command} blobs.npy -o blobs.ron"), 1, lost);
        }
        sandbox.fails("barcode blobs.npy --output-dir . --format ron", 1, lost);
        assert_eq!(sandbox.text("blobs.ron"), before);
        sandbox.ok(&format!("{save} --pad"));
        std::fs::remove_file(sandbox.path("blobs.ron")).unwrap();
    }
}

#[test]
fn a_workspace_notices_that_its_region_has_changed() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("clip.npy", [3, 9, 9]);
    sandbox.write_stack("region.npy", [1, 9, 9], |index| u8::from(index > 20));
    sandbox.ok("export workspace clip.npy --region region.npy -o clip.ron");
    let warns = |line: &str| sandbox.run(line).stderr.contains("region.npy has changed");
    assert!(!warns("barcode clip.ron"));
    sandbox.write_stack("region.npy", [1, 9, 9], |index| u8::from(index > 40));
    assert!(warns("barcode clip.ron") && warns("barcode clip.npy --settings clip.ron"));
    assert!(!warns("barcode clip.ron --no-region"));
}

#[cfg(unix)]
#[test]
fn a_batch_that_is_killed_leaves_no_earlier_summary() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("second.npy", [2, 9, 9]);
    let batch = "barcode blobs.npy second.npy --output-dir out";
    sandbox.ok(batch);
    sandbox.write_noise("second.npy", [60, 300, 300]);
    let mut running = sandbox
        .command(batch)
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = std::io::BufRead::lines(std::io::BufReader::new(running.stderr.take().unwrap()));
    said.find(|line| line.as_ref().unwrap().contains("1/2: wrote"))
        .unwrap()
        .unwrap();
    running.kill().unwrap();
    running.wait().unwrap();
    let second = &rows(&sandbox.text("out/summary.csv"))[1];
    // Only on a machine so busy that the batch got ahead is it done.
    assert!(matches!(
        [second.text("status"), second.text("frames")],
        ["unfinished", ""] | ["ok", "60"]
    ));
}
