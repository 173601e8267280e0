//! The recording in plain words.

use eframe::egui::{Label as Text, ScrollArea, Ui};

use super::{Subject, controls};
use crate::analysis::{Analysis, Census, Dim, Event, Quantity};
use crate::app::theme::{count, counted, title};
use crate::app::views::Cx;
use crate::app::worker::Worker;
use crate::layout::{Label, Words, duration_text, rounded};
use crate::stats::Survival;

#[derive(Default)]
pub struct Summary {
    sentences: Worker<Subject, Vec<String>>,
}

impl Summary {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.sentences.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let told = self
            .sentences
            .get(ui.ctx(), Subject::of(cx)?, |subject, _| {
                let (analysis, events) = (&subject.outcome.analysis, &subject.shown.filter.events);
                let census = Census::new(analysis, &subject.ids(), events, &analysis.spans(events));
                Some(tell(analysis, subject.dim, &census))
            });
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.label(title("Summary"));
            controls::event_limits(ui, cx);
            for sentence in told.iter().flat_map(|it| &it.1) {
                ui.add(Text::new(sentence).wrap().selectable(true));
            }
        });
        Some(())
    }
}

fn tell(analysis: &Analysis, dim: Dim, census: &Census) -> Vec<String> {
    let is_timed = analysis.recording.interval().is_some();
    let time = |length: f64| {
        if is_timed {
            duration_text(length)
        } else {
            format!(
                "{} frame{}",
                rounded(length),
                if length == 1.0 { "" } else { "s" }
            )
        }
    };
    let [first, last] = [census.counts[0], census.counts[census.counts.len() - 1]];
    let doubling = census
        .doubling_time
        .map(|it| format!(" The count doubles every {}.", time(it)));
    let mut told = vec![format!(
        "{} in the first frame, and {} in the last.{}",
        counted(first, dim.noun(analysis.ambient())),
        count(last),
        doubling.unwrap_or_default()
    )];

    let (per, exposure) = if is_timed {
        ("hour", census.exposure / 3600.0)
    } else {
        ("frame", census.exposure)
    };
    for event in Event::HAPPENING {
        let number = census.events[event as usize];
        if number > 0 && exposure > 0.0 {
            let (events, rate) = (
                counted(number, Words::of(analysis, event).noun),
                rounded(number as f64 / exposure),
            );
            told.push(format!(
                "{events}: {rate} per {} and {per}.",
                dim.noun(analysis.ambient())
            ));
        }
    }
    if census.enter_and_leave != [0; 2] {
        let [enter, leave] = census.enter_and_leave.map(count);
        told.push(format!(
            "Over the border, {enter} came in and {leave} went out."
        ));
    }
    let typical = |name: &str, survival: &Survival| {
        let length = survival
            .median()
            .map_or_else(|| format!("over {}", time(survival.longest)), time);
        let [whole, cut] = [survival.ended, survival.cut_short].map(count);
        (survival.ended + survival.cut_short > 0).then(|| {
            format!("The median {name} is {length}, from {whole} seen whole and {cut} cut short.")
        })
    };
    told.extend(match analysis.lineage {
        Some(_) if census.events[Event::Splits as usize] > 0 => typical("cycle", &census.cycle),
        _ => typical("life that starts here", &census.lifetime),
    });
    told.extend(
        typical("life from the first frame on", &census.initial_lifetime)
            .filter(|_| census.initial_lifetime.ended > 0),
    );
    let label = Label::of(analysis, Quantity::Speed.suited_to(&analysis.recording));
    told.extend(
        census
            .speed
            .map(|it| format!("The median speed is {}.", label.text(it))),
    );
    if analysis.recording.lacks_pictures() {
        told.push("To measure brightness, drop the recording that these labels were made from on the window.".to_owned());
    }
    told
}
