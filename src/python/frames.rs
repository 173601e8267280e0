//! A source whose frames come from a `Reader` of `python/formiscope/_sources.py`.

use std::path::Path;
use std::sync::Arc;

use pyo3::prelude::*;

use super::boxes;
use super::errors::ARRAY_NAME;
use super::stack::Stack;
use super::waiting::Caller;
use crate::analysis::Settings;
use crate::error::{Error, Result};
use crate::source::{Channel, Fetched, PlaneChoice, Source, SourceInfo, check_plain, check_size};

/// A `BoxReader` if the axes are named, and otherwise a reader of frames.
pub fn open<'a>(
    reader: Py<PyAny>,
    settings: &Settings,
    caller: &'a Caller,
) -> Result<Box<dyn Source + 'a>> {
    settings.open(|plane| {
        let reader = Python::attach(|py| reader.clone_ref(py));
        match plane.axes.is_some() || plane.volume {
            true => boxes::open(reader, plane, caller),
            false => Ok(Box::new(ReaderSource::open(reader, plane, caller)?)),
        }
    })
}

struct ReaderSource<'a> {
    /// A stream's frame count is what has been read so far.
    info: SourceInfo,
    channel: Channel,
    reader: Arc<Py<PyAny>>,
    /// All the frames, if they can be read without calling Python.
    whole: Option<Stack>,
    caller: &'a Caller,
}

impl<'a> ReaderSource<'a> {
    fn open(reader: Py<PyAny>, plane: &PlaneChoice, caller: &'a Caller) -> Result<Self> {
        let (reader, path) = (Arc::new(reader), Path::new(ARRAY_NAME));
        let asked = reader.clone();
        let (opening, frame_count, sample_type) = caller.ask(move |py| {
            let reader = asked.bind(py);
            Ok((
                Stack::new(&reader.getattr("opening")?)?,
                reader.getattr("length")?.extract()?,
                reader.getattr("sample_type")?.extract()?,
            ))
        })?;
        let (width, height) = (opening.raster.width, opening.raster.height);
        check_size(width, height).map_err(|cause| Error::input(path, cause))?;
        check_plain(path, opening.colour(), plane)?;
        Ok(Self {
            info: SourceInfo {
                path: path.to_owned(),
                format: "Python array".to_owned(),
                width,
                height,
                frame_count,
                frame_bytes: opening.raster.span_bytes().min(8 * width * height),
                sample_type,
                channels: opening.colour().channels(),
                ..SourceInfo::default()
            },
            channel: plane.channel,
            reader,
            whole: Some(opening).filter(|stack| stack.frame_count > 1),
            caller,
        })
    }

    fn ask_for(&mut self, number: usize) -> Result<Option<Stack>> {
        let reader = self.reader.clone();
        let (stack, length) = self.caller.ask(move |py| {
            let reader = reader.bind(py);
            let array = Some(reader.call_method1("frame", (number,))?).filter(|it| !it.is_none());
            let stack = array.as_ref().map(Stack::new).transpose()?;
            Ok((stack, reader.getattr("length")?.extract()?))
        })?;
        self.info.frame_count = length;
        Ok(stack)
    }
}

impl Source for ReaderSource<'_> {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn settle(&mut self) -> Result<()> {
        let reader = self.reader.clone();
        let read = move |py: Python<'_>| reader.call_method0(py, "read_to_end")?.extract(py);
        self.info.frame_count = self.caller.ask(read)?;
        Ok(())
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let found = match &self.whole {
            Some(stack) => (number < stack.frame_count).then(|| (stack.clone(), number)),
            None => self.ask_for(number)?.map(|stack| (stack, 0)),
        };
        let channel = self.channel;
        Ok(found.map(|(stack, index)| {
            let failed = |cause| Error::input(Path::new(ARRAY_NAME), cause);
            Fetched::deferred(move || stack.frame(index, channel).map_err(failed), None)
        }))
    }
}
