//! Frames that bring all their channels or colours along.

use super::{Channel, Fetched, Frame, PlaneChoice, Source, SourceInfo, fetch_again};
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
    let all = channels_of(&info);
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

/// A stack's channels, or else the three colours.
fn channels_of(info: &SourceInfo) -> Vec<Channel> {
    let mut all = info.channels.clone();
    all.retain(|it| matches!(it, Channel::Index(_)));
    if all.is_empty() && info.channels.contains(&Channel::Red) {
        all = vec![Channel::Red, Channel::Green, Channel::Blue];
    }
    all
}

/// A source for each channel or colour. Video stores grey footage as colour, and that gets one.
pub fn open_each_channel<'a>(
    plane: &PlaneChoice,
    open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
) -> Result<Vec<Box<dyn Source + 'a>>> {
    let chosen = open_every_channel(plane, &open)?;
    let open_one = |channel| {
        open(&PlaneChoice {
            channel,
            ..plane.clone()
        })
    };
    let mut each: Vec<_> = channels_of(chosen.info())
        .into_iter()
        .map(open_one)
        .collect::<Result<_>>()?;
    if each.len() < 2 {
        return Ok(vec![chosen]);
    }
    if chosen.info().format.contains("video") && is_grey(&mut each)? {
        return Ok(vec![open(plane)?]);
    }
    Ok(each)
}

/// By the middle key frame.
fn is_grey(colours: &mut [Box<dyn Source + '_>]) -> Result<bool> {
    /// On the scale of 0 to 255; compression leaves this much colour in grey.
    const FAINTEST: f64 = 6.0;
    let keys = colours[0].key_frames();
    let number = keys.get(keys.len() / 2).copied().unwrap_or(0);
    let frames = colours
        .iter_mut()
        .map(|it| fetch_again(&mut **it, number)?.decode());
    let frames: Vec<Frame> = frames.collect::<Result<_>>()?;
    let row = |frame: &Frame, y: usize| frame.cropped(0, y, frame.width(), 1).values();
    let is_alike = |other: &Frame, y: usize| {
        row(&frames[0], y)
            .iter()
            .zip(row(other, y))
            .all(|(a, b)| (a - b).abs() <= FAINTEST)
    };
    // Video mostly keeps one colour for two rows.
    Ok((0..frames[0].height())
        .step_by(2)
        .all(|y| frames[1..].iter().all(|it| is_alike(it, y))))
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
