//! What acquisition programs write, and `--axes` on pages.

use super::stacks::{ome, pages, stack};
use super::*;
use crate::source::fixtures::*;

fn scanimage(count: u8, settings: &str) -> Vec<u8> {
    let mut pages = pages(count, "frameNumbers = 1");
    let lines: String = settings
        .split(", ")
        .map(|line| format!("SI.{line}\n"))
        .collect();
    pages[0] = pages[0].clone().with_bytes(tag::SOFTWARE, lines.as_bytes());
    CLASSIC.file(&pages)
}

#[test]
fn scanimage_has_channels_slices_and_frames_that_fly_back() {
    let scratch = Scratch::new();
    let two = scratch.file(
        "two",
        &scanimage(
            6,
            "hChannels.channelSave = [1;3], hStackManager.numSlices = 1",
        ),
    );
    assert_says(&two, "", "2 channels");
    assert_eq!(corners(&two, "--channel 1"), [1, 3, 5]);
    let old = scratch.file(
        "old",
        &stack(
            6,
            "state.acq.numberOfChannelsSave=3\rstate.acq.numberOfFrames=2",
        ),
    );
    assert_eq!(corners(&old, "--channel 2"), [2, 5]);
    let volumes = "hChannels.channelSave = [1 2], hStackManager.numSlices = 2, hFastZ.enable = true, hFastZ.numFramesPerVolume = 3";
    assert_eq!(
        corners(
            &scratch.file("fast", &scanimage(12, volumes)),
            "--channel 1 --slice 1"
        ),
        [3, 9]
    );
    survives_mutation(
        &scanimage(12, volumes),
        choice("--channel 1 --slice 1"),
        500,
    );
    let slow =
        "hChannels.channelSave = 1, hStackManager.numSlices = 2, hStackManager.framesPerSlice = 3";
    assert_eq!(
        corners(&scratch.file("slow", &scanimage(6, slow)), "--slice 1"),
        [3, 4, 5]
    );
}

/// Three channels at two times and two positions, with LZW strips that state their plain lengths.
fn lsm() -> Vec<u8> {
    let mut record = CLASSIC.bytes(&[0, 272, 1, 1, 1, 3, 2], 4);
    record.resize(272, 0);
    for (offset, value) in [(40, 2.5e-7), (48, 2.5e-7), (112, 1.5f64)] {
        record[offset..][..8].copy_from_slice(&value.to_le_bytes());
    }
    record[264] = 2;
    let lzw = |value| {
        weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
            .encode(&[value])
            .unwrap()
    };
    let pages = [0, 10, 20, 30].map(|first| {
        (page(1, 1, 8, &[]).with_chunks((first..first + 3).map(lzw).collect()))
            .with(tag::STRIP_BYTE_COUNTS, &[1; 3])
            .with(tag::COMPRESSION, &[5])
            .with(tag::PHOTOMETRIC, &[2])
            .with(tag::SAMPLES_PER_PIXEL, &[3])
            .with(tag::PLANAR_CONFIGURATION, &[2])
            .with_bytes(tag::ZEISS_LSM_INFO, &record)
    });
    CLASSIC.file(&pages)
}

#[test]
fn lsm_has_channels_that_are_no_colours_positions_and_units() {
    let scratch = Scratch::new();
    let path = scratch.file("a.lsm", &lsm());
    assert_says(&path, "", "--series N (0 to 1)");
    assert_says(&path, "--series 1", "3 channels");
    let contents = read(&path, choice("--series 1 --channel 2")).unwrap();
    assert_eq!(
        (contents.corners(), contents.seconds[1]),
        (vec![22.0, 32.0], Some(1.5))
    );
    assert_eq!(contents.info.calibration.pixel_um, Some([0.25; 2]));
    survives_mutation(&lsm(), choice("--series 1 --channel 2"), 500);
}

#[test]
fn any_file_of_an_ome_data_set_or_its_folder_opens_all_of_it() {
    let scratch = Scratch::new();
    let blocks = r#"<TiffData PlaneCount="3"><UUID FileName="run.tif">urn:uuid:a</UUID></TiffData>
        <TiffData FirstT="1" FirstC="1"><UUID FileName="run_1.tif">urn:uuid:b</UUID></TiffData>"#;
    let xml = ome(
        r#"SizeC="2" SizeT="3" PhysicalSizeX="650" PhysicalSizeXUnit="nm""#,
        blocks,
    );
    let files = ["run.tif", "run_1.tif"].map(|name| scratch.file(name, &stack(3, &xml)));
    for path in [&files[0], &files[1], scratch.folder()] {
        let contents = read(path, choice("--channel 1")).unwrap();
        assert_eq!(contents.corners(), [1.0, 0.0, 2.0]);
        assert_eq!(contents.info.calibration.pixel_um, Some([0.65; 2]));
    }
    assert_eq!(crate::source::files(&files[0]).unwrap(), files);
    scratch.file("run_1.tif", b"II*\0");
    assert_says(&files[0], "--channel 1", "run_1.tif cannot be read");
}

#[test]
fn series_picks_one_of_several_ome_images() {
    let second = r#"<TiffData PlaneCount="2"/></Pixels></Image><Image><Pixels SizeT="3"><TiffData IFD="2" PlaneCount="3"/>"#;
    let scratch = Scratch::new();
    let path = scratch.file("two", &stack(5, &ome(r#"SizeT="2""#, second)));
    assert!(read_all(&path).info.notes[0].contains("--series N"));
    assert_eq!(corners(&path, "--series 1"), [2, 3, 4]);
    assert_says(&path, "--series 2", "--series 2 does not exist");
}

#[test]
fn display_tables_and_tifffiles_bool_leave_the_stored_numbers() {
    let described = |page: TestPage, text: &str| {
        frames_of(&CLASSIC.file(&[page.with_bytes(tag::DESCRIPTION, text.as_bytes())]))
    };
    assert_eq!(
        described(
            page(1, 1, 8, &[7]).with(tag::PHOTOMETRIC, &[3]),
            &ome("", "")
        ),
        [[7.0]]
    );
    let bits = page(2, 1, 1, &[0x40]).with(tag::PHOTOMETRIC, &[0]);
    assert_eq!(described(bits, r#"{"shape": [1, 2]}"#), [[0.0, 255.0]]);
}

#[test]
fn imagej_states_what_its_values_mean() {
    let file = stack(1, "ImageJ=1.54\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=HU");
    let scale = read_bytes(&file, choice(""))
        .unwrap()
        .info
        .calibration
        .values;
    assert_eq!(scale.unwrap().to_string(), "1 x stored - 32768 (HU)");
}

#[test]
fn a_page_may_hold_many_planes_in_strips_or_deep_tiles() {
    let strips = page(2, 1, 8, &[]).with_chunks(vec![vec![0, 1], vec![2, 3], vec![4, 5]]);
    let tiles =
        (page(2, 1, 8, &[]).with_chunks(vec![vec![0, 2], vec![1, 3], vec![4, 9], vec![5, 9]]))
            .with(tag::TILE_WIDTH, &[1])
            .with(tag::TILE_HEIGHT, &[1])
            .with(tag::TILE_DEPTH, &[2]);
    for page in [strips, tiles] {
        let file = CLASSIC.file(&[page.with(tag::DEPTH, &[3])]);
        assert_eq!(frames_of(&file), [[0.0, 1.0], [2.0, 3.0], [4.0, 5.0]]);
        survives_mutation(&file, choice(""), 500);
    }
}

#[test]
fn axes_rename_pages_free_colours_and_cut_across_pictures() {
    let scratch = Scratch::new();
    let colours = (page(2, 2, 8, &[]).with_chunks([10, 20, 30].map(|it| vec![it, 0, 0, 0]).into()))
        .with(tag::PHOTOMETRIC, &[2])
        .with(tag::SAMPLES_PER_PIXEL, &[3])
        .with(tag::PLANAR_CONFIGURATION, &[2])
        .with_bytes(tag::DESCRIPTION, br#"{"shape": [3, 2, 2]}"#);
    let path = scratch.file("three", &CLASSIC.file(&[colours]));
    assert_says(&path, "", "--axes such as TYX");
    assert_eq!(corners(&path, "--axes TYX"), [10, 20, 30]);
    assert_eq!(corners(&path, "--axes SYX"), [18]);

    let rows = [0, 6].map(|first| page(3, 2, 8, &Vec::from_iter(first..first + 6)));
    let path = scratch.file("last", &CLASSIC.file(&rows));
    let frames = read(&path, choice("--axes YXT")).unwrap().frames;
    assert_eq!(
        frames,
        [0.0, 1.0, 2.0].map(|t| [t, t + 3.0, t + 6.0, t + 9.0])
    );
    assert_says(&path, "--project max", "--axes ZYX");
    assert_eq!(corners(&path, "--axes ZYX --project mean"), [3]);
    assert_says(&path, "--axes TCYX --channel 0", "its shape is [2, 2, 3]");
}
