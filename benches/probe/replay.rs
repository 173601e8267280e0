//! A long clip in little memory.

use formiscope::internals::{Fetched, Frame, Result, Source, SourceInfo};

/// Plays byte frames forwards, then backwards, and so on.
pub struct Replay {
    info: SourceInfo,
    frames: Vec<Frame>,
}

impl Replay {
    pub fn load(source: &mut dyn Source, frame_count: usize) -> Result<Self> {
        let mut frames = Vec::new();
        while frames.len() < frame_count
            && let Some(fetched) = source.fetch(frames.len())?
        {
            let frame = fetched.decode()?;
            let pixels = frame.rows::<u8>().collect::<Vec<_>>().concat();
            frames.push(Frame::from_vec(frame.width(), frame.height(), pixels));
        }
        let info = SourceInfo {
            frame_count,
            ..source.info().clone()
        };
        Ok(Self { info, frames })
    }
}

impl Source for Replay {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let last = self.frames.len() - 1;
        let index = last - (number % (2 * last).max(1)).abs_diff(last);
        let frame = Fetched::ready(self.frames[index].clone(), None);
        Ok((number < self.info.frame_count).then_some(frame))
    }
}
