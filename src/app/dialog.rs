//! The questions that the window can ask, each with its half-filled answer.

use std::path::PathBuf;

use super::forms::{DataForm, FigureForm, OverlayForm};
use super::message::Message;
use super::model::Opening;
use super::picker::PathRequest;
use crate::error::UnchosenAxes;
use crate::source::PlaneChoice;
use crate::workspace::SourceStatus;

pub enum Dialog {
    Help,
    TypePath {
        request: PathRequest<Message>,
        text: String,
        no_service: bool,
    },
    Axes(Opening, Box<UnchosenAxes>, Box<PlaneChoice>),
    Source(Opening, SourceStatus, PathBuf),
    /// Notes are unsaved; the message is what the user was about to do.
    Unsaved(Box<Message>),
    StillWriting,
    ExportData(DataForm),
    ExportFigure(Box<FigureForm>),
    ExportOverlay(OverlayForm),
}
