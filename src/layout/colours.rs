//! One colour per bar.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::identity::{self, PALETTE};
use super::{Axis, Label, Words, area_text, grouped, nice_step};
use crate::analysis::{Analysis, Bar, BarId, Dim, Event, Measure};
use crate::stats::quantiles;

pub type Rgb = [u8; 3];

/// From the founders on, along a ramp whose steps differ in lightness. Later ones start again.
const GENERATIONS: [Rgb; 8] = [
    [0x6a, 0x4c, 0xc4],
    [0x2f, 0x80, 0xd8],
    [0x1f, 0xb5, 0xc4],
    [0x3f, 0xae, 0x62],
    [0xc6, 0xc4, 0x2e],
    [0xf0, 0x9a, 0x2a],
    [0xe0, 0x53, 0x3c],
    [0xd9, 0x7b, 0xc0],
];

/// From little to much. Lightness rises along it, and every step shows on white and on black.
const RAMP: [Rgb; 7] = [
    [0x62, 0x3f, 0xb0],
    [0x40, 0x68, 0xcc],
    [0x26, 0x90, 0xc0],
    [0x1f, 0xad, 0x96],
    [0x6c, 0xc0, 0x58],
    [0xbe, 0xc6, 0x34],
    [0xf8, 0xc0, 0x20],
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ColourBy {
    #[default]
    Identity,
    Lifetime,
    Area,
    Birth,
    /// How a bar starts
    Event,
    /// In a lineage, the bar that a family starts with
    Founder,
    /// In a lineage, how many divisions have led to a cell
    Generation,
    /// At how many swept thresholds in a row a feature has a bar
    Stability,
    /// Its mean over a bar's frames
    Measure(Measure),
}

impl ColourBy {
    const NAMED: [(Self, &str); 8] = [
        (Self::Identity, "identity"),
        (Self::Lifetime, "lifetime"),
        (Self::Area, "area"),
        (Self::Birth, "birth"),
        (Self::Event, "event"),
        (Self::Founder, "founder"),
        (Self::Generation, "generation"),
        (Self::Stability, "stability"),
    ];

    pub fn measure(self) -> Option<Measure> {
        match self {
            Self::Measure(measure) => Some(measure),
            _ => None,
        }
    }
}

impl std::str::FromStr for ColourBy {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = Self::NAMED
            .into_iter()
            .find(|it| it.1.eq_ignore_ascii_case(text.trim()));
        let expected = || {
            format!(
                "expected one of {}, or a measure such as speed or mean_0",
                Self::NAMED.map(|it| it.1).join(", ")
            )
        };
        named
            .map(|it| it.0)
            .or(text.parse().ok().map(Self::Measure))
            .ok_or_else(expected)
    }
}

impl std::fmt::Display for ColourBy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match Self::NAMED.into_iter().find(|it| it.0 == *self) {
            Some((_, name)) => f.write_str(name),
            None => self.measure().unwrap_or_default().fmt(f),
        }
    }
}

#[derive(Clone, Default)]
pub struct Colours {
    palette: Vec<Rgb>,
    /// For each bar, at its birth.
    places: Vec<u8>,
    /// The levels from which a bar takes the palette's next colour, in ascending order.
    steps: HashMap<BarId, Vec<usize>>,
    /// What the colours stand for, and the words for each. Empty if they only tell bars apart.
    pub meaning: String,
    classes: Vec<String>,
}

impl Colours {
    /// Of the counts of tunnels and of a periodic plane's loops.
    pub const LOOPS: Rgb = PALETTE[2];

    /// For the two sides of a comparison.
    pub const SIDES: [Rgb; 2] = [PALETTE[1], PALETTE[4]];

    /// For components that have no bars yet.
    #[cfg(feature = "gui")]
    pub const PREVIEW: Rgb = PALETTE[1];

    /// What needs a lineage or a sweep gives way to identity where there is none. `kept` has a character for each
    /// bar that is to keep that colour of its identity; see [`Colours::digits`].
    pub fn new(analysis: &Analysis, by: ColourBy, kept: &str) -> Self {
        let recording = &analysis.recording;
        let whole = |value: f64| grouped(value as usize);
        match by {
            ColourBy::Lifetime => Self::by_size(
                analysis,
                "Lifetime in frames",
                true,
                |bar| bar.frames() as f64,
                whole,
            ),
            ColourBy::Area => {
                let text = |area: f64| area_text(recording, area as u32);
                Self::by_size(
                    analysis,
                    "Largest area",
                    true,
                    |bar| analysis.peak_area(bar.id).into(),
                    text,
                )
            }
            ColourBy::Birth => {
                let frame = |bar: &Bar| recording.frame_at(bar.birth_level).ceil();
                Self::by_size(analysis, "First frame", false, frame, whole)
            }
            ColourBy::Stability if analysis.stability.get().is_some() => {
                let count = |bar: &Bar| bar.stability.unwrap_or(0).into();
                Self::by_size(analysis, "Thresholds survived", false, count, whole)
            }
            ColourBy::Measure(measure) if analysis.can_tell(measure) => {
                Self::by_measure(analysis, measure)
            }
            ColourBy::Event => Self::by_event(analysis),
            ColourBy::Founder if analysis.lineage.is_some() => Self::by_founder(analysis),
            ColourBy::Generation if analysis.lineage.is_some() => Self::by_generation(analysis),
            _ => Self {
                palette: PALETTE.into(),
                places: identity::places(analysis, kept.as_bytes()),
                ..Self::default()
            },
        }
    }

    /// In classes between round bounds, which are `by_ratio` or evenly spaced. Sizes are whole.
    fn by_size(
        analysis: &Analysis,
        meaning: &'static str,
        by_ratio: bool,
        size: impl Fn(&Bar) -> f64,
        text: impl Fn(f64) -> String,
    ) -> Self {
        let sizes = analysis.bars().map(|bar| size(&bar));
        let [low, high] = sizes.clone().fold([f64::MAX, 0.0], |[low, high], it| {
            [low.min(it), high.max(it)]
        });
        let (low, count) = (low.min(high), RAMP.len() as f64);
        let step = nice_step(((high - low + 1.0) / count).max(1.0));
        let bound = |class: f64| match by_ratio {
            true => {
                let exact = low.max(1.0) * ((high + 1.0) / low.max(1.0)).powf(class / count);
                let unit = (nice_step(exact) / 20.0).max(1.0).log10().floor();
                (exact / 10f64.powf(unit)).round() * 10f64.powf(unit)
            }
            false => ((low / step).floor() + class) * step,
        };
        let mut bounds = vec![low];
        bounds.extend(
            (1..RAMP.len())
                .map(|class| bound(class as f64))
                .filter(|&it| low < it && it <= high),
        );
        bounds.dedup();
        let last = bounds.len() - 1;
        let name = |class: usize| match bounds.get(class + 1).map_or(high, |next| next - 1.0) {
            end if end == bounds[class] => text(end),
            end => format!(
                "{}–{}",
                text(bounds[class]).split(' ').next().unwrap_or_default(),
                text(end)
            ),
        };
        Self {
            palette: (0..=last)
                .map(|class| RAMP[class * (RAMP.len() - 1) / last.max(1)])
                .collect(),
            places: sizes
                .map(|it| bounds[1..].partition_point(|&bound| bound <= it) as u8)
                .collect(),
            meaning: meaning.to_owned(),
            classes: (0..=last).map(name).collect(),
            ..Self::default()
        }
    }

    /// In classes between round bounds that part the bulk of the components.
    fn by_measure(analysis: &Analysis, measure: Measure) -> Self {
        const UNKNOWN: Rgb = [0x8c; 3];
        let label = Label::of(analysis, measure);
        let values: Vec<f64> = analysis
            .bars()
            .map(|bar| label.factor * analysis.mean_of(bar.id, measure))
            .collect();
        let components = &values[..analysis.layer(Dim::Components).bar_count()];
        let bulk = quantiles(components.iter().copied(), [0.03, 0.97]).unwrap_or_default();
        let axis = Axis::around("", bulk);
        let mut ticks = axis.ticks(RAMP.len() + 1);
        ticks.truncate(RAMP.len() - 1);
        let bound = |class: usize| ticks.get(class).map(|it| &it.1);
        let name = |class: usize| match (class.checked_sub(1).and_then(bound), bound(class)) {
            (Some(from), Some(to)) => format!("{from}–{to}"),
            (None, Some(to)) => format!("under {to}"),
            (from, None) => from.map_or("any".to_owned(), |it| format!("from {it}")),
        };
        let place = |value: &f64| match value.is_nan() {
            true => ticks.len() + 1,
            false => ticks.partition_point(|it| it.0 <= axis.share(*value)),
        };
        let ramp =
            (0..=ticks.len()).map(|class| RAMP[class * (RAMP.len() - 1) / ticks.len().max(1)]);
        let unknown = values
            .iter()
            .any(|it| it.is_nan())
            .then(|| "none".to_owned());
        Self {
            palette: ramp.chain([UNKNOWN]).collect(),
            places: values.iter().map(|it| place(it) as u8).collect(),
            meaning: label.title(),
            classes: (0..=ticks.len()).map(name).chain(unknown).collect(),
            ..Self::default()
        }
    }

    fn by_event(analysis: &Analysis) -> Self {
        let places: Vec<u8> = analysis.bars().map(|bar| bar.birth_event() as u8).collect();
        let name = |event: Event| match event {
            _ if !places.contains(&(event as u8)) => "",
            other => Words::of(analysis, other).does,
        };
        Self {
            palette: PALETTE.into(),
            meaning: "How it starts".to_owned(),
            classes: Event::BIRTHS.map(|it| name(it).to_owned()).into(),
            places,
            ..Self::default()
        }
    }

    /// Ids follow births, so a parent comes before its children.
    fn by_founder(analysis: &Analysis) -> Self {
        let (mut places, mut turns) = (Vec::new(), (0..PALETTE.len() as u8).cycle());
        for bar in analysis.bars() {
            let inherited = analysis.parent(bar.id).map(|parent| places[parent.index()]);
            places.extend(inherited.or_else(|| turns.next()));
        }
        Self {
            palette: PALETTE.into(),
            places,
            ..Self::default()
        }
    }

    /// A bar goes on through one daughter, so it spans several generations.
    fn by_generation(analysis: &Analysis) -> Self {
        let mut colours = Self {
            palette: GENERATIONS.into(),
            meaning: "Generation".to_owned(),
            ..Self::default()
        };
        for bar in analysis.bars() {
            let place = analysis.parent(bar.id).map_or(0, |parent| {
                let steps = colours.steps.entry(parent).or_default();
                steps.extend((steps.last() != Some(&bar.birth_level)).then_some(bar.birth_level));
                colours.place(parent, bar.birth_level)
            });
            colours.places.push(place as u8);
        }
        let count = colours.places.iter().max().map_or(0, |&last| last + 1);
        colours.classes = (0..count).map(|it| it.to_string()).collect();
        if usize::from(count) == GENERATIONS.len() {
            colours.meaning = "Generation, repeating after 7".to_owned();
        }
        colours
    }

    /// Each bar's place in the palette.
    #[cfg(feature = "gui")]
    pub fn digits(&self) -> String {
        self.places
            .iter()
            .map(|&place| char::from(b'0' + place))
            .collect()
    }

    /// At its birth.
    pub fn of(&self, id: BarId) -> Rgb {
        self.at(id, 0)
    }

    pub fn at(&self, id: BarId, level: usize) -> Rgb {
        self.palette[self.place(id, level)]
    }

    /// The levels at which its colour changes.
    pub fn steps(&self, id: BarId) -> &[usize] {
        self.steps.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The colours that stand for something, each with its words.
    pub fn legend(&self) -> impl Iterator<Item = (Rgb, &str)> {
        let classes = self
            .palette
            .iter()
            .copied()
            .zip(self.classes.iter().map(String::as_str));
        classes.filter(|(_, words)| !words.is_empty())
    }

    fn place(&self, id: BarId, level: usize) -> usize {
        let steps = self.steps(id).partition_point(|&from| from <= level);
        (usize::from(self.places[id.index()]) + steps) % self.palette.len()
    }

    /// For a count from 1 to `most`, on a scale of ratios.
    pub fn of_count(count: usize, most: usize) -> Rgb {
        let place = (count as f64).ln() / (most.max(2) as f64).ln() * (RAMP.len() - 1) as f64;
        let below = (place as usize).min(RAMP.len() - 2);
        let [from, to] = [below, below + 1].map(|it| RAMP[it].map(f64::from));
        [0, 1, 2].map(|it| (from[it] + (to[it] - from[it]) * (place - below as f64)).round() as u8)
    }

    /// For groups and replicates. They repeat after a while.
    pub fn nth(index: usize) -> Rgb {
        PALETTE[index % PALETTE.len()]
    }

    /// For what stands for a whole dimension, such as a Betti curve.
    pub fn of_dim(dim: Dim) -> Rgb {
        PALETTE[4 + dim as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Topology;
    use crate::analysis::testing::analyse_masks;
    use crate::mask::Mask;
    use crate::mask::testing::drawn;

    #[test]
    fn pieces_differ_from_what_they_split_off() {
        let masks = [drawn(&[&"##".repeat(20)]), drawn(&[&"#.".repeat(20)])];
        let analysis = analyse_masks(&masks, Topology::default());
        let colours = Colours::new(&analysis, ColourBy::Identity, "");
        assert!((2..=20).all(|id| colours.of(BarId(id)) != colours.of(BarId(1))));
    }

    #[test]
    fn neighbours_in_a_crowd_differ() {
        // Rows of fourteen, so that colours taken in turn would stand above each other.
        let cells = Mask::from_fn(42, 30, |x, y| x % 3 > 0 && y % 3 > 0);
        let analysis = analyse_masks(&[cells], Topology::default());
        let colours = Colours::new(&analysis, ColourBy::Identity, "");
        let colour = |index: usize| colours.of(BarId::from_index(index));
        assert!((0..126).all(|it| colour(it) != colour(it + 14) && colour(it) != colour(it + 1)));
        assert!(std::collections::HashSet::<Rgb>::from_iter((0..140).map(colour)).len() > 7);
    }

    #[test]
    fn a_colour_by_size_lies_in_the_class_that_its_legend_names() {
        let analysis = crate::analysis::testing::analyse_sample();
        let colours = Colours::new(&analysis, ColourBy::Lifetime, "");
        assert!(colours.legend().count() > 3);
        for bar in analysis.bars() {
            let (_, words) = colours
                .legend()
                .find(|it| it.0 == colours.of(bar.id))
                .unwrap();
            let (low, high) = words.split_once('–').unwrap_or((words, words));
            assert!(
                (low.parse().unwrap()..=high.parse().unwrap()).contains(&bar.frames()),
                "{words}"
            );
        }
    }
}
