//! What is declared about a setting.

use std::ffi::{OsStr, OsString};

use super::field::Field;

/// A struct whose fields are set by name.
pub trait Table: Clone + Default + Send + Sync + 'static {
    const GROUPS: &[Group<Self>];

    fn settings() -> impl Iterator<Item = &'static Setting<Self>> {
        Self::GROUPS.iter().flat_map(|group| group.settings)
    }

    fn setting(name: &str) -> Option<&'static Setting<Self>> {
        Self::settings().find(|setting| setting.name == name)
    }

    /// Whether [`Setting::in_volumes`] applies.
    fn is_of_volumes(&self) -> bool {
        false
    }

    /// The settings in which the two differ, each with its words in `self`.
    fn changes_from(&self, other: &Self) -> Vec<(&'static Setting<Self>, Vec<OsString>)> {
        let (mut own, mut other) = (self.clone(), other.clone());
        let changes = Self::settings().filter_map(|setting| {
            let words = (setting.field)(&mut own).words();
            let differs = words != (setting.field)(&mut other).words();
            let spell = |word: OsString| {
                let twin = setting
                    .in_volumes
                    .iter()
                    .find(|it| word == it[0] && self.is_of_volumes());
                twin.map_or(word, |it| it[1].into())
            };
            differs.then(|| (setting, words.into_iter().map(spell).collect()))
        });
        changes.collect()
    }

    /// With the values that `other` has for the `chosen` settings.
    fn taking(mut self, other: &Self, chosen: impl Fn(&Setting<Self>) -> bool) -> Self {
        let mut other = other.clone();
        for setting in Self::settings().filter(|it| chosen(it)) {
            let read = (setting.field)(&mut self).read(&(setting.field)(&mut other).words());
            read.expect("a value reads back as it is spelt");
        }
        self
    }
}

pub struct Group<T: 'static> {
    pub heading: &'static str,
    pub settings: &'static [Setting<T>],
}

pub struct Setting<T> {
    /// The flag without its dashes.
    pub name: &'static str,
    /// In the window.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub label: &'static str,
    pub takes: Takes,
    pub help: &'static str,
    pub field: fn(&mut T) -> &mut dyn Field,
    /// Whether the tuner may choose it.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub is_tunable: bool,
    /// Whether it is about the objects of one recording, and so is not carried over to another.
    pub is_own: bool,
    /// Whether `--no-NAME` undoes a workspace's value.
    pub undoable: bool,
    /// These cannot be given with it, and it replaces a workspace's.
    pub excludes: &'static [&'static str],
    /// Each value as it is kept, which is as a plane has it, and what it is called under `--volume`.
    pub in_volumes: &'static [[&'static str; 2]],
}

/// The form of a value. The text is how the help writes it, and numbers come with their range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Takes {
    Switch,
    Whole(&'static str, [f64; 2]),
    Real(&'static str, [f64; 2]),
    /// One of the words between the bars.
    Choice(&'static str),
    /// A number, or text such as `auto`.
    Number(&'static str),
    Text(&'static str),
    Path(&'static str),
    /// `A:B` or `A:B:STEP`.
    Span(&'static str),
    /// One value of several numbers.
    Wholes(&'static str),
    Reals(&'static str),
    /// A list, which commas or repeating the option make longer.
    Names(&'static str),
    /// A list of values of several numbers, which only repeating the option makes longer.
    Repeated(&'static str),
}

impl Takes {
    pub const COUNT: Self = Self::Whole("N", [0.0, u32::MAX as f64]);

    pub fn is_list(self) -> bool {
        matches!(self, Self::Names(_) | Self::Repeated(_))
    }

    pub fn range(self) -> Option<[f64; 2]> {
        match self {
            Self::Whole(_, range) | Self::Real(_, range) => Some(range),
            _ => None,
        }
    }
}

impl<T: Default> Setting<T> {
    /// What a row need not repeat.
    pub const PLAIN: Self = Self {
        name: "",
        label: "",
        takes: Takes::Switch,
        help: "",
        field: |_| unreachable!("every row names its field"),
        is_tunable: false,
        is_own: false,
        undoable: false,
        excludes: &[],
        in_volumes: &[],
    };

    /// From a word that was given under `--volume` to the one that is kept.
    pub fn kept_for_volumes(&self, word: &OsStr) -> Result<OsString, String> {
        match self.in_volumes.iter().find(|it| word == it[1]) {
            Some([kept, _]) => Ok(kept.into()),
            None if self.in_volumes.is_empty() => Ok(word.to_owned()),
            None => {
                let (name, words) = (
                    self.name,
                    Vec::from_iter(self.in_volumes.iter().map(|it| it[1])),
                );
                Err(format!(
                    "in a volume, {name} is {}, not {}",
                    words.join(" or "),
                    word.display()
                ))
            }
        }
    }

    /// Says what was expected, if `word` is no value of this setting.
    pub fn check(&self, word: &OsStr) -> Result<(), String> {
        let read = (self.field)(&mut T::default()).read(&[word.to_owned()]);
        let Some([least, most]) = self.takes.range() else {
            return read;
        };
        let number = word.to_str().and_then(|text| text.parse::<f64>().ok());
        if read.is_ok() && number.is_some_and(|number| (least..=most).contains(&number)) {
            return Ok(());
        }
        let kind = match self.takes {
            Takes::Whole(..) => "whole number",
            _ => "number",
        };
        Err(match read {
            // The type's own words are the better ones for a value such as 4 or 8.
            Err(why) if why.contains(", not ") => why,
            _ if number.is_some_and(|it| it < least) => {
                format!("expected a {kind} that is {least} or more")
            }
            _ => format!("expected a {kind} from {least} to {most}"),
        })
    }
}
