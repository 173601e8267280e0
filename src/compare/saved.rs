//! Reading a barcode back from any of its four formats.

use std::io::Cursor;
use std::path::Path;

use serde::Deserialize;

use super::{Barlist, Clock};
use crate::analysis::{Ambient, Bar, BarFilter, BarId, Dim, EndAt, Settings};
use crate::error::{Error, Result};
use crate::job::{Monitor, Weight};
use crate::sheet::{Sheet, decimal};
use crate::source::BarcodeFile;
use crate::text::decode;
use crate::zigzag::End;

/// No recording has more, and tables of so many levels still fit in memory.
const MOST_LEVELS: usize = 20_000_000;

#[derive(Deserialize)]
struct SavedBar {
    id: BarId,
    dim: u8,
    birth_level: usize,
    death_level: usize,
    birth_type: End,
    death_type: End,
    birth_frame: Option<f64>,
    death_frame: Option<f64>,
    birth_time: Option<f64>,
    death_time: Option<f64>,
    max_area: u32,
}

/// What JSON and RON hold. The other formats have only the bars.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Document {
    format_version: u32,
    source: Option<Picture>,
    settings: Option<Settings>,
    level_count: Option<usize>,
    filter: Option<BarFilter>,
    /// If a table has a column z, or an .npz an array h2 or of_volumes.
    #[serde(skip)]
    is_of_volumes: bool,
    /// If an .npz has only the diagram of components.
    #[serde(skip)]
    lacks_holes: bool,
    bars: Vec<SavedBar>,
}

#[derive(Deserialize)]
struct Picture {
    width: usize,
    height: usize,
}

impl Barlist {
    /// Of `settings`, only the interval and where bars end still have a say.
    pub fn load(
        path: &Path,
        format: BarcodeFile,
        settings: &Settings,
        filter: &BarFilter,
        monitor: &Monitor,
    ) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|why| Error::input(path, why))?;
        let read = Document::read(&bytes, format).and_then(Document::checked);
        let document = read.map_err(|why| {
            Error::input(path, format!("this exported barcode cannot be read: {why}"))
        })?;
        let has_events = format != BarcodeFile::Npz;
        if let Some(option) = needs_more_than_bars(filter, has_events) {
            return Err(Error::input(
                path,
                format!("this exported barcode lacks what {option} goes by: give the recording"),
            ));
        }
        let caution =
            |text: &str| monitor.remark(Weight::Caution, format!("{}: {text}", path.display()));
        let last_level = document
            .bars
            .iter()
            .map(|it| it.death_level.next_multiple_of(2))
            .max();
        let shows_its_end = has_events
            && document
                .bars
                .iter()
                .any(|it| it.death_type == End::Boundary);
        if document.level_count.is_none() && !shows_its_end {
            caution(
                "it does not say how long the recording is, so that is taken to end with the last bar",
            );
        }
        let level_count = document.level_count.unwrap_or(last_level.unwrap_or(0) + 1);

        let saved = document.settings.clone().unwrap_or_default();
        let is_of_volumes = document.is_of_volumes
            || saved.plane.volume
            || document.bars.iter().any(|it| it.dim == 2);
        let ambient = if is_of_volumes {
            Ambient::Volume
        } else {
            Ambient::Plane
        };
        let mut dims = document
            .filter
            .clone()
            .unwrap_or_default()
            .dims(&saved.topology);
        dims.retain(|&dim| filter.dim.is_none_or(|only| only == dim));
        dims.retain(|&dim| dim == Dim::Components || !document.lacks_holes);
        for dim in dims.iter().filter(|&&dim| {
            document.settings.is_none()
                && document.bars.iter().all(|it| it.dim != dim.degree(ambient))
        }) {
            caution(&format!(
                "it has no {}. If it was saved without them, give --dim {}",
                dim.nouns(ambient),
                Dim::BOTH[1 - *dim as usize].degree(ambient)
            ));
        }
        let all = document
            .bars
            .iter()
            .map(|it| it.to_bar(level_count, has_events));
        let bars = Vec::from_iter(all.filter(|it| filter.admits_unmeasured(it)));
        let times = document.bars.iter().flat_map(|it| {
            [
                (it.birth_level, it.birth_time),
                (it.death_level, it.death_time),
            ]
        });
        let frame_step = document.frame_step();
        let given = settings.units.interval.map(|interval| {
            if frame_step.is_none() {
                caution("it does not say whether frames were skipped, so --interval is taken as between those analysed");
            }
            Clock::even(interval * frame_step.unwrap_or(1) as f64)
        });
        let whole = document.source.map(|it| [it.width, it.height]);
        Ok(Self {
            path: path.to_owned(),
            hidden: document.bars.len() - bars.len(),
            bars,
            dims,
            ambient,
            level_count,
            frame_step,
            end_at: settings.end_at,
            clock: given.or_else(|| {
                Clock::through(
                    times.filter_map(|it| Some((it.0, it.1?))).collect(),
                    level_count,
                )
            }),
            size: saved
                .segmentation
                .crop
                .map(|it| [it.width, it.height])
                .or(whole),
            has_events,
        })
    }
}

fn needs_more_than_bars(filter: &BarFilter, has_events: bool) -> Option<&'static str> {
    let options = [
        ("--keep", !filter.bands.is_empty()),
        ("--min-stability", filter.min_stability > 0),
        ("a filter of events", filter.events != Default::default()),
        ("--min-peak-area", !has_events && filter.min_peak_area > 0),
        (
            "--hide-events",
            !has_events && !filter.hidden_events.is_empty(),
        ),
    ];
    options.into_iter().find(|it| it.1).map(|it| it.0)
}

impl SavedBar {
    fn to_bar(&self, level_count: usize, has_events: bool) -> Bar {
        let is_last = !has_events && self.death_level + 1 == level_count;
        Bar {
            id: self.id,
            dim: Dim::BOTH[usize::from(self.dim > 0)],
            birth_level: self.birth_level,
            death_level: self.death_level,
            birth_type: self.birth_type,
            death_type: if is_last {
                End::Boundary
            } else {
                self.death_type
            },
            max_area: self.max_area,
            stability: None,
        }
    }
}

impl Document {
    fn read(bytes: &[u8], format: BarcodeFile) -> Result<Self, String> {
        let ron = ron::Options::default()
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        match format {
            BarcodeFile::Csv => read_csv(bytes),
            BarcodeFile::Npz => read_npz(bytes).map_err(|why| why.to_string()),
            BarcodeFile::Json => {
                serde_json::from_str(&decode(bytes)?).map_err(|why| why.to_string())
            }
            BarcodeFile::Ron => ron.from_str(&decode(bytes)?).map_err(|why| why.to_string()),
        }
    }

    /// How many of the source's frames lie from one analysed frame to the next.
    fn frame_step(&self) -> Option<usize> {
        if let Some(settings) = &self.settings {
            return Some(settings.frames.step);
        }
        let ends = self.bars.iter().flat_map(|it| {
            [
                (it.birth_level, it.birth_frame),
                (it.death_level, it.death_frame),
            ]
        });
        let mut ends = ends.filter_map(|(level, frame)| Some((level as f64, frame?)));
        let one = ends.next()?;
        let other = ends.find(|it| it.0 != one.0)?;
        let step = 2.0 * (other.1 - one.1) / (other.0 - one.0);
        Some(step.round() as usize).filter(|&it| it > 0)
    }

    fn checked(mut self) -> Result<Self, String> {
        if self.format_version > 1 {
            return Err("it was saved by a newer Formiscope".to_owned());
        }
        let end = self.level_count.unwrap_or(MOST_LEVELS - 1);
        if end >= MOST_LEVELS || end.is_multiple_of(2) {
            return Err(format!("no recording has {end} levels"));
        }
        self.bars.sort_by_key(|it| (it.dim, it.id));
        match self.bars.iter().find(|it| {
            it.id.0 == 0 || it.dim > 2 || it.birth_level > it.death_level || it.death_level >= end
        }) {
            Some(bar) => Err(format!(
                "there can be no bar {} from level {} to {}",
                bar.id, bar.birth_level, bar.death_level
            )),
            None => Ok(self),
        }
    }
}

fn read_csv(bytes: &[u8]) -> Result<Document, String> {
    const NAMES: [&str; 11] = [
        "id",
        "dim",
        "birth_level",
        "death_level",
        "max_area",
        "birth_type",
        "death_type",
        "birth_time",
        "death_time",
        "birth_frame",
        "death_frame",
    ];
    let sheet = Sheet::new(bytes, &NAMES[..9])?;
    let places: Vec<Option<usize>> = NAMES
        .iter()
        .map(|it| sheet.column(it))
        .collect::<Result<_, _>>()?;
    let mut bars = Vec::new();
    for row in sheet.rows() {
        let row = row?;
        let text = |column: usize| row.text(places[column]);
        let wrong = |column: usize| {
            format!(
                "line {}: “{}” is no {}",
                row.line,
                text(column),
                NAMES[column]
            )
        };
        let whole = |column: usize| text(column).parse::<u32>().map_err(|_| wrong(column));
        let end = |column: usize| ron::from_str::<End>(text(column)).map_err(|_| wrong(column));
        let number = |column: usize| {
            (!text(column).is_empty())
                .then(|| decimal(text(column)).ok_or_else(|| wrong(column)))
                .transpose()
        };
        bars.push(SavedBar {
            id: BarId(whole(0)?),
            dim: text(1)
                .parse()
                .ok()
                .filter(|&it| it <= 2)
                .ok_or_else(|| wrong(1))?,
            birth_level: whole(2)? as usize,
            death_level: whole(3)? as usize,
            max_area: whole(4)?,
            birth_type: end(5)?,
            death_type: end(6)?,
            birth_time: number(7)?,
            death_time: number(8)?,
            birth_frame: number(9)?,
            death_frame: number(10)?,
        });
    }
    Ok(Document {
        bars,
        is_of_volumes: sheet.column("z")?.is_some(),
        ..Document::default()
    })
}

fn read_npz(bytes: &[u8]) -> std::io::Result<Document> {
    let (mut archive, mut bars) = (zip::ZipArchive::new(Cursor::new(bytes))?, Vec::new());
    let end_at = archive
        .index_for_name("ends_at_last.npy")
        .map_or(EndAt::Next, |_| EndAt::Last);
    let dims = Vec::from_iter(
        (0..=2u8).filter(|it| archive.index_for_name(&format!("h{it}.npy")).is_some()),
    );
    for &dim in &dims {
        let points: Vec<f64> =
            npyz::NpyFile::new(archive.by_name(&format!("h{dim}.npy"))?)?.into_vec()?;
        let ids: Vec<u32> =
            npyz::NpyFile::new(archive.by_name(&format!("h{dim}_ids.npy"))?)?.into_vec()?;
        if points.len() != 2 * ids.len()
            || !points
                .iter()
                .all(|it| *it >= 0.0 && (2.0 * it).fract() == 0.0)
        {
            return Err(std::io::Error::other(
                "its diagrams are not pairs of half frames, one for each id",
            ));
        }
        bars.extend(
            points
                .as_chunks()
                .0
                .iter()
                .zip(ids)
                .map(|(&[birth, death], id)| SavedBar {
                    id: BarId(id),
                    dim,
                    birth_level: (2.0 * birth) as usize,
                    death_level: ((2.0 * death) as usize)
                        .wrapping_sub(usize::from(end_at == EndAt::Next)),
                    birth_type: if birth == 0.0 {
                        End::Boundary
                    } else {
                        End::Closed
                    },
                    death_type: End::Closed,
                    birth_frame: None,
                    death_frame: None,
                    birth_time: None,
                    death_time: None,
                    max_area: 0,
                }),
        );
    }
    Ok(Document {
        bars,
        is_of_volumes: dims.contains(&2) || archive.index_for_name("of_volumes.npy").is_some(),
        lacks_holes: dims == [0],
        ..Document::default()
    })
}
