//! All about the bar that is pointed at, or else selected.

mod filmstrip;
mod notes;
mod story;
mod summary;

use eframe::egui::{Label, RichText, TextWrapMode, Ui, vec2};

pub use notes::detached_notes;
pub use story::when;

use super::Cx;
use crate::analysis::{Bar, BarId, Dim};
use crate::app::message::Message;
use crate::app::model::{Outcome, Shown, nearest_level_in};
use crate::app::theme::{aside, count, counted, short_number, strong_font};
use crate::app::worker::{Shared, Worker};
use crate::layout::duration_text;
use story::{Sentence, Story};

const SUGGESTIONS: usize = 5;

#[derive(Default)]
pub struct Inspector {
    story: Worker<(Shared<Outcome>, BarId), Story>,
    filmstrip: filmstrip::Filmstrip,
    summary: summary::Summary,
    curve: super::measures::Curve,
    is_being_typed_in: bool,
    longest: Worker<(Shared<Outcome>, Shown), [Vec<Bar>; 2]>,
}

impl Inspector {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.story.is_busy()
            || self.summary.is_busy()
            || self.curve.is_busy()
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
                for bar in bars.filter(|bar| filter.admits(&outcome.analysis, bar)) {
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
                ui.label(aside(format!(
                    "Longest-lived {}",
                    first.dim.nouns(cx.ambient())
                )));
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
        if !cx.document.filter.admits(&outcome.analysis, &bar) {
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
        }
        self.curve.show(ui, cx, outcome, bar);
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
    format!("A {} {length}", bar.dim.noun(recording.ambient()))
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
