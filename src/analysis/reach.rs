//! Notices a threshold that lies outside all of an input's values.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Resolved;
use crate::mask::Mask;
use crate::segment::{Segmenter, Threshold, value_range};
use crate::source::{Frame, Scale};

#[derive(Default)]
pub struct Reach {
    has_foreground: AtomicBool,
    has_background: AtomicBool,
    /// What to say of the first frame that was all one or the other.
    example: OnceLock<String>,
}

impl Reach {
    /// `scale` is that of the frame before it was filtered.
    pub fn notice(&self, segmenter: &Segmenter, filtered: &Frame, scale: Scale, mask: &Mask) {
        if self.only_phase_is_foreground().is_some() {
            let all = segmenter
                .kept()
                .map_or(mask.width() * mask.height(), Mask::area);
            let area = mask.area();
            self.has_foreground.fetch_or(area > 0, Ordering::Relaxed);
            self.has_background.fetch_or(area < all, Ordering::Relaxed);
            if self.only_phase_is_foreground().is_some() {
                self.example.get_or_init(|| example(filtered, scale));
            }
        }
    }

    /// `None` once both phases have been seen.
    fn only_phase_is_foreground(&self) -> Option<bool> {
        let has_foreground = self.has_foreground.load(Ordering::Relaxed);
        (!has_foreground || !self.has_background.load(Ordering::Relaxed)).then_some(has_foreground)
    }

    pub fn warning(&self, resolved: &Resolved) -> Option<String> {
        let settings = &resolved.settings.segmentation;
        let (Threshold::Value(threshold), None) = (settings.threshold, settings.ceiling) else {
            return None;
        };
        let side = match self.only_phase_is_foreground()? == settings.invert {
            true => "no value lies above it",
            false => "every value lies above it",
        };
        let (name, example) = (resolved.info.path.display(), self.example.get()?);
        Some(format!(
            "{name}: --threshold {threshold} is outside the range of its values: {side}{example}"
        ))
    }
}

fn example(filtered: &Frame, scale: Scale) -> String {
    let range = value_range(filtered)
        .map(|[low, high]| format!(". One frame holds about {} to {}", low as f32, high as f32));
    let hint = match scale {
        Scale::Video { white: 256.., .. } => {
            ". Video is scaled to 0 to 255, unless --stored-values is given"
        }
        _ => "",
    };
    range.unwrap_or_default() + hint
}
