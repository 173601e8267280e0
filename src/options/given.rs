//! The options that a user gave, kept apart from defaults so that they can override a workspace.

use std::ffi::OsString;

use super::{Choices, Setting, Table, Takes};
use crate::error::{Error, Result};

#[derive(Clone, Default)]
pub struct Options<T: Table = Choices> {
    /// Each was checked. No words at all ask for the default.
    given: Vec<(&'static Setting<T>, Vec<OsString>)>,
}

impl<T: Table> Options<T> {
    /// Those that make `values` out of the defaults. Fails as if a user had typed them.
    pub fn of(values: &T) -> Result<Self> {
        let mut options = Self::default();
        for (setting, words) in values.changes_from(&T::default()) {
            options.set(setting.name, words)?;
        }
        Ok(options)
    }

    /// Replaces what was given for `name` before.
    pub fn set(&mut self, name: &str, mut words: Vec<OsString>) -> Result<()> {
        let unknown = || Error::Usage(format!("there is no option {name}"));
        let setting = T::setting(name).ok_or_else(unknown)?;
        if let Takes::Names(_) = setting.takes {
            let lists = words.iter().map(|list| list.to_string_lossy().into_owned());
            let names = |list: String| list.split(',').map(OsString::from).collect::<Vec<_>>();
            words = lists.flat_map(names).collect();
        }
        let is_of_volumes = !setting.in_volumes.is_empty() && self.values().is_of_volumes();
        for word in &mut words {
            let invalid = |why| {
                Error::Usage(format!(
                    "invalid value '{}' for --{name}: {why}",
                    word.display()
                ))
            };
            let kept = match is_of_volumes {
                true => setting.kept_for_volumes(word).map_err(invalid)?,
                false => word.clone(),
            };
            setting.check(&kept).map_err(invalid)?;
            *word = kept;
        }
        if name == "volume" && is_on(&words) {
            self.check_for_volumes()?;
        }
        let mut others = self.given.iter().filter(|(_, words)| is_on(words));
        if let Some((other, _)) = others.find(|(other, _)| setting.excludes.contains(&other.name))
            && is_on(&words)
        {
            let other = other.name;
            return Err(Error::Usage(format!(
                "--{name} cannot be used with --{other}"
            )));
        }
        self.given.retain(|(other, _)| other.name != name);
        self.given.push((setting, words));
        Ok(())
    }

    /// Fails if a value was given in the words of the plane, which would mean another in a volume.
    pub fn check_for_volumes(&self) -> Result<()> {
        let differs = |(setting, words): &&(&Setting<T>, Vec<OsString>)| {
            words
                .iter()
                .any(|word| setting.kept_for_volumes(word).as_ref() != Ok(word))
        };
        match self.given.iter().find(differs) {
            Some((setting, _)) if !self.values().is_of_volumes() => Err(Error::Usage(format!(
                "--{} has other values for volumes: give --volume first, and one of those",
                setting.name
            ))),
            _ => Ok(()),
        }
    }

    /// What was given so far for a setting that is a list; nothing for any other.
    pub fn list(&self, name: &str) -> Vec<OsString> {
        let lists = self
            .given
            .iter()
            .filter(|(it, _)| it.name == name && it.takes.is_list());
        lists.flat_map(|(_, words)| words.clone()).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.given.iter().map(|(setting, _)| setting.name)
    }

    /// `base`, changed by these options.
    pub fn over(&self, mut base: T) -> T {
        for (setting, words) in &self.given {
            let replaced = setting.excludes.iter().filter(|_| is_on(words));
            let resets = replaced
                .filter_map(|name| T::setting(name))
                .map(|it| (it, &[][..]));
            for (setting, words) in resets.chain([(*setting, &words[..])]) {
                let read = (setting.field)(&mut base).read(words);
                read.expect("words are checked when they are given");
            }
        }
        base
    }

    /// The defaults, changed by these options.
    pub fn values(&self) -> T {
        self.over(T::default())
    }
}

/// Only then does it exclude others.
fn is_on(words: &[OsString]) -> bool {
    words.iter().any(|it| it != "false")
}
