//! The bars of the first frames, for the wait until those of a large input are there.

use super::reader::first_frames;
use super::{Cursor, Outcome, Reader};
use crate::app::worker::Shared;
use crate::job::Monitor;
use crate::layout::ColourBy;
use crate::tune::looks_like_noise;

/// `None` if the whole input takes little longer, or the bars would be nothing like its own. Faults
/// are left to the analysis, which will meet them too.
pub fn glimpse(reader: &Shared<Reader>, monitor: &Monitor) -> Option<Shared<Outcome>> {
    let (info, asked) = (&reader.info, &reader.request.settings);
    let frames = first_frames(asked.frames, info);
    let is_large = asked.frames.count(info.frame_count) > 4 * frames.count(info.frame_count);
    let needs_all = asked.topology.has_lineage()
        || asked.segmentation.subtract_background
        || asked.segmentation.learn
        || !asked.corrections.is_off();
    if !is_large || needs_all {
        return None;
    }
    let resolved = reader.preview(asked).ok()?;
    if resolved.segmenter.kept().is_some() {
        // An outcome would sample the input again for its tones.
        return None;
    }
    let masks = resolved.first_masks(frames, |number| {
        monitor.check()?;
        reader.frame(Cursor::Playhead, number)
    })?;
    let analysis = masks.link(reader.request.resources, monitor).ok()?;
    let analysis = (!looks_like_noise(&analysis)).then_some(analysis)?;
    let outcome = Outcome::new(analysis, resolved.segmenter, reader.clone(), monitor).ok()?;
    Some(Shared::new(outcome.recoloured(ColourBy::Identity, "")))
}
