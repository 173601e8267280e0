//! The options of figures and of overlay video.

use std::ffi::OsString;

use crate::analysis::{BarId, Event, FrameRange, Measure};
use crate::export::{Background, FigureKind, PIXELS_PER_INCH};
use crate::layout::{BarOrder, ColourBy, FormigramStyle, PictureStyle, TimeUnit};
use crate::options::{Group, Setting, Table, Takes, Word, named_words, parsed_words};
use crate::workspace::GAMMAS;

#[derive(Clone, Debug, Default)]
pub struct FigureLooks {
    pub size: Option<Size>,
    pub dpi: Option<u32>,
    pub title: String,
    pub range: Option<TimeRange>,
    pub highlight: Option<Ids>,
    pub focus: bool,
    pub unit: Option<TimeUnit>,
    pub order: Option<BarOrder>,
    pub style: Option<FormigramStyle>,
    pub background: Background,
    pub panels: Option<usize>,
    pub at: Option<usize>,
    pub turn: Option<Turn>,
    pub of: Option<Measure>,
    pub event: Option<Event>,
    pub around: Option<usize>,
    pub against: Option<Measure>,
    pub histogram: bool,
    pub shading: Shading,
}

#[derive(Clone, Debug, Default)]
pub struct OverlayLooks {
    pub opacity: Option<f32>,
    pub no_outlines: bool,
    pub shading: Shading,
}

/// How pictures and bars are coloured, in figures and in overlay video alike.
#[derive(Clone, Debug, Default)]
pub struct Shading {
    pub contrast: Option<Contrast>,
    pub gamma: Option<f64>,
    pub picture: Option<PictureStyle>,
    pub colour_by: Option<ColourBy>,
}

/// The same rows for each table that has a [`Shading`].
macro_rules! shading {
    () => {
        Group {
            heading: "Colours",
            settings: &[
                Setting {
                    name: "contrast",
                    takes: Takes::Reals("BLACK,WHITE"),
                    help: "The values that frames show as black and as white [default: from the input]",
                    field: |it| &mut it.shading.contrast,
                    ..Setting::PLAIN
                },
                Setting {
                    name: "gamma",
                    takes: Takes::Real("G", GAMMAS),
                    help: "Below 1, faint parts of the frames get brighter [default: 1]",
                    field: |it| &mut it.shading.gamma,
                    ..Setting::PLAIN
                },
                Setting {
                    name: "picture",
                    takes: Takes::Choice("grey|colour"),
                    help: "colour shows colour input in colour, channels as a composite, and label images in label colours [default: grey]",
                    field: |it| &mut it.shading.picture,
                    ..Setting::PLAIN
                },
                Setting {
                    name: "colour-by",
                    takes: Takes::Text("WHAT"),
                    help: "What the colours of bars stand for: identity, lifetime, area, birth, event, founder, generation, stability, or a measure such as speed or mean_0 [default: identity]",
                    field: |it| &mut it.shading.colour_by,
                    ..Setting::PLAIN
                },
            ],
        }
    };
}

impl Table for FigureLooks {
    const GROUPS: &[Group<Self>] = &[FIGURE, PLOT, shading!()];
}

impl Table for OverlayLooks {
    const GROUPS: &[Group<Self>] = &[OVERLAY, shading!()];
}

const FIGURE: Group<FigureLooks> = Group {
    heading: "Figure",
    settings: &[
        Setting {
            name: "size",
            takes: Takes::Wholes("WxH[mm|cm|in]"),
            help: "In pixels, which a PNG has exactly, or on paper, such as 85x60mm or 7x4in",
            field: |it| &mut it.size,
            ..Setting::PLAIN
        },
        Setting {
            name: "dpi",
            takes: Takes::Whole("N", [10.0, 9600.0]),
            help: "A PNG's resolution [default: 300; with --size in pixels, whatever suits that size]",
            field: |it| &mut it.dpi,
            ..Setting::PLAIN
        },
        Setting {
            name: "title",
            takes: Takes::Text("TEXT"),
            help: "A line above the figure",
            field: |it| &mut it.title,
            ..Setting::PLAIN
        },
        Setting {
            name: "range",
            takes: Takes::Span("A:B"),
            help: "Show only these source frames, B excluded; unlike --frames, it does not change the bars",
            field: |it| &mut it.range,
            ..Setting::PLAIN
        },
        Setting {
            name: "highlight",
            takes: Takes::Wholes("IDS"),
            help: "Name these bars and dim the others, such as 3,7; `none` drops a workspace's selection",
            field: |it| &mut it.highlight,
            ..Setting::PLAIN
        },
        Setting {
            name: "focus",
            help: "In the formigram, show only the highlighted bars and their neighbours",
            field: |it| &mut it.focus,
            ..Setting::PLAIN
        },
        Setting {
            name: "unit",
            takes: Takes::Choice("frames|seconds"),
            help: "Of the time axis; seconds are written as ms, s, min or h, whichever suits [default: frames]",
            field: |it| &mut it.unit,
            ..Setting::PLAIN
        },
        Setting {
            name: "order",
            takes: Takes::Choice("birth|length|size|packed"),
            help: "Of the bars in a barcode [default: birth]",
            field: |it| &mut it.order,
            ..Setting::PLAIN
        },
        Setting {
            name: "style",
            takes: Takes::Choice("rivers|lanes"),
            help: "Of a formigram: bands as wide as their components are large, or a thin lane for each [default: rivers]",
            field: |it| &mut it.style,
            ..Setting::PLAIN
        },
        Setting {
            name: "background",
            takes: Takes::Choice("white|dark|transparent"),
            help: "Behind the figure",
            field: |it| &mut it.background,
            ..Setting::PLAIN
        },
        Setting {
            name: "panels",
            takes: Takes::Whole("N", [1.0, 100.0]),
            help: "How many frames to show [default: as many as suit the size]",
            field: |it| &mut it.panels,
            ..Setting::PLAIN
        },
        Setting {
            name: "at",
            takes: Takes::Whole("FRAME", [0.0, u32::MAX as f64]),
            help: "In spacetime and volume, the source frame that is shown [default: the first]",
            field: |it| &mut it.at,
            ..Setting::PLAIN
        },
        Setting {
            name: "turn",
            takes: Takes::Reals("TURN,TILT"),
            help: "How spacetime or a volume is seen, in degrees [default: 32,18]",
            field: |it| &mut it.turn,
            ..Setting::PLAIN
        },
    ],
};

const PLOT: Group<FigureLooks> = Group {
    heading: "Plots of measures",
    settings: &[
        Setting {
            name: "of",
            takes: Takes::Text("COLUMN"),
            help: "The measure, such as area, speed_um_per_s, mean_1 or duration. It is plotted over time",
            field: |it| &mut it.of,
            ..Setting::PLAIN
        },
        Setting {
            name: "event",
            takes: Takes::Text("EVENT"),
            help: "Plot it around each event of this kind, such as splits or merges",
            field: |it| &mut it.event,
            ..Setting::PLAIN
        },
        Setting {
            name: "around",
            takes: Takes::Whole("N", [1.0, u32::MAX as f64]),
            help: "How many analysed frames before and after each event [default: 5]",
            field: |it| &mut it.around,
            ..Setting::PLAIN
        },
        Setting {
            name: "against",
            takes: Takes::Text("COLUMN"),
            help: "Plot it against this measure, with a point for each span",
            field: |it| &mut it.against,
            ..Setting::PLAIN
        },
        Setting {
            name: "histogram",
            help: "Plot how many spans have each value",
            field: |it| &mut it.histogram,
            ..Setting::PLAIN
        },
    ],
};

const OVERLAY: Group<OverlayLooks> = Group {
    heading: "Overlay",
    settings: &[
        Setting {
            name: "opacity",
            takes: Takes::Real("0..1", [0.0, 1.0]),
            help: "Of the colour that fills each carrier [default: 0.4]",
            field: |it| &mut it.opacity,
            ..Setting::PLAIN
        },
        Setting {
            name: "no-outlines",
            help: "Draw no line around carriers",
            field: |it| &mut it.no_outlines,
            ..Setting::PLAIN
        },
    ],
};

named_words!(
    TimeUnit,
    BarOrder,
    FormigramStyle,
    Background,
    FigureKind,
    PictureStyle
);
parsed_words!(ColourBy);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Pixels([f64; 2]),
    /// In CSS pixels.
    OnPaper([f64; 2]),
}

impl Word for Size {
    fn parse(text: &str) -> Result<Self, String> {
        const FORM: &str =
            "expected whole pixels such as 1200x800, or a size such as 85x60mm or 7x4in";
        let text = text.trim().to_lowercase();
        let units = [("mm", 25.4), ("cm", 2.54), ("in", 1.0)];
        let unit = units.into_iter().find(|(name, _)| text.ends_with(name));
        let numbers = text.replace(unit.map_or("px", |(name, _)| name), "");
        // Between two numbers a comma parts them; in 8,5x6cm it would be a slip.
        let sides =
            pair(&numbers, &['x', '×']).or(pair(&numbers, &[',']).filter(|_| unit.is_none()));
        let sides = sides
            .filter(|sides| sides.iter().all(|&side| side >= 0.0))
            .ok_or(FORM)?;
        match unit {
            Some((_, per_inch)) => Ok(Self::OnPaper(
                sides.map(|it| it / per_inch * PIXELS_PER_INCH),
            )),
            None if sides.iter().all(|side| side.fract() == 0.0) => Ok(Self::Pixels(sides)),
            None => Err(FORM.to_owned()),
        }
    }

    fn spell(&self) -> OsString {
        match *self {
            Self::Pixels([width, height]) => format!("{width}x{height}").into(),
            Self::OnPaper(sides) => {
                let [width, height] = sides.map(|side| side / PIXELS_PER_INCH);
                format!("{width}x{height}in").into()
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TimeRange(pub FrameRange);

impl Word for TimeRange {
    fn parse(text: &str) -> Result<Self, String> {
        match text.matches(':').count() {
            1 => text.parse().map(Self),
            _ => Err("expected A:B in whole numbers, such as 10:50 or :50".to_owned()),
        }
    }

    fn spell(&self) -> OsString {
        self.0.spell()
    }
}

#[derive(Clone, Debug)]
pub struct Ids(pub Vec<BarId>);

impl Word for Ids {
    fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split(',').filter(|_| text != "none");
        let id = |part: &str| part.trim().trim_start_matches('#').parse().ok();
        let ids = parts.map(|part| id(part).filter(|&id| id > 0).map(BarId));
        let expected = || "expected ids from 1, such as 3,7, or none".to_owned();
        ids.collect::<Option<_>>().map(Self).ok_or_else(expected)
    }

    fn spell(&self) -> OsString {
        let ids: Vec<String> = self.0.iter().map(|id| id.0.to_string()).collect();
        (if ids.is_empty() {
            "none".to_owned()
        } else {
            ids.join(",")
        })
        .into()
    }
}

/// The values shown as black and as white.
#[derive(Clone, Copy, Debug)]
pub struct Contrast(pub f64, pub f64);

impl Word for Contrast {
    fn parse(text: &str) -> Result<Self, String> {
        match pair(text, &[',']) {
            Some([black, white]) if black < white => Ok(Self(black, white)),
            _ => Err("expected two numbers, the lower first, such as 100,4000".to_owned()),
        }
    }

    fn spell(&self) -> OsString {
        format!("{},{}", self.0, self.1).into()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Turn(pub [f64; 2]);

impl Word for Turn {
    fn parse(text: &str) -> Result<Self, String> {
        pair(text, &[','])
            .map(Self)
            .ok_or("expected two angles in degrees, such as 32,18".to_owned())
    }

    fn spell(&self) -> OsString {
        format!("{},{}", self.0[0], self.0[1]).into()
    }
}

fn pair(text: &str, separators: &[char]) -> Option<[f64; 2]> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
    let (first, second) = text.split_once(separators)?;
    Some([number(first)?, number(second)?])
}
