//! The CSV tables. They hold only numbers and fixed words, so nothing needs quoting, and noise
//! gives them millions of rows, so numbers are put together from integers.

use std::io::{self, Write};

use super::Subset;
use super::file::step;
use super::rows::{
    PIXEL_DECIMALS, TIME_DECIMALS, bar_rows, betti_rows, event_rows, match_rows, sweep_rows,
    track_rows,
};
use crate::analysis::{Analysis, Sweep};
use crate::compare::Comparison;
use crate::job::Monitor;
use crate::zigzag::End;

pub fn write_barcode_csv(
    analysis: &Analysis,
    bars: &Subset,
    output: &mut dyn Write,
    monitor: &Monitor,
) -> io::Result<()> {
    const COLUMNS: &str = "id,dim,birth_level,death_level,birth_type,death_type,birth_event,\
        death_event,frames,birth_frame,death_frame,birth_time,death_time,x,y,max_area";
    monitor.begin("Writing bars", bars.ids().len());
    let rows = bar_rows(analysis, bars.ids());
    // Bars of the same levels follow each other, and share most of their cells.
    let (mut shared, mut shared_by) = (Cells(String::new()), None);
    let mut columns = COLUMNS.to_owned() + in_um(analysis, ",x_um,y_um,max_area_um2");
    columns.extend(
        analysis
            .stability
            .get()
            .map(|_| ",threshold_low,threshold_high"),
    );
    write_table(&columns, rows, output, monitor, |line, row| {
        let interval = (row.dim, row.birth_level, row.death_level);
        if shared_by.replace(interval) != Some(interval) {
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
        line.whole(row.id.0).0.push_str(&shared.0);
        line.pixel(row.x).pixel(row.y).whole(row.max_area);
        for value in [
            row.x_um,
            row.y_um,
            row.max_area_um2,
            row.threshold_low,
            row.threshold_high,
        ]
        .into_iter()
        .flatten()
        {
            line.real(value);
        }
    })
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
    let mut cells = Cells(format!("{columns}\n"));
    for row in rows {
        fill(&mut cells, row);
        cells.0.pop();
        cells.0.push('\n');
        if cells.0.len() >= 1 << 16 {
            output.write_all(cells.0.as_bytes())?;
            cells.0.clear();
        }
        step(monitor)?;
    }
    output.write_all(cells.0.as_bytes())
}

/// Text that waits to be written. Each cell is followed by a comma.
struct Cells(String);

impl Cells {
    fn word(&mut self, word: &str) -> &mut Self {
        self.0.push_str(word);
        self.0.push(',');
        self
    }

    fn whole(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(number))
    }

    fn real(&mut self, value: f64) -> &mut Self {
        self.word(&value.to_string())
    }

    fn frame(&mut self, frame: f64) -> &mut Self {
        self.decimal::<1>(frame)
    }

    fn pixel(&mut self, coordinate: f64) -> &mut Self {
        self.decimal::<PIXEL_DECIMALS>(coordinate)
    }

    fn time(&mut self, seconds: Option<f64>) -> &mut Self {
        match seconds {
            Some(seconds) => self.decimal::<TIME_DECIMALS>(seconds),
            None => self.word(""),
        }
    }

    /// As `Display` prints a value of at most `DECIMALS` places: no exponent, no zeros at the end.
    fn decimal<const DECIMALS: u32>(&mut self, value: f64) -> &mut Self {
        let scale = 10u64.pow(DECIMALS);
        let units = (value.abs() * scale as f64 + 0.5) as u64;
        if units >= 1 << 49 {
            return self.word(&value.to_string());
        }
        if value < 0.0 {
            self.0.push('-');
        }
        let (whole, fraction) = (units / scale, units % scale);
        if fraction == 0 {
            return self.whole(whole);
        }
        let mut digits = itoa::Buffer::new();
        self.0.push_str(digits.format(whole));
        self.0.push('.');
        // The added 1 keeps the zeros at the front.
        self.word(digits.format(scale + fraction)[1..].trim_end_matches('0'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_short_exact_and_without_exponents() {
        let mut cells = Cells(String::new());
        cells.frame(29.0).frame(29.5).pixel(-0.05).pixel(100.0);
        cells.time(Some(1e-9)).time(None).time(Some(1e21));
        let expected = "29,29.5,-0.05,100,0.000000001,,1000000000000000000000,";
        assert_eq!(cells.0, expected);

        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let value = (rng.i64(..) >> rng.u32(..64)) as f64 / 1e9;
            let text = Cells(String::new()).time(Some(value)).0.clone();
            assert_eq!(text, format!("{value},"));
        }
    }
}
