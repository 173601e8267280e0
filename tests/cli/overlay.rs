//! Overlay videos, read back and checked against the label stack.

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, Frame};

use crate::figures::{colour_of, is_tinted, svg};
use crate::support::{Sandbox, read_array, read_tiff};

fn gif(sandbox: &Sandbox, arguments: &str) -> Vec<Frame> {
    sandbox.ok(&format!("export overlay {arguments} -o overlay.gif"));
    let decoder = GifDecoder::new(std::io::Cursor::new(sandbox.bytes("overlay.gif")));
    decoder.unwrap().into_frames().collect_frames().unwrap()
}

#[test]
fn a_gif_shows_the_source_magnified_with_carriers_in_their_bars_colours() {
    let sandbox = Sandbox::new();
    for options in ["--min-frames 2", "--dim 1"] {
        let input = format!("blobs.npy --frames 1::3 {options}");
        let barcode = svg(&sandbox, &format!("barcode {input} --size 600x2000"));
        sandbox.ok(&format!("export labels {input} -o labels.tif"));
        let (width, height, pages) = read_tiff(sandbox.bytes("labels.tif"));
        let (_, source) = read_array::<u8>(&sandbox.bytes("blobs.npy")[..]);
        let frames = gif(&sandbox, &format!("{input} --opacity 0.7 --no-outlines"));
        assert_eq!(frames.len(), 5);
        assert!(pages.iter().flatten().any(|&id| id > 0));
        for (index, frame) in frames.iter().enumerate() {
            assert_eq!(
                frame.buffer().dimensions(),
                (26 * width as u32, 26 * height as u32)
            );
            for (place, &id) in pages[index].iter().enumerate() {
                let [x, y] = [place % width, place / width].map(|it| 26 * it as u32);
                let [pixel @ .., _] = frame.buffer()[(x, y)].0;
                assert_eq!(frame.buffer()[(x + 25, y + 25)].0[..3], pixel);
                let is_set = source[(1 + 3 * index) * width * height + place] > 0;
                match id {
                    0 => assert_eq!(pixel, [255 * u8::from(is_set); 3]),
                    _ => assert!(is_tinted(pixel, colour_of(&barcode, id), 0.7, 1.5)),
                }
            }
        }
    }
}

#[test]
fn a_gif_keeps_the_sources_pace_where_it_can_be_watched() {
    let sandbox = Sandbox::new();
    let seconds = |arguments| {
        let delays = gif(&sandbox, arguments)
            .into_iter()
            .map(|it| std::time::Duration::from(it.delay()));
        delays.sum::<std::time::Duration>().as_secs_f64()
    };
    assert_eq!(seconds("@sample --frames :18:6"), 1.2);
    assert_eq!(seconds("@sample --frames ::30"), 0.3);
    assert_eq!(seconds("blobs.npy --frames :4"), 0.4);
}

#[cfg(feature = "video")]
#[test]
fn an_mp4_has_a_frame_for_each_analysed_one_with_the_same_shapes_and_times() {
    let sandbox = Sandbox::new();
    let input = "@sample --frames ::9 --crop 0,0,399,279";
    sandbox.ok(&format!(
        "export overlay {input} --contrast 0,255 --opacity 0 --no-outlines -o a.mp4"
    ));
    let info = sandbox.ok("info a.mp4");
    assert!(info.contains("400") && info.contains("280"), "{info}");
    let rows = |input: &str| {
        sandbox.table(
            "betti",
            &format!("{input} --threshold 110 --min-area 30 --min-hole 30"),
        )
    };
    let (expected, found) = (rows(input), rows("a.mp4"));
    assert_eq!(found.len(), 19);
    for (expected, found) in expected.iter().zip(&found).step_by(2) {
        assert_eq!(expected.text("b0"), found.text("b0"));
        assert!((expected.get::<f64>("time") - found.get::<f64>("time")).abs() < 1e-3);
    }
}

#[test]
fn an_overlay_never_replaces_its_input() {
    let sandbox = Sandbox::new();
    gif(&sandbox, "blobs.npy --frames :2");
    sandbox.fails(
        "export overlay overlay.gif -o overlay.gif",
        1,
        "overwrite the input",
    );
    sandbox.fails("export overlay blobs.npy -o a.txt", 2, ".gif");
    sandbox.fails(
        "export overlay blobs.npy --opacity 2 -o a.gif",
        2,
        "from 0 to 1",
    );
}
