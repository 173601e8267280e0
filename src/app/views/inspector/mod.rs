//! All about the bar that is pointed at, or else selected.

mod filmstrip;
mod notes;
mod story;
mod summary;

use crate::layout::{area_text, duration_text};
use eframe::egui::{
    Align2, Label, RichText, Sense, Shape, Stroke, TextStyle, TextWrapMode, Ui, pos2, remap, vec2,
};

pub use notes::detached_notes;
pub use story::when;

use super::Cx;
use crate::analysis::{Bar, BarId, Dim};
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown, nearest_level_in};
use crate::app::theme::{
    aside, colour, count, counted, playhead_stroke, short_number, strong_font,
};
use crate::app::widgets::name_canvas;
use crate::app::worker::{Shared, Worker};
use story::{Sentence, Story};

const SUGGESTIONS: usize = 5;

#[derive(Default)]
pub struct Inspector {
    story: Worker<(Shared<Outcome>, BarId), Story>,
    filmstrip: filmstrip::Filmstrip,
    summary: summary::Summary,
    is_being_typed_in: bool,
    longest: Worker<(Shared<Outcome>, Shown), [Vec<Bar>; 2]>,
}

impl Inspector {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.story.is_busy()
            || self.summary.is_busy()
            || self.longest.is_busy()
            || self.filmstrip.is_busy()
    }

    /// Somewhere to start.
    fn show_longest(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let key = (cx.outcome()?.clone(), cx.document.shown());
        let (key, longest) = self.longest.get(ui.ctx(), key, |(outcome, filter), _| {
            Some(Dim::BOTH.map(|dim| {
                let bars = outcome
                    .analysis
                    .layer(dim)
                    .ids()
                    .map(|id| outcome.analysis.bar(id));
                let mut longest: Vec<Bar> = Vec::new();
                for bar in bars.filter(|bar| filter.admits(bar)) {
                    let place = longest.partition_point(|it| {
                        (it.frames(), it.max_area) >= (bar.frames(), bar.max_area)
                    });
                    longest.insert(place, bar);
                    longest.truncate(SUGGESTIONS);
                }
                longest
            }))
        })?;
        for bars in longest.iter().filter(|_| cx.is_current(&key.0)) {
            if let Some(first) = bars.first() {
                ui.add_space(4.0);
                ui.label(aside(format!("Longest-lived {}s", first.dim.noun())));
            }
            for bar in bars {
                ui.horizontal(|ui| {
                    bar_link(ui, cx, bar.id);
                    let [birth, death] =
                        [bar.birth_level.next_multiple_of(2), bar.death_level & !1]
                            .map(|level| cx.document.frames_at(level)[0]);
                    let life = match (bar.frames(), cx.document.frames_at(bar.birth_level)) {
                        (0, [earlier, later]) => {
                            format!("only between frames {earlier} and {later}")
                        }
                        (frames, _) => {
                            format!("{}, from {birth} to {death}", counted(frames, "frame"))
                        }
                    };
                    ui.add(Label::new(life).truncate());
                });
            }
        }
        Some(())
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) {
        // If the fields went away under a passing pointer, the rest of the words would be shortcuts.
        let edited = cx
            .document
            .selection
            .filter(|_| std::mem::take(&mut self.is_being_typed_in));
        let is_about_one = cx.state.hover.is_some() || cx.state.event.is_some();
        if cx.document.selected.count() > 1 && !is_about_one {
            self.summary.show(ui, cx);
            return;
        }
        let Some((outcome, id)) = cx
            .outcome()
            .zip(edited.or(cx.state.lit().map(|lit| lit.id)))
        else {
            ui.heading("Nothing selected");
            ui.label(RichText::new("Point at an object, its band or its bar to see its story. Click to keep it here; with Shift, click or drag to select several.").weak());
            self.show_longest(ui, cx);
            return;
        };
        let bar = outcome.analysis.bar(id);
        ui.horizontal(|ui| {
            cx.swatch(ui, bar.id);
            ui.add(Label::new(RichText::new(cx.bar_label(bar.id)).heading().strong()).truncate());
        });
        ui.label(aside(outline(outcome, &bar)));
        if let Some([low, high]) = outcome
            .analysis
            .stable_range(id)
            .map(|it| it.map(short_number))
        {
            ui.label(aside(match low == high {
                true => "It is there at this threshold alone".to_owned(),
                false => format!("It is there at thresholds from {low} to {high}"),
            }));
        }
        if !cx.document.filter.admits(&bar) {
            ui.label(aside("The filters hide this bar.").color(ui.visuals().warn_fg_color));
        }
        self.filmstrip.show(ui, cx, outcome, bar.id);

        let key = (outcome.clone(), bar.id);
        let story = self.story.get(ui.ctx(), key.clone(), |(outcome, id), _| {
            Some(Story::of(&outcome.analysis, *id))
        });
        let story = story.filter(|(of, _)| *of == key).map(|(_, story)| story);
        if let Some(story) = story {
            tell(ui, cx, &story.birth, &bar);
            tell(ui, cx, &story.death, &bar);
            area_plot(ui, cx, outcome, &bar, story);
        }
        if cx.document.selection == Some(bar.id) {
            self.is_being_typed_in = notes::edit(ui, cx, bar.id);
        } else if let Some(note) = cx.document.annotations.get(bar.id) {
            ui.label(RichText::new(&note.text).italics());
        }
        let Some(story) = story else { return };
        if !story.episodes.is_empty() {
            let handovers = Some(story.handovers.len()).filter(|&n| n > 0);
            let handovers = handovers.map(|n| format!(", with {}", counted(n, "hand-over")));
            ui.label(aside(format!("Meanwhile{}", handovers.unwrap_or_default())));
        }
        for episode in &story.episodes {
            tell(ui, cx, episode, &bar);
        }
        if story.untold_episodes > 0 {
            ui.label(aside(format!("and {} more", count(story.untold_episodes))));
        }
    }
}

fn outline(outcome: &Outcome, bar: &Bar) -> String {
    let recording = &outcome.analysis.recording;
    let seconds = recording
        .seconds_at(bar.death_level)
        .zip(recording.seconds_at(bar.birth_level));
    let seconds = seconds.map(|(death, birth)| format!(" ({})", duration_text(death - birth)));
    let length = match bar.frames() {
        0 => "only between two frames".to_owned(),
        frames => format!(
            "for {}{}",
            counted(frames, "frame"),
            seconds.unwrap_or_default()
        ),
    };
    format!("A {} {length}", bar.dim.noun())
}

fn bar_link(ui: &mut Ui, cx: Cx, id: BarId) {
    cx.swatch(ui, id);
    if ui
        .link(RichText::new(cx.bar_label(id)).font(strong_font(12.5)))
        .on_hover_text("Select this bar")
        .clicked()
    {
        cx.send(Message::Select(Some(id)));
    }
}

/// The other bar and the moment are links.
fn tell(ui: &mut Ui, cx: Cx, sentence: &Sentence, bar: &Bar) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
        ui.spacing_mut().interact_size.y = 0.0;
        let words = |ui: &mut Ui, text: &str| _ = (!text.is_empty()).then(|| ui.label(text));
        words(ui, sentence.opening);
        if let Some(other) = sentence.other {
            bar_link(ui, cx, other);
        }
        words(ui, sentence.closing);
        // The moment moves to the next line whole, rather than break.
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        if ui
            .link(&sentence.moment)
            .on_hover_text("Go there")
            .clicked()
        {
            cx.send(Message::Seek(nearest_level_in(
                bar,
                sentence.level,
                cx.view().show_between,
            )));
        }
    });
}

fn area_plot(ui: &mut Ui, cx: Cx, outcome: &Outcome, bar: &Bar, story: &Story) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 58.0), Sense::click_and_drag());
    name_canvas(&response, "Area over time");
    let (painter, visuals) = (ui.painter_at(rect), ui.visuals());
    painter.rect_filled(rect, 3.0, visuals.extreme_bg_color);
    let inner = rect.shrink2(vec2(6.0, 3.0)).with_min_y(rect.top() + 19.0);
    let life = bar.birth_level as f32 - 0.5..=bar.death_level as f32 + 0.5;
    let x = |level: usize| remap(level as f32, life.clone(), inner.x_range());
    let peak = story.areas.iter().map(|&(_, area)| area).max().unwrap_or(1);
    let point = |&(level, area): &(usize, u32)| {
        pos2(
            x(level),
            inner.bottom() - inner.height() * area as f32 / peak as f32,
        )
    };
    let ink = colour(outcome.colours.of(bar.id));
    painter.hline(
        inner.x_range(),
        inner.bottom(),
        visuals.widgets.noninteractive.bg_stroke,
    );
    for &level in story.handovers.iter().take(50) {
        let ends = [pos2(x(level), inner.top()), pos2(x(level), inner.bottom())];
        painter.extend(Shape::dotted_line(
            &ends,
            visuals.weak_text_color(),
            4.0,
            0.8,
        ));
    }
    painter.line(
        story.areas.iter().map(point).collect(),
        Stroke::new(1.5, ink),
    );
    for sample in story.areas.iter().filter(|_| story.areas.len() <= 20) {
        painter.circle_filled(point(sample), 2.0, ink);
    }

    let (font, level) = (
        TextStyle::Small.resolve(ui.style()),
        cx.state.shown(cx.document).0,
    );
    let (mut caption, recording) = ("Area".to_owned(), &outcome.analysis.recording);
    if let Some(carrier) = outcome.analysis.carrier(bar.id, level) {
        painter.vline(x(level), inner.y_range(), playhead_stroke(visuals));
        caption = format!("Area {}", area_text(recording, carrier.area));
    }
    let top = rect.shrink2(vec2(6.0, 2.0));
    painter.text(
        top.left_top(),
        Align2::LEFT_TOP,
        caption,
        font.clone(),
        visuals.text_color(),
    );
    let peak = format!("at most {}", area_text(recording, peak));
    painter.text(
        top.right_top(),
        Align2::RIGHT_TOP,
        peak,
        font,
        visuals.weak_text_color(),
    );
    if let Some(pointer) = response.interact_pointer_pos() {
        let level = remap(pointer.x, inner.x_range(), life.clone()).round() as usize;
        cx.send(Message::Seek(nearest_level_in(
            bar,
            level,
            cx.view().show_between,
        )));
    }
}
