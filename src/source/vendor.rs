//! The microscope makers' own formats: Nikon ND2, Zeiss CZI and Leica LIF.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use openreadout_core::model::ImageInfo;
use openreadout_core::region::Region;
use openreadout_core::{Dataset, Error, FormatReader, PixelType, PlaneIndex};
use openreadout_czi::CziReader;
use openreadout_lif::{LifFile, LifReader};
use openreadout_nd2::Nd2Reader;
use serde_json::Value;

use super::axis_order::Kind;
use super::colour::{Alpha, Colour};
use super::file::{CUT_SHORT, Parsed};
use super::frame::{Frame, Sample, SampleType, check_size, with_sample_type};
use super::input::{Input, has_extension};
use super::options::Channel;
use super::planes::{Contents, Extent, Fault, Planes, Read, Reader, Times, count_planes};
use super::raster::{Number, Raster};
use super::stream::Fetched;
use super::units::{Calibration, micrometres, tidy};
use crate::lock::lock;

/// Beyond it, looking up each plane's time would hold up the opening.
const MAX_TIMED_PLANES: u64 = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Maker {
    Nikon,
    Zeiss,
    Leica,
}

/// One of a file's images, such as a stage position.
struct Image {
    path: PathBuf,
    maker: Maker,
    info: ImageInfo,
    raster: Raster,
    colour: Colour,
    /// Whether its tiles leave parts out, or some planes were not recorded.
    has_gaps: bool,
    /// A decoder serves one thread at a time, so each takes one from here, or opens another.
    idle: Mutex<Vec<Box<dyn Dataset>>>,
}

impl Maker {
    pub fn of(input: &Input) -> Option<Self> {
        // Early ND2 files are JPEG 2000.
        let is_old_nd2 = input.has_at(4, b"jP  ") && has_extension(input.path, &["nd2"]);
        if input.has_at(0, b"\xda\xce\xbe\x0a") || is_old_nd2 {
            Some(Self::Nikon)
        } else if input.has_at(0, b"ZISRAWFILE") {
            Some(Self::Zeiss)
        } else {
            (input.has_at(0, b"\x70\0\0\0") && input.has_at(8, b"\x2a")).then_some(Self::Leica)
        }
    }

    fn format(self) -> &'static str {
        match self {
            Self::Nikon => "Nikon ND2",
            Self::Zeiss => "Zeiss CZI",
            Self::Leica => "Leica LIF",
        }
    }

    fn open(self, path: &Path) -> Parsed<Box<dyn Dataset>> {
        let opened = match self {
            Self::Nikon => Nd2Reader.open(path),
            Self::Zeiss => CziReader.open(path),
            Self::Leica => LifReader.open(path),
        };
        opened.map_err(|why| format!("it is a {} file, but {}", self.format(), explain(why)))
    }
}

fn explain(error: Error) -> String {
    match error {
        Error::Unsupported { feature, .. } => format!(
            "it has what is not supported ({feature}): export it as OME-TIFF from the microscope's software"
        ),
        Error::Corrupt { detail, .. } => format!("it is damaged or cut short ({detail})"),
        Error::Io { source, .. } => super::file::describe(source),
        other => format!("it cannot be read ({other})"),
    }
}

pub fn companions(input: &Input) -> Vec<PathBuf> {
    let opened = Maker::of(input).and_then(|it| it.open(input.path).ok());
    opened.map_or(Vec::new(), |it| it.member_files())
}

pub fn open(input: &Input) -> Read<Planes> {
    let maker = Maker::of(input).ok_or("its header is damaged")?;
    let mut dataset = maker.open(input.path)?;
    let mut file = dataset.info().map_err(explain)?;
    if file.images.is_empty() {
        return Err("it holds no image".into());
    }
    let picked = input.pick_series(file.images.len(), None);
    let info = file
        .images
        .swap_remove(picked.map_err(|fault| with_legend(fault, &file.images))?);
    let is_folded = info.extra.contains_key("t_folded")
        || file.notes.iter().any(|it| it.contains("folded into T"));
    if is_folded && input.choice.axes.is_none() {
        let why = "it has an axis beside channel, slice, time and position, which is not supported; \
                   to read its steps as if they were time points, use --axes TZCYX";
        return Err(why.into());
    }

    let (samples, sample_type) = (
        info.samples_per_pixel as usize,
        sample_type(info.pixel_type)?,
    );
    let (width, height) = (info.size_x as usize, info.size_y as usize);
    let mut lengths = [info.size_t, info.size_z, info.size_c].map(|it| it as usize);
    let size = &info.physical_size;
    let mut steps = [size.x, size.y, size.z].map(|it| micrometres(it?.abs(), "um"));
    let mut rows = height;
    // An upright section comes as slices of one row.
    if height == 1 {
        rows = std::mem::replace(&mut lengths[1], 1);
        steps = [steps[0], steps[2], None];
    }
    check_size(width, rows)?;
    if !(1..=4).contains(&samples) {
        return Err(format!("it claims {samples} colours a pixel").into());
    }
    let colour = Colour {
        // The fourth sample of these formats is padding.
        alpha: Alpha::None,
        ..Colour::of_samples(samples, sample_type)
    };
    let mut contents = Contents::new(maker.format(), (width, rows), colour, sample_type, 1);
    contents.axes = [Kind::Time, Kind::Depth, Kind::Channel]
        .into_iter()
        .zip(lengths)
        .map(|(kind, len)| kind.of(len))
        .collect();
    let planes = count_planes(&contents.axes)?;
    if planes as u64 > input.file()?.len() {
        return Err(format!("it is damaged: it claims {planes} planes").into());
    }
    contents.extent = Extent::Doubtful;
    let seconds = match maker {
        _ if info.plane_count > MAX_TIMED_PLANES => None,
        Maker::Leica => leica_times(input.path, &info),
        _ => listed_times(&*dataset, &info),
    };
    contents.times = Times::elapsed(seconds.unwrap_or_default());
    let planned = info
        .time_increment_s
        .filter(|_| contents.times.seconds.len() < 2);
    contents.calibration = Calibration::of_steps(steps, planned.map(tidy));
    if info.channels.len() == lengths[2] && info.channels.iter().all(|it| it.name.is_some()) {
        contents.channel_names = info
            .channels
            .iter()
            .filter_map(|it| it.name.clone())
            .collect();
    }
    if let Some(mosaic) = info.mosaic.as_ref().filter(|it| it.tile_count > 1) {
        contents.notes.push(format!(
            "its {} tiles are laid out where the stage was, without blending",
            mosaic.tile_count
        ));
    }

    let areas = stored_areas(&mut *dataset, &info, PlaneIndex::default())?;
    let is_sparse = match &areas {
        Some(areas) if height > 1 => is_sparse(&mut *dataset, &info, areas.len())?,
        _ => false,
    };
    if is_sparse {
        contents.notes.push(
            "some planes or tiles were not recorded, and their pixels count as missing".to_owned(),
        );
    }
    let has_gaps = is_sparse || areas.is_some_and(|it| !covers(&it, &info));
    if has_gaps {
        contents.sample_type = SampleType::F32;
    }
    let image = Image {
        path: input.path.to_owned(),
        maker,
        raster: Raster::packed((width, rows), samples, Number::Plain(sample_type), false),
        colour,
        has_gaps,
        info,
        idle: Mutex::new(vec![dataset]),
    };
    let reader = Box::new(Arc::new(image));
    Ok(Planes { contents, reader })
}

fn with_legend(mut fault: Fault, images: &[ImageInfo]) -> Fault {
    const MAX_LISTED: usize = 12;
    let named = images
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some(format!("{index} is {}", it.name.as_ref()?)));
    let names = Vec::from_iter(named.take(MAX_LISTED));
    if let (Fault::Unchosen(question), false) = (&mut fault, names.is_empty()) {
        question.advice = Some(format!("Series {}", names.join(", ")));
    }
    fault
}

fn sample_type(stored_as: PixelType) -> Parsed<SampleType> {
    Ok(match stored_as {
        PixelType::Int8 => SampleType::I8,
        PixelType::Int16 => SampleType::I16,
        PixelType::Int32 => SampleType::I32,
        PixelType::Int64 => SampleType::I64,
        PixelType::Uint8 => SampleType::U8,
        PixelType::Uint16 => SampleType::U16,
        PixelType::Uint32 => SampleType::U32,
        PixelType::Uint64 => SampleType::U64,
        PixelType::Float => SampleType::F32,
        PixelType::Double => SampleType::F64,
        _ => return Err("its samples are complex numbers, which is not supported".to_owned()),
    })
}

/// A time point's is that of its first plane.
fn listed_times(dataset: &dyn Dataset, info: &ImageInfo) -> Option<Vec<f64>> {
    let (_, records) = dataset.frames(info.index, None).ok()?;
    let is_first = |it: &&Value| it["z"] == 0 && it.get("c").is_none_or(|channel| channel == 0);
    let firsts = records.iter().filter(is_first);
    firsts
        .map(|it| Some(it["time_ms"].as_f64()? / 1000.0))
        .collect()
}

/// It stamps every plane, in steps of 100 ns.
fn leica_times(path: &Path, info: &ImageInfo) -> Option<Vec<f64>> {
    let images = openreadout_lif::xml::parse_images(&LifFile::open(path).ok()?.xml).ok()?;
    let block = info.extra.get("memory_block_id")?;
    let stamps = &images
        .iter()
        .find(|it| *block == it.memory_block_id)?
        .timestamps;
    let planes = info.size_c as usize * info.size_z as usize;
    let per_time = [planes, info.size_c as usize, 1]
        .into_iter()
        .find(|it| it * info.size_t as usize == stamps.len())?;
    let since_first = |stamp: &u64| stamp.saturating_sub(stamps[0]) as f64 / 1e7;
    Some(stamps.iter().step_by(per_time).map(since_first).collect())
}

/// `None` in a format that stores only whole planes, and empty for a plane that was not recorded.
fn stored_areas(
    dataset: &mut dyn Dataset,
    info: &ImageInfo,
    place: PlaneIndex,
) -> Parsed<Option<Vec<Region>>> {
    match dataset.stored_areas(info.index, place, 0, None) {
        Err(Error::Corrupt { detail, .. }) if detail.starts_with("no subblock") => {
            Ok(Some(Vec::new()))
        }
        found => found.map_err(explain),
    }
}

/// Whether any plane has gaps, where not all have the first one's number of `tiles`. A look at a
/// plane goes through the whole directory, so they are counted first.
fn is_sparse(dataset: &mut dyn Dataset, info: &ImageInfo, tiles: usize) -> Parsed<bool> {
    let entries = dataset.entries().map_err(explain)?;
    let own = entries
        .iter()
        .find(|it| it.kind == "image" && it.image == Some(info.index));
    let stored = own.and_then(|it| it.details["level0_subblocks"].as_u64());
    if stored.is_none_or(|it| it == info.plane_count.saturating_mul(tiles as u64)) {
        return Ok(false);
    }
    // An acquisition that was stopped lacks its last planes.
    for t in (0..info.size_t).rev() {
        for (z, c) in (0..info.size_z).flat_map(|z| (0..info.size_c).map(move |c| (z, c))) {
            if stored_areas(dataset, info, PlaneIndex { c, z, t })?
                .is_some_and(|it| !covers(&it, info))
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// A gap would have its top left corner at the picture's, or at an edge of a tile.
fn covers(areas: &[Region], info: &ImageInfo) -> bool {
    let corners = areas.iter().flat_map(|it| {
        let [left, top] = [it.x, it.y].map(u64::from);
        [
            [it.right(), top],
            [left, it.bottom()],
            [it.right(), it.bottom()],
        ]
    });
    let mut corners = corners
        .chain([[0, 0]])
        .filter(|&[x, y]| x < info.size_x.into() && y < info.size_y.into());
    corners.all(|[x, y]| {
        areas.iter().any(|it| {
            (it.x.into()..it.right()).contains(&x) && (it.y.into()..it.bottom()).contains(&y)
        })
    })
}

fn plane_index(index: &[usize]) -> PlaneIndex {
    let [t, z, c] = [0, 1, 2].map(|axis| index[axis] as u32);
    PlaneIndex { c, z, t }
}

impl Image {
    fn with_decoder<T>(&self, work: impl FnOnce(&mut dyn Dataset) -> Parsed<T>) -> Parsed<T> {
        let idle = lock(&self.idle).pop();
        let mut dataset = idle.map_or_else(|| self.maker.open(&self.path), Ok)?;
        let outcome = work(&mut *dataset);
        lock(&self.idle).push(dataset);
        outcome
    }

    fn decode(
        &self,
        dataset: &mut dyn Dataset,
        place: PlaneIndex,
        channel: Channel,
    ) -> Parsed<Frame> {
        let areas = self
            .has_gaps
            .then(|| stored_areas(dataset, &self.info, place));
        let areas = areas.transpose()?.flatten();
        if areas.as_ref().is_some_and(Vec::is_empty) {
            let Raster { width, height, .. } = self.raster;
            return Ok(Frame::from_vec(
                width,
                height,
                vec![f32::NAN; width * height],
            ));
        }
        let mut read = |z| {
            dataset
                .read_plane(self.info.index, PlaneIndex { z, ..place })
                .map_err(explain)
        };
        let mut bytes = read(place.z)?.data;
        for z in 1..(self.raster.height / self.info.size_y as usize) as u32 {
            bytes.extend(read(z)?.data);
        }
        if bytes.len() != self.raster.span_bytes() {
            return Err(
                "its channels or planes differ in size or type, which is not supported".to_owned(),
            );
        }
        let grey = self
            .colour
            .to_grey(&self.raster.interleaved(Arc::new(bytes), 0)?, channel)?;
        let Some(areas) = areas else {
            return Ok(grey);
        };
        Ok(with_sample_type!(grey.sample_type(), T => only_within::<T>(&grey, &areas)))
    }
}

/// All else is missing.
fn only_within<T: Sample>(frame: &Frame, areas: &[Region]) -> Frame {
    let (width, height) = (frame.width(), frame.height());
    let mut values = vec![f32::NAN; width * height];
    for area in areas {
        let columns = area.x as usize..width.min(area.right() as usize);
        for y in area.y as usize..height.min(area.bottom() as usize) {
            for x in columns.clone() {
                values[y * width + x] = frame.row::<T>(y)[x].to_f64() as f32;
            }
        }
    }
    Frame::from_vec(width, height, values)
}

impl Reader for Arc<Image> {
    /// An acquisition that was stopped lacks planes of its last time point that the two before have.
    /// A channel may also skip time points or slices throughout.
    fn lacks(&mut self, index: &[usize]) -> Parsed<Option<String>> {
        if index[0] + 1 < self.info.size_t as usize {
            return Ok(None);
        }
        self.with_decoder(|dataset| {
            let last = plane_index(index);
            let mut is_stored = |t| {
                let areas = stored_areas(dataset, &self.info, PlaneIndex { t, ..last });
                areas.is_ok_and(|it| it.is_none_or(|areas| !areas.is_empty()))
            };
            let is_cut = !is_stored(last.t) && (last.t.saturating_sub(2)..last.t).all(is_stored);
            Ok(is_cut
                .then(|| format!("{CUT_SHORT}: planes of its last time point were not recorded")))
        })
    }

    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let (image, place) = (self.clone(), plane_index(index));
        let decode =
            move || Ok(image.with_decoder(|dataset| image.decode(dataset, place, channel))?);
        Ok(Some(Fetched::deferred(decode, None)))
    }
}
