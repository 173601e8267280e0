//! A copy of unsaved work, for the next start after a crash or a kill.
//!
//! Each window has a folder, and holds a lock in it for as long as it lives. So a folder whose lock
//! can be taken is one that was left behind.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use eframe::egui::Context;

use super::{Document, Job, Version, file_name};
use crate::error::{Error, Result};
use crate::export::write_file;
use crate::workspace::Workspace;

const LOCK: &str = "lock";
const COPY: &str = "unsaved.ron";
/// It holds the path of the workspace that the work was last saved as, if any.
const ORIGIN: &str = "origin";
/// Between two copies, so that typing does not write one for each letter.
const PAUSE_SECONDS: f64 = 0.5;

#[derive(Default)]
pub struct Recovery {
    /// `None` keeps no copies.
    root: Option<PathBuf>,
    own: Option<Folder>,
    /// What the copy holds, or is about to, and when it was begun.
    copied: Option<(Version, f64)>,
    job: Option<Job<()>>,
    has_failed: bool,
    /// The latest first, each with its folder.
    abandoned: Vec<(Abandoned, Folder)>,
}

/// Work that an earlier window did not save.
#[derive(Clone, PartialEq)]
pub struct Abandoned {
    /// Of its input.
    pub name: String,
    pub copy: PathBuf,
    pub saved_as: Option<PathBuf>,
}

struct Folder {
    path: PathBuf,
    lock: File,
}

impl Folder {
    fn create(root: &Path) -> io::Result<Self> {
        fs::create_dir_all(root)?;
        let path = tempfile::Builder::new()
            .prefix("window-")
            .tempdir_in(root)?
            .keep();
        let lock = File::create(path.join(LOCK))?;
        lock.try_lock()?;
        Ok(Self { path, lock })
    }

    /// `None` while its window lives, and if it holds no work.
    fn left_behind(path: PathBuf) -> Option<(Abandoned, Self)> {
        let lock = File::options().write(true).open(path.join(LOCK)).ok()?;
        lock.try_lock().ok()?;
        let (copy, folder) = (path.join(COPY), Self { path, lock });
        if !copy.exists() {
            folder.delete();
            return None;
        }
        let name = file_name(Workspace::load(&copy).ok()?.source.path());
        let origin = fs::read_to_string(folder.path.join(ORIGIN)).ok();
        let saved_as = origin.filter(|it| !it.is_empty()).map(PathBuf::from);
        Some((
            Abandoned {
                name,
                copy,
                saved_as,
            },
            folder,
        ))
    }

    fn delete(self) {
        // Windows deletes no open file. What cannot be deleted is only offered again.
        drop(self.lock);
        let _ = fs::remove_dir_all(self.path);
    }
}

impl Recovery {
    pub fn in_folder(root: PathBuf) -> Self {
        let entries = root.read_dir().into_iter().flatten().flatten();
        let mut abandoned: Vec<_> = entries
            .filter_map(|it| Folder::left_behind(it.path()))
            .collect();
        abandoned.sort_by_key(|(it, _)| {
            std::cmp::Reverse(it.copy.metadata().and_then(|it| it.modified()).ok())
        });
        Self {
            root: Some(root),
            abandoned,
            ..Self::default()
        }
    }

    pub fn offer(&self) -> Option<&Abandoned> {
        self.abandoned.first().map(|(work, _)| work)
    }

    pub fn discard(&mut self, work: &Abandoned) {
        self.take(work).into_iter().for_each(Folder::delete);
    }

    /// It is open again, so its copy is this window's from now on.
    pub fn adopt(&mut self, work: &Abandoned) {
        self.forget();
        self.own = self.take(work);
    }

    /// The user has quit, so the copy goes and no other is made.
    pub fn close(&mut self) {
        self.forget();
        self.root = None;
    }

    fn forget(&mut self) {
        (self.job, self.copied) = (None, None);
        self.own.take().into_iter().for_each(Folder::delete);
    }

    /// Keeps the copy up to date. Of its failures it reports the first.
    pub fn follow(&mut self, ctx: &Context, document: &Document) -> Result<()> {
        match self.try_to_follow(ctx, document) {
            Err(why) if !std::mem::replace(&mut self.has_failed, true) => Err(Error::Setting(
                format!("No recovery copy can be kept, so save your work often: {why}"),
            )),
            _ => Ok(()),
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_behind(&self, document: &Document) -> bool {
        let wanted = (self.root.is_some() && document.is_unsaved()).then(|| document.version());
        self.job.is_some() || self.copied.as_ref().map(|it| &it.0) != wanted.as_ref()
    }

    fn try_to_follow(&mut self, ctx: &Context, document: &Document) -> Result<()> {
        if let Some(job) = &self.job {
            let Some(result) = job.poll() else {
                return Ok(());
            };
            self.job = None;
            result?;
        }
        let Some(root) = self.root.as_ref().filter(|_| document.is_unsaved()) else {
            self.forget();
            return Ok(());
        };
        let version = document.version();
        match &self.copied {
            Some((copied, _)) if *copied == version => return Ok(()),
            Some((_, time)) if ctx.time() < time + PAUSE_SECONDS => {
                ctx.request_repaint_after_secs(PAUSE_SECONDS as f32);
                return Ok(());
            }
            _ => self.copied = Some((version, ctx.time())),
        }
        let folder = match &self.own {
            Some(own) => own,
            None => self
                .own
                .insert(Folder::create(root).map_err(|why| Error::output(root, why))?),
        };
        let (folder, handwork) = (folder.path.clone(), document.handwork());
        let origin = document
            .saved_as
            .as_ref()
            .and_then(|it| std::path::absolute(it).ok());
        self.job = Some(Job::start(ctx, move |_| {
            let origin = origin
                .as_ref()
                .and_then(|it| it.to_str())
                .unwrap_or_default();
            write_file(&folder.join(ORIGIN), |file| {
                io::Write::write_all(file, origin.as_bytes())
            })?;
            handwork().save(&folder.join(COPY))
        }));
        Ok(())
    }

    fn take(&mut self, work: &Abandoned) -> Option<Folder> {
        let place = self.abandoned.iter().position(|(it, _)| it == work)?;
        Some(self.abandoned.remove(place).1)
    }
}
