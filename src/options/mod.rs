//! Every setting, declared once. Flags, keywords, controls, copied commands and the checks of
//! workspaces all come from these tables.

mod bars;
mod choices;
mod corrections;
mod field;
mod given;
mod input;
mod measures;
mod segmentation;
mod session;
mod setting;
mod shell;
mod sweep;
#[cfg(test)]
mod tests;
mod topology;

pub use choices::Choices;
pub use field::Word;
pub(crate) use field::{named_words, parsed_words};
pub use given::Options;
pub use setting::{Group, Setting, Table, Takes};
#[cfg(any(feature = "gui", test))]
pub use shell::command_line;
pub use shell::flags;

impl Table for Choices {
    const GROUPS: &[Group<Self>] = &[
        input::GROUP,
        segmentation::GROUP,
        corrections::GROUP,
        topology::GROUP,
        sweep::GROUP,
        bars::GROUP,
        measures::GROUP,
        session::WORKSPACES,
        session::RESOURCES,
    ];

    fn is_of_volumes(&self) -> bool {
        self.settings.plane.volume
    }
}

/// Spells each setting that a message names as `--name` in a front's own way.
#[cfg(any(feature = "gui", feature = "python"))]
pub fn respell<T: Table>(message: &str, spell: impl Fn(&Setting<T>) -> String) -> String {
    let is_of_a_name = |letter: char| letter.is_ascii_lowercase() || letter == '-';
    let words = message.split(' ').map(|word| {
        let named = word.strip_prefix("--").and_then(|rest| {
            let (name, after) =
                rest.split_at(rest.find(|it| !is_of_a_name(it)).unwrap_or(rest.len()));
            // `--blur.tif` is a file.
            (after.len() <= 1).then_some(spell(T::setting(name)?) + after)
        });
        named.unwrap_or_else(|| word.to_owned())
    });
    words.collect::<Vec<_>>().join(" ")
}
