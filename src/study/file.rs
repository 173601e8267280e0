//! A saved study. Paths in it are relative to it, so that all can move together.

use std::io;
use std::path::Path;

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use super::Study;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::synth::is_sample;
use crate::workspace::{Workspace, found_from};

pub const EXTENSION: &str = "study";
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format_version: u32,
    study: T,
}

pub fn is_named_as_a_study(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case(EXTENSION))
}

fn parse(bytes: &[u8]) -> Result<Study, String> {
    let (text, ron) = (
        crate::text::decode(bytes)?,
        ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME),
    );
    let invalid = |why: ron::de::SpannedError| {
        format!(
            "not a valid study: line {}: {}",
            why.span.end.line, why.code
        )
    };
    let outline: Stored<serde::de::IgnoredAny> = ron.from_str(&text).map_err(invalid)?;
    if outline.format_version > FORMAT_VERSION {
        return Err("it was saved by a newer Formiscope. Update Formiscope to open it".to_owned());
    }
    let study = ron.from_str::<Stored<Study>>(&text).map_err(invalid)?.study;
    // What the command line would refuse, a file may not hold either.
    let own = study
        .recordings
        .iter()
        .filter_map(|it| it.own.as_ref())
        .map(|it| crate::options::Choices::of(&it.settings, &it.filter));
    own.chain([study.choices()])
        .try_for_each(|it| Options::of(&it).map(drop))
        .map_err(|why| format!("not a valid study: {why}"))?;
    Ok(study)
}

impl Study {
    pub(super) fn load(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|why| Error::input(path, why))?;
        let study = parse(&bytes).map_err(|why| Error::input(path, why))?;
        study
            .moved(|it| found_from(path, it), |it| it.loaded_from(path))
            .map_err(|why| Error::input(path, why))
    }

    #[cfg(feature = "gui")]
    pub fn save(&self, path: &Path) -> Result<()> {
        use std::io::Write;
        crate::export::check_output(path, &[EXTENSION], &self.paths())?;
        crate::export::write_file(path, |output| {
            let study = self.clone().moved(
                |it| crate::workspace::relative_to(path, it),
                |it| it.stored_in(path),
            )?;
            let style = ron::ser::PrettyConfig::new().new_line("\n").depth_limit(4);
            let text = ron::ser::to_string_pretty(
                &Stored {
                    format_version: FORMAT_VERSION,
                    study,
                },
                style,
            );
            writeln!(output, "{}", text.map_err(io::Error::other)?)
        })
    }

    /// With each path and each workspace converted.
    fn moved(
        mut self,
        path: impl Fn(&Path) -> io::Result<std::path::PathBuf>,
        own: impl Fn(Workspace) -> io::Result<Workspace>,
    ) -> io::Result<Self> {
        for entry in &mut self.recordings {
            entry.own = entry
                .own
                .take()
                .map(|it| own(*it).map(Box::new))
                .transpose()?;
        }
        let of_entries = self
            .recordings
            .iter_mut()
            .flat_map(|it| it.pictures.iter_mut().chain([&mut it.path]));
        for file in of_entries
            .chain(self.settings.files_mut())
            .filter(|it| !is_sample(it))
        {
            // With forward slashes, it opens on any system.
            let moved = path(file)?;
            *file = match moved.to_str().filter(|_| moved.is_relative()) {
                Some(text) => text.replace(std::path::MAIN_SEPARATOR, "/").into(),
                None => moved,
            };
        }
        Ok(self)
    }
}
