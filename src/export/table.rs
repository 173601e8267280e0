//! The CSV tables. They hold only numbers and fixed words, so nothing needs quoting.

use std::io::{self, Write};

use super::Subset;
use super::cells::Cells;
use super::file::step;
use super::rows::{BarRow, betti_rows, event_rows, match_rows, position, sweep_rows, track_rows};
use crate::analysis::{Analysis, BarId, Sweep, Workers};
use crate::compare::Comparison;
use crate::job::Monitor;
use crate::zigzag::End;

/// So many rows are put together by one thread, and stay in its cache until they are written.
const PAGE_ROWS: usize = 8192;

pub fn write_barcode_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    const COLUMNS: &str = "id,dim,birth_level,death_level,birth_type,death_type,birth_event,\
        death_event,frames,birth_frame,death_frame,birth_time,death_time,x,y,max_area";
    let mut columns = COLUMNS.to_owned() + in_um(analysis, ",x_um,y_um,max_area_um2");
    columns.extend(
        analysis
            .stability
            .get()
            .map(|_| ",threshold_low,threshold_high"),
    );
    writeln!(output, "{columns}")?;
    let pages: Vec<&[BarId]> = bars.ids().chunks(PAGE_ROWS).collect();
    monitor.begin("Writing bars", pages.len());
    let threads = analysis.resources.threads.clamp(1, pages.len().max(1));
    let workers = Workers::new(threads).map_err(io::Error::other)?;
    for pages in pages.chunks(threads) {
        let texts = workers.map(pages.len(), |index| {
            Ok(barcode_page(analysis, pages[index]))
        });
        for text in texts.map_err(io::Error::other)? {
            output.write_all(&text.0)?;
            step(monitor)?;
        }
    }
    Ok(())
}

fn barcode_page(analysis: &Analysis, ids: &[BarId]) -> Cells {
    let mut line = Cells(Vec::with_capacity(100 * ids.len()));
    // Each is a cache miss. In a loop of their own, many are fetched at once.
    let birthplaces: Vec<_> = ids.iter().map(|&id| analysis.birthplace(id)).collect();
    let has_extras =
        analysis.resolved.table_pixel_um().is_some() || analysis.stability.get().is_some();
    // Bars of the same levels follow each other, and share most of their cells.
    let (mut shared, mut shared_by) = (Cells::default(), None);
    for (&id, birthplace) in ids.iter().zip(birthplaces) {
        let bar = analysis.bar(id);
        let interval = (bar.dim, bar.birth_level, bar.death_level);
        if shared_by.replace(interval) != Some(interval) {
            let row = BarRow::new(analysis, id);
            shared.0.clear();
            shared.whole(row.dim as u8);
            shared.whole(row.birth_level).whole(row.death_level);
            shared.word(end_name(row.birth_type));
            shared.word(end_name(row.death_type));
            shared.word(row.birth_event.name());
            shared.word(row.death_event.name());
            shared.whole(row.frames);
            shared.frame(row.birth_frame).frame(row.death_frame);
            shared.time(row.birth_time).time(row.death_time);
        }
        let [x, y] = position(birthplace);
        line.whole(id.0).0.extend_from_slice(&shared.0);
        line.pixel(x).pixel(y).whole(bar.max_area);
        if has_extras {
            let row = BarRow::new(analysis, id);
            let um = [row.x_um, row.y_um, row.max_area_um2];
            let extras = um
                .into_iter()
                .chain([row.threshold_low, row.threshold_high]);
            for value in extras.flatten() {
                line.real(value);
            }
        }
        line.end_row();
    }
    line
}

pub fn write_tracks_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    let has_bridges = analysis.settings().topology.bridge > 0;
    let mut columns = "track_id,t,y,x,dim,area,handover".to_owned();
    columns.extend(has_bridges.then_some(",bridged"));
    columns.extend(analysis.lineage.as_ref().map(|_| ",parent_id"));
    let lengths = bars.ids().iter().map(|&id| analysis.bar(id).frames());
    monitor.begin("Writing tracks", lengths.sum());
    let rows = track_rows(analysis, bars.ids());
    let columns = columns + in_um(analysis, ",y_um,x_um,area_um2");
    write_table(&columns, rows, output, monitor, |line, row| {
        line.whole(row.track_id.0).whole(row.t);
        line.pixel(row.y).pixel(row.x);
        line.whole(row.dim as u8).whole(row.area);
        line.whole(u8::from(row.handover));
        if has_bridges {
            line.whole(u8::from(row.bridged));
        }
        if analysis.lineage.is_some() {
            line.whole(row.parent_id);
        }
        if let Some(um) = row.um {
            line.real(um.y).real(um.x).real(um.area);
        }
    })
}

pub fn write_events_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    const COLUMNS: &str = "event,dim,frame_before,frame_after,time,x,y,id,area,other_id,other_area";
    let rows = event_rows(analysis, bars.ids());
    monitor.begin("Writing events", rows.len());
    let columns = COLUMNS.to_owned() + in_um(analysis, ",x_um,y_um,area_um2,other_area_um2");
    write_table(&columns, rows, output, monitor, |line, row| {
        line.word(row.event.name()).whole(row.dim as u8);
        line.whole(row.frames[0])
            .whole(row.frames[1])
            .time(row.time);
        line.pixel(row.x)
            .pixel(row.y)
            .whole(row.id.0)
            .whole(row.area);
        let (other, area) = row.other.map_or((0, 0), |(id, area)| (id.0, area));
        line.whole(other).whole(area);
        if let Some(um) = row.um {
            line.real(um.x)
                .real(um.y)
                .real(um.area)
                .real(row.other_um2.unwrap_or(0.0));
        }
    })
}

pub fn write_betti_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    const COLUMNS: &str = "level,frame,time,b0,b1";
    monitor.begin("Writing Betti curves", analysis.level_count());
    let rows = betti_rows(analysis, bars);
    write_table(COLUMNS, rows, output, monitor, |line, row| {
        line.whole(row.level).frame(row.frame).time(row.time);
        line.whole(row.b0).whole(row.b1);
    })
}

pub fn write_sweep_csv(
    analysis: &Analysis,
    sweep: &Sweep,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin(
        "Writing the sweep",
        sweep.rows.len() * analysis.level_count(),
    );
    let rows = sweep_rows(analysis, sweep);
    write_table(
        "threshold,level,frame,time,b0,b1",
        rows,
        output,
        monitor,
        |line, (threshold, row)| {
            line.real(threshold)
                .whole(row.level)
                .frame(row.frame)
                .time(row.time);
            line.whole(row.b0).whole(row.b1);
        },
    )
}

pub fn write_matches_csv(
    comparison: &Comparison,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin(
        "Writing matches",
        comparison.matches.iter().map(|it| it.1.len()).sum(),
    );
    write_table(
        "dim,id_a,id_b,cost",
        match_rows(comparison),
        output,
        monitor,
        |line, (dim, ids, cost)| {
            line.whole(dim as u8);
            for id in ids {
                match id {
                    Some(id) => line.whole(id.0),
                    None => line.word(""),
                };
            }
            line.real(cost);
        },
    )
}

fn in_um(analysis: &Analysis, columns: &'static str) -> &'static str {
    analysis.resolved.table_pixel_um().map_or("", |_| columns)
}

pub fn end_name(end: End) -> &'static str {
    match end {
        End::Closed => "closed",
        End::Open => "open",
        End::Boundary => "boundary",
    }
}

fn write_table<Row>(
    columns: &str,
    rows: impl Iterator<Item = Row>,
    output: &mut dyn Write,
    monitor: &Monitor,
    mut fill: impl FnMut(&mut Cells, Row),
) -> io::Result<()> {
    let mut cells = Cells(format!("{columns}\n").into_bytes());
    for row in rows {
        fill(&mut cells, row);
        cells.end_row();
        if cells.0.len() >= 1 << 16 {
            output.write_all(&cells.0)?;
            cells.0.clear();
        }
        step(monitor)?;
    }
    output.write_all(&cells.0)
}
