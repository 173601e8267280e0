//! Writing SVG. Every format is made from it.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::fonts::{Weight, system_font};
use super::geometry::{Point, Rect};
use super::stretches::stretches;
use super::text::Font;
use super::{Background, webfont};
use crate::analysis::BarId;
use crate::layout::Rgb;

/// From the middle of a line of text down to its baseline, in ems.
const BASELINE: f64 = 0.36;

#[derive(Clone, Copy)]
pub struct Theme {
    pub paper: Rgb,
    pub is_opaque: bool,
    pub ink: Rgb,
}

impl Theme {
    pub fn new(background: Background) -> Self {
        let (paper, ink) = match background {
            Background::Dark => ([0x1b, 0x1c, 0x20], [0xe8, 0xe9, 0xec]),
            _ => ([0xff; 3], [0x1a; 3]),
        };
        Self {
            paper,
            is_opaque: background != Background::Transparent,
            ink,
        }
    }

    /// A solid colour, because some journals refuse transparency.
    pub fn faded(self, colour: Rgb, strength: f64) -> Rgb {
        [0, 1, 2].map(|i| {
            (f64::from(colour[i]) * strength + f64::from(self.paper[i]) * (1.0 - strength)).round()
                as u8
        })
    }

    pub fn muted(self) -> Rgb {
        self.faded(self.ink, 0.7)
    }

    pub fn grid(self) -> Rgb {
        self.faded(self.ink, 0.1)
    }

    /// What fills a hollow mark.
    pub fn hollow(self) -> Option<Rgb> {
        self.is_opaque.then_some(self.paper)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Paint {
    pub fill: Option<Rgb>,
    /// With its width.
    pub stroke: Option<(Rgb, f64)>,
    /// The length of dashes and of the gaps between them.
    pub dash: Option<f64>,
}

impl Paint {
    pub fn fill(colour: Rgb) -> Self {
        Self {
            fill: Some(colour),
            ..Self::default()
        }
    }

    pub fn stroke(colour: Rgb, width: f64) -> Self {
        Self {
            stroke: Some((colour, width)),
            ..Self::default()
        }
    }

    pub fn dashed(self, length: f64) -> Self {
        Self {
            dash: Some(length),
            ..self
        }
    }

    pub fn filled(self, fill: Option<Rgb>) -> Self {
        Self { fill, ..self }
    }
}

impl Display for Paint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(colour) = self.fill {
            write!(f, r#" fill="{}""#, Hex(colour))?;
        }
        if let Some((colour, width)) = self.stroke {
            write!(
                f,
                r#" stroke="{}" stroke-width="{}""#,
                Hex(colour),
                Number(width)
            )?;
        }
        self.dash.map_or(Ok(()), |length| {
            write!(f, r#" stroke-dasharray="{}""#, Number(length))
        })
    }
}

struct Hex(Rgb);

impl Display for Hex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// To a hundredth of a pixel.
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 100.0).round() / 100.0 + 0.0)
    }
}

/// A point in path data.
pub struct At(pub Point);

impl Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", Number(self.0[0]), Number(self.0[1]))
    }
}

/// Where a line of text lies, seen from its point.
#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Start,
    Middle,
    End,
    /// Centred, and read from bottom to top.
    Upward,
}

pub struct Canvas {
    pub theme: Theme,
    pub page: Rect,
    body: String,
    /// By weight.
    characters: [BTreeSet<char>; 2],
}

impl Canvas {
    pub fn new(size: [f64; 2], theme: Theme) -> Self {
        let page = Rect::new([0.0; 2], size);
        let mut canvas = Self {
            theme,
            page,
            body: String::new(),
            characters: Default::default(),
        };
        if theme.is_opaque {
            // A little too large, so that rounding leaves no clear edge.
            canvas.rect(page.grown(1.0), Paint::fill(theme.paper));
        }
        canvas
    }

    fn element(&mut self, markup: fmt::Arguments) {
        writeln!(self.body, "{markup}").expect("a string takes any text");
    }

    /// `attributes` are the program's own, never a user's text.
    pub fn group<T>(&mut self, attributes: impl Display, draw: impl FnOnce(&mut Self) -> T) -> T {
        self.element(format_args!("<g {attributes}>"));
        let result = draw(self);
        self.body.push_str("</g>\n");
        result
    }

    /// So that an editor or a script can find a bar's shapes.
    pub fn bar_group(&mut self, id: BarId, draw: impl FnOnce(&mut Self)) {
        self.group(format_args!(r#"data-bar="{}""#, id.0), draw);
    }

    pub fn path(&mut self, data: impl Display, paint: Paint) {
        self.element(format_args!(r#"<path d="{data}"{paint}/>"#));
    }

    pub fn line(&mut self, points: &[Point], paint: Paint) {
        self.path(format_args!("M{}", joined(points)), paint);
    }

    pub fn polygon(&mut self, points: &[Point], paint: Paint) {
        self.path(format_args!("M{}Z", joined(points)), paint);
    }

    pub fn rect(&mut self, rect: Rect, paint: Paint) {
        self.element(format_args!("<rect {}{paint}/>", placement(rect)));
    }

    pub fn circle(&mut self, [x, y]: Point, radius: f64, paint: Paint) {
        let [x, y, radius] = [x, y, radius].map(Number);
        self.element(format_args!(
            r#"<circle cx="{x}" cy="{y}" r="{radius}"{paint}/>"#
        ));
    }

    pub fn png(&mut self, rect: Rect, file: &[u8]) {
        let (place, data) = (placement(rect), BASE64_STANDARD.encode(file));
        self.element(format_args!(
            r#"<image {place} preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#
        ));
    }

    /// `y` is the middle of the line. `text` has no control characters.
    pub fn text(&mut self, [x, y]: Point, align: Align, font: Font, colour: Rgb, text: &str) {
        self.characters[font.weight as usize].extend(text.chars());
        let drop = BASELINE * font.size;
        let mut attributes = match align {
            Align::Upward => format!(
                r#"transform="translate({}) rotate(-90)""#,
                At([x + drop, y])
            ),
            _ => format!(r#"x="{}" y="{}""#, Number(x), Number(y + drop)),
        };
        let (anchor, share_before) = match align {
            Align::Start => ("", 0.0),
            Align::End => (r#" text-anchor="end""#, 1.0),
            Align::Middle | Align::Upward => (r#" text-anchor="middle""#, 0.5),
        };
        let content = if text.chars().any(|it| system_font(it).is_some()) {
            spans(
                text,
                font,
                if align == Align::Upward { 0.0 } else { x },
                share_before,
            )
        } else {
            attributes += anchor;
            escaped(text)
        };
        if font.weight != Weight::Regular {
            attributes += &format!(r#" font-weight="{}""#, font.weight.css());
        }
        let (size, paint) = (font.size, Paint::fill(colour));
        self.element(format_args!(
            r#"<text {attributes} font-size="{size}"{paint}>{content}</text>"#
        ));
    }

    pub fn characters(&self) -> impl Iterator<Item = char> {
        self.characters.iter().flatten().copied()
    }

    /// The whole document, which shows the page at `size`.
    pub fn to_svg(&self, size: [f64; 2], title: &str) -> String {
        let mut faces = String::new();
        for (weight, used) in Weight::BOTH.into_iter().zip(&self.characters) {
            if let Some(file) = (!used.is_empty())
                .then(|| webfont::subset(weight, used))
                .flatten()
            {
                faces += &format!(
                    "@font-face{{font-family:Inter;font-weight:{};src:url(data:font/otf;base64,{})}}\n",
                    weight.css(),
                    BASE64_STANDARD.encode(file)
                );
            }
        }
        let [width, height] = size.map(Number);
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {}" role="img" font-family="Inter, Helvetica, Arial, sans-serif" fill="none" stroke-linejoin="round">
<title>{}</title>
<style>
{faces}</style>
{}</svg>
"#,
            At([self.page.right, self.page.bottom]),
            escaped(title),
            self.body
        )
    }
}

fn joined(points: &[Point]) -> String {
    let points: Vec<String> = points.iter().map(|&point| At(point).to_string()).collect();
    points.join("L")
}

fn placement(rect: Rect) -> String {
    let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(Number);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}

/// A line in several fonts, of whose width `share_before` lies left of `x`.
fn spans(text: &str, font: Font, x: f64, share_before: f64) -> String {
    let (stretches, width) = stretches(text, font);
    let spans = stretches.into_iter().map(|stretch| {
        let family = stretch.font.map_or(String::new(), |font| {
            let name = escaped(&font.family.replace(['\'', '\\'], ""));
            format!(r#" font-family="'{name}', sans-serif""#)
        });
        let x = Number(x - share_before * width + stretch.x);
        format!(
            r#"<tspan x="{x}"{family}>{}</tspan>"#,
            escaped(&text[stretch.bytes])
        )
    });
    spans.collect()
}

fn escaped(text: &str) -> String {
    let entities = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
    ];
    (entities.into_iter()).fold(text.to_owned(), |text, (raw, entity)| {
        text.replace(raw, entity)
    })
}
