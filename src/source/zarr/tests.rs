use std::io::Write;

use serde_json::{Value, json};

use crate::source::array::tests::indices;
use crate::source::fixtures::*;

const SHAPE: [usize; 3] = [5, 3, 4];
const CHUNK: [usize; 3] = [2, 2, 3];

fn put(scratch: &Scratch, name: &str, bytes: impl AsRef<[u8]>) {
    std::fs::create_dir_all(scratch.path(name).parent().unwrap()).unwrap();
    scratch.file(name, bytes.as_ref());
}

/// The elements of the chunk at this place of the grid, each its own position in the array.
fn chunk(place: &[usize], is_fortran: bool, big_endian: bool) -> Vec<u8> {
    let mut inside = indices(
        &Vec::from_iter(place.iter().zip(CHUNK).map(|(at, len)| at * len)),
        &CHUNK,
    );
    if is_fortran {
        inside.sort_by_key(|index| [index[2], index[1], index[0]]);
    }
    let values = inside
        .iter()
        .map(|at| (at[0] * 12 + at[1] * 4 + at[2]) as u16);
    values
        .flat_map(if big_endian {
            u16::to_be_bytes
        } else {
            u16::to_le_bytes
        })
        .collect()
}

fn compress(name: &str, bytes: &[u8]) -> Vec<u8> {
    match name {
        "zstd" => zstd::encode_all(bytes, 1).unwrap(),
        "lz4" => lz4_flex::compress_prepend_size(bytes),
        "gzip" => gzipped(bytes),
        "bz2" => {
            let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
            encoder.write_all(bytes).unwrap();
            encoder.finish().unwrap()
        }
        "blosc" => {
            let mut stored = vec![0u8; bytes.len() + 16];
            let (from, to) = (bytes.as_ptr().cast(), stored.as_mut_ptr().cast());
            // SAFETY: both buffers have the lengths given.
            let len = unsafe {
                blosc_src::blosc_compress_ctx(
                    5,
                    1,
                    2,
                    bytes.len(),
                    from,
                    to,
                    stored.len(),
                    c"lz4".as_ptr(),
                    0,
                    1,
                )
            };
            stored[..len as usize].to_vec()
        }
        _ => miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1),
    }
}

fn version_2(scratch: &Scratch, folder: &str, codec: &str, is_fortran: bool, big_endian: bool) {
    let metadata = json!({
        "zarr_format": 2, "shape": SHAPE, "chunks": CHUNK, "fill_value": 999, "filters": null,
        "dtype": if big_endian { ">u2" } else { "<u2" }, "order": if is_fortran { "F" } else { "C" },
        "compressor": {"id": codec},
    });
    put(scratch, &format!("{folder}/.zarray"), metadata.to_string());
    for at in indices(&[0; 3], &[3, 2, 2]) {
        let name = format!("{folder}/{}.{}.{}", at[0], at[1], at[2]);
        put(
            scratch,
            &name,
            compress(codec, &chunk(&at, is_fortran, big_endian)),
        );
    }
}

/// Two shards of eight chunks each, transposed and big-endian.
fn sharded(scratch: &Scratch, is_index_first: bool) {
    let codecs = json!([
        {"name": "transpose", "configuration": {"order": [2, 1, 0]}},
        {"name": "bytes", "configuration": {"endian": "big"}}, {"name": "zstd"},
    ]);
    let metadata = json!({
        "zarr_format": 3, "node_type": "array", "shape": SHAPE, "data_type": "uint16", "fill_value": 0,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [4, 4, 6]}},
        "chunk_key_encoding": {"name": "default"},
        "codecs": [{"name": "sharding_indexed", "configuration": {
            "chunk_shape": CHUNK, "codecs": codecs, "index_codecs": [{"name": "bytes"}, {"name": "crc32c"}],
            "index_location": if is_index_first { "start" } else { "end" },
        }}],
    });
    put(scratch, "zarr.json", metadata.to_string());
    for shard in 0..2 {
        let (mut index, mut data) = (Vec::new(), Vec::new());
        for at in indices(&[2 * shard, 0, 0], &[2; 3]) {
            let stored = compress("zstd", &chunk(&at, true, true));
            let start = data.len() + if is_index_first { 8 * 16 + 4 } else { 0 };
            let entry = if at[0] < 3 {
                [start, stored.len()].map(|it| it as u64)
            } else {
                [u64::MAX; 2]
            };
            index.extend(entry.into_iter().flat_map(u64::to_le_bytes));
            data.extend(stored);
        }
        index.extend(crc32c::crc32c(&index).to_le_bytes());
        put(
            scratch,
            &format!("c/{shard}/0/0"),
            if is_index_first {
                [index, data]
            } else {
                [data, index]
            }
            .concat(),
        );
    }
}

fn counts_up(scratch: &Scratch) -> bool {
    read_all(scratch.folder())
        .frames
        .concat()
        .into_iter()
        .eq((0..60).map(f64::from))
}

#[test]
fn every_codec_order_and_kind_of_shard_gives_the_same_array() {
    for (case, codec) in ["zlib", "gzip", "zstd", "lz4", "bz2", "blosc"]
        .into_iter()
        .enumerate()
    {
        let scratch = Scratch::new();
        version_2(&scratch, ".", codec, case % 2 == 1, case % 3 == 1);
        assert!(counts_up(&scratch), "{codec}");
    }
    for is_index_first in [false, true] {
        let scratch = Scratch::new();
        sharded(&scratch, is_index_first);
        assert!(counts_up(&scratch));
    }
}

#[test]
fn an_absent_chunk_is_the_fill_value_and_a_short_one_an_error() {
    let scratch = Scratch::new();
    version_2(&scratch, ".", "zlib", false, true);
    std::fs::remove_file(scratch.path("1.0.0")).unwrap();
    assert_eq!(corners(scratch.folder(), ""), [0, 12, 999, 999, 48]);
    put(&scratch, "1.0.0", compress("zlib", &[0; 22]));
    assert_says(
        scratch.folder(),
        "",
        "frame 2: chunk 1.0.0: it holds 22 bytes in place of 24",
    );
}

fn image(scratch: &Scratch, folder: &str, names: [&str; 3]) {
    let unit = |name| if name == "t" { "minute" } else { "nanometer" };
    let scale = |scale: [f64; 3]| json!([{"type": "scale", "scale": scale}]);
    let attributes = json!({"multiscales": [{
        "axes": Value::from_iter(names.map(|name| json!({"name": name, "unit": unit(name)}))),
        "datasets": [{"path": "0", "coordinateTransformations": scale([1.0, 250.0, 500.0])}],
        "coordinateTransformations": scale([2.0, 1.0, 1.0]),
    }]});
    put(scratch, &format!("{folder}/.zgroup"), "{}");
    put(
        scratch,
        &format!("{folder}/.zattrs"),
        attributes.to_string(),
    );
    version_2(scratch, &format!("{folder}/0"), "zstd", false, false);
}

#[test]
fn ome_zarr_names_its_axes_units_and_images() {
    let scratch = Scratch::new();
    put(&scratch, ".zgroup", "{}");
    image(&scratch, "2", ["t", "y", "x"]);
    image(&scratch, "10", ["c", "y", "x"]);
    assert_says(scratch.folder(), "", "--series N (0 to 1)");
    assert_says(scratch.folder(), "--series 1", "5 channels");
    assert_says(scratch.folder(), "--dataset 3", "(2/0, 10/0)");
    for (path, options) in [
        ("", "--series 0"),
        ("", "--dataset 2/0"),
        ("2", ""),
        ("2/0", ""),
    ] {
        let contents = read(&scratch.path(path), choice(options)).unwrap();
        assert_eq!(contents.seconds[1], Some(120.0));
        assert_eq!(contents.info.calibration.pixel_um, Some([0.5, 0.25]));
    }
    put(&scratch, "notes.ron", "");
    assert_eq!(
        crate::source::files(scratch.folder()).unwrap().len(),
        1 + 2 * 15
    );
}

#[test]
fn absurd_sizes_are_refused_before_anything_is_read() {
    for (shape, chunks, cause) in [
        ([1u64, 70_000, 1], [1u64, 1, 1], "1x70000"),
        ([1 << 40, 1, 1], [1, 1, 1], "1099511627776 frames"),
        ([1, 1, 1], [1 << 20, 1 << 20, 1], "up to 4 GB"),
    ] {
        let scratch = Scratch::new();
        let metadata = json!({"zarr_format": 2, "shape": shape, "chunks": chunks, "dtype": "|u1", "order": "C"});
        put(&scratch, ".zarray", metadata.to_string());
        assert_says(scratch.folder(), "", cause);
    }
}

#[test]
fn mutated_stores_never_panic() {
    for (codec, part) in [("blosc", "0.0.0"), ("lz4", "0.0.0"), ("zstd", ".zarray")] {
        let scratch = Scratch::new();
        version_2(&scratch, ".", codec, false, false);
        part_survives_mutation(scratch.folder(), &scratch.path(part), choice(""), 300);
    }
    for part in ["zarr.json", "c/0/0/0"] {
        let scratch = Scratch::new();
        sharded(&scratch, false);
        part_survives_mutation(scratch.folder(), &scratch.path(part), choice(""), 500);
    }
}
