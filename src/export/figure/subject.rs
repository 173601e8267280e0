//! Which bars and levels a figure is about, and how each bar is coloured and named.

use std::collections::{BTreeMap, BTreeSet};

use super::canvas::Theme;
use super::text::{counted, grouped, one_line};
use super::{FigureKind, FigureOptions};
use crate::analysis::{Ambient, Analysis, Bar, BarFilter, BarId, Dim, Event};
use crate::error::{Error, Result};
use crate::export::{BarNotes, Subset};
use crate::layout::{ColourBy, Colours, Label, Plot, PlotScope, Rgb};
use crate::shared::Shared;

const DIMMED_STRENGTH: f64 = 0.3;
/// So many highlighted or named bars are drawn by themselves even where the rest are aggregated.
pub const MAX_RESCUED: usize = 500;

pub struct Subject<'a> {
    pub analysis: &'a Analysis,
    pub bars: &'a Subset,
    pub options: &'a FigureOptions,
    pub theme: Theme,
    /// The first and the last that are shown.
    pub levels: [usize; 2],
    /// Those that the figure has a place for.
    pub dims: Vec<Dim>,
    pub colours: Shared<Colours>,
    /// Only those that it shows.
    pub highlighted: BTreeSet<BarId>,
    /// How the bars that it shows start and stop.
    pub events: BTreeSet<Event>,
    pub plot: Option<Plot>,
    names: BTreeMap<BarId, String>,
}

impl<'a> Subject<'a> {
    pub fn new(
        analysis: &'a Analysis,
        bars: &'a Subset,
        notes: &BarNotes,
        options: &'a FigureOptions,
    ) -> Result<Self> {
        if let Some(id) = options
            .highlighted
            .iter()
            .find(|&&id| !analysis.has_bar(id))
        {
            let count = counted(analysis.bar_count(), "bar");
            let why = format!("there is no bar {id} to highlight: the barcode has {count}");
            return Err(Error::Setting(why));
        }
        if options.kind == FigureKind::Volume && analysis.ambient() == Ambient::Plane {
            return Err(Error::Usage("the figure volume needs --volume".to_owned()));
        }
        let only_dim = match options.kind {
            FigureKind::Formigram
            | FigureKind::Frames
            | FigureKind::Spacetime
            | FigureKind::Volume
            | FigureKind::Measure => Some(options.dim),
            FigureKind::Sweep | FigureKind::Betti if !analysis.settings().topology.has_holes() => {
                Some(Dim::Components)
            }
            _ => bars.filter().and_then(|filter| filter.dim),
        };
        let names = notes.iter().map(|(&id, note)| (id, one_line(&note.name)));
        let mut subject = Self {
            analysis,
            bars,
            options,
            theme: Theme::new(options.background),
            levels: whole_levels(options.levels, analysis.level_count() - 1)?,
            dims: only_dim.map_or(Dim::BOTH.to_vec(), |dim| vec![dim]),
            colours: options
                .colours
                .clone()
                .unwrap_or_else(|| Shared::new(Colours::new(analysis, ColourBy::Identity, ""))),
            highlighted: BTreeSet::new(),
            events: BTreeSet::new(),
            plot: None,
            names: names.filter(|(_, name)| !name.is_empty()).collect(),
        };
        // A dimension with nothing to draw gets no panel, no curve and no place in the legend.
        let shown = analysis.bars().filter(|it| subject.shows(it));
        let events: BTreeSet<_> = shown
            .flat_map(|it| {
                [
                    (it.dim as u8, it.birth_event()),
                    (it.dim as u8, it.death_event()),
                ]
            })
            .collect();
        if !events.is_empty() && !matches!(options.kind, FigureKind::Sweep | FigureKind::Comparison)
        {
            subject
                .dims
                .retain(|&dim| events.iter().any(|it| it.0 == dim as u8));
        }
        subject.events = events.into_iter().map(|it| it.1).collect();
        let wanted = options.highlighted.iter().copied();
        subject.highlighted = wanted
            .filter(|&id| subject.shows(&analysis.bar(id)))
            .collect();
        if options.kind == FigureKind::Measure {
            let scope = PlotScope {
                analysis,
                ids: bars.ids_in(analysis, options.dim),
                events: &bars.events,
                levels: subject.levels,
                unit: options.unit,
                most_lines: super::plot::MOST_LINES,
                is_wanted: &|id| subject.highlighted.contains(&id),
            };
            subject.plot = Some(scope.plot(options.plot));
        }
        Ok(subject)
    }

    pub fn shows(&self, bar: &Bar) -> bool {
        bar.birth_level <= self.levels[1]
            && bar.death_level >= self.levels[0]
            && self.dims.contains(&bar.dim)
            && self.bars.contains(bar.id)
    }

    pub fn is_dimmed(&self, id: BarId) -> bool {
        !self.highlighted.is_empty() && !self.highlighted.contains(&id)
    }

    /// From 0 to 1.
    pub fn strength(&self, id: BarId) -> f64 {
        if self.is_dimmed(id) {
            DIMMED_STRENGTH
        } else {
            1.0
        }
    }

    /// That of a bar that is not highlighted.
    pub fn plain_strength(&self) -> f64 {
        if self.highlighted.is_empty() {
            1.0
        } else {
            DIMMED_STRENGTH
        }
    }

    /// `colour`, dimmed if the bar is.
    pub fn tinted(&self, id: BarId, colour: Rgb) -> Rgb {
        self.theme.faded(colour, self.strength(id))
    }

    pub fn colour(&self, id: BarId) -> Rgb {
        self.tinted(id, self.colours.of(id))
    }

    /// The highlighted bars, and then the other named ones that are shown.
    pub fn notable(&self) -> impl Iterator<Item = BarId> {
        let named = self.names.keys().copied().filter(|&id| {
            !self.highlighted.contains(&id)
                && self.analysis.has_bar(id)
                && self.shows(&self.analysis.bar(id))
        });
        self.highlighted.iter().copied().chain(named)
    }

    pub fn name(&self, id: BarId) -> Option<&str> {
        self.names.get(&id).map(String::as_str)
    }

    /// How many bars the subset leaves out, if any.
    pub fn hidden_remark(&self) -> Option<String> {
        let dims = match self.options.kind {
            FigureKind::Barcode | FigureKind::Diagram | FigureKind::Overview => &Dim::BOTH[..],
            _ => &self.dims,
        };
        let total: usize = dims
            .iter()
            .map(|&dim| self.analysis.layer(dim).bar_count())
            .sum();
        let kept: usize = dims
            .iter()
            .map(|&dim| self.bars.ids_in(self.analysis, dim).len())
            .sum();
        let share = format!("{} of {}", grouped(total - kept), counted(total, "bar"));
        (kept < total).then(|| match self.bars.filter() {
            Some(filter) => format!(
                "A filter hides {share}; it keeps {}.",
                describe(self.analysis, filter)
            ),
            None => format!("The selection leaves out {share}."),
        })
    }
}

fn describe(analysis: &Analysis, filter: &BarFilter) -> String {
    let mut conditions = Vec::new();
    if filter.min_frames > 0 {
        conditions.push(format!(
            "last at least {}",
            counted(filter.min_frames, "frame")
        ));
    }
    if filter.min_peak_area > 0 {
        conditions.push(format!(
            "reach {}",
            counted(filter.min_peak_area as usize, "pixel")
        ));
    }
    if filter.min_stability > 0 {
        conditions.push(format!(
            "survive {}",
            counted(filter.min_stability as usize, "threshold")
        ));
    }
    if !filter.hidden_events.is_empty() {
        let events = filter
            .hidden_events
            .iter()
            .map(|event| format!("“{}”", event.name()));
        conditions.push(format!(
            "have no event {}",
            events.collect::<Vec<_>>().join(" or ")
        ));
    }
    conditions.extend(
        filter
            .bands
            .iter()
            .map(|it| format!("have a mean {}", Label::band(analysis, it))),
    );
    let nouns = filter.dim.map_or("bars", |it| it.nouns(analysis.ambient()));
    match conditions.is_empty() {
        true => nouns.to_owned(),
        false => format!("{nouns} that {}", conditions.join(" and ")),
    }
}

/// The levels within a range; or the nearest, if it falls between two.
fn whole_levels(range: Option<[f64; 2]>, last: usize) -> Result<[usize; 2]> {
    let [from, to] = range.unwrap_or([0.0, last as f64]);
    if !(from <= to && from < last as f64 + 1.0 && to > -1.0) {
        let why = "the time range of the figure holds no analysed frame";
        return Err(Error::Setting(why.to_owned()));
    }
    let whole = match from.ceil() <= to.floor() {
        true => [from.ceil(), to.floor()],
        false => [from.round(); 2],
    };
    Ok(whole.map(|level| (level as usize).min(last)))
}
