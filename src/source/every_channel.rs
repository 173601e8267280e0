//! Frames that bring all their channels or colours along.

use super::{Channel, Fetched, PlaneChoice, Source, SourceInfo};
use crate::error::{Error, Result};

struct EveryChannel<'a> {
    info: SourceInfo,
    chosen: Box<dyn Source + 'a>,
    /// `None` stands for the chosen one.
    channels: Vec<Option<Box<dyn Source + 'a>>>,
}

/// The frames of `plane`, with [`super::Frame::channels`]. If no channel is chosen, it is the first.
pub fn open_every_channel<'a>(
    plane: &PlaneChoice,
    open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
) -> Result<Box<dyn Source + 'a>> {
    let with = |channel| PlaneChoice {
        channel,
        ..plane.clone()
    };
    let (chosen, own) = match open(plane) {
        Err(Error::AxisUnchosen { axes, .. }) if axes.channels.is_some() => {
            (open(&with(Channel::Index(0)))?, Channel::Index(0))
        }
        opened => (opened?, plane.channel),
    };
    let mut info = chosen.info().clone();
    let mut all = info.channels.clone();
    all.retain(|it| matches!(it, Channel::Index(_)));
    if all.is_empty() && info.channels.contains(&Channel::Red) {
        all = vec![Channel::Red, Channel::Green, Channel::Blue];
    }
    if all.len() < 2 {
        return Ok(chosen);
    }
    let channels = all
        .iter()
        .map(|&it| (it != own).then(|| open(&with(it))).transpose());
    let channels: Vec<_> = channels.collect::<Result<_>>()?;
    for other in channels.iter().flatten().map(|it| it.info()) {
        info.frame_bytes += other.frame_bytes;
        info.reader_bytes += other.reader_bytes;
    }
    Ok(Box::new(EveryChannel {
        info,
        chosen,
        channels,
    }))
}

impl Source for EveryChannel<'_> {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let Some(chosen) = self.chosen.fetch(number)? else {
            return Ok(None);
        };
        let mut channels = Vec::new();
        for source in &mut self.channels {
            let missing =
                || Error::input(&self.info.path, format!("frame {number} lacks a channel"));
            channels.push(
                source
                    .as_mut()
                    .map(|it| it.fetch(number)?.ok_or_else(missing))
                    .transpose()?,
            );
        }
        let seconds = chosen.seconds;
        let decode = move || {
            let frame = chosen.decode()?;
            let channels = channels
                .into_iter()
                .map(|it| it.map_or_else(|| Ok(frame.clone()), Fetched::decode));
            let channels = channels.collect::<Result<_>>()?;
            Ok(frame.with_channels(channels))
        };
        Ok(Some(Fetched::deferred(decode, seconds)))
    }

    fn key_frames(&self) -> &[usize] {
        self.chosen.key_frames()
    }

    fn settle(&mut self) -> Result<()> {
        self.chosen.settle()?;
        self.info.frame_count = self.chosen.info().frame_count;
        self.channels
            .iter_mut()
            .flatten()
            .try_for_each(|it| it.settle())
    }
}
