//! Notices a threshold that lies outside all of an input's values.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::analysis::Recording;
use crate::mask::Mask;
use crate::segment::{Picture, Segmenter, Threshold, value_range};
use crate::source::Scale;

#[derive(Default)]
pub struct Reach {
    has_foreground: AtomicBool,
    has_background: AtomicBool,
    /// What to say of the first frame that was all one or the other.
    example: OnceLock<String>,
}

impl Reach {
    pub fn notice(&self, segmenter: &Segmenter, picture: &Picture, mask: &Mask) {
        if self.only_phase_is_foreground().is_some() {
            let all = segmenter
                .kept()
                .map_or(mask.width() * mask.height(), Mask::area);
            let area = mask.area();
            self.has_foreground.fetch_or(area > 0, Ordering::Relaxed);
            self.has_background.fetch_or(area < all, Ordering::Relaxed);
            if self.only_phase_is_foreground().is_some() {
                self.example.get_or_init(|| example(picture));
            }
        }
    }

    /// `None` once both phases have been seen.
    fn only_phase_is_foreground(&self) -> Option<bool> {
        let has_foreground = self.has_foreground.load(Ordering::Relaxed);
        (!has_foreground || !self.has_background.load(Ordering::Relaxed)).then_some(has_foreground)
    }

    pub fn warning(&self, recording: &Recording) -> Option<String> {
        let settings = &recording.settings.segmentation;
        let (Threshold::Value(threshold), None) = (settings.threshold, settings.ceiling) else {
            return None;
        };
        let side = match self.only_phase_is_foreground()? == settings.invert {
            true => "no value lies above it",
            false => "every value lies above it",
        };
        let (name, example) = (recording.info.path.display(), self.example.get()?);
        Some(format!(
            "{name}: --threshold {threshold} is outside the range of its values: {side}{example}"
        ))
    }
}

fn example(picture: &Picture) -> String {
    let range = (picture.values().ok().and_then(value_range))
        .map(|[low, high]| format!(". One frame holds about {} to {}", low as f32, high as f32));
    let hint = match picture.stored_scale {
        Scale::Video { white: 256.., .. } => {
            ". Video is scaled to 0 to 255, unless --stored-values is given"
        }
        _ => "",
    };
    range.unwrap_or_default() + hint
}
