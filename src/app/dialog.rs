//! The questions that the window can ask, each with its half-filled answer.

use std::path::PathBuf;

use super::forms::{DataForm, FigureForm, OverlayForm, PlaneForm};
use super::message::Message;
use super::model::Opening;
use super::picker::PathRequest;
use crate::workspace::SourceStatus;

pub enum Dialog {
    Help,
    TypePath {
        request: PathRequest<Message>,
        text: String,
        no_service: bool,
    },
    Axes(Box<PlaneForm>),
    Source(Opening, SourceStatus, PathBuf),
    /// Work is unsaved; the message is what the user was about to do.
    Unsaved(Box<Message>),
    UnsavedStudy(Box<Message>),
    StillWriting,
    ExportData(DataForm),
    ExportFigure(Box<FigureForm>),
    ExportOverlay(OverlayForm),
}
