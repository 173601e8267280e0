//! A barcode or a formigram of one dimension, as a panel on the time axis.

use std::collections::BTreeSet;

use super::axes::Scale;
use super::canvas::{Align, Canvas, Point, Rect};
use super::labels::{self, Labels, MAX_LABELS};
use super::legend::{Legend, Swatch};
use super::marks::{self, Stroke, Tip};
use super::subject::Subject;
use super::text::{Font, counted, grouped};
use crate::analysis::{Bar, BarId, Dim, Partner};
use crate::layout::{BarOrder, Chart, Link, NAMED_GLYPHS, Scene, Segment, Window, glyphs};
use crate::zigzag::End;

pub const HEADING_HEIGHT: f64 = 18.0;
const MAX_PITCH: f64 = 40.0;
/// Lanes closer than this have no room for marks.
const MIN_MARKED_PITCH: f64 = 4.0;
/// Bounds the grid of shading, and so the file, in a very large figure.
const MAX_WINDOW: [f64; 2] = [1000.0, 5000.0];
/// So many highlighted or named bars are drawn even where the rest are shaded.
const MAX_RESCUED: usize = 500;

pub struct Panel<'a> {
    subject: &'a Subject<'a>,
    chart: Chart,
    is_formigram: bool,
    /// How many bars the focus leaves out.
    unfocused: usize,
}

impl<'a> Panel<'a> {
    pub fn barcode(subject: &'a Subject, dim: Dim) -> Self {
        let order = subject.options.order;
        let chart = Chart::barcode(subject.analysis, dim, order, |bar| subject.shows(bar));
        Self {
            subject,
            chart,
            is_formigram: false,
            unfocused: 0,
        }
    }

    pub fn formigram(subject: &'a Subject) -> Self {
        let (analysis, dim) = (subject.analysis, subject.options.dim);
        let chart = Chart::formigram(analysis, dim, |bar| subject.shows(bar));
        let mut panel = Self {
            subject,
            chart,
            is_formigram: true,
            unfocused: 0,
        };
        let mut kept = subject.highlighted.clone();
        kept.retain(|&id| panel.chart.segment(id).is_some());
        if subject.options.focus && !kept.is_empty() {
            let pairs = panel
                .chart
                .links()
                .iter()
                .filter(|link| panel.spans(link))
                .map(|link| link.bars);
            kept.extend(
                pairs
                    .filter(|pair| pair.iter().any(|id| subject.highlighted.contains(id)))
                    .flatten(),
            );
            panel.unfocused = panel.chart.bar_count() - kept.len();
            panel.chart = Chart::formigram(analysis, dim, |bar: &Bar| kept.contains(&bar.id));
        }
        panel
    }

    pub fn lane_count(&self) -> usize {
        self.chart.lane_count()
    }

    /// What the ids of a barcode take left of a plot this high; 0 if they do not fit.
    pub fn gutter(&self, height: f64) -> f64 {
        if self.is_formigram || height < Font::SMALL.size * 1.22 * self.lane_count() as f64 {
            return 0.0;
        }
        let segments = self.chart.segments_in(0..self.lane_count() as u32).iter();
        segments
            .map(|it| Font::SMALL.width(&it.id.to_string()) + 3.0)
            .fold(0.0, f64::max)
    }

    fn spans(&self, link: &Link) -> bool {
        (self.subject.levels[0]..self.subject.levels[1]).contains(&(link.level as usize))
    }

    /// The heading stands above `plot`, from `left`.
    pub fn draw_heading(&self, canvas: &mut Canvas, left: f64, plot: Rect) {
        let (theme, title) = (canvas.theme, self.chart.dim.title());
        let count = self.chart.bar_count();
        let detail = match (self.is_formigram, self.subject.options.order) {
            (true, _) => format!("formigram of {}", counted(count, "bar")),
            _ if count < 2 => counted(count, "bar"),
            (_, BarOrder::Birth) => format!("{} bars, earliest first", grouped(count)),
            (_, BarOrder::Length) => format!("{} bars, longest first", grouped(count)),
            (_, BarOrder::Size) => format!("{} bars, largest first", grouped(count)),
            (_, BarOrder::Packed) => format!("{} bars, sharing rows", grouped(count)),
        };
        let (x, y) = (
            left + Font::HEADING.width(title) + 8.0,
            plot.top - HEADING_HEIGHT / 2.0,
        );
        canvas.text([left, y], Align::Start, Font::HEADING, theme.ink, title);
        let detail = Font::BODY.elide(&detail, plot.right - x);
        canvas.text([x, y], Align::Start, Font::BODY, theme.muted(), &detail);
    }

    pub fn draw(&self, canvas: &mut Canvas, legend: &mut Legend, plot: Rect) {
        let count = self.lane_count() as f64;
        if count == 0.0 {
            let text = format!("No {}s", self.chart.dim.noun());
            return canvas.text(
                plot.centre(),
                Align::Middle,
                Font::BODY,
                canvas.theme.muted(),
                &text,
            );
        }
        let roomy = plot.height() / count;
        let pitch = if roomy > 10.0 {
            roomy.min(MAX_PITCH)
        } else {
            (plot.height() - 4.0) / count
        };
        let y = Scale {
            values: [-0.5, count - 0.5],
            places: [-0.5, 0.5].map(|side| plot.centre()[1] + side * pitch * count),
        };
        let x = Scale::of_time(self.subject, plot);
        let size = [x, y].map(|scale| scale.places[1] - scale.places[0]);
        let window = Window {
            levels: x.values,
            lanes: y.values,
            size: [0, 1].map(|axis| size[axis].min(MAX_WINDOW[axis])),
        };
        let mut drawing = Drawing {
            panel: self,
            subject: self.subject,
            labels: Labels::new(self.subject, plot),
            canvas,
            legend,
            plot,
            x,
            y,
        };
        drawing.draw(Scene::new(&self.chart, window));
    }
}

/// A panel at one size.
struct Drawing<'a> {
    panel: &'a Panel<'a>,
    subject: &'a Subject<'a>,
    canvas: &'a mut Canvas,
    legend: &'a mut Legend,
    labels: Labels<'a>,
    plot: Rect,
    x: Scale,
    y: Scale,
}

impl Drawing<'_> {
    fn draw(&mut self, mut scene: Scene) {
        let (panel, subject) = (self.panel, self.subject);
        let notable = subject.notable().filter_map(|id| panel.chart.segment(id));
        let notable: Vec<Segment> = notable.take(MAX_RESCUED).copied().collect();
        scene.segments.extend(&notable);
        scene
            .segments
            .sort_by_key(|it| (!subject.is_dimmed(it.id), it.id));
        scene.segments.dedup();
        scene.links.retain(|link| panel.spans(link));
        scene
            .links
            .sort_by_key(|link| (!subject.is_dimmed(link.owner()), link.level, link.bars));

        self.draw_density(&scene);
        for link in &scene.links {
            let ends = [0, 1].map(|end| {
                [
                    self.x.at(link.level + end as u32),
                    self.y.at(link.lanes[end]),
                ]
            });
            let stroke = self.stroke(link.owner());
            let width = (0.7 * stroke.width).max(0.5);
            Stroke { width, ..stroke }.link(self.canvas, ends[0], ends[1]);
            self.labels
                .marks
                .push(Rect::spanning(ends[0], ends[1]).grown(1.0));
        }
        for segment in &scene.segments {
            self.draw_segment(segment);
        }
        if panel.is_formigram {
            self.draw_events(&scene);
        } else if self.radius() == 0.0 {
            self.legend
                .remark("End types are not marked where bars are too close.");
        }
        self.draw_names(&notable, &scene.segments);
    }

    /// Of marks; 0 if there is no room for them.
    fn radius(&self) -> f64 {
        match self.y.pitch() {
            ..MIN_MARKED_PITCH => 0.0,
            pitch => (0.44 * pitch).min(3.8),
        }
    }

    fn stroke(&self, id: BarId) -> Stroke {
        let widest = if self.panel.is_formigram { 2.2 } else { 2.8 };
        let width = match self.y.pitch() {
            ..MIN_MARKED_PITCH => (0.6 * self.y.pitch()).clamp(0.8, 1.4),
            pitch => (0.28 * pitch).min(widest),
        };
        let stands_out =
            self.subject.highlighted.contains(&id) && self.subject.highlighted.len() <= MAX_LABELS;
        Stroke {
            colour: self.subject.colour(id),
            width: if stands_out { width.max(2.0) } else { width },
            radius: if stands_out {
                self.radius().max(3.0)
            } else {
                self.radius()
            },
        }
    }

    /// Where its shown part starts and stops.
    fn extent(&self, segment: &Segment) -> [f64; 2] {
        let [first, last] = self.subject.levels.map(|level| level as u32);
        segment
            .levels
            .map(|level| self.x.at(level.clamp(first, last)))
    }

    fn draw_density(&mut self, scene: &Scene) {
        let Some(density) = &scene.density else {
            return;
        };
        let corners = [0, 1].map(|i| [self.x.at(density.levels[i]), self.y.at(density.lanes[i])]);
        marks::density(
            self.canvas,
            density,
            Rect::spanning(corners[0], corners[1]),
            self.y.places[1],
        );
        self.legend
            .explain(Swatch::Density, "aggregated bars, from few to many");
        let (chart, drawn) = (&self.panel.chart, scene.segments.len());
        self.legend.remark(format!(
            "The {} of {}s aggregates {} of {} as shading; the longest are drawn.",
            if self.panel.is_formigram {
                "formigram"
            } else {
                "barcode"
            },
            chart.dim.noun(),
            grouped(chart.bar_count() - drawn),
            counted(chart.bar_count(), "bar"),
        ));
    }

    fn draw_segment(&mut self, segment: &Segment) {
        let (xs, y, stroke) = (
            self.extent(segment),
            self.y.at(segment.lane),
            self.stroke(segment.id),
        );
        let [first, last] = self.subject.levels.map(|level| level as u32);
        let is_cut = [segment.levels[0] < first, segment.levels[1] > last];
        let tips = [0, 1].map(|end| {
            if is_cut[end] {
                Tip::Cut
            } else {
                segment.ends[end].into()
            }
        });
        let is_formigram = self.panel.is_formigram;
        let gaps = if is_formigram {
            self.handovers(segment)
        } else {
            Vec::new()
        };
        let stubs = [0, 1].map(|end| {
            is_formigram && !is_cut[end] && stroke.radius > 0.0 && self.joins_unshown(segment, end)
        });
        let stub_length = (0.6 * self.y.pitch()).min(7.0);
        self.canvas
            .group(format_args!(r#"data-bar="{}""#, segment.id.0), |canvas| {
                if !is_formigram {
                    return stroke.bar(canvas, xs, y, tips);
                }
                stroke.lane(canvas, xs, y, &gaps);
                for (end, outward) in [-1.0, 1.0].into_iter().enumerate() {
                    if is_cut[end] {
                        stroke.arrowhead(canvas, [xs[end], y], outward);
                    } else if stubs[end] {
                        stroke.stub(canvas, [xs[end], y], outward, stub_length);
                    }
                }
            });
        let reach = stroke.radius.max(stroke.width / 2.0);
        self.labels
            .marks
            .push(Rect::spanning([xs[0], y], [xs[1], y]).grown(reach));

        if !gaps.is_empty() {
            self.legend
                .explain(Swatch::Handover, "hand-over: a jump, not motion");
        }
        if stubs.contains(&true) {
            let meaning = match self.panel.chart.dim {
                Dim::Components => "link to a bar that is not shown",
                Dim::Holes => "link to the outside, or to a bar that is not shown",
            };
            self.legend.explain(Swatch::Stub, meaning);
        }
        for tip in tips {
            if stroke.radius > 0.0 && (tip == Tip::Cut || !is_formigram) {
                self.legend
                    .explain(Swatch::Tip(tip), meaning_of(tip, &self.subject.dims));
            }
        }
    }

    /// Whether the edge at one end of a bar leads to nothing in the panel.
    fn joins_unshown(&self, segment: &Segment, end: usize) -> bool {
        let is_at_edge = segment.levels[end] as usize == self.subject.levels[end];
        self.subject.analysis.partners(segment.id)[end].is_some_and(|partner| match partner {
            Partner::Bar(id) => is_at_edge || self.panel.chart.segment(id).is_none(),
            Partner::Outside => true,
        })
    }

    /// Stretches of x, widened until their dashes show, and joined where they then meet.
    fn handovers(&self, segment: &Segment) -> Vec<[f64; 2]> {
        let [left, right] = self.extent(segment);
        let reach = (self.x.pitch() / 2.0).max(2.0 + 1.8 * self.radius());
        let [first, last] = self.subject.levels;
        let carriers = self.subject.analysis.carriers(segment.id);
        let mut gaps: Vec<[f64; 2]> = Vec::new();
        for carrier in carriers.filter(|it| it.handover && (first + 1..=last).contains(&it.level)) {
            let middle = self.x.at(carrier.level as f64 - 0.5);
            let [start, end] = [(middle - reach).max(left), (middle + reach).min(right)];
            match gaps.last_mut() {
                Some(gap) if gap[1] >= start => gap[1] = end,
                _ => gaps.push([start, end]),
            }
        }
        gaps
    }

    fn draw_events(&mut self, scene: &Scene) {
        let (panel, subject, radius) = (self.panel, self.subject, self.radius());
        let [first, last] = subject.levels.map(|level| level as u32);
        for mark in scene
            .marks
            .iter()
            .filter(|mark| (first..=last).contains(&mark.level))
        {
            let centre = [self.x.at(mark.level), self.y.at(mark.lane)];
            for (name, glyph) in glyphs(mark.events) {
                let colour = match name {
                    "merge" | "split" => subject.tinted(mark.id, subject.theme.ink),
                    _ => subject.colour(mark.id),
                };
                marks::glyph(self.canvas, centre, glyph, radius, colour);
                let place = NAMED_GLYPHS
                    .iter()
                    .take_while(|(other, _)| *other != name)
                    .count();
                self.legend.explain(Swatch::Glyph(place, glyph), name);
            }
        }
        let has_events = |it: &Segment| {
            (0..2).any(|end| {
                it.ends[end] != End::Boundary && (first..=last).contains(&it.levels[end])
            })
        };
        let is_crowded = radius == 0.0 || scene.segments.len() > MAX_LABELS;
        if scene.marks.is_empty() && is_crowded && scene.segments.iter().any(has_events) {
            self.legend.remark("Events are too close to be marked.");
        }
        let links = panel
            .chart
            .links()
            .iter()
            .filter(|link| panel.spans(link))
            .count();
        if scene.links.len() < links {
            let drawn = grouped(scene.links.len());
            self.legend.remark(format!(
                "Drawn are {drawn} of {}, those between the longest bars.",
                counted(links, "link")
            ));
        }
        if panel.unfocused > 0 {
            self.legend.remark(format!(
                "The formigram shows the highlighted bars and their neighbours, and leaves out {}.",
                counted(panel.unfocused, "other")
            ));
        }
    }

    fn draw_names(&mut self, notable: &[Segment], drawn: &[Segment]) {
        let (subject, chart) = (self.subject, &self.panel.chart);
        let has_gutter = self.panel.gutter(self.plot.height()) > 0.0;
        for segment in drawn.iter().filter(|_| has_gutter) {
            let place = [self.plot.left - 2.0, self.y.at(segment.lane)];
            let is_highlighted = subject.highlighted.contains(&segment.id);
            let colour = if is_highlighted {
                subject.theme.ink
            } else {
                subject.theme.muted()
            };
            self.canvas.text(
                place,
                Align::End,
                Font::SMALL,
                colour,
                &segment.id.to_string(),
            );
        }
        let spots: std::collections::BTreeMap<BarId, _> = (drawn.iter())
            .map(|it| {
                (
                    it.id,
                    (self.extent(it), self.y.at(it.lane), self.stroke(it.id)),
                )
            })
            .collect();
        let centres = |id, size| {
            let (xs, y, stroke) = spots[&id];
            beside(xs, y, stroke.radius.max(stroke.width / 2.0), size)
        };
        let ids = notable.iter().map(|it| it.id);
        let ids: Vec<BarId> = ids
            .filter(|&id| !has_gutter || subject.name(id).is_some())
            .collect();
        self.labels
            .name_all(self.canvas, self.legend, &ids, centres);
        // Colours repeat, so a small formigram also shows what ids it has clear room for.
        if self.panel.is_formigram && chart.bar_count() <= MAX_LABELS {
            let others: BTreeSet<BarId> = spots
                .keys()
                .copied()
                .filter(|id| !ids.contains(id))
                .collect();
            for id in others {
                let label = self.labels.label(id);
                self.labels
                    .place_clear(self.canvas, &label, &centres(id, label.size));
            }
        }
    }
}

/// Centres for a label of `size`: beyond either end of a bar, or else along it, above or below.
fn beside([left, right]: [f64; 2], y: f64, reach: f64, size: [f64; 2]) -> Vec<Point> {
    let (half, rise) = (size[0] / 2.0, reach + labels::HEIGHT / 2.0 + 0.1);
    let mut centres = vec![
        [right + reach + 2.5 + half, y],
        [left - reach - 2.5 - half, y],
    ];
    let slack = (right - left - size[0] - 4.0 * reach).max(0.0);
    for y in [y - rise, y + rise] {
        let shares = [0.5, 0.25, 0.0, -0.25, -0.5];
        centres.extend(shares.map(|share| [left.midpoint(right) + share * slack, y]));
    }
    centres
}

fn meaning_of(tip: Tip, dims: &[Dim]) -> String {
    let (name, events) = match tip {
        Tip::Closed => ("closed", ["appears, vanishes", "encloses, breaks"]),
        Tip::Open => ("open", ["splits, merges", "punctures, fills"]),
        Tip::Boundary => return "first or last frame".to_owned(),
        Tip::Cut => return "goes on beyond this range".to_owned(),
    };
    match dims {
        &[dim] => format!("{name}: {}", events[dim as usize]),
        _ => format!("{name}: {} (H0); {} (H1)", events[0], events[1]),
    }
}
