//! The command line that repeats an analysis, quoted for a POSIX shell.

use std::ffi::OsStr;

use super::{Choices, Table, Takes};

/// Settings that have their default value are left out.
#[cfg(any(feature = "gui", test))]
pub fn command_line(input: &std::path::Path, choices: &Choices) -> String {
    let is_like_a_flag = input.as_os_str().as_encoded_bytes().starts_with(b"-");
    let input = std::path::Path::new(if is_like_a_flag { "." } else { "" }).join(input);
    let line = format!(
        "formiscope barcode {} {}",
        quote(input.as_ref()),
        flags(choices)
    );
    line.trim_end().to_owned()
}

pub fn flags(choices: &Choices) -> String {
    let mut line = Vec::new();
    for (setting, words) in choices.changes_from(&Choices::default()) {
        let flag = format!("--{}", setting.name);
        match setting.takes {
            Takes::Switch => line.push(flag),
            Takes::Names(_) => line.extend([flag, quote(&words.join(OsStr::new(",")))]),
            _ => line.extend(words.iter().flat_map(|word| [flag.clone(), quote(word)])),
        }
    }
    line.join(" ")
}

fn quote(word: &OsStr) -> String {
    let mut quoted = String::new();
    for chunk in word.as_encoded_bytes().utf8_chunks() {
        let (text, not_text) = (chunk.valid(), chunk.invalid());
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-./@+,:".contains(letter);
        match text.chars().all(is_plain) {
            true => quoted.push_str(text),
            false => quoted.push_str(&format!("'{}'", text.replace('\'', r"'\''"))),
        }
        // A clipboard holds only text, so the shell has to make these bytes itself.
        quoted.extend(
            not_text
                .iter()
                .map(|byte| format!(r#""$(printf '\{byte:o}')""#)),
        );
    }
    quoted
}
