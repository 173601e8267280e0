//! The CSV tables. They hold only numbers and fixed words, so nothing needs quoting.

use std::io::{self, Write};

use super::Subset;
use super::cells::Cells;
use super::columns::{self, Column, OF_THE_INTERVAL};
use super::file::step;
use super::rows::{
    BarRow, aligned_rows, betti_rows, event_rows, match_rows, span_rows, sweep_rows, track_rows,
};
use crate::analysis::{Alignment, Analysis, BarId, Sweep};
use crate::compare::Comparison;
use crate::job::Monitor;
use crate::workers::Workers;

/// So many rows are put together by one thread, and stay in its cache until they are written.
const PAGE_ROWS: usize = 8192;

pub fn write_barcode_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    let columns = columns::bars(analysis);
    output.write_all(&heading(&columns).0)?;
    let pages: Vec<&[BarId]> = bars.ids().chunks(PAGE_ROWS).collect();
    monitor.begin("Writing bars", pages.len());
    let threads = analysis.resources.threads.clamp(1, pages.len().max(1));
    let workers = Workers::new(threads).map_err(io::Error::other)?;
    for pages in pages.chunks(threads) {
        let texts = workers.map(pages.len(), |index| {
            Ok(barcode_page(analysis, &columns, pages[index]))
        });
        for text in texts.map_err(io::Error::other)? {
            output.write_all(&text.0)?;
            step(monitor)?;
        }
    }
    Ok(())
}

fn barcode_page(analysis: &Analysis, columns: &[Column<BarRow>], ids: &[BarId]) -> Cells {
    let mut line = Cells(Vec::with_capacity(100 * ids.len()));
    // Each is a cache miss. In a loop of their own, many are fetched at once.
    let birthplaces: Vec<_> = ids.iter().map(|&id| analysis.birthplace(id)).collect();
    // Bars of the same levels follow each other, and share most of their cells.
    let (mut shared, mut shared_by) = (Cells::default(), None);
    for (&id, birthplace) in ids.iter().zip(birthplaces) {
        let row = BarRow::born_at(analysis, id, birthplace);
        let interval = (row.dim, row.birth_level, row.death_level);
        if shared_by.replace(interval) != Some(interval) {
            shared.0.clear();
            shared.fill(&columns[OF_THE_INTERVAL], &row);
        }
        line.fill(&columns[..OF_THE_INTERVAL.start], &row);
        line.0.extend_from_slice(&shared.0);
        line.fill(&columns[OF_THE_INTERVAL.end..], &row);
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
    let lengths = bars.ids().iter().map(|&id| analysis.bar(id).frames());
    monitor.begin("Writing tracks", lengths.sum());
    write_table(
        &columns::tracks(analysis),
        track_rows(analysis, bars.ids()),
        output,
        monitor,
    )
}

pub fn write_events_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    let rows = event_rows(analysis, bars);
    monitor.begin("Writing events", rows.len());
    write_table(&columns::events(analysis), rows, output, monitor)
}

pub fn write_spans_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin("Writing spans", 0);
    write_table(
        &columns::spans(analysis),
        span_rows(analysis, bars),
        output,
        monitor,
    )
}

pub fn write_aligned_csv(
    analysis: &Analysis,
    bars: &Subset,
    alignment: Alignment,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin("Writing aligned tracks", 0);
    write_table(
        &columns::aligned(analysis),
        aligned_rows(analysis, bars, alignment),
        output,
        monitor,
    )
}

pub fn write_betti_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    monitor.begin("Writing Betti curves", analysis.level_count());
    write_table(
        &columns::betti(analysis),
        betti_rows(analysis, bars),
        output,
        monitor,
    )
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
    write_table(
        &columns::sweep(analysis),
        sweep_rows(analysis, sweep),
        output,
        monitor,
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
    write_table(&columns::matches(), match_rows(comparison), output, monitor)
}

fn heading<Row>(columns: &[Column<Row>]) -> Cells {
    let mut cells = Cells::default();
    for column in columns {
        cells.word(&column.name);
    }
    cells.end_row();
    cells
}

fn write_table<Row>(
    columns: &[Column<Row>],
    rows: impl Iterator<Item = Row>,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    let mut cells = heading(columns);
    for row in rows {
        cells.fill(columns, &row);
        cells.end_row();
        if cells.0.len() >= 1 << 16 {
            output.write_all(&cells.0)?;
            cells.0.clear();
        }
        step(monitor)?;
    }
    output.write_all(&cells.0)
}
