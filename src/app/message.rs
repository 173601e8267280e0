//! All that a view, a key or a finished job can ask for. [`super::State::apply`] carries it out.

use std::path::{Path, PathBuf};

use super::command::Command;
use super::model::painting::{Brush, Coats};
use super::model::{Abandoned, Findings, OpenStudy, Opened, Opening, Outcome, Version};
use super::notice::Notice;
use super::picker::PathRequest;
use super::worker::Shared;
use crate::analysis::{BarFilter, BarId, Event, Happening, Settings};
use crate::error::Result;
use crate::job::Monitor;
use crate::lineage::LinkEdit;
use crate::segment::Ink;
use crate::study::{Entry, Study};
use crate::tune::Tuning;
use crate::workspace::{Note, NoteKey, Notes, View};

/// Writes one file, on another thread, and says what it holds.
pub type Writer = Box<dyn FnOnce(&Path, &Monitor) -> Result<String> + Send>;

/// Draws a picture, on another thread.
pub type Drawer = Box<dyn FnOnce(&Monitor) -> Result<eframe::egui::ColorImage> + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hover {
    pub id: BarId,
    /// The level to preview if the playhead is outside the bar. `None` in the frames, where the
    /// pointer is already on the component.
    pub level: Option<usize>,
}

/// A place on the maps of a sweep, which the frames preview.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub level: usize,
    pub threshold: f64,
}

pub enum Message {
    Command(Command),
    Several(Vec<Message>),
    /// Sent in every pass for as long as the pointer is on a bar.
    Hover(Hover),
    /// Likewise.
    Probe(Probe),
    /// Also brings the bar into view, and the playhead into the bar.
    Select(Option<BarId>),
    ToggleSelected(BarId),
    AddSelected(Vec<BarId>),
    /// Selects its bars, and shows the frames before and after it.
    ShowEvent(Happening),
    /// The same for the largest one of this kind after the frame with this index.
    ShowLargestEvent(Event, usize),
    /// That of a bar after the frame with this index.
    ShowLink(BarId, usize),
    /// Moves the playhead to exactly this level.
    Seek(usize),
    SetSettings(Box<Settings>),
    EditSettings(Box<dyn FnOnce(&mut Settings) + Send>),
    TakeTuning(Box<Tuning>),
    SetBrush(Brush),
    Paint(Coats, Ink),
    /// At this pixel of the playhead's frame, as the brush says.
    DeleteObject([usize; 2]),
    /// The level and the pixel where learning is least sure.
    ShowDoubt(usize, [usize; 2]),
    /// A click on the picture while a link is being corrected.
    LinkTo([usize; 2]),
    EditLink(LinkEdit),
    /// A crop or a rectangle was drawn, which ends the tool.
    PutToolAway,
    SetFilter(BarFilter),
    EditView(Box<dyn FnOnce(&mut View) + Send>),

    SetNote(BarId, Note),
    /// Gives a detached note to a bar, or with `None` deletes it.
    ResolveNote(NoteKey, Option<BarId>),
    NotesResolved {
        outcome: Option<Shared<Outcome>>,
        revision: u64,
        notes: Notes,
    },

    /// Asks first if work is unsaved.
    Open(Opening),
    /// Files from the desktop.
    Drop(Vec<PathBuf>),
    /// Lays the open labels over this recording.
    Underlay(PathBuf),
    OpenNow(Opening),
    Opened(Opening, Opened),
    Recover(Abandoned),
    DiscardAbandoned(Abandoned),
    /// Returns to the document that was open before one that has no result yet.
    GoBack,
    /// Saves the workspace, then goes on with the message.
    Save(Option<Box<Message>>),
    SaveAs(PathBuf, Option<Box<Message>>),
    Saved {
        path: PathBuf,
        version: Box<Version>,
        then: Option<Box<Message>>,
    },
    Export(PathBuf, Writer),
    CopyImage(Drawer),
    AskForPath(PathRequest<Message>),
    /// With whether that is because the desktop has no file dialog.
    TypePath(PathRequest<Message>, bool),
    /// Gives up the files that are being written, then asks about unsaved work.
    StopAndQuit,
    QuitNow,

    Study(StudyMessage),

    DismissHint,
    /// Stays until it is dismissed.
    Notify(String),
    Offer(Notice),
    /// For the status bar.
    Done(String),
    /// Removes the notice at this index, after doing what it offers if `accepted`.
    CloseNotice {
        index: usize,
        accepted: bool,
    },
}

pub enum StudyMessage {
    /// Files and folders of recordings.
    Add(Vec<PathBuf>),
    Gathered(Vec<Entry>),
    Edit(Box<dyn FnOnce(&mut Study) + Send>),
    Remove(usize),
    /// Shows the recording with this index in the other views.
    Show(usize),
    Tune,
    /// The settings that were there, and those that were chosen in their place.
    Tuned(Box<[Settings; 2]>),
    Run,
    /// With the study as it was before its threshold was chosen.
    Ran(Shared<Study>, Box<Findings>),
    Export(PathBuf),
    /// Asks first if the study is unsaved, then goes on with the message.
    AfterAsking(Box<Message>),
    /// A design or a saved study.
    Open(Opening),
    Opened(Box<OpenStudy>),
    Close,
    /// Saves, asking for a name if there is none, then goes on with the message.
    Save(Option<Box<Message>>),
    SaveAs(PathBuf, Option<Box<Message>>),
    Saved(PathBuf, Shared<Study>, Option<Box<Message>>),
}

impl From<StudyMessage> for Message {
    fn from(message: StudyMessage) -> Self {
        Self::Study(message)
    }
}
