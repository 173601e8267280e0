//! Painting a scene: bars with their ends, or a formigram's lanes, links and marks.

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, TextureHandle, Ui,
    emath::GuiRounding, pos2, vec2,
};

use super::plot::Axes;
use crate::analysis::BarId;
use crate::app::model::Outcome;
use crate::app::theme::colour;
use crate::app::views::Cx;
use crate::app::widgets::{chip, glyph, paint_texture, ring};
use crate::layout::{Chart, Link, Mark, Scene, Segment, glyphs};
use crate::zigzag::{Arrow, End};

/// Beyond this many, links are straight: curves cost ten times as much.
const MAX_CURVED_LINKS: usize = 250;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Barcode,
    Formigram,
}

pub struct Brush<'a> {
    pub ui: &'a Ui,
    pub painter: &'a Painter,
    pub axes: Axes,
    pub kind: Kind,
    /// Whether vertices and arrows are asked for.
    pub beads: bool,
    pub outcome: &'a Outcome,
    pub chart: &'a Chart,
    pub scene: &'a Scene,
}

impl Brush<'_> {
    fn lane_height(&self) -> f32 {
        self.axes.window.points_per_lane() as f32
    }

    fn level_width(&self) -> f32 {
        self.axes.window.points_per_level() as f32
    }

    fn thickness(&self) -> f32 {
        let thickness = match self.kind {
            Kind::Barcode => (0.5 * self.lane_height()).clamp(1.0, 6.0),
            Kind::Formigram => (0.28 * self.lane_height()).clamp(1.0, 3.0),
        };
        thickness.round_to_pixels(self.ui.pixels_per_point())
    }

    pub fn mark_radius(&self) -> f32 {
        (0.4 * self.lane_height()).clamp(2.0, 4.5)
    }

    pub fn shows_vertices(&self) -> bool {
        self.beads && self.level_width() >= 16.0 && self.lane_height() >= 9.0
    }

    /// Dimming mixes with the ground rather than thinning, so that overlaps do not show.
    fn faded(&self, ink: Color32, strength: f32) -> Color32 {
        self.ui
            .visuals()
            .extreme_bg_color
            .lerp_to_gamma(ink, strength)
    }

    fn ink(&self, id: BarId, strength: f32) -> Color32 {
        self.faded(colour(self.outcome.colours.of(id)), strength)
    }

    pub fn paint(&self, cx: Cx, density: Option<&TextureHandle>, is_current: bool) {
        let lit = cx.state.lit().filter(|_| is_current);
        let is_outdated = cx.document.is_stale() && cx.document.glimpse.is_none();
        let freshness = if is_outdated { 0.4 } else { 1.0 };
        let strength = freshness
            * lit.map_or(1.0, |lit| {
                lit.others
                    + if cx.document.selected.count() > 1 {
                        -0.15
                    } else {
                        0.15
                    }
            });
        if let Some((texture, grid)) = density.zip(self.scene.density.as_ref()) {
            let [from, to] =
                [0, 1].map(|i| pos2(self.axes.x(grid.levels[i]), self.axes.y(grid.lanes[i])));
            let tint = self
                .ui
                .visuals()
                .weak_text_color()
                .gamma_multiply(0.5 * strength);
            paint_texture(self.painter, texture, Rect::from_min_max(from, to), tint);
        }
        self.paint_bars(
            &self.scene.segments,
            &self.scene.links,
            &self.scene.marks,
            self.thickness(),
            strength,
        );

        let family = lit.map(|lit| self.outcome.family(lit.id));
        if let Some(family) = family.filter(|it| it.len() > 1 || cx.document.selected.count() > 0) {
            let stands_out = |id: BarId| family.contains(&id) || cx.document.selected.contains(id);
            let segments = self.scene.segments.iter().filter(|it| stands_out(it.id));
            let links = self
                .scene
                .links
                .iter()
                .filter(|it| it.bars.into_iter().all(stands_out));
            let (segments, links): (Vec<_>, Vec<_>) =
                (segments.copied().collect(), links.copied().collect());
            self.paint_bars(&segments, &links, &[], self.thickness(), freshness);
        }
        let selection = cx.document.selection.filter(|_| is_current);
        let hovered = lit.map(|lit| lit.id).filter(|&id| Some(id) != selection);
        for segment in [selection, hovered]
            .into_iter()
            .filter_map(|id| self.chart.segment(id?))
        {
            self.paint_standing_out(cx, segment, Some(segment.id) == selection, freshness);
        }
    }

    fn paint_standing_out(&self, cx: Cx, segment: &Segment, is_selected: bool, strength: f32) {
        let (id, thickness) = (segment.id, (self.thickness() + 1.0).max(3.0));
        let (body, visuals) = (self.body(segment, thickness), self.ui.visuals());
        if is_selected {
            let band = Rect::from_x_y_ranges(self.axes.rect.x_range(), body.expand(3.0).y_range());
            self.painter
                .rect_filled(band, 0.0, visuals.text_color().gamma_multiply(0.13));
        }
        self.painter
            .rect_filled(body.expand(1.0), 1.0, visuals.extreme_bg_color);
        let links: Vec<Link> = self
            .scene
            .links
            .iter()
            .filter(|it| it.bars.contains(&id))
            .copied()
            .collect();
        let marks: Vec<Mark> = self
            .scene
            .marks
            .iter()
            .filter(|it| it.id == id)
            .copied()
            .collect();
        self.paint_bars(&[*segment], &links, &marks, thickness, strength);

        let (rect, label) = (self.axes.rect, cx.bar_label(id));
        if self.kind == Kind::Barcode && rect.intersects(body) {
            let y = body.center().y.clamp(
                rect.top() + 8.0,
                (rect.bottom() - 8.0).max(rect.top() + 8.0),
            );
            let room = 30.0 + 6.5 * label.chars().count() as f32;
            let place = if body.right() + room < rect.right() {
                (pos2(body.right() + 9.0, y), Align2::LEFT_CENTER)
            } else if body.left() - room > rect.left() {
                (pos2(body.left() - 9.0, y), Align2::RIGHT_CENTER)
            } else {
                (pos2(rect.right() - 14.0, y), Align2::RIGHT_CENTER)
            };
            chip(
                self.ui,
                self.painter,
                place,
                label,
                visuals.strong_text_color(),
            );
        }
    }

    fn body(&self, segment: &Segment, thickness: f32) -> Rect {
        let [birth, death] = segment
            .levels
            .map(|level| self.axes.at(level, segment.lane));
        let top = (birth.y - thickness / 2.0).round_to_pixels(self.ui.pixels_per_point());
        // Bars too thin for caps reach a little further, or one of a single level would be a speck.
        let has_caps = self.kind == Kind::Formigram || thickness >= 2.0;
        let reach = if has_caps {
            1.0
        } else {
            (0.4 * self.level_width()).clamp(1.0, 4.0)
        };
        Rect::from_min_max(
            pos2(birth.x - reach, top),
            pos2(death.x + reach, top + thickness),
        )
    }

    fn paint_bars(
        &self,
        segments: &[Segment],
        links: &[Link],
        marks: &[Mark],
        thickness: f32,
        strength: f32,
    ) {
        let in_sight = self.axes.rect.expand(6.0);
        let bodies = segments
            .iter()
            .map(|segment| (segment, self.body(segment, thickness)));
        let bodies: Vec<_> = bodies
            .filter(|(_, body)| in_sight.intersects(*body))
            .collect();
        for link in links {
            self.paint_link(link, thickness, strength);
        }
        let mut mesh = Mesh::default();
        for (segment, body) in &bodies {
            mesh.add_colored_rect(body.intersect(in_sight), self.ink(segment.id, strength));
            for &level in self.outcome.colours.steps(segment.id) {
                let rest = body
                    .with_min_x(self.axes.x(level as f64))
                    .intersect(in_sight);
                let ink = self.faded(colour(self.outcome.colours.at(segment.id, level)), strength);
                rest.is_positive().then(|| mesh.add_colored_rect(rest, ink));
            }
        }
        self.painter.add(mesh);
        for link in links.iter().filter(|link| link.handover) {
            self.paint_handover(link, thickness, strength);
        }
        for (segment, body) in &bodies {
            let ink = self.ink(segment.id, strength);
            self.paint_bridges(segment, *body, ink);
            if self.shows_vertices() {
                self.paint_vertices(segment, body.center().y, ink);
            }
            if self.kind == Kind::Barcode && thickness >= 2.0 {
                self.paint_ends(segment, *body, ink);
            }
        }
        for mark in marks {
            let centre = self.axes.at(mark.level, mark.lane);
            for (name, corners) in glyphs(mark.events).filter(|_| in_sight.contains(centre)) {
                let ink = match name {
                    "merge" | "split" => self.faded(self.ui.visuals().text_color(), strength),
                    _ => self.ink(mark.id, strength),
                };
                self.painter
                    .add(glyph(corners, centre, self.mark_radius(), ink));
            }
        }
    }

    /// Where bridging holds it or a repair has made it, a bar is hollow.
    fn paint_bridges(&self, segment: &Segment, body: Rect, ink: Color32) {
        let [first, last] = self.axes.window.levels.map(|level| level as usize);
        let (analysis, id) = (&self.outcome.analysis, segment.id);
        let mut levels: Vec<_> = analysis.bridged_levels(id, first..last + 2).collect();
        levels.extend(analysis.repaired_levels(id, first..last + 2));
        for stretch in levels.chunk_by(|a, b| a + 2 == *b) {
            let [from, to] = [stretch[0].saturating_sub(1), stretch[stretch.len() - 1] + 1]
                .map(|it| self.axes.x(it as f64));
            let hollow = Rect::from_x_y_ranges(from..=to, body.y_range().expand(1.0));
            let ground = self.ui.visuals().extreme_bg_color;
            self.painter.rect(
                hollow,
                1.0,
                ground,
                Stroke::new(1.0, ink),
                StrokeKind::Inside,
            );
        }
    }

    fn paint_ends(&self, segment: &Segment, body: Rect, ink: Color32) {
        let radius = (0.5 * body.height() + 1.5).max(0.42 * self.lane_height().min(11.0));
        // A bar of one level has both ends in one place; they are moved apart to show both.
        let half = (body.width() / 2.0 - 1.0).max(0.6 * radius);
        for (end, side) in segment.ends.into_iter().zip([-1.0, 1.0]) {
            let centre = body.center() + vec2(side * half, 0.0);
            match end {
                End::Closed => _ = self.painter.circle_filled(centre, radius, ink),
                End::Open => ring(self.ui, self.painter, centre, radius, ink),
                End::Boundary => {
                    let stub = Rect::from_two_pos(centre, centre + vec2(side * 7.0, 0.0));
                    self.painter.rect_filled(
                        stub.expand2(vec2(0.0, body.height() / 2.0)),
                        0.0,
                        ink,
                    );
                }
            }
        }
    }

    fn paint_link(&self, link: &Link, thickness: f32, strength: f32) {
        let (from, to) = (
            self.axes.at(link.level, link.lanes[0]),
            self.axes.at(link.level + 1, link.lanes[1]),
        );
        if !self
            .axes
            .rect
            .intersects(Rect::from_two_pos(from, to).expand(1.0))
        {
            return;
        }
        let only_passes_through = [from, to]
            .iter()
            .all(|end| !self.axes.rect.y_range().contains(end.y));
        let crowding = match (
            only_passes_through,
            self.scene.links.len() > MAX_CURVED_LINKS,
        ) {
            (true, _) => 0.25,
            (false, true) => 0.6,
            (false, false) => 1.0,
        };
        let stroke = Stroke::new(
            (0.7 * thickness).max(1.0),
            self.ink(link.owner(), crowding * strength),
        );
        let pull = vec2(0.6 * (to.x - from.x), 0.0);
        if self.scene.links.len() > MAX_CURVED_LINKS || pull.x < 2.0 {
            self.painter.line_segment([from, to], stroke);
        } else {
            let points = [from, from + pull, to - pull, to];
            self.painter.add(CubicBezierShape::from_points_stroke(
                points,
                false,
                Color32::TRANSPARENT,
                stroke,
            ));
        }
        if self.shows_vertices() {
            let along = (vec2(0.8 * (to.x - from.x), 2.0 * (to.y - from.y))).normalized();
            self.paint_arrowhead(from.lerp(to, 0.5), along, link.arrow, stroke.color);
        }
    }

    /// The lane has no edge here, so it is broken into dots.
    fn paint_handover(&self, link: &Link, thickness: f32, strength: f32) {
        let lane = link.lanes[usize::from(link.arrow == Arrow::Backward)];
        let gap = Rect::from_two_pos(
            self.axes.at(link.level, lane),
            self.axes.at(link.level + 1, lane),
        );
        if gap.width() >= 3.0 && self.axes.rect.intersects(gap) {
            let cover = gap.expand2(vec2(-0.1 * gap.width(), thickness / 2.0 + 0.5));
            self.painter
                .rect_filled(cover, 0.0, self.ui.visuals().extreme_bg_color);
            let dots = (cover.width() / (thickness + 2.5)) as usize;
            for dot in 0..dots {
                let centre = cover
                    .left_center()
                    .lerp(cover.right_center(), (dot as f32 + 0.5) / dots as f32);
                self.painter.circle_filled(
                    centre,
                    0.4 * thickness,
                    self.ink(link.owner(), strength),
                );
            }
        }
    }

    /// Frames are filled dots and in-between levels rings, with the arrows between them.
    fn paint_vertices(&self, segment: &Segment, y: f32, ink: Color32) {
        let (analysis, levels) = (&self.outcome.analysis, self.axes.window.levels);
        let formigram = &analysis.layer(self.chart.dim).formigram;
        let [birth, death] = segment.levels.map(|level| level as usize);
        for level in birth.max(levels[0] as usize)..=death.min(levels[1] as usize + 1) {
            let centre = pos2(self.axes.x(level as f64), y);
            match level % 2 {
                0 => _ = self.painter.circle_filled(centre, 3.2, ink),
                _ => ring(self.ui, self.painter, centre, 3.2, ink),
            }
            if analysis
                .carrier(segment.id, level + 1)
                .is_some_and(|next| !next.handover)
            {
                let middle = centre + vec2(self.level_width() / 2.0, 0.0);
                self.paint_arrowhead(middle, vec2(1.0, 0.0), formigram.map_after(level).0, ink);
            }
        }
    }

    fn paint_arrowhead(
        &self,
        centre: Pos2,
        forward: eframe::egui::Vec2,
        arrow: Arrow,
        ink: Color32,
    ) {
        let along = forward * if arrow == Arrow::Forward { 3.5 } else { -3.5 };
        let corners = vec![
            centre + along,
            centre - along - along.rot90(),
            centre - along + along.rot90(),
        ];
        self.painter
            .add(Shape::convex_polygon(corners, ink, Stroke::NONE));
    }
}
