//! Asking for a path: by the desktop's file dialog if it has one, else by typing.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// rfd answers "no path" both when the user cancels and when there is no dialog service, but
/// nobody cancels this quickly.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    OpenFile,
    OpenFolder,
    Save,
}

pub struct PathRequest<T> {
    pub title: &'static str,
    pub purpose: Purpose,
    /// When saving, a name with none of these gets the first.
    pub extensions: Vec<&'static str>,
    /// The folder to start in; when saving, with a file name.
    pub suggestion: PathBuf,
    pub then: Box<dyn FnOnce(PathBuf) -> T + Send>,
}

pub enum Picked<T> {
    Path(T),
    /// It must be typed after all; with whether that is because there is no dialog service.
    ToBeTyped(PathRequest<T>, bool),
}

impl<T> PathRequest<T> {
    /// Blocks until the user answers.
    pub fn ask_desktop(self) -> Option<Picked<T>> {
        let mut dialog = rfd::FileDialog::new()
            .set_title(self.title)
            .set_directory(self.folder());
        for (name, extensions) in self.filters(cfg!(target_os = "macos")) {
            dialog = dialog.add_filter(name, &extensions);
        }
        let asked = Instant::now();
        let path = match self.purpose {
            Purpose::OpenFile => dialog.pick_file(),
            Purpose::OpenFolder => dialog.pick_folder(),
            Purpose::Save => dialog
                .set_file_name(
                    self.suggestion
                        .file_name()
                        .unwrap_or_default()
                        .to_string_lossy(),
                )
                .save_file(),
        };
        match path {
            Some(path) => {
                let completed = self.completed(path.clone());
                // The desktop has asked only about replacing the name that it saw.
                if completed != path && completed.exists() {
                    return Some(Picked::ToBeTyped(
                        Self {
                            suggestion: completed,
                            ..self
                        },
                        false,
                    ));
                }
                Some(Picked::Path((self.then)(completed)))
            }
            None => (asked.elapsed() < QUICKEST_CANCEL).then_some(Picked::ToBeTyped(self, true)),
        }
    }

    /// On macOS `*` is no wildcard, and a dialog that opens joins all filters into one list. Since
    /// inputs are known by their content, it then gets no filter at all.
    fn filters(&self, is_macos: bool) -> Vec<(&'static str, Vec<String>)> {
        if self.extensions.is_empty() || (is_macos && self.purpose != Purpose::Save) {
            return Vec::new();
        }
        // Some desktops' filters tell letter cases apart.
        let cases = self
            .extensions
            .iter()
            .flat_map(|&it| [it.to_owned(), it.to_uppercase()]);
        let all = (!is_macos).then(|| ("All files", vec!["*".to_owned()]));
        std::iter::once(("Supported files", cases.collect()))
            .chain(all)
            .collect()
    }

    /// What the field for typing starts with.
    pub fn suggested_name(&self) -> String {
        let name = (self.suggestion.file_name()).filter(|_| self.purpose == Purpose::Save);
        name.unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Where the dialog starts, and what typed paths are relative to.
    pub fn folder(&self) -> &Path {
        match self.purpose {
            Purpose::Save => crate::export::folder_of(&self.suggestion),
            _ => &self.suggestion,
        }
    }

    /// Takes a path as a shell or a file manager would give it.
    pub fn typed(&self, text: &str) -> PathBuf {
        let text = text.trim();
        let unquoted = ['"', '\'']
            .iter()
            .find_map(|&q| text.strip_prefix(q)?.strip_suffix(q));
        let text = unquoted.unwrap_or(text);
        let path = match (text.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ if crate::synth::is_sample(Path::new(text)) => PathBuf::from(text),
            _ => self.folder().join(text),
        };
        self.completed(path)
    }

    fn completed(&self, mut path: PathBuf) -> PathBuf {
        let extension = path.extension().unwrap_or_default();
        let is_known = self
            .extensions
            .iter()
            .any(|it| extension.eq_ignore_ascii_case(it));
        if let (Purpose::Save, false, Some(first)) =
            (self.purpose, is_known, self.extensions.first())
        {
            path.add_extension(first);
        }
        path
    }
}
