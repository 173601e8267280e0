//! The pictures under a label image or a mask: a second file that must fit the first.

use std::path::{Path, PathBuf};

use super::Settings;
use crate::analysis::open_input;
use crate::error::{Error, Result};
use crate::source::{Channel, Fetched, PlaneChoice, Source, SourceInfo};

pub struct Underlay {
    pub path: PathBuf,
    /// Of its first channel.
    pub plane: PlaneChoice,
    info: SourceInfo,
}

impl Underlay {
    /// `None` if the settings name no pictures.
    pub fn of(settings: &Settings, input: &SourceInfo) -> Result<Option<Self>> {
        let find = |path: &PathBuf| Self::find(path, &settings.plane, input);
        settings.pictures.as_ref().map(find).transpose()
    }

    fn find(path: &Path, chosen: &PlaneChoice, input: &SourceInfo) -> Result<Self> {
        let shared = PlaneChoice {
            channel: Channel::default(),
            axes: None,
            dataset: None,
            ..chosen.clone()
        };
        let named = unnamed_axes(&shared).iter().map(|axes| PlaneChoice {
            axes: axes.parse().ok(),
            ..shared.clone()
        });
        let first = Self::fitting(path, shared.clone(), input);
        let others = match &first {
            Ok(_) => return first,
            Err(Error::AxisUnchosen { axes, .. }) if axes.shape_and_example.is_some() => {
                named.collect()
            }
            Err(_) => vec![flat(&shared)],
        };
        let found = others
            .into_iter()
            .find_map(|plane| Self::fitting(path, plane, input).ok());
        found.map_or_else(|| first.map_err(without_a_question), Ok)
    }

    fn fitting(path: &Path, mut plane: PlaneChoice, input: &SourceInfo) -> Result<Self> {
        let source = match open_input(path, &plane, 1) {
            Err(Error::AxisUnchosen { axes, .. }) if axes.channels.is_some() => {
                plane.channel = Channel::Index(0);
                open_input(path, &plane, 1)
            }
            opened => opened,
        };
        let info = source?.info().clone();
        let extent =
            |it: &SourceInfo| format!("{} frame(s) of {}", it.frame_count, it.size_text("x"));
        if extent(&info) != extent(input) {
            let (own, name, theirs) = (extent(&info), input.path.display(), extent(input));
            return Err(Error::input(
                path,
                format!("it cannot be the pictures of {name}: it has {own}, and that has {theirs}"),
            ));
        }
        Ok(Self {
            path: path.to_owned(),
            plane,
            info,
        })
    }
}

/// What four or five axes without names can be. The input's size and length tell which.
fn unnamed_axes(plane: &PlaneChoice) -> &'static [&'static str] {
    if plane.volume {
        &["TZCYX", "TCZYX", "TZYXC"]
    } else if plane.slice.is_some() || plane.project.is_some() {
        &["TZYX", "ZTYX"]
    } else {
        &["TCYX", "TYXC"]
    }
}

/// With no choice along an axis that only one of the two files may have.
fn flat(plane: &PlaneChoice) -> PlaneChoice {
    PlaneChoice {
        slice: None,
        time: None,
        project: None,
        series: None,
        ..plane.clone()
    }
}

/// `--axes` and `--dataset` would answer for the input, not for its pictures.
fn without_a_question(error: Error) -> Error {
    let Error::AxisUnchosen { path, mut axes } = error else {
        return error;
    };
    axes.channels = None;
    let cause = match &axes.shape_and_example {
        Some((shape, _)) => {
            format!("its shape is {shape:?}, which does not fit the input, and it names no axes")
        }
        None if !axes.datasets.is_empty() => {
            "it has several arrays: give the pictures in a file of their own".to_owned()
        }
        None => axes.to_string(),
    };
    Error::input(&path, cause)
}

/// The input, once the pictures at `path` are known to fit it. It gains the units that only they state.
pub(super) fn open_over<'a>(
    path: &Path,
    plane: &PlaneChoice,
    open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
) -> Result<Box<dyn Source + 'a>> {
    let pair = |mut source: Box<dyn Source + 'a>| -> Result<_> {
        source.settle()?;
        Ok((Underlay::find(path, plane, source.info())?, source))
    };
    let (underlay, source) = match open(plane).and_then(pair) {
        Err(error) if flat(plane) != *plane => {
            let Ok(source) = open(&flat(plane)) else {
                return Err(error);
            };
            // A choice that neither file has an axis for is a mistake.
            Some(pair(source)?)
                .filter(|it| flat(&it.0.plane) != it.0.plane)
                .ok_or(error)?
        }
        paired => paired?,
    };
    let (mut info, theirs) = (source.info().clone(), underlay.info);
    info.calibration.pixel_um = info.calibration.pixel_um.or(theirs.calibration.pixel_um);
    if info.depth.is_some() {
        info.calibration.slice_um = info.calibration.slice_um.or(theirs.calibration.slice_um);
    }
    let rate = theirs
        .frames_per_second
        .filter(|_| info.frames_per_second.is_none());
    if rate.is_some() {
        info.frames_per_second = rate;
        info.calibration.interval_seconds = theirs.calibration.interval_seconds;
    }
    Ok(Box::new(Calibrated { info, source, rate }))
}

struct Calibrated<'a> {
    info: SourceInfo,
    source: Box<dyn Source + 'a>,
    /// Frames per second, if only the pictures have times.
    rate: Option<f64>,
}

impl Source for Calibrated<'_> {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let mut fetched = self.source.fetch(number)?;
        if let Some((fetched, rate)) = fetched.as_mut().zip(self.rate) {
            fetched.seconds = Some(number as f64 / rate);
        }
        Ok(fetched)
    }

    fn key_frames(&self) -> &[usize] {
        self.source.key_frames()
    }
}
