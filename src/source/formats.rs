//! The table of formats. Content picks the row: cameras and scripts save under any extension.

use std::path::{Path, PathBuf};

use super::input::{Input, has_extension};
use super::meaning::interpret;
use super::options::PlaneChoice;
use super::planes::{Planes, Read};
use super::refusals::refusal;
use super::{
    BarcodeFile, animation, dicom, hdf5, mrc, netcdf, nifti, npy, npz, still, tiff, vendor, zarr,
};

struct Format {
    /// For file dialogs, beside those of `frames`. All are in lower case.
    #[cfg_attr(not(feature = "gui"), expect(dead_code))]
    extensions: &'static [&'static str],
    /// The extensions that make a file a frame of its folder, by rank. Only the first rank that a
    /// folder has counts: beside stills, the others are previews and results.
    frames: [&'static [&'static str]; RANKS],
    recognises: fn(&Input) -> bool,
    /// The other files that are read with this one.
    companions: fn(&Input) -> Vec<PathBuf>,
    open: fn(&Input) -> Read<Planes>,
}

const RANKS: usize = 3;

const ROW: Format = Format {
    extensions: &[],
    frames: [&[]; RANKS],
    recognises: |_| false,
    companions: |_| Vec::new(),
    open: |_| Err("it is damaged, or not a format that Formiscope reads".into()),
};

/// The first row that recognises an input opens it.
const FORMATS: &[Format] = &[
    Format {
        frames: [&[], &["npy"], &[]],
        recognises: |input| input.has_at(0, b"\x93NUMPY"),
        open: |input| npy::open(input)?.into_planes(input),
        ..ROW
    },
    // Its preamble may be that of a TIFF.
    Format {
        extensions: dicom::EXTENSIONS,
        recognises: dicom::is_dicom,
        companions: dicom::files_in,
        open: dicom::open,
        ..ROW
    },
    Format {
        extensions: &["btf", "tf8"],
        frames: [&["tif", "tiff"], &[], &["lsm"]],
        companions: tiff::companions,
        recognises: |input| tiff::is_tiff(&input.head),
        open: tiff::open,
    },
    Format {
        frames: [&[], &["gif"], &[]],
        recognises: |input| input.has_at(0, b"GIF8"),
        open: animation::open_gif,
        ..ROW
    },
    Format {
        extensions: &["apng"],
        recognises: animation::is_animated_png,
        open: animation::open_apng,
        ..ROW
    },
    Format {
        frames: [&["png"], &[], &[]],
        recognises: |input| input.has_at(0, b"\x89PNG"),
        open: still::open_png,
        ..ROW
    },
    Format {
        recognises: animation::is_animated_webp,
        open: animation::open_webp,
        ..ROW
    },
    Format {
        frames: [&[], &[], &["webp"]],
        recognises: |input| input.has_at(0, b"RIFF") && input.has_at(8, b"WEBP"),
        open: still::open_webp,
        ..ROW
    },
    Format {
        frames: [&["jpg", "jpeg"], &[], &[]],
        // Bare Motion JPEG begins as a photograph does, and photographs may hold further pictures too.
        recognises: |input| {
            input.has_at(0, b"\xff\xd8\xff") && !has_extension(input.path, &["mjpg", "mjpeg"])
        },
        open: still::open_jpeg,
        ..ROW
    },
    Format {
        frames: [&["bmp"], &[], &[]],
        recognises: |input| input.has_at(0, b"BM"),
        open: still::open_bmp,
        ..ROW
    },
    Format {
        frames: [&["pbm", "pgm", "ppm", "pnm"], &[], &[]],
        recognises: |input| matches!(input.head[..], [b'P', b'1'..=b'7', gap, ..] if b" \t\r\n#".contains(&gap)),
        open: still::open_pnm,
        ..ROW
    },
    Format {
        recognises: |input| BarcodeFile::of(input.path).is_some(),
        open: |_| Err(BarcodeFile::WHAT_IT_IS.into()),
        ..ROW
    },
    Format {
        frames: [&[], &[], &["npz"]],
        recognises: |input| input.has_at(0, b"PK\x03\x04"),
        open: |input| npz::open(input)?.into_planes(input),
        ..ROW
    },
    Format {
        recognises: zarr::is_zarr,
        companions: zarr::companions,
        open: |input| zarr::open(input)?.into_planes(input),
        ..ROW
    },
    Format {
        extensions: &["nd2", "czi", "lif"],
        recognises: |input| vendor::Maker::of(input).is_some(),
        companions: vendor::companions,
        open: vendor::open,
        ..ROW
    },
    Format {
        extensions: &["cdf"],
        frames: [&[], &[], &["nc", "nc4"]],
        recognises: |input| netcdf::format(input).is_some(),
        open: |input| netcdf::open(input)?.into_planes(input),
        ..ROW
    },
    Format {
        extensions: &["hdf", "nxs", "mat"],
        frames: [&[], &[], &["h5", "hdf5"]],
        recognises: hdf5::is_hdf5,
        companions: hdf5::companions,
        open: |input| hdf5::open(input)?.into_planes(input),
    },
    Format {
        extensions: &["gz"],
        frames: [&[], &[], &["nii", "hdr"]],
        recognises: nifti::is_nifti,
        companions: nifti::companions,
        open: |input| nifti::open(input)?.into_planes(input),
    },
    Format {
        extensions: mrc::EXTENSIONS,
        frames: [&[], &[], &["mrc"]],
        recognises: mrc::is_mrc,
        open: |input| mrc::open(input)?.into_planes(input),
        ..ROW
    },
    Format {
        recognises: |input| refusal(input).is_some(),
        open: |input| Err(refusal(input).unwrap_or_default().into()),
        ..ROW
    },
];

/// Takes whatever no row of the table does.
const VIDEO: Format = Format {
    extensions: &[
        "mp4", "m4v", "mov", "mkv", "webm", "avi", "mpg", "mpeg", "ts", "mts", "m2ts", "wmv",
        "flv", "ogv", "3gp", "mxf", "y4m",
    ],
    #[cfg(feature = "video")]
    open: super::video::open,
    #[cfg(not(feature = "video"))]
    open: |_| {
        let cause = "it is not a picture, stack or array that Formiscope reads, and this build has no \
             video support: use a build with the `video` feature, or save the frames as pictures";
        Err(cause.into())
    },
    ..ROW
};

fn recognise(input: &Input) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognises)(input))
}

/// Whether it is a folder of frames, rather than a format that is stored as a folder.
pub fn is_plain_folder(input: &Input) -> bool {
    input.is_folder() && recognise(input).is_none()
}

pub fn open(input: &Input) -> Read<Planes> {
    let planes = (recognise(input).unwrap_or(&VIDEO).open)(input)?;
    Ok(interpret(planes, input.choice))
}

/// Opens any format but video.
pub fn open_pictures(input: &Input) -> Read<Planes> {
    let format = recognise(input).ok_or("it is damaged, or not the picture that its name says")?;
    Ok(interpret((format.open)(input)?, input.choice))
}

/// The file, and those that are read with it as far as it can tell.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut files = vec![path.to_owned()];
    if let Ok(input) = Input::new(path, &PlaneChoice::default(), 1) {
        files.extend((recognise(&input).unwrap_or(&VIDEO).companions)(&input));
    }
    files
}

/// How a file of this name ranks as a frame of its folder, the lowest first.
pub fn frame_rank(name: &Path) -> Option<usize> {
    let unzipped = name
        .file_stem()
        .map(Path::new)
        .filter(|_| has_extension(name, &["gz"]));
    let name = unzipped
        .filter(|it| has_extension(it, &["nii", "mrc"]))
        .unwrap_or(name);
    let has_rank =
        |rank: &usize| (FORMATS.iter()).any(|row| has_extension(name, row.frames[*rank]));
    (0..RANKS).find(has_rank)
}

/// For file dialogs, in lower case.
#[cfg(feature = "gui")]
pub fn extensions() -> Vec<&'static str> {
    let rows = FORMATS.iter().chain([&VIDEO]);
    rows.flat_map(|row| [&row.frames.concat(), row.extensions].concat())
        .collect()
}
