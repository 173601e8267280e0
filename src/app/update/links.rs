//! Offering a lineage, and correcting its links.

use crate::analysis::{BarId, Happening};
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::notice::Notice;
use crate::app::state::State;
use crate::lineage::Linking;

impl State {
    /// For an input that has just had its first analysis.
    pub(super) fn offer_a_lineage(&mut self) -> Option<()> {
        let document = self.document.as_ref()?;
        let analysis = document.analysis()?;
        if analysis.lineage.is_none()
            && analysis.recording.sees_labels()
            && document.saved_as.is_none()
        {
            let follow = Message::EditSettings(Box::new(|it| {
                (it.topology.link, it.topology.repair) = (Linking::Lineage, !it.plane.volume)
            }));
            let text = "These are label images. So far any contact between frames is a link, so cells that touch count as one.";
            self.notify(Notice::info(text).offering("Follow each cell and its divisions", follow));
        }
        Some(())
    }

    /// The frames on both sides of a bar's link, with the playhead on the first.
    pub(super) fn show_link(&mut self, id: BarId, index: usize) -> Option<()> {
        self.select(Some(id));
        self.seek(2 * index);
        let analysis = self.document.as_ref()?.analysis()?;
        let has_next = 2 * index + 1 < analysis.level_count();
        (self.event, self.playing) = (
            Some(Happening::of_link(id, index)).filter(|_| has_next),
            None,
        );
        Some(())
    }

    /// Joining and dividing go on to the next frame, and wait for clicks there or later.
    pub(super) fn correct_link(&mut self, command: Command) -> Option<()> {
        let document = self.document.as_mut()?;
        let mut edit = document.selected_link()?;
        edit.to.retain(|_| command == Command::ConfirmLink);
        if let Command::JoinLink | Command::MarkDivision = command {
            let next = (document.view.level | 1) + 1;
            (self.tool, self.linking) = (Some(command), Some(edit));
            self.seek(next);
        } else {
            document.edit_link(edit);
        }
        Some(())
    }

    pub(super) fn link_to(&mut self, pixel: [usize; 2]) -> Option<()> {
        let (document, edit) = (self.document.as_mut()?, self.linking.as_mut()?);
        let Some(spot) = document.spot_after(edit, pixel) else {
            let text = format!("Click another object, in a frame after {}", edit.from.frame);
            self.apply(Message::Done(text));
            return None;
        };
        edit.to.push(spot);
        if self.tool == Some(Command::JoinLink) || edit.to.len() == 2 {
            // There the selection is the same cell under any links.
            let level = document
                .analysis()?
                .recording
                .level_of_frame(edit.from.frame as f64);
            document.edit_link(self.linking.take()?);
            self.tool = None;
            self.seek(level);
        }
        Some(())
    }
}
