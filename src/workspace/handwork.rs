//! Work by hand exists nowhere but in its workspace, so no output may take its place.

use std::path::Path;

use super::{Notes, Workspace, is_workspace, reading};
use crate::analysis::{BarFilter, Settings};
use crate::error::{Error, Result};
use crate::export::follow_links;
use crate::segment::Region;

/// Fails if `path` is a workspace with work by hand that the one to be written, if any, lacks.
pub fn check_nothing_is_lost(
    path: &Path,
    new: Option<(&Settings, &BarFilter, &Notes)>,
) -> Result<()> {
    let Some(earlier) = earlier_workspace(path)? else {
        return Ok(());
    };
    let nothing = (Settings::default(), BarFilter::default(), Notes::default());
    let (settings, filter, notes) = new.unwrap_or((&nothing.0, &nothing.1, &nothing.2));
    let kinds = [
        ("notes", notes.include(&earlier.notes)),
        (
            "link edits",
            includes(&settings.link_edits, &earlier.settings.link_edits),
        ),
        (
            "rejected events",
            includes(&filter.events.rejected, &earlier.filter.events.rejected),
        ),
        (
            "strokes",
            settings.strokes.include(&earlier.settings.strokes),
        ),
        (
            "a drawn region",
            includes(outlines(settings), outlines(&earlier.settings)),
        ),
    ];
    let lost: Vec<&str> = kinds
        .into_iter()
        .filter(|(_, stays)| !stays)
        .map(|it| it.0)
        .collect();
    if lost.is_empty() {
        return Ok(());
    }
    let why = format!(
        "it is a workspace with {}, which would be lost; choose another name",
        lost.join(" and ")
    );
    Err(Error::output(path, why))
}

fn includes<T: PartialEq>(all: &[T], some: &[T]) -> bool {
    some.iter().all(|it| all.contains(it))
}

fn outlines(settings: &Settings) -> &[Vec<[i32; 2]>] {
    match &settings.segmentation.region {
        Some(Region::Polygons(polygons)) => polygons,
        _ => &[],
    }
}

/// What a write to `path` would replace. Fails if that may be a workspace, but cannot be loaded.
pub(super) fn earlier_workspace(path: &Path) -> Result<Option<Workspace>> {
    let target = follow_links(path).map_err(|why| Error::output(path, why))?;
    if !target.is_file() || !(is_workspace(path) || is_workspace(&target)) {
        return Ok(None);
    }
    let read = std::fs::read(path).map_err(|why| reading::Fault::Unreadable(why.to_string()));
    match read.and_then(|bytes| reading::parse(&bytes)) {
        Ok(workspace) => Ok(Some(workspace)),
        Err(reading::Fault::SomethingElse(_)) => Ok(None),
        Err(why) => Err(Error::output(
            path,
            format!(
                "it may hold notes, but cannot be loaded as a workspace ({why}); choose another name, or delete it"
            ),
        )),
    }
}
