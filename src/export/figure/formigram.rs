//! What a formigram adds to its lanes: links, hand-overs and the marks of events.

use super::geometry::Rect;
use super::labels::MAX_LABELS;
use super::lanes::{Drawing, UNMARKED};
use super::legend::Swatch;
use super::marks::{self, Stroke, Tip};
use super::text::{counted, grouped};
use crate::analysis::{Dim, Partner};
use crate::layout::{Mark, NAMED_GLYPHS, Scene, Segment, glyphs};

impl Drawing<'_> {
    pub fn draw_formigram(&mut self, scene: &mut Scene) {
        let (panel, subject) = (self.panel, self.subject);
        let [first, last] = subject.levels.map(|level| level as u32);
        scene
            .marks
            .retain(|mark| (first..=last).contains(&mark.level));
        self.draw_links(scene);
        scene.segments.iter().for_each(|it| self.draw_lane(it));
        scene.marks.iter().for_each(|it| self.draw_mark(it));

        let has_events = |it: &Segment| self.tips(it).into_iter().any(Tip::is_event);
        let is_crowded = self.radius() == 0.0 || scene.segments.len() > MAX_LABELS;
        if scene.marks.is_empty() && is_crowded && scene.segments.iter().any(has_events) {
            self.legend.remark(UNMARKED);
        }
        if let Some(remark) = panel.focus_remark() {
            self.legend.remark(remark);
        }
    }

    fn draw_links(&mut self, scene: &mut Scene) {
        let (panel, subject, links) = (self.panel, self.subject, &mut scene.links);
        links.retain(|link| panel.spans(link));
        links.sort_by_key(|link| (!subject.is_dimmed(link.owner()), link.level, link.bars));
        // In a crowd, links would otherwise hide the bars.
        let thinning = if scene.density.is_some() { 0.3 } else { 0.7 };
        for link in links.iter() {
            let from = [self.x.at(link.level), self.y.at(link.lanes[0])];
            let to = [self.x.at(link.level + 1), self.y.at(link.lanes[1])];
            let stroke = self.stroke(link.owner());
            let width = thinning * stroke.width;
            Stroke { width, ..stroke }.link(self.canvas, from, to);
            self.labels.marks.push(Rect::spanning(from, to).grown(1.0));
        }
        let all = panel
            .chart
            .links()
            .iter()
            .filter(|it| panel.spans(it))
            .count();
        if links.len() < all {
            let (drawn, all) = (grouped(links.len()), counted(all, "link"));
            self.legend
                .remark(format!("The formigram shows {drawn} of {all}."));
        }
    }

    fn draw_lane(&mut self, segment: &Segment) {
        let (xs, y) = (self.extent(segment), self.y.at(segment.lane));
        let (stroke, gaps) = (self.stroke(segment.id), self.handovers(segment));
        let has_room = stroke.radius > 0.0;
        let are_cut = self.tips(segment).map(|tip| has_room && tip == Tip::Cut);
        let stubs = [0, 1].map(|end| has_room && !are_cut[end] && self.joins_unshown(segment, end));
        let stub_length = (0.6 * self.y.pitch()).clamp(3.0, 7.0);
        self.canvas.bar_group(segment.id, |canvas| {
            stroke.lane(canvas, xs, y, &gaps);
            for (end, outward) in [-1.0, 1.0].into_iter().enumerate() {
                if are_cut[end] {
                    stroke.arrowhead(canvas, [xs[end], y], outward);
                } else if stubs[end] {
                    stroke.stub(canvas, [xs[end], y], outward, stub_length);
                }
            }
        });
        self.draw_colour_steps(segment);
        if are_cut.contains(&true) {
            self.explain(Tip::Cut);
        }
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
    }

    /// Whether the edge at one end of a bar leads to nothing in the panel.
    fn joins_unshown(&self, segment: &Segment, end: usize) -> bool {
        let is_at_edge = segment.levels[end] as usize == self.subject.levels[end];
        self.subject.analysis.partners(segment.id)[end].is_some_and(|partner| match partner {
            Partner::Bar(id) => is_at_edge || self.panel.chart.segment(id).is_none(),
            Partner::Outside => true,
        })
    }

    /// Stretches of x, widened until their dashes show, and joined where they then meet. They come
    /// from the carriers, because a hand-over's link may lead to a bar that is not shown.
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

    fn draw_mark(&mut self, mark: &Mark) {
        let (subject, radius) = (self.subject, self.radius());
        let centre = [self.x.at(mark.level), self.y.at(mark.lane)];
        for (name, glyph) in glyphs(mark.events) {
            let colour = match name {
                "merge" | "split" => subject.tinted(mark.id, subject.theme.ink),
                _ => subject.colour(mark.id),
            };
            let class = format_args!(r#"class="{name}""#);
            self.canvas
                .group(class, |it| marks::glyph(it, centre, glyph, radius, colour));
            let before = NAMED_GLYPHS.iter().take_while(|(other, _)| *other != name);
            let divides = name == "split" && subject.analysis.lineage.is_some();
            self.legend.explain(
                Swatch::Glyph(before.count(), glyph),
                if divides { "division" } else { name },
            );
        }
    }
}
