//! Figures as files: their formats, sizes and text, and the requests that are refused.

use roxmltree::Document;

use crate::figures::{svg, words};
use crate::support::{Outcome, Sandbox};

#[test]
fn a_png_has_the_size_and_background_asked_for() {
    let sandbox = Sandbox::new();
    for (options, size, corner) in [
        ("--size 1001x333", (1001, 333), [255; 4]),
        ("--size 64x48 --background transparent", (64, 48), [0; 4]),
        (
            "--size 2x1.5in --background dark",
            (600, 450),
            [0x1b, 0x1c, 0x20, 255],
        ),
        ("--size 50.8x25.4mm --dpi 100", (200, 100), [255; 4]),
    ] {
        sandbox.ok(&format!("figure barcode blobs.npy {options} -o a.PNG"));
        let picture = image::load_from_memory(&sandbox.bytes("a.PNG"))
            .unwrap()
            .into_rgba8();
        assert_eq!(
            (picture.dimensions(), picture[(size.0 - 1, size.1 - 1)].0),
            (size, corner)
        );
        assert!(
            picture.pixels().any(|it| it[2].abs_diff(it[0]) > 40),
            "no bar is drawn"
        );
    }
}

#[test]
fn a_pdf_has_its_size_on_paper_real_text_and_the_same_bytes_on_every_run() {
    let sandbox = Sandbox::new();
    let files = [(); 4].map(|()| {
        sandbox.ok("figure barcode blobs.npy --size 4x3in -o a.pdf");
        sandbox.bytes("a.pdf")
    });
    assert!(files.iter().all(|file| *file == files[0]));
    let text = String::from_utf8_lossy(&files[0]);
    for part in [
        "/MediaBox [0 0 288 216]",
        "+Inter-Regular",
        "+Inter-SemiBold",
        "/ToUnicode",
    ] {
        assert!(text.contains(part), "{part}");
    }
    assert!(!text.contains("/Subtype /Image"));
    let offsets = text
        .rsplit_once("\nxref\n")
        .unwrap()
        .1
        .lines()
        .filter(|it| it.ends_with(" n"));
    let offsets: Vec<usize> = offsets.map(|line| line[..10].parse().unwrap()).collect();
    assert!(text.contains(&format!("/Size {}\n", offsets.len() + 1)));
    for (number, offset) in (1..).zip(offsets) {
        assert!(files[0][offset..].starts_with(format!("{number} 0 obj").as_bytes()));
    }
}

#[test]
fn titles_and_file_names_stay_text() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("figure betti blobs.npy -o a.svg --title");
    assert_eq!(
        Outcome::of(command.arg("-</text>]]> &amp; \"µ\"\u{1b}\n$x")).status,
        Some(0)
    );
    assert!(words(&sandbox.text("a.svg")).starts_with("-</text>]]> &amp; \"µ\" $x "));
    sandbox.copy("conformance/blobs.npy", "a&b.npy");
    let text = svg(&sandbox, "betti a&b.npy");
    let document = Document::parse(&text).unwrap();
    assert_eq!(
        document
            .root_element()
            .first_element_child()
            .unwrap()
            .text(),
        Some("a&b.npy: betti")
    );
}

#[test]
fn bad_requests_are_refused_and_write_nothing() {
    let sandbox = Sandbox::new();
    for (options, status, cause) in [
        ("-o a.jpg", 2, ".svg, .pdf or .png"),
        (
            "-o a.png --size 90000x90000",
            2,
            "a PNG cannot be 90000x90000",
        ),
        ("-o a.png --dpi 9600", 2, "a PNG cannot be"),
        ("-o a.svg --size 3x0", 2, "from 32 to 20000"),
        ("-o a.svg --size big", 2, "1200x800"),
        ("-o a.svg --range 1:9:2", 2, "expected A:B"),
        ("-o a.svg --range 14:", 1, "which run from 0 to 13"),
        ("-o a.svg --highlight 9999", 1, "no bar #9999"),
        ("-o a.svg --highlight 0", 2, "ids from 1"),
        ("-o a.svg --focus", 2, "--highlight"),
    ] {
        sandbox.fails(
            &format!("figure formigram blobs.npy {options}"),
            status,
            cause,
        );
    }
    assert_eq!(sandbox.names_in("."), ["blobs.npy"]);
    sandbox.ok("figure betti blobs.npy --size 99x99 -o a.png");
    sandbox.fails("figure frames a.png -o ./a.png", 1, "overwrite the input");
}

#[test]
fn a_picture_that_outgrows_the_memory_limit_is_refused() {
    let sandbox = Sandbox::new();
    let line = "figure spacetime blobs.npy --dpi 1200 --max-memory 100M -o a.png";
    sandbox.fails(line, 1, "lower --dpi");
    assert!(!sandbox.path("a.png").exists());
}
