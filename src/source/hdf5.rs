//! HDF5, and what builds on it: NeXus, NetCDF-4, MATLAB 7.3.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::error::{Error, Result};
use hdf5_reader::{
    ByteOrder, Dataset, Datatype, ExternalLinkResolver, FileStorage, FilterRegistry, H5Type,
    Hdf5File, OpenOptions, SliceInfo, SliceInfoElem,
};

use super::array::{Array, Block, Element, MAX_CHUNK_BYTES, packed_strides};
use super::axis_order::{Kind, kinds_by_name};
use super::codec::Codec;
use super::file::CUT_SHORT;
use super::input::Input;
use super::planes::Read;
use super::raster::Number;

/// The registered filters that the decoder does not bring along.
const FILTERS: [(u16, Codec); 4] = [
    (307, Codec::Bzip2),
    (32000, Codec::Lzf),
    (32001, Codec::Blosc),
    (32015, Codec::Zstd),
];

/// The signature may follow a block of the writer's own, such as MATLAB's.
pub fn is_hdf5(input: &Input) -> bool {
    let is_at = |offset| {
        input
            .file()?
            .read(offset, 8)
            .map(|mark| mark == b"\x89HDF\r\n\x1a\n")
    };
    [0, 512, 1024, 2048, 4096]
        .into_iter()
        .any(|offset| is_at(offset) == Ok(true))
}

pub fn companions(input: &Input) -> Vec<PathBuf> {
    let links = Links::of(input.path);
    open_file(input.path, Some(links.clone()))
        .and_then(|file| pictures_in(&file))
        .ok();
    links
        .followed
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone()
}

pub fn open(input: &Input) -> Read<Array> {
    let file = open_file(input.path, Some(Links::of(input.path))).map_err(explain)?;
    if file.superblock().eof_address > input.file()?.len() {
        return Err(CUT_SHORT.into());
    }
    let paths = pictures_in(&file).map_err(explain)?;
    // One array may go by several names, of which only the first is listed.
    let wanted = (input.choice.dataset.as_deref()).filter(|path| file.dataset(path).is_ok());
    let path = match wanted {
        Some(path) => input.offer_datasets(paths, path),
        None => paths[input.pick_dataset(paths.clone())?].clone(),
    };
    let dataset = file.dataset(&path).map_err(explain)?;
    let element =
        element(dataset.dtype()).ok_or_else(|| format!("{path} does not hold plain numbers"))?;
    let shape = dataset.shape().iter().map(|&len| len as usize).collect();
    let chunk = dataset
        .chunks()
        .map(|chunk| chunk.iter().map(|&len| len as usize).collect());
    let (kinds, size) = (kinds(&dataset), element.number.size());
    let blocks = move |origin: &[usize], shape: &[usize]| {
        let read = match size {
            1 => read_box::<1>,
            2 => read_box::<2>,
            4 => read_box::<4>,
            _ => read_box::<8>,
        };
        let bytes = read(&dataset, origin, shape).map_err(explain)?;
        Ok(Block::new(
            Arc::new(bytes),
            packed_strides(shape, size, false)?,
        ))
    };
    let array = Array::in_blocks("HDF5", shape, element, chunk, blocks)?;
    Ok(Array { kinds, ..array })
}

fn explain(error: Error) -> String {
    let hint = match error.to_string().to_lowercase().contains("unsupported") {
        true => "save the array by itself, with gzip or no compression",
        false => "it may be damaged",
    };
    format!("the HDF5 file cannot be read ({error}); {hint}")
}

fn open_file(path: &Path, links: Option<Arc<Links>>) -> Result<Hdf5File> {
    let mut filters = FilterRegistry::new();
    for (id, codec) in FILTERS {
        let decode = move |stored: &[u8]| {
            codec
                .decode(stored, MAX_CHUNK_BYTES)
                .map_err(Error::InvalidData)
        };
        filters.register(id, Box::new(move |_, stored, _| decode(stored)));
    }
    let options = OpenOptions {
        // Slabs are the cache.
        chunk_cache_bytes: 0,
        filter_registry: Some(filters),
        external_link_resolver: links.map(|links| links as _),
        max_chunk_bytes: MAX_CHUNK_BYTES,
        max_read_bytes: MAX_CHUNK_BYTES,
        ..OpenOptions::default()
    };
    Hdf5File::from_storage_with_options(Arc::new(FileStorage::open(path)?), options)
}

/// Follows links to other files, but only to neighbours, whatever path a link gives.
struct Links {
    from: PathBuf,
    followed: Mutex<Vec<PathBuf>>,
}

impl Links {
    fn of(path: &Path) -> Arc<Self> {
        Arc::new(Self {
            from: path.to_owned(),
            followed: Mutex::default(),
        })
    }
}

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, name: &str) -> Result<Option<Hdf5File>> {
        let path = self
            .from
            .with_file_name(Path::new(name).file_name().unwrap_or_default());
        if !path.is_file() {
            return Ok(None);
        }
        self.followed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(path.clone());
        open_file(&path, None).map(Some)
    }
}

/// The paths of the arrays of numbers with two or more axes, and of those that cannot be told.
fn pictures_in(file: &Hdf5File) -> Result<Vec<String>> {
    // Links may form loops. Addresses can coincide across files, and so go with the members' names.
    let (mut paths, mut seen_groups, mut seen_arrays) =
        (Vec::new(), HashSet::new(), HashSet::new());
    let mut queue = VecDeque::from([(String::new(), file.root_group()?)]);
    while let Some((prefix, group)) = queue.pop_front() {
        let (groups, arrays) = group.member_names()?;
        if !seen_groups.insert((group.address(), groups.clone(), arrays.clone())) {
            continue;
        }
        for name in arrays {
            let is_pictures = |array: Dataset| {
                let long_axes = array.shape().iter().filter(|&&len| len > 1).count();
                long_axes > 1 && element(array.dtype()).is_some()
            };
            let array = group.dataset(&name);
            let is_new = (array.as_ref())
                .map_or(true, |it| seen_arrays.insert((it.address(), name.clone())));
            if is_new && array.map_or(true, is_pictures) {
                paths.push(format!("{prefix}{name}"));
            }
        }
        for name in groups {
            queue.push_back((format!("{prefix}{name}/"), group.group(&name)?));
        }
    }
    paths.sort();
    Ok(paths)
}

fn element(datatype: &Datatype) -> Option<Element> {
    let (kind, size, order) = match *datatype {
        Datatype::FixedPoint {
            size,
            signed,
            byte_order,
        } => (if signed { 'i' } else { 'u' }, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => ('f', size, byte_order),
        Datatype::Bitfield { size, byte_order } => ('u', size, byte_order),
        // This is how h5py saves bool.
        Datatype::Enum { ref members, .. }
            if members.iter().map(|it| &it.name).eq(["FALSE", "TRUE"])
                && hdf5_reader::dtype_element_size(datatype).is_ok_and(|size| size == 1) =>
        {
            return Some(Element::BOOL);
        }
        Datatype::Enum { ref base, .. } => return element(base),
        _ => return None,
    };
    Some(Element::new(
        Number::new(kind, size.into())?,
        order == ByteOrder::BigEndian,
    ))
}

fn kinds(dataset: &Dataset) -> Option<Vec<Kind>> {
    let texts = |name| {
        dataset
            .attribute(name)
            .and_then(|it| it.read_strings())
            .ok()
    };
    let text = |name| dataset.attribute(name).and_then(|it| it.read_string()).ok();
    let ilastik = || {
        let tags: serde_json::Value = serde_json::from_str(&text("axistags")?).ok()?;
        (tags["axes"].as_array()?.iter())
            .map(|axis| Some(axis["key"].as_str()?.to_owned()))
            .collect()
    };
    let spelt = || {
        let axes = text("axes")?;
        Some(match axes.contains(':') {
            true => axes.split(':').map(str::to_owned).collect(),
            false => axes.chars().map(String::from).collect(),
        })
    };
    // MATLAB's first axis, the rows, runs fastest.
    let matlab = || {
        let names = ["", "x", "y"].get(3usize.checked_sub(dataset.ndim())?..)?;
        text("MATLAB_class").map(|_| names.iter().map(|&name| name.to_owned()).collect())
    };
    let names: Vec<String> = texts("DIMENSION_LABELS")
        .or_else(ilastik)
        .or_else(spelt)
        .or_else(matlab)?;
    kinds_by_name(&names).filter(|kinds| kinds.len() == dataset.ndim())
}

/// An element as it is stored, whatever its type and byte order.
#[derive(Clone)]
#[repr(transparent)]
struct Stored<const SIZE: usize>([u8; SIZE]);

impl<const SIZE: usize> H5Type for Stored<SIZE> {
    fn hdf5_type() -> Datatype {
        Datatype::Opaque {
            size: SIZE as u32,
            tag: String::new(),
        }
    }

    fn from_bytes(bytes: &[u8], _: &Datatype) -> Result<Self> {
        let element = bytes
            .first_chunk()
            .ok_or_else(|| Error::InvalidData(CUT_SHORT.to_owned()))?;
        Ok(Self(*element))
    }

    fn element_size(_: &Datatype) -> usize {
        SIZE
    }

    fn decode_vec(bytes: &[u8], _: &Datatype, count: usize) -> Option<Result<Vec<Self>>> {
        Some(Ok(bytes
            .as_chunks()
            .0
            .get(..count)?
            .iter()
            .copied()
            .map(Self)
            .collect()))
    }

    fn native_copy_compatible(_: &Datatype) -> bool {
        true
    }
}

fn read_box<const SIZE: usize>(
    dataset: &Dataset,
    origin: &[usize],
    shape: &[usize],
) -> Result<Vec<u8>> {
    let selections = origin
        .iter()
        .zip(shape)
        .map(|(&start, &len)| SliceInfoElem::Slice {
            start: start as u64,
            end: (start + len) as u64,
            step: 1,
        });
    let selection = SliceInfo {
        selections: selections.collect(),
    };
    let (elements, _) = dataset
        .read_slice::<Stored<SIZE>>(&selection)?
        .into_raw_vec_and_offset();
    Ok(Vec::from_iter(elements.into_iter().map(|element| element.0)).into_flattened())
}

#[cfg(test)]
mod tests {
    use hdf5_writer::{
        AttributeBuilder, DatasetBuilder, FilterDescription, Hdf5Builder, Hdf5Writer,
    };

    use crate::source::fixtures::*;

    fn file(datasets: Vec<DatasetBuilder>) -> Vec<u8> {
        let plan = datasets
            .into_iter()
            .fold(Hdf5Builder::new(), Hdf5Builder::dataset);
        let writer = Hdf5Writer::new(std::io::Cursor::new(Vec::new()), Default::default());
        writer
            .finish(plan.into_plan().unwrap())
            .unwrap()
            .into_inner()
    }

    fn counting(name: &str) -> DatasetBuilder {
        DatasetBuilder::typed_data(name, [5, 3, 4], &Vec::from_iter(0..60i16)).unwrap()
    }

    fn deflated(name: &str) -> DatasetBuilder {
        let deflate = FilterDescription {
            id: 1,
            name: None,
            client_data: vec![4],
        };
        counting(name).chunked([2, 2, 3]).filter(deflate)
    }

    #[test]
    fn the_only_array_of_pictures_is_read_and_several_are_a_question() {
        let angles = || DatasetBuilder::typed_data("angles", [2], &[0.0, 1.0]).unwrap();
        for array in [counting("data"), deflated("scan/data")] {
            let frames = frames_of(&file(vec![angles(), array]));
            assert_eq!(frames.concat(), Vec::from_iter((0..60).map(f64::from)));
        }
        let scratch = Scratch::new();
        let named =
            counting("scan/last").attribute(AttributeBuilder::fixed_string("axes", "y:x:time"));
        let path = scratch.file("two.h5", &file(vec![angles(), deflated("dark"), named]));
        assert_says(&path, "", "--dataset PATH (dark, scan/last)");
        assert_says(&path, "--dataset light", "--dataset light does not exist");
        assert_eq!(corners(&path, "--dataset /dark"), [0, 12, 24, 36, 48]);
        assert_eq!(corners(&path, "--dataset scan/last"), [0, 1, 2, 3]);
    }

    #[test]
    fn cut_and_mutated_files_are_refused_and_never_panic() {
        for array in [counting("data"), deflated("scan/data")] {
            let whole = file(vec![array]);
            assert_refused(&whole[..whole.len() - 9], "cut short");
            survives_mutation(&whole, choice(""), 500);
        }
    }
}
