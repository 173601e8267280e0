//! What a program asks for.

use std::fmt::Display;
use std::path::PathBuf;

use super::{Barcode, Error, Frame};
use crate::job::Monitor;
use crate::options::Options;
use crate::request;
use crate::source::{self, MemorySource, Source, check_plain};

const FRAMES_NAME: &str = "<frames>";

/// An input and options. Nothing is read until it is run, and it can be run again.
#[derive(Clone)]
#[must_use]
pub struct Request {
    path: PathBuf,
    /// Empty for a file.
    frames: Vec<source::Frame>,
    options: Options,
}

impl Request {
    /// A video, an image stack, a folder of images, a workspace, or `@sample`.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            frames: Vec::new(),
            options: Options::default(),
        }
    }

    /// Fails unless there is at least one, and all have one size and pixel type.
    pub fn from_frames(frames: impl IntoIterator<Item = Frame>) -> Result<Self, Error> {
        let frames: Vec<_> = frames.into_iter().map(|frame| frame.0).collect();
        let first =
            (frames.first()).ok_or_else(|| Error::usage("there are no frames".to_owned()))?;
        let form = |it: &source::Frame| (it.width(), it.height(), it.sample_type());
        if let Some(number) = frames.iter().position(|frame| form(frame) != form(first)) {
            let why = format!(
                "frame {number} is a {:?}, but the first is a {first:?}",
                frames[number]
            );
            return Err(Error::usage(why));
        }
        Ok(Self {
            frames,
            ..Self::from_path(FRAMES_NAME)
        })
    }

    /// Sets an option of the command line, by its name without the leading dashes. A switch takes
    /// `true` or `false`. An option that the command line lets one repeat adds to its list.
    ///
    /// ```
    /// let request = formiscope::Request::from_path("@sample")
    ///     .set("blur", 1.5)?
    ///     .set("pad", true)?
    ///     .set("frames", "10:20")?;
    /// assert_eq!(request.run()?.level_count(), 19);
    /// assert!(request.set("blur", -1).is_err());
    /// # Ok::<(), formiscope::Error>(())
    /// ```
    pub fn set(mut self, option: &str, value: impl Display) -> Result<Self, Error> {
        let mut words = self.options.list(option);
        words.push(value.to_string().into());
        self.options.set(option, words).map_err(Error)?;
        Ok(self)
    }

    /// Reads the input and finds its bars.
    pub fn run(&self) -> Result<Barcode, Error> {
        self.run_with(&Monitor::default())
    }

    /// Like [`Request::run`], while another thread watches or cancels through `monitor`.
    ///
    /// ```
    /// use formiscope::{Monitor, Request};
    ///
    /// let monitor = Monitor::default();
    /// monitor.cancel();
    /// let outcome = Request::from_path("@sample").run_with(&monitor);
    /// assert!(outcome.is_err_and(|error| error.is_cancelled()));
    /// ```
    pub fn run_with(&self, monitor: &Monitor) -> Result<Barcode, Error> {
        let run = || {
            let request = request::Request::new(&self.path, &self.options)?;
            let open = |plane: &_| self.open_plane(&request, plane);
            let analysis =
                request.analyse_source(&mut *request.settings.open(open)?, &open, monitor)?;
            Ok(Barcode::new(request, analysis, monitor))
        };
        run().map_err(Error)
    }

    fn open_plane(
        &self,
        request: &request::Request,
        plane: &source::PlaneChoice,
    ) -> crate::error::Result<Box<dyn Source>> {
        let Some(first) = self.frames.first() else {
            return request.open_plane(plane);
        };
        let grey = source::Colour::of_samples(1, first.sample_type());
        check_plain(&self.path, grey, plane)?;
        Ok(Box::new(MemorySource::new(
            FRAMES_NAME,
            self.frames.clone(),
            None,
        )))
    }
}

impl std::fmt::Debug for Request {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (f.debug_struct("Request").field("input", &self.path)).finish_non_exhaustive()
    }
}
