//! A table of settings as command-line flags.

use std::ffi::OsString;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::options::{Options, Setting, Table, Takes};

impl<T: Table> Args for Options<T> {
    fn augment_args(mut command: Command) -> Command {
        for group in T::GROUPS {
            let flags = group.settings.iter().map(flag);
            command = command.args(flags.map(|flag| flag.help_heading(group.heading)));
        }
        command.args(T::settings().filter(|it| it.undoable).map(undoing_flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Table> FromArgMatches for Options<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Self::default();
        options.update_from_arg_matches(matches)?;
        Ok(options)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for setting in T::settings() {
            let words = match setting.takes {
                _ if setting.undoable && matches.get_flag(undoing(setting)) => Some(Vec::new()),
                Takes::Switch => matches.get_flag(setting.name).then(|| vec!["true".into()]),
                _ => {
                    (matches.get_raw(setting.name)).map(|words| words.map(OsString::from).collect())
                }
            };
            if let Some(words) = words {
                if !setting.in_volumes.is_empty() && !self.values().is_of_volumes() {
                    words
                        .iter()
                        .try_for_each(|word| check_for_planes(setting, word))?;
                }
                let set = self.set(setting.name, words);
                set.map_err(|why| clap::Error::raw(ErrorKind::ValueValidation, why))?;
            }
        }
        Ok(())
    }
}

fn flag<T: Table>(setting: &'static Setting<T>) -> Arg {
    let default = (setting.field)(&mut T::default()).words().pop();
    let help = match (setting.takes, default) {
        (Takes::Switch | Takes::Text(_) | Takes::Span(_), _) | (_, None) => setting.help.to_owned(),
        (_, Some(default)) => format!("{} [default: {}]", setting.help, default.display()),
    };
    let flag = Arg::new(setting.name).long(setting.name).help(help);
    let taking = |name: &'static str| {
        let parser = OsStringValueParser::new()
            .try_map(|word| setting.check(&setting.kept_for_volumes(&word).unwrap_or(word)));
        flag.clone().value_name(name).value_parser(parser)
    };
    match setting.takes {
        Takes::Switch => flag.action(ArgAction::SetTrue),
        Takes::Choice(names) => (taking(names).hide_possible_values(true))
            .value_parser(PossibleValuesParser::new(names.split('|'))),
        Takes::Whole(name, _) | Takes::Real(name, _) => taking(name).allow_negative_numbers(true),
        Takes::Number(name) | Takes::Text(name) | Takes::Reals(name) => {
            taking(name).allow_hyphen_values(true)
        }
        Takes::Path(name) => taking(name).value_hint(clap::ValueHint::AnyPath),
        Takes::Span(name) | Takes::Wholes(name) => taking(name),
        Takes::Repeated(name) => taking(name).action(ArgAction::Append),
        Takes::Names(name) => taking(name).action(ArgAction::Append).value_delimiter(','),
    }
}

/// A flag lets the words of volumes pass, as it cannot see `--volume`. This refuses them as clap would.
fn check_for_planes<T: Table>(
    setting: &'static Setting<T>,
    word: &OsString,
) -> Result<(), clap::Error> {
    let parser = OsStringValueParser::new().try_map(|word| setting.check(&word));
    parser.parse_ref(&Command::new(""), Some(&flag(setting).num_args(1)), word)
}

/// clap keeps names for as long as the program runs.
fn undoing<T>(setting: &Setting<T>) -> &'static str {
    format!("no-{}", setting.name).leak()
}

fn undoing_flag<T>(setting: &Setting<T>) -> Arg {
    Arg::new(undoing(setting))
        .long(undoing(setting))
        .action(ArgAction::SetTrue)
        .overrides_with(setting.name)
        .help(format!("Undo a workspace's --{}", setting.name))
        .help_heading("Workspaces")
        .hide_short_help(true)
}
