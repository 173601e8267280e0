//! The rows of the exported tables, before they take any format.

use serde::Serialize;

use super::Subset;
use crate::analysis::{
    Alignment, Analysis, BarFilter, BarId, Dim, Episode, Event, Happening, Sighting, Span, Sweep,
};
use crate::compare::Comparison;
use crate::zigzag::End;

pub(super) const PIXEL_DECIMALS: u32 = 3;
const TIME_DECIMALS: u32 = 9;

/// One row of the barcode, in every format.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BarRow {
    pub id: BarId,
    #[serde(skip)]
    pub dim: Dim,
    #[serde(rename = "dim")]
    pub degree: u8,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<f64>,
    pub max_area: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_um: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_um: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z_um: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_area_um2: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_area_um3: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold_low: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold_high: Option<f64>,
}

/// A row's position and area, under `--pixel-size`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Micrometres {
    pub x: f64,
    pub y: f64,
    pub z: Option<f64>,
    pub area: f64,
}

impl Micrometres {
    fn of(analysis: &Analysis, [x, y]: [f64; 2], z: Option<f64>, area: u32) -> Option<Self> {
        let [width, height, depth] = analysis.recording.table_voxel_um()?;
        // Pixels range from picometres to metres, so it is digits that count, not decimals.
        let tidy = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
        let [x, y, area] = [
            x * width,
            y * height,
            f64::from(area) * width * height * depth,
        ]
        .map(tidy);
        Some(Self {
            x,
            y,
            z: z.map(|it| tidy(it * depth)),
            area,
        })
    }
}

impl BarRow {
    pub fn new(analysis: &Analysis, id: BarId) -> Self {
        Self::born_at(analysis, id, analysis.birthplace(id))
    }

    pub(super) fn born_at(
        analysis: &Analysis,
        id: BarId,
        (birthplace, z): ([f64; 2], Option<f64>),
    ) -> Self {
        let (bar, recording) = (analysis.bar(id), &analysis.recording);
        let [x, y] = position(birthplace);
        let z = depth(z);
        let um = Micrometres::of(analysis, [x, y], z, bar.max_area);
        let stable = analysis.stable_range(id);
        Self {
            id,
            dim: bar.dim,
            degree: bar.dim.degree(analysis.ambient()),
            birth_level: bar.birth_level,
            death_level: bar.death_level,
            birth_type: bar.birth_type,
            death_type: bar.death_type,
            birth_event: bar.birth_event(),
            death_event: bar.death_event(),
            frames: bar.frames(),
            birth_frame: recording.frame_at(bar.birth_level),
            death_frame: recording.frame_at(bar.death_level),
            birth_time: time(analysis, bar.birth_level),
            death_time: time(analysis, bar.death_level),
            x,
            y,
            z,
            max_area: bar.max_area,
            x_um: um.map(|it| it.x),
            y_um: um.map(|it| it.y),
            z_um: um.and_then(|it| it.z),
            max_area_um2: um.filter(|_| z.is_none()).map(|it| it.area),
            max_area_um3: um.filter(|_| z.is_some()).map(|it| it.area),
            threshold_low: stable.map(|it| it[0]),
            threshold_high: stable.map(|it| it[1]),
        }
    }
}

pub fn bar_rows(analysis: &Analysis, ids: &[BarId]) -> impl Iterator<Item = BarRow> {
    ids.iter().map(|&id| BarRow::new(analysis, id))
}

/// A bar's carrier in one real frame.
#[derive(Clone, Copy)]
pub struct TrackRow<'a> {
    pub sighting: Sighting<'a>,
    pub time: Option<f64>,
    pub z: Option<f64>,
    pub y: f64,
    pub x: f64,
    pub repaired: bool,
    /// The bar that it split from, or 0.
    pub parent_id: u32,
    pub um: Option<Micrometres>,
    /// Where rows are aligned on events: the event's row among them, from 1, and the frames since.
    pub event_id: usize,
    pub offset: isize,
}

impl<'a> TrackRow<'a> {
    fn new(analysis: &Analysis, sighting: Sighting<'a>) -> Self {
        let Sighting { id, carrier, .. } = sighting;
        let [x, y] = position(carrier.centroid);
        Self {
            sighting,
            time: analysis
                .readings()
                .and_then(|_| time(analysis, carrier.level)),
            z: depth(carrier.z),
            y,
            x,
            repaired: analysis
                .repaired_levels(id, carrier.level..carrier.level + 1)
                .next()
                .is_some(),
            parent_id: analysis
                .lineage
                .as_ref()
                .and_then(|_| analysis.parent(id))
                .map_or(0, |it| it.0),
            um: Micrometres::of(analysis, [x, y], depth(carrier.z), carrier.area),
            event_id: 0,
            offset: 0,
        }
    }
}

/// By bar, then by frame.
pub fn track_rows<'a>(
    analysis: &'a Analysis,
    ids: &'a [BarId],
) -> impl Iterator<Item = TrackRow<'a>> {
    let sightings = ids
        .iter()
        .flat_map(|&id| analysis.sightings(id, 0..usize::MAX));
    sightings.map(|it| TrackRow::new(analysis, it))
}

/// By event, then by bar, then by frame.
pub fn aligned_rows<'a>(
    analysis: &'a Analysis,
    bars: &Subset,
    alignment: Alignment,
) -> impl Iterator<Item = TrackRow<'a>> + use<'a> {
    let numbered = (1..).zip(analysis.happenings(bars.ids(), &bars.events));
    numbered.flat_map(move |(event_id, happening)| {
        let tracks = alignment.tracks(analysis, happening).flatten();
        tracks.map(move |(offset, it)| TrackRow {
            event_id,
            offset,
            ..TrackRow::new(analysis, it)
        })
    })
}

pub struct SpanRow<'a> {
    pub analysis: &'a Analysis,
    pub span: Span,
    pub sightings: Vec<Sighting<'a>>,
}

/// Those that start in one of `bars`, by id.
pub fn span_rows<'a>(
    analysis: &'a Analysis,
    bars: &'a Subset,
) -> impl Iterator<Item = SpanRow<'a>> {
    let spans = analysis
        .spans(&bars.events)
        .into_iter()
        .filter(|it| bars.contains(it.bar));
    spans.map(|span| SpanRow {
        analysis,
        sightings: span.sightings(analysis).collect(),
        span,
    })
}

/// The start or the stop of a bar.
#[derive(Clone, Debug)]
pub struct EventRow {
    pub event: Event,
    pub dim: Dim,
    /// The source's numbers, before and after.
    pub frames: [usize; 2],
    /// Halfway between those.
    pub time: Option<f64>,
    pub id: BarId,
    pub x: f64,
    pub y: f64,
    pub z: Option<f64>,
    pub area: u32,
    /// The bar that it splits from or merges into, and its area.
    pub other: Option<(BarId, u32)>,
    pub um: Option<Micrometres>,
    pub other_um2: Option<f64>,
    /// Under `--measure`.
    pub episode: Option<Episode>,
}

impl EventRow {
    pub fn new(analysis: &Analysis, happening: Happening) -> Self {
        let (carrier, level) = (happening.carrier(analysis), happening.level());
        let other = happening.other(analysis).map(|(id, it)| (id, it.area));
        let [x, y] = position(carrier.centroid);
        Self {
            episode: analysis
                .settings()
                .measure
                .then(|| analysis.episode(happening).copied())
                .flatten(),
            event: happening.event,
            dim: analysis.bar(happening.id).dim,
            frames: analysis.recording.stamps_at(level).map(|it| it.number),
            time: time(analysis, level),
            id: happening.id,
            x,
            y,
            z: depth(carrier.z),
            area: carrier.area,
            other,
            um: Micrometres::of(analysis, [x, y], depth(carrier.z), carrier.area),
            other_um2: other
                .and_then(|(_, area)| Some(Micrometres::of(analysis, [x, y], None, area)?.area)),
        }
    }
}

/// By time, then by bar.
pub fn event_rows(analysis: &Analysis, bars: &Subset) -> impl ExactSizeIterator<Item = EventRow> {
    let happenings = analysis.happenings(bars.ids(), &bars.events);
    happenings.into_iter().map(|it| EventRow::new(analysis, it))
}

#[derive(Clone, Debug, PartialEq)]
pub struct BettiRow {
    pub threshold: f64,
    pub level: usize,
    pub frame: f64,
    pub time: Option<f64>,
    /// Of bars, for each dimension.
    pub counts: [usize; 2],
    /// See [`Analysis::loops`]. No filter applies to them.
    pub loops: Option<usize>,
}

/// How many of `bars` cover each level. A filter's dimension is set aside: each has its own
/// column, and a column of zeros would be false.
pub fn betti_rows(analysis: &Analysis, bars: &Subset) -> impl Iterator<Item = BettiRow> {
    let both = bars.filter().map(|filter| {
        let filter = BarFilter {
            dim: None,
            ..filter.clone()
        };
        Subset::filtered(analysis, &filter)
    });
    let ids = both.as_ref().unwrap_or(bars).ids().iter();
    level_rows(
        analysis,
        analysis.counts(ids.map(|&id| analysis.bar(id))),
        analysis.loops(),
    )
}

fn level_rows(
    analysis: &Analysis,
    counts: Vec<[usize; 2]>,
    loops: Option<&[usize]>,
) -> impl Iterator<Item = BettiRow> {
    counts
        .into_iter()
        .enumerate()
        .map(move |(level, counts)| BettiRow {
            threshold: analysis.recording.threshold,
            level,
            frame: analysis.recording.frame_at(level),
            time: time(analysis, level),
            counts,
            loops: loops.map(|it| it[level]),
        })
}

/// By threshold, then by level.
pub fn sweep_rows(analysis: &Analysis, sweep: &Sweep) -> impl Iterator<Item = BettiRow> {
    let rows = sweep.thresholds.iter().zip(&sweep.rows);
    let done = rows.filter_map(|(&threshold, row)| Some((threshold, row.as_ref()?)));
    done.flat_map(|(threshold, row)| {
        level_rows(analysis, row.counts.clone(), row.loops.as_deref())
            .map(move |it| BettiRow { threshold, ..it })
    })
}

pub struct MatchRow {
    pub degree: u8,
    pub ids: [Option<BarId>; 2],
    pub cost: f64,
}

/// By dimension and id. The bars that only the second side has come last.
pub fn match_rows(comparison: &Comparison) -> impl Iterator<Item = MatchRow> {
    comparison.matches.iter().flat_map(|&(dim, ref all)| {
        let rows = all.iter().map(|it| MatchRow {
            degree: dim.degree(comparison.ambient),
            ids: it.bars.map(|bar| Some(bar?.0)),
            cost: it.cost,
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort_unstable_by_key(|row| (row.ids[0].is_none(), row.ids));
        rows
    })
}

pub fn diagram(analysis: &Analysis, ids: &[BarId]) -> impl Iterator<Item = [f64; 2]> {
    ids.iter()
        .map(|&id| analysis.bar(id).point(analysis.settings().end_at))
}

#[inline]
pub(super) fn position(centroid: [f64; 2]) -> [f64; 2] {
    centroid.map(|coordinate| round(coordinate, PIXEL_DECIMALS))
}

#[inline]
pub(super) fn depth(z: Option<f64>) -> Option<f64> {
    z.map(|it| round(it, PIXEL_DECIMALS))
}

pub(super) fn time(analysis: &Analysis, level: usize) -> Option<f64> {
    let seconds = analysis.recording.seconds_at(level)?;
    Some(round(seconds, TIME_DECIMALS))
}

/// Drops the digits that are only rounding error, and the sign of a zero.
#[inline]
fn round(value: f64, decimals: u32) -> f64 {
    let scale = 10u64.pow(decimals) as f64;
    let units = value * scale;
    // `f64::round` is a call on processors of the oldest kind, for which programs are built.
    match units.abs() < 1e15 {
        true => (units + 0.5f64.next_down().copysign(units)) as i64 as f64 / scale,
        false => units.round() / scale,
    }
}
