//! The columns that measuring brings.

use super::Kind::{Area, Count, Dim, Flag, Id, Real, Word};
use super::{Column, column, has_micrometres};
use crate::analysis::{Analysis, Measure, Quantity, Verge};
use crate::export::rows::{EventRow, SpanRow, TrackRow};

/// Centroids have about so many digits.
const LENGTH_DIGITS: i32 = 7;
/// Enough for any camera's values, and too few for rounding errors.
const VALUE_DIGITS: i32 = 12;

fn to_digits(value: f64, digits: i32) -> f64 {
    let places = digits
        .saturating_sub(1)
        .saturating_sub(value.abs().log10().floor() as i32);
    match places {
        // Only these powers of ten are exact.
        0..=22 => (value * 10f64.powi(places)).round() / 10f64.powi(places),
        _ => value,
    }
}

fn tidy(value: f64, measure: Measure) -> f64 {
    match measure.quantity {
        Quantity::Mean(_) | Quantity::Sum(_) | Quantity::Max(_) | Quantity::Duration => {
            to_digits(value, VALUE_DIGITS)
        }
        _ => to_digits(value, LENGTH_DIGITS),
    }
}

/// In micrometres, if the tables have those.
fn twins(analysis: &Analysis, quantities: &[Quantity]) -> Vec<Measure> {
    quantities
        .iter()
        .filter(|_| has_micrometres(analysis))
        .map(|it| it.metric())
        .collect()
}

pub(super) fn tracks<'a>(analysis: &Analysis) -> Vec<Column<TrackRow<'a>>> {
    let quantities = Quantity::OF_MOTION_AND_SHAPE
        .into_iter()
        .chain([Quantity::AtBorder])
        .chain(Quantity::of_light(analysis));
    let measures = quantities
        .map(Quantity::plain)
        .chain(twins(analysis, &Quantity::OF_MOTION_AND_SHAPE));
    let of = |measure: Measure| {
        let kind = if measure.quantity == Quantity::AtBorder {
            Flag
        } else {
            Real
        };
        column(&measure.to_string(), kind, move |row: &TrackRow| {
            tidy(row.sighting.value(measure), measure)
        })
    };
    [column("time", Real, |row: &TrackRow| row.time)]
        .into_iter()
        .chain(measures.map(of))
        .collect()
}

#[rustfmt::skip]
pub(super) fn events() -> [Column<EventRow>; 2] {
    [
        column("holds", Count, |row: &EventRow| row.episode.map(|it| it.holds)).titled("Holds", "How many frames what was before or what comes after lasts, whichever is fewer"),
        column("area_balance", Real, |row: &EventRow| row.episode.map(|it| to_digits(it.area_balance, LENGTH_DIGITS))).titled("Balance", "The area after it over the area before"),
    ]
}

#[rustfmt::skip]
pub fn spans<'a>(analysis: &Analysis) -> Vec<Column<SpanRow<'a>>> {
    let mean = |prefix: &str, measure: Measure| column(&format!("{prefix}{}", measure.name(analysis.ambient())), Real, move |row: &SpanRow| {
        tidy(measure.over(row.analysis, row.span.indices.clone(), row.sightings.iter().copied()), measure)
    });
    let most = |kind, measure: Measure| column(&measure.to_string(), kind, move |row: &SpanRow| {
        tidy(row.sightings.iter().map(|it| it.value(measure)).fold(f64::NAN, f64::max), measure)
    });
    let mut columns = vec![
        column("span_id", Id, |row: &SpanRow| row.span.id),
        column("track_id", Id, |row: &SpanRow| row.span.bar),
        column("first_frame", Count, |row: &SpanRow| row.analysis.recording.stamps[row.span.indices.start].number),
        column("last_frame", Count, |row: &SpanRow| row.analysis.recording.stamps[row.span.indices.end - 1].number),
        column("frames", Count, |row: &SpanRow| row.span.indices.len()),
        mean("", Quantity::Duration.metric()),
        column("starts", Word(&Verge::NAMES), |row: &SpanRow| row.span.verges[0].place_among_names()),
        column("ends", Word(&Verge::NAMES), |row: &SpanRow| row.span.verges[1].place_among_names()),
        column("parent_span_id", Id, |row: &SpanRow| row.span.parents[0]),
        column("other_parent_span_id", Id, |row: &SpanRow| row.span.parents[1]),
        column("complete", Flag, |row: &SpanRow| row.span.is_complete()),
        column("dim", Dim, |row: &SpanRow| row.analysis.bar(row.span.bar).dim.degree(row.analysis.ambient())),
        column("first_area", Area, |row: &SpanRow| row.sightings.first().map(|it| it.carrier.area)),
        column("last_area", Area, |row: &SpanRow| row.sightings.last().map(|it| it.carrier.area)),
    ];
    let sizes = [&[Quantity::Area][..], &Quantity::OF_MOTION_AND_SHAPE].concat();
    columns.extend(sizes.iter().map(|it| mean("mean_", it.plain())));
    columns.push(most(Flag, Quantity::AtBorder.plain()));
    columns.extend(Quantity::of_light(analysis).map(|quantity| match quantity {
        Quantity::Max(_) => most(Real, quantity.plain()),
        Quantity::Sum(_) => mean("mean_", quantity.plain()),
        _ => mean("", quantity.plain()),
    }));
    columns.extend(twins(analysis, &sizes).into_iter().map(|it| mean("mean_", it)));
    columns
}

/// For the window: a bar's mean, in the unit that its heading names.
#[cfg(feature = "gui")]
pub fn mean(analysis: std::sync::Arc<Analysis>, measure: Measure) -> Column<crate::export::BarRow> {
    let label = crate::layout::Label::of(&analysis, measure);
    let value = move |row: &crate::export::BarRow| analysis.mean_of(row.id, measure) * label.factor;
    column(&measure.to_string(), Real, value)
        .titled(&label.title(), "The mean over the bar’s frames")
}
