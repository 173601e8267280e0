//! The planes of a folder's files: each file a step along new axes, or a stretch of one recording.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::source::axis_order::Kind;
use crate::source::file::CUT_SHORT;
use crate::source::formats::open_pictures;
use crate::source::input::{Input, Offered, Role};
use crate::source::options::{Channel, PlaneChoice};
use crate::source::planes::{Axis, Contents, Extent, Fault, Planes, Read, Reader, plane_number};
use crate::source::stream::Fetched;

/// Opens a file of a folder. An error names that file, but a question is about the folder.
pub fn open(path: &Path, choice: &PlaneChoice) -> Read<(Planes, Offered)> {
    let opened = Input::new(path, choice, 1).and_then(|mut input| {
        input.role = Role::Member;
        Ok((open_pictures(&input)?, input.offered.take()))
    });
    opened.map_err(|fault| blame(path, fault))
}

fn blame(path: &Path, fault: Fault) -> Fault {
    match fault {
        // A count of one file's pages says nothing about the folder's frames.
        Fault::Cause(cause) | Fault::Broken(cause, _) => {
            Fault::Named(Fault::Cause(cause).at(path).into())
        }
        fault => fault,
    }
}

pub struct Members {
    files: Arc<Files>,
    arrangement: Arrangement,
    /// Along which of their own axes the files' planes are asked for and folded.
    plan: [Option<usize>; 2],
    current: Option<(usize, Box<dyn Reader>)>,
}

struct Files {
    paths: Vec<PathBuf>,
    choice: PlaneChoice,
    /// What all must be like, but for their length on the axis along which they are joined.
    first: Contents,
    joined_axis: Option<usize>,
}

enum Arrangement {
    /// The files lie along these axes, which come before their own.
    Stacked(Vec<Axis>),
    /// The place on the joined axis at which each file begins.
    Joined(usize, Vec<usize>),
}

impl Members {
    /// `outer` are the axes along which the files lie. A file's own run of planes becomes depth.
    pub fn stacked(
        paths: Vec<PathBuf>,
        choice: PlaneChoice,
        first: Contents,
        mut outer: Vec<Axis>,
    ) -> Planes {
        let own = first.axes.iter().map(|axis| match axis.kind {
            _ if axis.len == 1 => Kind::Single.of(1),
            Kind::Channel => *axis,
            _ => Kind::Depth.of(axis.len),
        });
        let own: Vec<Axis> = own.collect();
        if own.iter().any(|axis| axis.kind == Kind::Depth) {
            outer[0].kind = Kind::Time;
        }
        let mut contents = Contents {
            axes: [&outer[..], &own].concat(),
            ..first.clone()
        };
        contents.calibration.interval_seconds = None;
        contents.notes.clear();
        Self::planes(
            contents,
            Files {
                paths,
                choice,
                first,
                joined_axis: None,
            },
            Arrangement::Stacked(outer),
        )
    }

    /// The files follow each other along their own `axis`.
    pub fn joined(
        paths: Vec<PathBuf>,
        choice: PlaneChoice,
        first: Contents,
        axis: usize,
    ) -> Read<Planes> {
        let mut contents = first.clone();
        let files = Files {
            paths,
            choice,
            first,
            joined_axis: Some(axis),
        };
        let (mut starts, mut len) = (Vec::new(), 0);
        for (number, path) in files.paths.iter().enumerate() {
            let Planes {
                contents,
                mut reader,
            } = files.open(number)?;
            // After a file that ends early, every plane would be taken for another.
            let last: Vec<usize> = contents.axes.iter().map(|axis| axis.len - 1).collect();
            if let Some(cause) = reader
                .lacks(&last)?
                .filter(|_| number + 1 < files.paths.len())
            {
                return Err(blame(path, cause.into()));
            }
            starts.push(len);
            len += contents.axes[axis].len;
        }
        contents.axes[axis].len = len;
        contents.notes = vec![format!(
            "its {} files are read one after the other, as one recording",
            starts.len()
        )];
        Ok(Self::planes(
            contents,
            files,
            Arrangement::Joined(axis, starts),
        ))
    }

    fn planes(contents: Contents, files: Files, arrangement: Arrangement) -> Planes {
        let contents = Contents {
            format: format!("folder of {} files", contents.format),
            extent: Extent::Whole,
            stamps: Default::default(),
            frames_per_second: None,
            is_array: false,
            ..contents
        };
        let reader = Box::new(Self {
            files: Arc::new(files),
            arrangement,
            plan: [None; 2],
            current: None,
        });
        Planes { contents, reader }
    }
}

impl Files {
    fn open(&self, number: usize) -> Read<Planes> {
        let (planes, _) = open(&self.paths[number], &self.choice)?;
        let name = self.paths[0].file_name().unwrap_or_default().display();
        let stored_scale = |it: &Contents| {
            it.calibration
                .values
                .as_ref()
                .filter(|it| !it.is_applied)
                .map(|it| [it.factor, it.offset])
        };
        if stored_scale(&planes.contents) != stored_scale(&self.first) {
            let cause = format!(
                "its numbers are stored on another scale than those of {name}: use --real-values"
            );
            return Err(blame(&self.paths[number], cause.into()));
        }
        let [own, first] = [&planes.contents, &self.first].map(|contents| self.describe(contents));
        if own == first
            && self
                .joined_axis
                .is_none_or(|_| planes.contents.axes.len() == self.first.axes.len())
        {
            return Ok(planes);
        }
        let cause =
            format!("it is {own}, but {name} is {first}; all frames must have one size and type");
        Err(blame(&self.paths[number], cause.into()))
    }

    fn describe(&self, contents: &Contents) -> String {
        let Contents {
            size: (width, height),
            sample_type,
            axes,
            ..
        } = contents;
        let fixed =
            (0..axes.len()).filter(|&axis| Some(axis) != self.joined_axis && axes[axis].len > 1);
        let pages = Vec::from_iter(fixed.map(|axis| axes[axis].len.to_string())).join("x");
        let pages = if pages.is_empty() {
            pages
        } else {
            format!(" in {pages} pages")
        };
        format!("{width}x{height} {}{pages}", sample_type.name())
    }
}

/// The same place in a file that may have other axes of length 1.
fn adapt(index: &[usize], from: &[Axis], to: &[Axis]) -> Vec<usize> {
    let mut places = index
        .iter()
        .zip(from)
        .filter(|(_, axis)| axis.len > 1)
        .map(|(&at, _)| at);
    let place = |axis: &Axis| {
        if axis.len > 1 {
            places.next().unwrap_or(0)
        } else {
            0
        }
    };
    to.iter().map(place).collect()
}

fn read(reader: &mut dyn Reader, index: &[usize], channel: Channel) -> Read<Fetched<Fault>> {
    match reader.lacks(index)? {
        Some(cause) => Err(cause.into()),
        None => Ok(reader.plane(index, channel)?.ok_or(CUT_SHORT)?),
    }
}

impl Reader for Members {
    fn prepare(&mut self, along: Option<usize>, folded: Option<usize>) -> usize {
        let skipped = match &self.arrangement {
            Arrangement::Stacked(outer) => outer.len(),
            Arrangement::Joined(..) => 0,
        };
        self.plan = [along, folded].map(|axis| axis?.checked_sub(skipped));
        (self.files.open(0)).map_or(0, |mut first| {
            first.reader.prepare(self.plan[0], self.plan[1])
        })
    }

    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let (files, mut own) = (self.files.clone(), index.to_vec());
        let number = match &self.arrangement {
            Arrangement::Stacked(outer) => {
                plane_number(outer, &Vec::from_iter(own.drain(..outer.len())))
            }
            Arrangement::Joined(axis, starts) => {
                let number = starts.partition_point(|&start| start <= own[*axis]) - 1;
                own[*axis] -= starts[number];
                number
            }
        };
        let path = files.paths[number].clone();
        // Where a file gives only one plane, any thread may as well open it.
        if self.plan == [None; 2] && files.joined_axis.is_none() {
            let decode = move || {
                let Planes {
                    contents,
                    mut reader,
                } = files.open(number)?;
                read(
                    &mut *reader,
                    &adapt(&own, &files.first.axes, &contents.axes),
                    channel,
                )?
                .decode()
            };
            return Ok(Some(Fetched::deferred(
                move || decode().map_err(|fault| blame(&path, fault)),
                None,
            )));
        }
        let mut reader = match self.current.take() {
            Some((open, reader)) if open == number => reader,
            _ => {
                let Planes {
                    contents,
                    mut reader,
                } = files.open(number)?;
                if contents.axes.len() != own.len() {
                    return Err(blame(
                        &path,
                        "its axes are not those of the first file".into(),
                    ));
                }
                reader.prepare(self.plan[0], self.plan[1]);
                reader
            }
        };
        let plane = read(&mut *reader, &own, channel).map_err(|fault| blame(&path, fault))?;
        self.current = Some((number, reader));
        Ok(Some(Fetched::deferred(
            move || plane.decode().map_err(|fault| blame(&path, fault)),
            None,
        )))
    }
}
