//! Formats that are known but not read, so that a sound file is not taken for a damaged one.

use super::input::{Input, has_extension};
use super::nifti::is_analyze;

/// Of gzip, bzip2, xz, Zstandard and 7-Zip.
const PACKED: [&[u8]; 5] = [
    b"\x1f\x8b\x08",
    b"BZh",
    b"\xfd7zXZ",
    b"\x28\xb5\x2f\xfd",
    b"7z\xbc\xaf",
];

/// What the file is, and what to do with it. Asked only of files that no reader has recognised.
pub fn refusal(input: &Input) -> Option<&'static str> {
    let starts = |mark| input.has_at(0, mark);
    let is_named = |extensions| !input.is_folder() && has_extension(input.path, extensions);
    let is_dash = input.head.windows(5).any(|window| window == b"<MPD ");
    Some(if starts(b"version https://git-lfs") {
        "it is a Git LFS pointer, not the data: fetch that with `git lfs pull`"
    } else if starts(b"MATLAB 5.0") {
        "it is an older MATLAB file: save it with the option -v7.3, which is HDF5"
    } else if starts(b"\x0e\x03\x13\x01") {
        "it is HDF4, which is not supported: convert it with h4toh5"
    } else if starts(b"OLYMPUSRAWFORMAT") || is_named(&["oib", "oif", "zvi"]) {
        "it is an Olympus or Zeiss ZVI file, which is not supported: save it as OME-TIFF, as Bio-Formats' bfconvert does"
    } else if is_named(&["dm3", "dm4", "ics", "ids"]) {
        "it is a Gatan or ICS file, which is not supported: save it as OME-TIFF, as Bio-Formats' bfconvert does"
    } else if is_analyze(input) {
        "it is an Analyze 7.5 file, which is not supported: save it as NIfTI"
    } else if is_named(&["mgh", "mgz"]) {
        "it is a FreeSurfer file, which is not supported: save it as NIfTI"
    } else if starts(b"NRRD000") || is_named(&["mha", "mhd"]) {
        "it is an NRRD or MetaImage file, which is not supported: save it as NIfTI or TIFF"
    } else if PACKED.into_iter().any(starts) {
        "it is compressed as a whole: unpack it first"
    } else if starts(b"#EXTM3U") || starts(b"ffconcat") || is_dash {
        "it is a playlist, and Formiscope reads only the file that it is given: open the video itself"
    } else {
        return None;
    })
}
