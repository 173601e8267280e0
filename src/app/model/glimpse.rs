//! The bars of the first frames, for the wait until those of a large input are there.

use super::reader::first_frames;
use super::{Cursor, Outcome, Reader};
use crate::analysis::{Resolved, Settings, Stamp, rerun};
use crate::app::worker::Shared;
use crate::job::Monitor;
use crate::layout::ColourBy;
use crate::segment::Gain;
use crate::tune::looks_like_noise;

/// A mask with more runs than fit in here is noise, and slow to analyse.
const MOST_MASK_BYTES: usize = 1 << 20;

/// `None` if the whole input takes little longer, or the bars would be nothing like its own. Faults
/// are left to the analysis, which will meet them too.
pub fn glimpse(reader: &Shared<Reader>, monitor: &Monitor) -> Option<Shared<Outcome>> {
    let (info, asked) = (&reader.info, &reader.request.settings);
    let frames = first_frames(asked.frames, info);
    let is_large = asked.frames.count(info.frame_count) > 4 * frames.count(info.frame_count);
    let needs_all = asked.topology.has_lineage()
        || asked.segmentation.subtract_background
        || !asked.corrections.is_off();
    if !is_large || needs_all {
        return None;
    }
    let segmenter = reader.preview(asked).ok()?;
    if segmenter.kept().is_some() {
        // An outcome would sample the input again for its tones.
        return None;
    }
    let (mut stamps, mut masks) = (Vec::new(), Vec::new());
    for number in frames.numbers(info.frame_count) {
        let mask = segmenter.mask(&reader.frame(Cursor::Playhead, number).ok()?, Gain::NONE);
        monitor.check().ok()?;
        masks.push((mask.heap_bytes() <= MOST_MASK_BYTES).then(|| mask.into())?);
        stamps.push(Stamp {
            number,
            seconds: None,
            correction: Default::default(),
        });
    }
    let resolved = Resolved {
        info: info.clone(),
        settings: Settings {
            frames,
            ..asked.clone()
        },
        segmenter,
        labelled: None,
        stamps,
    };
    let analysis = rerun(&resolved, &masks, &[], reader.request.resources, monitor).ok()?;
    let analysis = (!looks_like_noise(&analysis)).then_some(analysis)?;
    let outcome = Outcome::new(analysis, reader.clone(), monitor).ok()?;
    Some(Shared::new(outcome.recoloured(ColourBy::Identity, "")))
}
