//! Groups of recordings.

use crate::support::{Row, Sandbox, in_tests, rows};

/// In 9 frames of 40x5, `count` dots of this value on a noisy ground. All but the first vanish after frame 3.
fn write_dots(sandbox: &Sandbox, name: &str, count: u64, value: u8) {
    let mut rng = fastrand::Rng::with_seed(count);
    sandbox.write_stack(name, [9, 5, 40], |index| {
        let (t, y, x) = (index / 200, index / 40 % 5, index % 40);
        let is_dot = (1..4).contains(&y) && x % 4 > 0 && x / 4 < if t < 4 { count } else { 1 };
        rng.u8(..6) + if is_dot { value } else { 20 }
    });
}

const DESIGN: &str = "input,group,replicate\na1.npy,=ctrl,r1\na2.npy,=ctrl,r1\na3.npy,=ctrl,r2\nb1.npy,dosé,r1\nb2.npy,dosé,r2\nb3.npy,dosé,r3\n";

/// The first group is bright, and the second has more dots that are dim.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, count, value) in [
        ("a1", 1, 200),
        ("a2", 3, 200),
        ("a3", 4, 200),
        ("b1", 6, 60),
        ("b2", 7, 60),
        ("b3", 8, 60),
    ] {
        write_dots(&sandbox, &format!("{name}.npy"), count, value);
    }
    sandbox.write("design.csv", DESIGN);
    sandbox
}

fn find(sandbox: &Sandbox, table: &str, measure: &str) -> Vec<Row> {
    let mut all = rows(&sandbox.text(&format!("out/{table}.csv")));
    all.retain(|it| it.text("measure") == measure);
    all
}

fn column(sandbox: &Sandbox, name: &str) -> String {
    Vec::from_iter(
        rows(&sandbox.text("out/recordings.csv"))
            .iter()
            .map(|it| it.text(name).to_owned()),
    )
    .join(",")
}

#[test]
fn one_threshold_suits_all_groups_and_the_replicate_is_the_unit() {
    let sandbox = sandbox();
    sandbox.ok("study design.csv --dim 0 -o out");
    assert_eq!(column(&sandbox, "h0_bars"), "1,3,4,6,7,8");
    assert_eq!(column(&sandbox, "h1_bars"), ",,,,,");
    assert!(sandbox.text("out/notes.txt").contains("--threshold"));
    let groups = find(&sandbox, "groups", "h0_bars");
    assert_eq!(
        ["group", "n", "mean", "se"].map(|it| groups[0].text(it)),
        ["'=ctrl", "2", "3", "1"]
    );
    let test = &find(&sandbox, "tests", "h0_bars")[0];
    assert_eq!(["difference", "p"].map(|it| test.text(it)), ["4", "0.1"]);
    // Three dots: one lasts 8.5 frames, and two last 4.
    let second = &rows(&sandbox.text("out/recordings.csv"))[1];
    assert_eq!(
        [
            "h0_landscape_1",
            "h0_landscape_3",
            "h0_initial_lifetime_frames"
        ]
        .map(|it| second.text(it)),
        ["18.0625", "4", "5.66666666667"]
    );
    assert!(
        sandbox
            .text("out/curves.csv")
            .contains("dosé,h0_count,3,7,0.57735026919\ndosé,h0_count,4,1,0\n")
    );
    assert!(sandbox.bytes("out/study.pdf").starts_with(b"%PDF"));
    sandbox.ok("study design.csv --end-at last --measure --interval 60 -o out");
    assert!(
        column(&sandbox, "h0_landscape_1").starts_with("16,")
            && column(&sandbox, "area").starts_with("9,9,")
    );
    assert_eq!(
        column(&sandbox, "vanishes_per_hour").split(',').nth(1),
        Some("8")
    );
}

#[test]
fn a_design_reads_the_same_however_it_was_saved() {
    let sandbox = sandbox();
    let study = |design: &[u8]| {
        sandbox.write("design.csv", design);
        sandbox.ok("study design.csv --threshold 40 -o out");
        sandbox.text("out/recordings.csv")
    };
    let clean = study(DESIGN.as_bytes());
    let semicolons = DESIGN
        .replace("input,group", " Input ,GROUP")
        .replace(',', ";")
        .replace("\nb1", "\n\n;;\nb1");
    assert_eq!(
        study(
            format!("\u{feff}My study, March\n\n{semicolons};;\n")
                .replace('\n', "\r\n")
                .as_bytes()
        ),
        clean
    );
    assert_eq!(
        study(&Vec::from_iter(
            DESIGN
                .replace(',', "\t")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
        )),
        clean
    );
    assert_eq!(
        study(&Vec::from_iter(DESIGN.chars().map(|it| it as u8))),
        clean
    );
    assert_eq!(study(clean.as_bytes()), clean);
    assert_eq!(study(DESIGN.replacen('é', "e\u{301}", 1).as_bytes()), clean);
    for twin in ["DOSÉ", "dosé.", "ｄｏｓé"] {
        study(DESIGN.replacen("dosé", twin, 1).as_bytes());
        assert!(
            sandbox
                .text("out/notes.txt")
                .contains("count as two groups")
        );
    }

    for (design, cause) in [
        (
            "title\n\ninput,condition\na1.npy,a\n",
            "line 3: there is no column group",
        ),
        (
            "input,group\r\n\r\n\r\ngone.npy,a\r\n",
            "line 4: there is no file",
        ),
        (
            "input,group\na1.npy,a\na2.npy,\n",
            "line 3: it has no group",
        ),
        ("input,group\na1.npy,0,5\n", "line 2: it has more cells"),
        (
            "input,group,note\na1.npy,a,\"odd\na2.npy,a,\n",
            "line 2: a quotation mark is never closed",
        ),
        ("input,group\n", "no recordings"),
    ] {
        sandbox.write("design.csv", design);
        sandbox.fails("study design.csv -o out", 1, cause);
    }
    sandbox.write("groups.csv", DESIGN);
    sandbox.fails("study groups.csv -o .", 1, "overwrite the input");
}

#[test]
fn what_cannot_be_compared_is_named_and_gets_no_p() {
    let sandbox = sandbox();
    sandbox.write("b1.npy", "broken");
    sandbox.write("b2.npy", "broken");
    let outcome = sandbox.run("study design.csv --quiet -o out");
    assert_eq!(outcome.status, Some(1));
    assert!(
        outcome.stderr.contains("b2.npy")
            && outcome.stderr.contains("only one replicate")
            && !outcome.stderr.contains("note:")
    );
    assert_eq!(column(&sandbox, "status"), "ok,ok,ok,failed,failed,ok");
    assert_eq!(find(&sandbox, "tests", "h0_bars")[0].text("p"), "");

    for name in ["b1.npy", "b2.npy"] {
        sandbox.write_stack(name, [5, 5, 40], |it| 200 * u8::from(it % 40 == 3));
    }
    assert!(
        sandbox
            .run("study design.csv --threshold 40 -o out")
            .stderr
            .contains("b1.npy (5), b2.npy (5)")
    );
    assert_eq!(find(&sandbox, "tests", "h0_landscape_1")[0].text("p"), "");
    assert_ne!(find(&sandbox, "tests", "h0_count")[0].text("p"), "");
}

#[test]
fn a_study_resumes_and_redoes_only_what_changed() {
    let sandbox = sandbox();
    let run = || {
        sandbox.ok("study design.csv --threshold 40 -o out");
        sandbox.text("out/summaries.cache").lines().count()
    };
    let first = run();
    assert_eq!(run(), first);
    let cache = sandbox.bytes("out/summaries.cache");
    sandbox.write("out/summaries.cache", &cache[..cache.len() - 30]);
    assert_eq!(run(), first + 1);
    write_dots(&sandbox, "a1.npy", 9, 200);
    assert_eq!(run(), first + 2);
    assert_eq!(column(&sandbox, "h0_bars"), "9,3,4,6,7,8");
}

#[test]
fn other_groups_get_their_automatic_threshold_anew() {
    let sandbox = sandbox();
    let threshold = |groups: [&str; 4], folder: &str| {
        let rows = ["a1", "a2", "a3", "b3"].into_iter().zip(groups);
        let rows = String::from_iter(rows.map(|(name, group)| format!("{name}.npy,{group}\n")));
        sandbox.write("design.csv", format!("input,group\n{rows}"));
        sandbox.ok(&format!("study design.csv -o {folder}"));
        sandbox.text(&format!("{folder}/notes.txt"))
    };
    threshold(["a", "a", "a", "b"], "out");
    let apart = ["a", "b", "c", "d"];
    assert_eq!(threshold(apart, "out"), threshold(apart, "fresh"));
}

#[test]
fn groups_that_skip_frames_differently_get_no_p_for_rates() {
    let sandbox = sandbox();
    for (name, frames) in [
        ("a1", ":5"),
        ("a2", ":5"),
        ("a3", ":5"),
        ("b1", "::2"),
        ("b2", "::2"),
        ("b3", "::2"),
    ] {
        sandbox.ok(&format!(
            "barcode {name}.npy --threshold 40 --frames {frames} -o {name}.csv"
        ));
    }
    sandbox.write("design.csv", DESIGN.replace("npy", "csv"));
    sandbox.ok("study design.csv -o out");
    assert_eq!(
        find(&sandbox, "tests", "vanishes_per_frame")[0].text("p"),
        ""
    );
    sandbox.ok("study design.csv --interval 30 -o out");
    assert_ne!(
        find(&sandbox, "tests", "vanishes_per_hour")[0].text("p"),
        ""
    );
}

#[test]
fn workspaces_keep_their_own_work_and_saved_barcodes_stand_for_recordings() {
    let sandbox = sandbox();
    sandbox.ok("export workspace b3.npy --threshold 40 --crop 0,0,20,5 -o b3.ron");
    sandbox.write("design.csv", DESIGN.replace("b3.npy", "b3.ron"));
    assert!(
        sandbox
            .run("study design.csv -o out")
            .stderr
            .contains("b3.ron has its own --crop")
    );
    assert_eq!(column(&sandbox, "h0_bars"), "1,3,4,6,7,5");

    sandbox.write("design.csv", DESIGN);
    sandbox.ok("study design.csv --threshold 40 --interval 30 -o out");
    let direct = sandbox.text("out/groups.csv");
    for format in ["csv", "json", "ron"] {
        sandbox.ok(&format!("barcode a1.npy a2.npy a3.npy b1.npy b2.npy b3.npy --threshold 40 --interval 30 -o saved --format {format}"));
        sandbox.write("saved/design.csv", DESIGN.replace("npy", format));
        sandbox.ok("study saved/design.csv -o out");
        assert_eq!(sandbox.text("out/groups.csv"), direct, "{format}");
    }
}

#[test]
fn a_study_of_the_first_format_opens_whole() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "old.study",
        std::fs::read(in_tests("fixtures/study_v1.study")).unwrap(),
    );
    assert!(
        sandbox
            .run("study old.study -o out")
            .stderr
            .contains("has its own --strokes")
    );
    assert_eq!(
        (column(&sandbox, "group"), column(&sandbox, "replicate")),
        (
            "control,treated".to_owned(),
            "day 1,@sample".replace('@', "'@")
        )
    );
    assert!(sandbox.text("out/notes.txt").contains("--connectivity 4"));
}
