//! DICOM, from scanners: one file of any number of frames, or a folder of them under any names.

mod header;
mod pixels;
mod series;
mod syntax;

use std::path::{Path, PathBuf};

use header::{Header, SIGNATURE, tag};
use pixels::Pictures;
use series::{Arranged, Picture};

use super::file::SharedFile;
use super::formats::frame_rank;
use super::input::{Input, has_extension};
use super::meaning::Line;
use super::options::Channel;
use super::planes::{
    Axis, Contents, Fault, Planes, Read, Reader, Times, count_planes, plane_number,
};
use super::stream::Fetched;
use super::units::{Calibration, ValueScale, even_step, micrometres, tidy};

pub const EXTENSIONS: &[&str] = &["dcm", "dicom", "ima"];

struct Series {
    axes: Vec<Axis>,
    pictures: Vec<Picture>,
}

/// Early files have no signature, and begin with an element of group 8.
fn is_file(path: &Path, head: &[u8]) -> bool {
    let is_signed = head
        .get(SIGNATURE.0..)
        .is_some_and(|it| it.starts_with(SIGNATURE.1));
    is_signed || (has_extension(path, EXTENSIONS) && head.starts_with(&[8, 0]))
}

pub fn is_dicom(input: &Input) -> bool {
    is_file(input.path, &input.head) || !files_in(input).is_empty()
}

/// None, unless it is a folder that has more of them than of other pictures.
pub fn files_in(input: &Input) -> Vec<PathBuf> {
    let entries = input.path.read_dir().into_iter().flatten().flatten();
    let shown = entries.filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
    let (mut files, pictures): (Vec<_>, Vec<_>) = shown
        .map(|it| it.path())
        .partition(|it| frame_rank(it).is_none());
    let is_one = |path: &PathBuf| {
        let head = SharedFile::open(path).and_then(|it| it.head(SIGNATURE.0 + SIGNATURE.1.len()));
        // One that cannot be read is reported, rather than left out.
        head.is_ok_and(|head| is_file(path, &head)) || has_extension(path, EXTENSIONS)
    };
    if files.len() > pictures.len() {
        files.retain(is_one);
    }
    files.sort();
    Some(files)
        .filter(|it| it.len() > pictures.len())
        .unwrap_or_default()
}

pub fn open(input: &Input) -> Read<Planes> {
    let paths = if input.is_folder() {
        files_in(input)
    } else {
        vec![input.path.to_owned()]
    };
    let (mut files, mut others) = (Vec::new(), Vec::new());
    for path in paths {
        match Header::read(&path).and_then(|it| it.map(Pictures::new).transpose()) {
            Ok(Some(pictures)) => files.push(pictures),
            Ok(None) => others.extend(path.file_name().map(|it| it.display().to_string())),
            Err(cause) => return Err(Fault::Named(Fault::Cause(cause).at(&path).into())),
        }
    }
    if files.is_empty() {
        return Err(
            "it is DICOM without pictures: open the folder that holds the slices themselves".into(),
        );
    }
    let mut groups = series::group(files);
    let pictures = groups.swap_remove(input.pick_series(groups.len(), None)?);
    let arranged = series::arrange(pictures)?;
    count_planes(&arranged.axes)?;
    let mut contents = describe(&arranged);
    others.retain(|it| !it.eq_ignore_ascii_case("DICOMDIR"));
    if let Some(name) = others.first() {
        contents.notes.push(format!(
            "{} file(s) without pictures are left out, such as {name}",
            others.len()
        ));
    }
    if arranged.pictures.len() == 1 && !input.is_folder() {
        contents
            .notes
            .push("this is one picture: to analyse its whole series, open its folder".to_owned());
    }
    let Arranged { axes, pictures, .. } = arranged;
    Ok(Planes {
        contents,
        reader: Box::new(Series { axes, pictures }),
    })
}

fn describe(series: &Arranged) -> Contents {
    let first = &series.pictures[0];
    let (raster, mut notes) = (first.file.raster, Vec::new());
    let size = (raster.width, raster.height);
    let mut contents = Contents::new(
        "DICOM",
        size,
        first.file.colour(),
        raster.number.sample_type(),
        1,
    );
    contents.axes.clone_from(&series.axes);
    contents.times = Times::elapsed(series.seconds.clone());

    // That between rows comes first.
    let spacing = first.numbers(tag::PIXEL_SPACING);
    let slice_mm = even_step(&series.depths);
    let steps = [spacing.get(1).copied(), spacing.first().copied(), slice_mm];
    contents.calibration = Calibration::of_steps(steps.map(|it| micrometres(it?, "mm")), None);
    if slice_mm.is_none() && series.depths.len() > 1 {
        let gaps = || series.depths.windows(2).map(|pair| tidy(pair[1] - pair[0]));
        let (least, most) = (gaps().fold(f64::MAX, f64::min), gaps().fold(0.0, f64::max));
        notes.push(format!("its slices lie from {least} to {most} mm apart, so some may be missing; they are closed up"));
    }

    let unit = match (first.text(tag::RESCALE_TYPE), first.text(tag::MODALITY)) {
        ("", "CT") => "HU",
        ("US", _) => "",
        (stated, _) => stated,
    };
    if series.pictures.iter().any(|it| it.line() != first.line()) {
        contents.meaning.line = Some(first.line());
        notes.push(
            "each picture has a scale of its own, so all are read in their real values".to_owned(),
        );
    } else if first.line() != [1.0, 0.0] {
        contents.calibration.values = ValueScale::new(first.line(), unit);
    }
    // Its type depends on the pixels', and some writers get it wrong.
    let [padding, limit] = [tag::PADDING, tag::PADDING_LIMIT].map(|tag| {
        first
            .number(tag)
            .map(|it| match first.number(tag::IS_SIGNED) {
                Some(1.0) => f64::from(it as i32 as i16),
                _ => f64::from(it as i32 as u16),
            })
    });
    if let Some(padding) = padding {
        let limit = limit.unwrap_or(padding);
        contents.meaning.missing = vec![[padding.min(limit), padding.max(limit)]];
    }
    if first.text(tag::PHOTOMETRIC) == "MONOCHROME1" {
        notes.push(
            "it is meant to be shown with low values white, but is read as it is stored".to_owned(),
        );
    }
    Contents { notes, ..contents }
}

impl Reader for Series {
    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let Picture { file, frame } = self.pictures[plane_number(&self.axes, index)].clone();
        let decode = move || {
            let decoded = file.decode(frame, channel);
            decoded.map_err(|cause| Fault::Named(Fault::Cause(cause).at(&file.header.path).into()))
        };
        Ok(Some(Fetched::deferred(decode, None)))
    }

    fn own_line(&self, index: &[usize]) -> Option<Line> {
        Some(self.pictures[plane_number(&self.axes, index)].line())
    }
}
