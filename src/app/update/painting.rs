//! The brush, its helpers, and the switches that lead to it.

use crate::analysis::Dim;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::painting::{self, Coats, Tip};
use crate::app::notice::Notice;
use crate::app::state::State;
use crate::app::theme::counted;
use crate::segment::{Depth, Ink};

impl State {
    pub(super) fn paint(&mut self, coats: Coats, ink: Ink) {
        self.edit_settings(|settings| {
            for (number, pixels) in &coats {
                settings.strokes.paint(*number, pixels, ink);
            }
        });
        self.unsure = None;
    }

    /// The one at this pixel of the playhead's frame.
    pub(super) fn delete_object(&mut self, [x, y]: [usize; 2]) -> Option<()> {
        let document = self.document.as_ref()?;
        let (outcome, index) = (document.outcome.clone()?, document.view.level / 2);
        let indices = match self.brush.tip {
            Tip::DeleteLife => 0..outcome.analysis.recording.stamps.len(),
            _ => index..index + 1,
        };
        self.start_task("Deleting the object".to_owned(), false, move |monitor| {
            let (analysis, image) = (&outcome.analysis, outcome.level_image(2 * index));
            let found = analysis.bar_at_pixel(&image, 2 * index, x, y);
            Ok(
                match found.filter(|&id| analysis.bar(id).dim == Dim::Components) {
                    Some(id) => Message::Paint(
                        painting::object_in(analysis, id, indices, monitor)?,
                        Ink::Ground,
                    ),
                    None => Message::Done("There is no object at that place".to_owned()),
                },
            )
        });
        Some(())
    }

    pub(super) fn carry_the_cut(&mut self) -> Option<()> {
        let document = self.document.as_ref()?;
        let (outcome, index) = (document.outcome.clone()?, document.view.level / 2);
        self.start_task("Carrying the cut".to_owned(), false, move |monitor| {
            let coats = painting::carried_cut(&outcome.analysis, index, monitor)?;
            let done = Message::Done(match coats.len() {
                0 => "What the ground strokes keep apart here is apart in the next frame too"
                    .to_owned(),
                count => format!("The cut goes on through {}", counted(count, "more frame")),
            });
            Ok(Message::Several(vec![
                Message::Paint(coats, Ink::Ground),
                done,
            ]))
        });
        Some(())
    }

    pub(super) fn seek_doubt(&mut self) -> Option<()> {
        let outcome = self.document.as_ref()?.outcome.clone()?;
        self.start_task("Looking for doubt".to_owned(), false, move |monitor| {
            let (level, pixel) = painting::least_sure(&outcome, monitor)?;
            Ok(Message::ShowDoubt(level, pixel))
        });
        Some(())
    }

    pub(super) fn show_doubt(&mut self, level: usize, pixel: [usize; 2]) {
        self.seek(level);
        self.unsure = Some((level, pixel));
        let cameras = self.document.iter_mut().flat_map(|it| &mut it.view.camera);
        cameras.for_each(|camera| camera.centre = pixel.map(|it| it as f64));
    }

    /// A threshold and filters that were chosen for the picture mean nothing for chances, nor the reverse.
    pub(super) fn toggle_learning(&mut self) -> Option<()> {
        let document = self.document.as_mut()?;
        document.settings = document.plain_settings();
        let settings = &mut document.settings;
        settings.segmentation.learn = !settings.segmentation.learn;
        (settings.segmentation.ceiling, settings.learnt) = (None, None);
        self.run(Command::Tune);
        Some(())
    }

    /// What the tuner chose, it chooses again with that in mind.
    pub(super) fn toggle_separating(&mut self) -> Option<()> {
        let document = self.document.as_mut()?;
        let is_as_tuned = document.is_as_tuned();
        let separate = &mut document.settings.segmentation.separate;
        *separate = separate.xor(Some(Depth::Auto));
        if is_as_tuned {
            self.run(Command::Tune);
        }
        Some(())
    }

    /// For an input that has just had its first analysis.
    pub(super) fn offer_to_separate(&mut self) -> Option<()> {
        let document = self.document.as_ref().filter(|it| it.saved_as.is_none())?;
        if document.outcome.as_ref()?.looks_clumped {
            let text = "Some objects look like clumps of several that touch.";
            self.notify(
                Notice::info(text)
                    .offering("Separate them", Message::Command(Command::ToggleSeparate)),
            );
        }
        Some(())
    }
}
