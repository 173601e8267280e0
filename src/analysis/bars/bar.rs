//! A bar, as users see it.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::analysis::settings::is_default;
use crate::analysis::{Ambient, Analysis, Band, EventFilter, Topology};
use crate::mask::Phase;
use crate::zigzag::End;

/// Counts the bars of one analysis from 1, in the order of the barcode's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct BarId(pub u32);

impl BarId {
    pub fn from_index(index: usize) -> Self {
        Self(index as u32 + 1)
    }

    pub fn index(self) -> usize {
        self.0 as usize - 1
    }
}

impl Display for BarId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// What a bar stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub enum Dim {
    /// H0
    #[default]
    Components,
    /// H1; in a volume, the cavities of H2
    Holes,
}

impl Dim {
    pub(crate) const BOTH: [Self; 2] = [Self::Components, Self::Holes];

    /// Holes are the components of the background.
    pub(crate) fn phase(self) -> Phase {
        match self {
            Self::Components => Phase::Foreground,
            Self::Holes => Phase::Background,
        }
    }

    pub(crate) fn of_phase(phase: Phase) -> Self {
        match phase {
            Phase::Foreground => Self::Components,
            Phase::Background => Self::Holes,
        }
    }

    /// That of its homology, which tables give.
    pub(crate) fn degree(self, ambient: Ambient) -> u8 {
        self as u8 * (1 + ambient as u8)
    }

    pub(crate) fn of_degree(degree: u8, ambient: Ambient) -> Option<Self> {
        Self::BOTH
            .into_iter()
            .find(|it| it.degree(ambient) == degree)
    }

    pub(crate) fn noun(self, ambient: Ambient) -> &'static str {
        ["component", "hole", "cavity"][usize::from(self.degree(ambient))]
    }

    pub(crate) fn nouns(self, ambient: Ambient) -> &'static str {
        ["components", "holes", "cavities"][usize::from(self.degree(ambient))]
    }

    pub(crate) fn title(self, ambient: Ambient) -> &'static str {
        ["Components (H0)", "Holes (H1)", "Cavities (H2)"][usize::from(self.degree(ambient))]
    }
}

impl From<Dim> for u8 {
    fn from(dim: Dim) -> Self {
        dim as u8
    }
}

impl TryFrom<u8> for Dim {
    type Error = String;

    fn try_from(number: u8) -> Result<Self, String> {
        let dim = Self::BOTH.get(usize::from(number)).copied();
        dim.ok_or_else(|| format!("dim is 0 or 1, not {number}"))
    }
}

/// How a bar starts or stops, in plain words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Event {
    /// It is there in the first frame.
    Start,
    /// A component appears out of the background.
    Appears,
    /// A component splits off another.
    Splits,
    /// A loop closes around a hole, or divides one.
    Encloses,
    /// A hole opens in solid foreground.
    Punctures,
    /// It lasts to the last frame.
    End,
    /// A component vanishes.
    Vanishes,
    /// A component merges into another.
    Merges,
    /// A hole breaks open, or joins another.
    Breaks,
    /// A hole fills in.
    Fills,
}

impl Event {
    pub(crate) const NAMES: [&str; 10] = [
        "start",
        "appears",
        "splits",
        "encloses",
        "punctures",
        "end",
        "vanishes",
        "merges",
        "breaks",
        "fills",
    ];
    pub(crate) const BIRTHS: [Self; 5] = [
        Self::Start,
        Self::Appears,
        Self::Splits,
        Self::Encloses,
        Self::Punctures,
    ];
    /// Those at the closed ends of bars, and those at the open ones.
    pub(crate) const CLOSED: [Self; 4] =
        [Self::Appears, Self::Vanishes, Self::Encloses, Self::Breaks];
    pub(crate) const OPEN: [Self; 4] = [Self::Splits, Self::Merges, Self::Punctures, Self::Fills];
    pub(crate) const DEATHS: [Self; 5] = [
        Self::End,
        Self::Vanishes,
        Self::Merges,
        Self::Breaks,
        Self::Fills,
    ];

    fn among(events: [Self; 5], dim: Dim, end: End) -> Self {
        match end {
            End::Boundary => events[0],
            End::Closed => events[1 + 2 * dim as usize],
            End::Open => events[2 + 2 * dim as usize],
        }
    }

    /// All that happen between two frames, the most telling first.
    pub(crate) const HAPPENING: [Self; 8] = [
        Self::Splits,
        Self::Merges,
        Self::Appears,
        Self::Vanishes,
        Self::Encloses,
        Self::Breaks,
        Self::Punctures,
        Self::Fills,
    ];

    /// Components for the start and the end, which both have.
    pub(crate) fn dim(self) -> Dim {
        Dim::BOTH[usize::from(Self::HAPPENING[4..].contains(&self))]
    }

    /// The same with time reversed.
    pub(crate) fn opposite(self) -> Self {
        [Self::DEATHS, Self::BIRTHS].as_flattened()[self as usize]
    }

    /// As in the exported tables.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// The level at which a bar ends in a diagram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum EndAt {
    /// The one after its last, so that no bar has length zero
    #[default]
    Next,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bar {
    pub id: BarId,
    pub dim: Dim,
    pub birth_level: usize,
    pub death_level: usize,
    /// By the foreground's arrows, in both dimensions.
    pub birth_type: End,
    pub death_type: End,
    /// Over all its levels, in-between ones too.
    pub max_area: u32,
    /// At how many swept thresholds in a row its feature has a bar, once that is known.
    pub stability: Option<u16>,
}

impl Bar {
    /// For each level and dimension, how many of `bars` cover it.
    pub fn counts(bars: impl Iterator<Item = Self>, level_count: usize) -> Vec<[usize; 2]> {
        let mut changes = vec![[0isize; 2]; level_count + 1];
        for bar in bars {
            changes[bar.birth_level][bar.dim as usize] += 1;
            changes[bar.death_level + 1][bar.dim as usize] -= 1;
        }
        let live = changes[..level_count]
            .iter()
            .scan([0usize; 2], |live, change| {
                *live = [0, 1].map(|dim| live[dim].wrapping_add_signed(change[dim]));
                Some(*live)
            });
        live.collect()
    }

    pub fn levels(&self) -> std::ops::RangeInclusive<usize> {
        self.birth_level..=self.death_level
    }

    /// In levels, as diagrams, landscapes and distances take it.
    pub fn interval(&self, end_at: EndAt) -> [usize; 2] {
        [
            self.birth_level,
            self.death_level + usize::from(end_at == EndAt::Next),
        ]
    }

    /// The same in analysed frames.
    pub fn point(&self, end_at: EndAt) -> [f64; 2] {
        self.interval(end_at).map(|level| level as f64 / 2.0)
    }

    /// How many real frames (even levels) it covers.
    pub fn frames(&self) -> usize {
        self.frame_indices().len()
    }

    /// Of those among the analysed frames.
    pub fn frame_indices(&self) -> std::ops::Range<usize> {
        self.birth_level.div_ceil(2)..self.death_level / 2 + 1
    }

    /// At most `most` of its real frames' levels, evenly spread from the first to the last; or its
    /// only level, if it has no real frame.
    pub fn spread_levels(&self, most: usize) -> Vec<usize> {
        let (first, count) = (self.birth_level.div_ceil(2), self.frames().min(most));
        let frame = |step: usize| first + step * (self.frames() - 1) / (count - 1).max(1);
        match count {
            0 => vec![self.birth_level],
            _ => (0..count).map(|step| 2 * frame(step)).collect(),
        }
    }

    pub fn birth_event(&self) -> Event {
        Event::among(Event::BIRTHS, self.dim, self.birth_type)
    }

    pub fn death_event(&self) -> Event {
        Event::among(Event::DEATHS, self.dim, self.death_type)
    }
}

/// The component that stands for a bar at one level, in the upright, uncropped picture.
/// A pixel's centre has whole coordinates. The ring that padding adds lies one pixel outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Carrier {
    pub level: usize,
    /// Its number among the level's components of that dimension.
    pub component: u32,
    pub area: u32,
    pub centroid: [f64; 2],
    /// In a volume, the depth of the centroid. All else is as it is seen along z.
    pub z: Option<f64>,
    /// The top left pixel of the bounding box, and one past the bottom right.
    pub min: [i32; 2],
    pub max: [i32; 2],
    /// It does not touch the bar's carrier at the level before: a jump, not motion.
    pub handover: bool,
}

impl Carrier {
    /// Its centroid, at a depth of 0 in the plane.
    pub fn place(&self) -> [f64; 3] {
        [self.centroid[0], self.centroid[1], self.z.unwrap_or(0.0)]
    }
}

/// What a bar splits from or merges into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partner {
    Bar(BarId),
    /// The background around everything, which holes close off from and break open to.
    Outside,
}

/// Which bars to report or show. Ids never depend on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BarFilter {
    pub dim: Option<Dim>,
    pub min_frames: usize,
    /// Of a bar's largest carrier.
    pub min_peak_area: u32,
    /// A bar that starts or stops with one of these is hidden.
    pub hidden_events: Vec<Event>,
    #[serde(skip_serializing_if = "is_default")]
    pub min_stability: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub bands: Vec<Band>,
    /// It hides no bar.
    #[serde(skip_serializing_if = "is_default")]
    pub events: EventFilter,
}

impl BarFilter {
    /// What is not yet measured hides nothing.
    pub fn admits(&self, analysis: &Analysis, bar: &Bar) -> bool {
        let keeps = |band: &Band| {
            !analysis.can_tell(band.measure)
                || band.limits.contain(analysis.mean_of(bar.id, band.measure))
        };
        self.admits_unmeasured(bar) && self.bands.iter().all(keeps)
    }

    /// By what a barcode alone tells.
    pub fn admits_unmeasured(&self, bar: &Bar) -> bool {
        let hides = |event: &Event| [bar.birth_event(), bar.death_event()].contains(event);
        self.dim.is_none_or(|dim| dim == bar.dim)
            && bar.frames() >= self.min_frames
            && bar.max_area >= self.min_peak_area
            && bar
                .stability
                .is_none_or(|it| u32::from(it) >= self.min_stability)
            && !self.hidden_events.iter().any(hides)
    }

    /// Those that are reported.
    pub fn dims(&self, topology: &Topology) -> Vec<Dim> {
        let is_reported = |&dim: &Dim| {
            self.dim.is_none_or(|only| only == dim) && topology.check_dim(Some(dim)).is_ok()
        };
        Dim::BOTH.into_iter().filter(is_reported).collect()
    }

    /// With what it says of events, and nothing else.
    pub fn of_events(&self) -> Self {
        Self {
            events: self.events.clone(),
            ..Self::default()
        }
    }

    /// With all that hides bars, and nothing else.
    pub fn of_bars(&self) -> Self {
        Self {
            events: EventFilter::default(),
            ..self.clone()
        }
    }

    /// What applies at every threshold. Each dimension has its own counts.
    pub fn for_sweeps(&self) -> Self {
        Self {
            dim: None,
            min_stability: 0,
            bands: Vec::new(),
            ..self.of_bars()
        }
    }
}
