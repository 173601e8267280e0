//! Events in plain words. Exported tables keep [`Event::name`].

use crate::analysis::{Analysis, Event};

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub struct Words {
    /// What one bar does, what several do, and what one such event is called.
    pub does: &'static str,
    pub verb: &'static str,
    pub noun: &'static str,
}

impl Words {
    pub fn of(analysis: &Analysis, event: Event) -> Self {
        let [does, verb, noun] = match event {
            Event::Start => ["is there at the start", "are there at the start", "start"],
            Event::Appears => ["appears", "appear", "appearance"],
            Event::Splits if analysis.lineage.is_some() => ["divides", "divide", "division"],
            Event::Splits => ["splits", "split", "split"],
            Event::Encloses => ["is enclosed", "enclose", "enclosure"],
            Event::Punctures => ["opens", "open", "opening"],
            Event::End => ["lasts to the end", "last to the end", "end"],
            Event::Vanishes => ["vanishes", "vanish", "disappearance"],
            Event::Merges => ["merges", "merge", "merge"],
            Event::Breaks => ["breaks open", "break", "break"],
            Event::Fills => ["fills in", "fill", "filling"],
        };
        Self { does, verb, noun }
    }

    /// Such as "appears, vanishes".
    pub fn list(analysis: &Analysis, events: impl IntoIterator<Item = Event>) -> String {
        Vec::from_iter(events.into_iter().map(|it| Self::of(analysis, it).does)).join(", ")
    }
}
