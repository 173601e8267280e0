//! Drawing a panel's bars in their lanes, and naming them.

use std::collections::BTreeMap;

use super::axes::Scale;
use super::canvas::{Align, Canvas};
use super::geometry::{Point, Rect};
use super::labels::{Labels, MAX_LABELS};
use super::legend::{Legend, Swatch};
use super::marks::{self, Stroke, Tip};
use super::panel::Panel;
use super::subject::{MAX_RESCUED, Subject};
use super::text::{Font, counted, grouped};
use crate::analysis::{BarId, Event};
use crate::layout::{Density, Scene, Segment, Window, Words};

const MAX_PITCH: f64 = 40.0;
/// Lanes closer than this have no room for marks.
const MIN_MARKED_PITCH: f64 = 4.0;
/// Between lanes closer than this, an id could belong to either.
const MIN_UNAMBIGUOUS_PITCH: f64 = 24.0;
/// Bounds the grid of shading, and so the file, in a very large figure.
const MAX_WINDOW: [f64; 2] = [1000.0, 5000.0];
pub const UNMARKED: &str = "Ends and events are not marked where bars are crowded.";

/// A panel at one size.
pub struct Drawing<'a> {
    pub panel: &'a Panel<'a>,
    pub subject: &'a Subject<'a>,
    pub canvas: &'a mut Canvas,
    pub legend: &'a mut Legend,
    pub labels: Labels<'a>,
    pub x: Scale,
    pub y: Scale,
    plot: Rect,
}

pub fn draw(canvas: &mut Canvas, legend: &mut Legend, panel: &Panel, plot: Rect) {
    let (subject, count) = (panel.subject, panel.chart.lane_count() as f64);
    if count == 0.0 {
        let (text, colour) = (
            format!(
                "No {}",
                panel.chart.dim.nouns(panel.subject.analysis.ambient())
            ),
            canvas.theme.muted(),
        );
        return canvas.text(plot.centre(), Align::Middle, Font::BODY, colour, &text);
    }
    let pitch = match plot.height() / count {
        roomy @ 10.0.. => roomy.min(MAX_PITCH),
        _ => (plot.height() - 6.0) / count,
    };
    let y = Scale {
        values: [-0.5, count - 0.5],
        places: [-0.5, 0.5].map(|side| plot.centre()[1] + side * pitch * count),
    };
    let x = Scale::of_time(subject, plot);
    let window = Window {
        levels: x.values,
        lanes: y.values,
        size: [x.length().min(MAX_WINDOW[0]), y.length().min(MAX_WINDOW[1])],
    };
    let labels = Labels::new(subject, plot);
    let mut drawing = Drawing {
        panel,
        subject,
        canvas,
        legend,
        labels,
        x,
        y,
        plot,
    };
    drawing.draw(Scene::new(&panel.chart, window));
}

impl Drawing<'_> {
    fn draw(&mut self, mut scene: Scene) {
        let (panel, subject) = (self.panel, self.subject);
        let notable = subject.notable().filter_map(|id| panel.chart.segment(id));
        let notable: Vec<Segment> = notable.take(MAX_RESCUED).copied().collect();
        scene.segments.extend(&notable);
        (scene.segments).sort_by_key(|it| (!subject.is_dimmed(it.id), it.id));
        scene.segments.dedup();
        if let Some(density) = &scene.density {
            self.draw_density(density, scene.segments.len());
        }
        if panel.is_formigram {
            self.draw_formigram(&mut scene);
        } else {
            scene.segments.iter().for_each(|it| self.draw_bar(it));
        }
        for segment in &scene.segments {
            let ([left, right], y) = (self.extent(segment), self.y.at(segment.lane));
            let mark = Rect::spanning([left, y], [right, y]).grown(self.stroke(segment.id).reach());
            self.labels.marks.push(mark);
        }
        self.draw_names(&notable, &scene.segments);
    }

    /// Of marks; 0 if there is no room for them.
    pub fn radius(&self) -> f64 {
        match self.y.pitch() {
            ..MIN_MARKED_PITCH => 0.0,
            pitch => (0.44 * pitch).min(3.8),
        }
    }

    pub fn stroke(&self, id: BarId) -> Stroke {
        let widest = if self.panel.is_formigram { 2.2 } else { 2.8 };
        let mut stroke = Stroke {
            colour: self.subject.colour(id),
            width: match self.y.pitch() {
                pitch @ ..MIN_MARKED_PITCH => (0.75 * pitch).clamp(1.0, 1.8),
                pitch => (0.28 * pitch).min(widest),
            },
            radius: self.radius(),
        };
        let highlighted = &self.subject.highlighted;
        if highlighted.len() <= MAX_LABELS && highlighted.contains(&id) {
            (stroke.width, stroke.radius) = (stroke.width.max(2.0), stroke.radius.max(3.0));
        }
        stroke
    }

    /// Where its shown part starts and stops.
    pub fn extent(&self, segment: &Segment) -> [f64; 2] {
        let [first, last] = self.subject.levels.map(|level| level as u32);
        (segment.levels).map(|level| self.x.at(level.clamp(first, last)))
    }

    pub fn tips(&self, segment: &Segment) -> [Tip; 2] {
        let [first, last] = self.subject.levels.map(|level| level as u32);
        [0, 1].map(|end| match (first..=last).contains(&segment.levels[end]) {
            true => segment.ends[end].into(),
            false => Tip::Cut,
        })
    }

    pub fn explain(&mut self, tip: Tip) {
        self.legend
            .explain(Swatch::Tip(tip), meaning_of(tip, self.subject));
    }

    fn draw_density(&mut self, density: &Density, drawn: usize) {
        let [from, to] =
            [0, 1].map(|i| [self.x.at(density.levels[i]), self.y.at(density.lanes[i])]);
        marks::density(
            self.canvas,
            density,
            Rect::spanning(from, to),
            self.y.places[1],
            self.subject.plain_strength().sqrt(),
        );
        let (name, chart) = (self.panel.name(), &self.panel.chart);
        let shaded = grouped(chart.bar_count() - drawn);
        let all = counted(
            chart.bar_count(),
            chart.dim.noun(self.subject.analysis.ambient()),
        );
        self.legend
            .explain(Swatch::Density, "shorter bars, aggregated: few to many");
        self.legend
            .remark(format!("The {name} aggregates {shaded} of {all}."));
    }

    fn draw_bar(&mut self, segment: &Segment) {
        let (mut xs, y) = (self.extent(segment), self.y.at(segment.lane));
        let (stroke, tips) = (self.stroke(segment.id), self.tips(segment));
        if xs[0] == xs[1] && (stroke.radius == 0.0 || tips == [Tip::Boundary; 2]) {
            // With no mark to show it, a bar of one level needs some length.
            let half = (0.2 * self.x.pitch()).clamp(0.8, 4.0);
            xs = [xs[0] - half, xs[1] + half];
        }
        self.canvas
            .bar_group(segment.id, |canvas| stroke.bar(canvas, xs, y, tips));
        self.draw_colour_steps(segment);
        match stroke.radius > 0.0 {
            true => tips.into_iter().for_each(|tip| self.explain(tip)),
            false => self.legend.remark(UNMARKED),
        }
    }

    /// Where a bar's colour changes along its life.
    pub fn draw_colour_steps(&mut self, segment: &Segment) {
        let (subject, [left, right], stroke) =
            (self.subject, self.extent(segment), self.stroke(segment.id));
        for &level in subject.colours.steps(segment.id) {
            let colour = subject.tinted(segment.id, subject.colours.at(segment.id, level));
            let from = self.x.at(level as f64).max(left);
            if from < right {
                Stroke { colour, ..stroke }.lane(
                    self.canvas,
                    [from, right],
                    self.y.at(segment.lane),
                    &[],
                );
            }
        }
    }

    fn draw_names(&mut self, notable: &[Segment], drawn: &[Segment]) {
        let (panel, subject) = (self.panel, self.subject);
        let spot = |it: &Segment| {
            (
                self.extent(it),
                self.y.at(it.lane),
                self.stroke(it.id).reach(),
            )
        };
        let spots: BTreeMap<BarId, _> = drawn.iter().map(|it| (it.id, spot(it))).collect();
        let centres = |id, size| {
            let (xs, y, reach) = spots[&id];
            beside(xs, y, reach, size)
        };
        let mut done = Vec::new();
        for segment in panel.numbered(self.plot.height()) {
            let colour = match subject.highlighted.contains(&segment.id) {
                true => subject.theme.ink,
                false => subject.theme.muted(),
            };
            let place = [self.plot.left - 2.0, self.y.at(segment.lane)];
            self.canvas.text(
                place,
                Align::End,
                Font::SMALL,
                colour,
                &segment.id.to_string(),
            );
            done.push(segment.id);
        }
        let ids = notable.iter().map(|it| it.id);
        let ids: Vec<BarId> = ids
            .filter(|&id| subject.name(id).is_some() || !done.contains(&id))
            .collect();
        self.labels
            .name_all(self.canvas, self.legend, &ids, centres);
        done.extend(ids);

        // Colours repeat, so a small panel also shows the ids that it has clear room for.
        if panel.shares_lanes() && panel.chart.bar_count() <= MAX_LABELS {
            for &id in spots.keys().filter(|id| !done.contains(id)) {
                let label = self.labels.label(id);
                let mut centres = centres(id, label.size);
                centres
                    .retain(|it| it[1] == spots[&id].1 || self.y.pitch() >= MIN_UNAMBIGUOUS_PITCH);
                self.labels.place_clear(self.canvas, &label, &centres);
            }
        }
    }
}

/// Centres for a label of `size`: beyond either end of a bar, or else along it, above or below.
fn beside([left, right]: [f64; 2], y: f64, reach: f64, size: [f64; 2]) -> Vec<Point> {
    let (stand_off, rise) = (reach + 2.5 + size[0] / 2.0, reach + size[1] / 2.0 + 0.1);
    let mut centres = vec![[right + stand_off, y], [left - stand_off, y]];
    let slack = (right - left - size[0] - 4.0 * reach).max(0.0);
    for y in [y - rise, y + rise] {
        let shares = [0.5, 0.25, 0.0, -0.25, -0.5];
        centres.extend(shares.map(|share| [left.midpoint(right) + share * slack, y]));
    }
    centres
}

fn meaning_of(tip: Tip, subject: &Subject) -> String {
    let (name, events) = match tip {
        Tip::Closed => ("closed", Event::CLOSED),
        Tip::Open => ("open", Event::OPEN),
        Tip::Boundary => return "first or last frame".to_owned(),
        Tip::Cut => return "goes on beyond this range".to_owned(),
    };
    let events = events.into_iter().filter(|it| subject.events.contains(it));
    format!("{} ({name} end)", Words::list(subject.analysis, events))
}
