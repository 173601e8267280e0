//! The barcode as a table.

use std::io::Write;

use serde::{Deserialize, Serialize};

use crate::analysis::{Analysis, BarId, Dim, Event};
use crate::zigzag::End;

const COLUMNS: &str = "id,dim,birth_level,death_level,birth_type,death_type,birth_event,death_event,\
                       frames,birth_frame,death_frame,birth_time,death_time,x,y,max_area";

/// One row of the barcode, in every format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BarRow {
    pub id: BarId,
    pub dim: Dim,
    pub birth_level: usize,
    pub death_level: usize,
    pub birth_type: End,
    pub death_type: End,
    pub birth_event: Event,
    pub death_event: Event,
    pub frames: usize,
    pub birth_frame: f64,
    pub death_frame: f64,
    pub birth_time: Option<f64>,
    pub death_time: Option<f64>,
    pub x: f64,
    pub y: f64,
    pub max_area: u32,
}

impl BarRow {
    pub fn new(analysis: &Analysis, id: BarId) -> Self {
        let (bar, footage) = (analysis.bar(id), &analysis.footage);
        let first = analysis.carrier(id, bar.birth_level);
        let [x, y] = first.expect("a bar covers its birth level").centroid;
        let time = |level| footage.seconds_at(level).map(|seconds| round(seconds, 9));
        Self {
            id,
            dim: bar.dim,
            birth_level: bar.birth_level,
            death_level: bar.death_level,
            birth_type: bar.birth_type,
            death_type: bar.death_type,
            birth_event: bar.birth_event(),
            death_event: bar.death_event(),
            frames: bar.frames(),
            birth_frame: footage.frame_at(bar.birth_level),
            death_frame: footage.frame_at(bar.death_level),
            birth_time: time(bar.birth_level),
            death_time: time(bar.death_level),
            x: round(x, 3),
            y: round(y, 3),
            max_area: bar.max_area,
        }
    }
}

/// Drops the digits that are only rounding error, and the sign of a zero.
fn round(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale + 0.0
}

pub fn write_barcode_csv(
    analysis: &Analysis,
    ids: impl Iterator<Item = BarId>,
    output: impl Write,
) -> std::io::Result<()> {
    let mut table = (csv::WriterBuilder::new().has_headers(false))
        .buffer_capacity(1 << 16)
        .from_writer(output);
    // The cause is kept as it is, so that callers can tell a closed pipe from a full disk.
    let cause = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => std::io::Error::other(format!("{other:?}")),
    };
    table.write_record(COLUMNS.split(',')).map_err(cause)?;
    for id in ids {
        table.serialize(BarRow::new(analysis, id)).map_err(cause)?;
    }
    table.flush()
}
