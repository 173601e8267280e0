//! Moving the playhead.

use std::time::Duration;

use crate::app::model::Document;
use crate::app::state::State;

/// For footage with no rate, and for time lapses that would be too slow to watch.
const DEFAULT_FRAMES_PER_SECOND: f64 = 8.0;
/// When pictures decode too slowly, playing skips at most this many steps at once.
const MAX_SKIP: f64 = 8.0;

impl Document {
    fn step_in_levels(&self) -> usize {
        if self.view.show_between { 1 } else { 2 }
    }

    fn steps_per_second(&self) -> f64 {
        let rate = self
            .reader
            .info
            .frames_per_second
            .filter(|rate| (2.0..=120.0).contains(rate));
        self.view.speed * rate.unwrap_or(DEFAULT_FRAMES_PER_SECOND)
    }
}

impl State {
    /// The time axis follows if the level is out of view.
    pub(super) fn seek(&mut self, level: usize) {
        let Some(document) = &mut self.document else {
            return;
        };
        let level = level.min(document.level_count() - 1);
        document.view.level = level;
        self.event.take_if(|it| it.level().abs_diff(level) > 1);
        if let Some([low, high]) = &mut document.view.levels
            && !(*low..=*high).contains(&(level as f64))
        {
            let half = (*high - *low) / 2.0;
            (*low, *high) = (level as f64 - half, level as f64 + half);
        }
    }

    pub(super) fn step(&mut self, forward: bool) {
        if let Some(document) = &self.document {
            let (level, step) = (document.view.level, document.step_in_levels());
            self.playing = None;
            self.seek(match forward {
                true => (level / step + 1) * step,
                false => level.div_ceil(step).saturating_sub(1) * step,
            });
        }
    }

    pub(super) fn toggle_playing(&mut self) {
        self.playing = self.playing.xor(Some(0.0));
        let at_the_end = |d: &Document| d.view.level + 1 == d.level_count();
        if self.playing.is_some() && self.document.as_ref().is_some_and(at_the_end) {
            self.seek(0);
        }
    }

    /// It waits for each picture, so that what plays is never masks over another frame.
    pub fn play_on(&mut self, seconds: f64, picture_is_ready: bool) {
        let (Some(document), Some(part)) = (&self.document, &mut self.playing) else {
            return;
        };
        let rate = document.steps_per_second();
        *part = (*part + seconds * rate).min(MAX_SKIP);
        if *part < 1.0 || !picture_is_ready {
            let wait = ((1.0 - *part) / rate).clamp(0.01, 0.1);
            return self
                .ctx
                .request_repaint_after(Duration::from_secs_f64(wait));
        }
        let (view, step) = (&document.view, document.step_in_levels());
        let mut level = (view.level / step + *part as usize) * step;
        *part = part.fract();
        match view.loop_levels {
            Some([first, last]) if !(first..=last).contains(&level) => {
                level = first.next_multiple_of(step).min(last);
            }
            None if level + 1 >= document.level_count() => self.playing = None,
            _ => {}
        }
        self.seek(level);
        self.ctx.request_repaint();
    }
}
