//! HDF5, and what builds on it: NeXus, NetCDF-4, MATLAB 7.3, BigDataViewer.

mod big_data_viewer;
mod dataset;
mod filters;
mod links;
mod naming;
mod tree;

use std::path::PathBuf;

use hdf5_reader::error::Error;

use super::array::Array;
use super::input::Input;
use super::planes::Read;
use tree::Tree;

/// The signature may follow a block of the writer's own, whose length is a power of two.
pub fn is_hdf5(input: &Input) -> bool {
    let Ok(file) = input.file() else { return false };
    let offsets = [0].into_iter().chain((9..63).map(|power| 1 << power));
    let mut marks = offsets.map_while(|offset| file.read(offset, 8).ok());
    marks.any(|mark| mark == b"\x89HDF\r\n\x1a\n")
}

pub fn companions(input: &Input) -> Vec<PathBuf> {
    let linked = Tree::open(input.path).and_then(|tree| tree.survey().map(|_| tree.linked_files()));
    linked.unwrap_or_default()
}

pub fn open(input: &Input) -> Read<Array> {
    let tree = Tree::open(input.path)?;
    let survey = tree.survey()?;
    let is_viewer = big_data_viewer::is_one(&tree);
    if is_viewer && input.choice.dataset.is_none() {
        return big_data_viewer::open(input, &tree, survey.pictures);
    }
    if let ([], [why, ..]) = (&survey.pictures[..], &survey.dead_links[..]) {
        return Err(why.clone().into());
    }
    let path = input.name_dataset(survey.pictures, |path| tree.names_an_array(path))?;
    let mut array = naming::described(&tree, &path, &survey.scales)?;
    if is_viewer {
        big_data_viewer::restore_sign(&tree, &path, &mut array);
    }
    array.notes.extend(survey.dead_links.into_iter().take(1));
    Ok(array)
}

fn explain(error: Error) -> String {
    let hint = match &error {
        Error::UnsupportedLayoutClass(3) => {
            return "it is a virtual dataset, which is not supported: open the files that it gathers, \
                    or save it as a plain one".to_owned();
        }
        _ if error.to_string().to_lowercase().contains("unsupported") => {
            "save the array by itself, with gzip or no compression"
        }
        _ => "it may be damaged",
    };
    format!("the HDF5 file cannot be read ({error}); {hint}")
}

#[cfg(test)]
mod tests;
