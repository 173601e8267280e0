//! Many selected bars, told together.

use eframe::egui::{Grid, RichText, Ui};

use crate::analysis::{Analysis, BarId, Dim, Event};
use crate::app::model::{BarSet, Outcome};
use crate::app::theme::{aside, count, counted};
use crate::app::views::Cx;
use crate::app::worker::{Shared, Worker};
use crate::layout::{Words, area_text};

const MOST_LINKS: usize = 12;

struct Told {
    heading: String,
    rows: Vec<[String; 2]>,
    first: Vec<BarId>,
}

#[derive(Default)]
pub struct Summary {
    told: Worker<(Shared<Outcome>, Shared<BarSet>), Told>,
}

fn tell(analysis: &Analysis, selected: &BarSet) -> Told {
    let bars = || selected.ids().map(|id| analysis.bar(id));
    let kinds = Dim::BOTH.map(|dim| (bars().filter(|it| it.dim == dim).count(), dim));
    let kinds = kinds
        .into_iter()
        .filter(|it| it.0 > 0)
        .map(|(count, dim)| counted(count, dim.noun(analysis.ambient())));
    let spread = |mut values: Vec<usize>, text: &dyn Fn(usize) -> String| {
        values.sort_unstable();
        let [least, median, most] =
            [0, values.len() / 2, values.len() - 1].map(|it| text(values[it]));
        if least == most {
            least
        } else {
            format!("{median} at the median\n{least} to {most}")
        }
    };
    let areas = selected
        .ids()
        .map(|id| analysis.peak_area(id) as usize)
        .collect();
    let mut rows = vec![
        [
            "Lifetime".to_owned(),
            spread(bars().map(|it| it.frames()).collect(), &|it| {
                counted(it, "frame")
            }),
        ],
        [
            "Largest area".to_owned(),
            spread(areas, &|it| area_text(&analysis.recording, it as u32)),
        ],
    ];
    let mut counts = [0; Event::NAMES.len()];
    for event in bars().flat_map(|it| [it.birth_event(), it.death_event()]) {
        counts[event as usize] += 1;
    }
    for (name, events) in [
        ("As they start", Event::BIRTHS),
        ("As they stop", Event::DEATHS),
    ] {
        let lines = events
            .into_iter()
            .filter(|&it| counts[it as usize] > 0)
            .map(|event| {
                let (words, number) = (Words::of(analysis, event), counts[event as usize]);
                format!(
                    "{} {}",
                    count(number),
                    if number == 1 { words.does } else { words.verb }
                )
            });
        rows.push([name.to_owned(), Vec::from_iter(lines).join("\n")]);
    }
    Told {
        heading: Vec::from_iter(kinds).join(" and "),
        rows,
        first: selected.ids().take(MOST_LINKS).collect(),
    }
}

impl Summary {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.told.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx) -> Option<()> {
        let key = (cx.outcome()?.clone(), cx.document.selected.clone());
        let told = self.told.get(ui.ctx(), key, |(outcome, selected), _| {
            Some(tell(&outcome.analysis, selected))
        });
        let ((_, selected), told) = told.filter(|it| cx.is_current(&it.0.0))?;
        ui.label(RichText::new(&told.heading).heading().strong());
        Grid::new("summary").striped(true).show(ui, |ui| {
            for [name, value] in &told.rows {
                ui.label(aside(name));
                ui.label(value);
                ui.end_row();
            }
        });
        ui.horizontal_wrapped(|ui| {
            for &id in &told.first {
                super::bar_link(ui, cx, id);
            }
            if let rest @ 1.. = selected.count() - told.first.len() {
                ui.label(aside(format!("and {} more", count(rest))));
            }
        });
        Some(())
    }
}
