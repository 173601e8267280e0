//! Picks a file's reader by its content. Names mislead: cameras and scripts save under any extension.

use std::path::Path;

use image::ImageFormat;

use super::file::SharedFile;
use super::{PlaneChoice, Source, animation, npy, still, tiff};
use crate::error::{Error, Result};

/// For file dialogs, in lower case.
pub const EXTENSIONS: &[&str] = &[
    "tif", "tiff", "btf", "tf8", "npy", "gif", "png", "apng", "jpg", "jpeg", "bmp", "pbm", "pgm",
    "ppm", "pnm", "mp4", "m4v", "mov", "mkv", "webm", "avi", "mpg", "mpeg", "ts", "mts", "m2ts",
    "wmv", "flv", "ogv", "3gp", "mxf", "y4m",
];

pub fn open_file(path: &Path, plane: PlaneChoice, threads: usize) -> Result<Box<dyn Source>> {
    match open_pictures(path, plane)? {
        Some(source) => Ok(source),
        None => open_video(path, plane, threads),
    }
}

/// Opens any format that needs no FFmpeg; `None` for the rest.
pub fn open_pictures(path: &Path, plane: PlaneChoice) -> Result<Option<Box<dyn Source>>> {
    let refuse = |cause: &str| Error::input(path, cause);
    let file = SharedFile::open(path).map_err(|cause| refuse(&cause))?;
    let head = file.head(512).map_err(|cause| refuse(&cause))?;
    let source = match head.as_slice() {
        [] => Err(refuse("the file is empty")),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::open(path, file, plane),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            tiff::open(path, file, plane)
        }
        [b'G', b'I', b'F', b'8', ..] => animation::open_gif(path, file, plane),
        [0x89, b'P', b'N', b'G', ..] if animation::is_animated_png(&file) => {
            animation::open_apng(path, file, plane)
        }
        [0x89, b'P', b'N', b'G', ..] => still::open(path, &file, ImageFormat::Png, plane),
        [0xff, 0xd8, 0xff, ..] if !is_motion_jpeg(path) => {
            still::open(path, &file, ImageFormat::Jpeg, plane)
        }
        [b'B', b'M', ..] => still::open(path, &file, ImageFormat::Bmp, plane),
        [b'P', b'1'..=b'7', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => {
            still::open(path, &file, ImageFormat::Pnm, plane)
        }
        other => return known_refusal(other).map_or(Ok(None), |cause| Err(refuse(cause))),
    };
    source.map(Some)
}

/// Bare Motion JPEG begins as a photograph does, and photographs may hold further pictures too.
fn is_motion_jpeg(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["mjpg", "mjpeg"]
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

fn known_refusal(head: &[u8]) -> Option<&'static str> {
    let contains = |mark: &[u8]| head.windows(mark.len()).any(|window| window == mark);
    if head.starts_with(b"version https://git-lfs") {
        Some("it is a Git LFS pointer, not the data: fetch that with `git lfs pull`")
    } else if head.starts_with(b"PK\x03\x04") {
        Some("it is a ZIP archive, such as .npz: unpack it and open what it holds")
    } else if head.starts_with(b"\x89HDF") {
        Some("HDF5 is not a format that Formiscope reads: save the data set as .npy or TIFF")
    } else if head.starts_with(b"#EXTM3U") || head.starts_with(b"ffconcat") || contains(b"<MPD ") {
        Some(
            "it is a playlist, and Formiscope reads only the file that it is given: open the video itself",
        )
    } else {
        None
    }
}

#[cfg(feature = "video")]
use super::video::open as open_video;

#[cfg(not(feature = "video"))]
fn open_video(path: &Path, _: PlaneChoice, _: usize) -> Result<Box<dyn Source>> {
    Err(Error::input(
        path,
        "it is not a TIFF, .npy, GIF, PNG, JPEG, BMP or PNM file, and this build has no video \
         support: use a build with the `video` feature, or save the frames as pictures",
    ))
}
