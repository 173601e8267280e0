//! Volumes that the program draws itself, offered like those of a file.

use std::path::Path;

use super::axis_order::Kind;
use super::chosen::Chosen;
use super::colour::Colour;
use super::frame::{Frame, SampleType};
use super::options::{Channel, PlaneChoice};
use super::planes::{Contents, Fault, Planes, Read, Reader};
use super::stream::{Fetched, Source};
use crate::error::Result;

/// From a time point and a slice.
struct Painter(fn(usize, usize) -> Frame);

impl Reader for Painter {
    fn plane(&mut self, index: &[usize], _: Channel) -> Read<Option<Fetched<Fault>>> {
        let (draw, time, slice) = (self.0, index[0], index[1]);
        Ok(Some(Fetched::deferred(move || Ok(draw(time, slice)), None)))
    }
}

/// `draw` gives 8-bit slices.
pub fn open_drawn(
    path: &Path,
    [width, height, depth, times]: [usize; 4],
    draw: fn(usize, usize) -> Frame,
    choice: &PlaneChoice,
) -> Result<Box<dyn Source>> {
    let grey = Colour::of_samples(1, SampleType::U8);
    let mut contents = Contents::new(
        "built-in sample",
        (width, height),
        grey,
        SampleType::U8,
        times,
    );
    contents.axes = vec![Kind::Time.of(times), Kind::Depth.of(depth)];
    let planes = Planes {
        contents,
        reader: Box::new(Painter(draw)),
    };
    Ok(Box::new(
        Chosen::new(path, planes, choice).map_err(|fault| fault.at(path))?,
    ))
}
