//! A lineage as the Cell Tracking Challenge lays it out: a label image per frame, and a track file.
//!
//! Unlike a bar, which goes on through one daughter, a track ends at every division and gap.

use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::file::step;
use super::{LabelPages, Subset, write_file};
use crate::analysis::{Analysis, Dim, Lineage};
use crate::encode::TiffWriter;
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::lineage::Linking;

pub const CTC_TRACK_FILE: &str = "res_track.txt";

pub fn ctc_mask_path(folder: &Path, index: usize, count: usize) -> PathBuf {
    let digits = (count - 1).to_string().len().max(3);
    folder.join(format!("mask{index:0digits$}.tif"))
}

/// Frames count the analysed ones, from 0. Works on rayon's current pool.
pub fn write_ctc(
    analysis: &Analysis,
    lineage: &Lineage,
    bars: &Subset,
    folder: &Path,
    monitor: &Monitor,
) -> Result<()> {
    let count = lineage.frames.len();
    let paths: Vec<PathBuf> = (0..count)
        .map(|index| ctc_mask_path(folder, index, count))
        .collect();
    check_no_other_masks(folder, &paths)?;
    let (labels, tracks) = number(analysis, lineage, bars);
    let pages = LabelPages {
        analysis,
        dim: Dim::Components,
        bars,
    };
    let is_wide = tracks.len() > u16::MAX.into();
    let at_once = pages.at_once(is_wide)?;
    monitor.begin("Writing masks", count);
    // Without it, a folder that was left half written does not pass for a result.
    let track_file = folder.join(CTC_TRACK_FILE);
    write_file(&track_file, |_| Ok(()))?;
    for (batch, paths) in paths.chunks(at_once).enumerate() {
        paths.par_iter().enumerate().try_for_each(|(place, path)| {
            let index = batch * at_once + place;
            write_file(path, |output| {
                step(monitor)?;
                let mut writer = TiffWriter::new(output)?;
                for page in pages.compressed(index, &labels[index], is_wide)? {
                    writer.push(&page)?;
                }
                writer.finish()
            })
        })?;
    }
    write_file(&track_file, |output| {
        let mut lines = (1..).zip(&tracks);
        lines.try_for_each(|(label, [first, last, parent])| {
            writeln!(output, "{label} {first} {last} {parent}")
        })
    })
}

/// A reader would take them for frames of this result.
fn check_no_other_masks(folder: &Path, own: &[PathBuf]) -> Result<()> {
    let entries = folder
        .read_dir()
        .map_err(|why| Error::output(folder, why))?;
    let is_mask = |name: &str| name.starts_with("mask") && name.ends_with(".tif");
    let mut masks = entries
        .flatten()
        .filter(|it| is_mask(&it.file_name().to_string_lossy()));
    let Some(other) = masks.find(|it| own.binary_search(&it.path()).is_err()) else {
        return Ok(());
    };
    let why = format!(
        "it holds {}, which is no frame of this result; choose another folder",
        other.file_name().display()
    );
    Err(Error::output(folder, why))
}

/// Each object's label in each frame, or 0 if it is left out; and for each label from 1 its first
/// and last frame and its parent.
fn number(analysis: &Analysis, lineage: &Lineage, bars: &Subset) -> (Vec<Vec<u32>>, Vec<[u32; 3]>) {
    let (mut labels, mut tracks) = (Vec::<Vec<u32>>::new(), Vec::<[u32; 3]>::new());
    // A held object passes on the label that it had when it was last seen.
    let mut inherited: Vec<u32> = Vec::new();
    let settings = analysis.settings();
    let has_ids = settings.topology.link == Linking::Ids && settings.link_edits.is_empty();
    for (index, &own_count) in lineage.own_counts.iter().enumerate() {
        let links = index
            .checked_sub(1)
            .map(|gap| (&lineage.links[gap], lineage.links[gap].child_counts()));
        let mut label = |object: usize| {
            let mother = links.as_ref().and_then(|(links, counts)| {
                links.parents[object].map(|it| (it as usize, counts[it as usize]))
            });
            let parent = mother.map_or(0, |(mother, _)| inherited[mother]);
            let bar = analysis
                .layer(Dim::Components)
                .bar_at(2 * index, object as u32);
            if !bar.is_some_and(|id| bars.contains(id)) {
                return 0;
            }
            if object >= own_count {
                return parent;
            }
            // A track file may give a single child a track of its own.
            let given = |index: usize, object: usize| {
                lineage.frames[index].labels.get(object).filter(|_| has_ids)
            };
            let goes_on = |(mother, children): (usize, usize)| {
                let is_renamed = given(index - 1, mother) != given(index, object);
                children == 1 && labels[index - 1][mother] > 0 && !is_renamed
            };
            if mother.is_some_and(goes_on) {
                tracks[parent as usize - 1][1] = index as u32;
                return parent;
            }
            tracks.push([index as u32, index as u32, parent]);
            tracks.len() as u32
        };
        inherited = (0..lineage.frames[index].blobs.len())
            .map(&mut label)
            .collect();
        labels.push(inherited.clone());
        labels[index][own_count..].fill(0);
    }
    (labels, tracks)
}
