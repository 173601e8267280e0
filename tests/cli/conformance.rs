//! Barcodes that Dionysus 2 computed, and results that must not depend on the machine.

use std::fs;

use crate::support::{Sandbox, in_tests};

#[test]
fn barcodes_and_end_types_are_those_of_dionysus() {
    let sandbox = Sandbox::new();
    let table = fs::read_to_string(in_tests("conformance/expected.tsv")).unwrap();
    let cases: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    assert_eq!(cases.len(), 184);
    for case in cases {
        let [file, options, expected] = case[..] else {
            panic!("{case:?}")
        };
        sandbox.copy(&format!("conformance/{file}"), file);
        let frames = npyz::NpyFile::new(&sandbox.bytes(file)[..])
            .unwrap()
            .shape()[0] as usize;
        // An end is closed where the level is the larger picture of the two beside it.
        let end_type = |level: usize, boundary: usize| match level {
            _ if level == boundary => "boundary",
            _ if (level % 2 == 1) == options.contains("union") => "closed",
            _ => "open",
        };
        let mut found = Vec::new();
        for (index, bar) in sandbox
            .barcode(&format!("{file} {options}"))
            .iter()
            .enumerate()
        {
            let (birth, death) = bar.levels().into_inner();
            assert_eq!(bar.whole("id"), index + 1);
            assert_eq!(bar.text("birth_type"), end_type(birth, 0), "{case:?}");
            assert_eq!(
                bar.text("death_type"),
                end_type(death, 2 * frames - 2),
                "{case:?}"
            );
            found.push(format!("{}:{birth}-{death}", bar.text("dim")));
        }
        assert_eq!(found.join(" "), expected, "{file} {options}");
    }
}

#[test]
fn every_output_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.write_noise("noise.npy", [24, 30, 40]);
    for (command, file) in [
        ("barcode", "bars.json"),
        ("barcode", "bars.npz"),
        ("export tracks", "tracks.csv"),
        ("export labels", "labels.tif"),
        ("export formigram --dim 1", "holes.dot"),
    ] {
        let [one, two, seven] = [1, 2, 7].map(|threads| {
            sandbox.ok(&format!(
                "{command} noise.npy --threads {threads} -o {file}"
            ));
            sandbox.bytes(file)
        });
        assert!(one == two && one == seven, "{file}");
    }
}
