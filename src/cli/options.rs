//! The options that all commands share.

use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;

use crate::analysis::{BarFilter, Construction, Dim, Event, FrameRange, Resources, Settings};
use crate::mask::Connectivity;
use crate::segment::{Crop, Threshold};
use crate::source::Channel;
use crate::workspace::Workspace;

/// Each is optional, so that those given can override a workspace's.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Options {
    /// Of the foreground: 8 lets pixels touch at corners [default: 8]
    #[arg(long, value_name = "4|8", value_parser = numbered::<Connectivity>, help_heading = "Topology")]
    connectivity: Option<Connectivity>,
    /// What lies between two frames: pixels in either, or in both [default: union]
    #[arg(long, value_name = "union|intersection", hide_possible_values = true)]
    #[arg(help_heading = "Topology")]
    construction: Option<Construction>,
    /// Surround each frame with foreground, so that background at the border counts as holes
    #[arg(long, help_heading = "Topology")]
    pad: bool,

    /// Foreground is value > VALUE [default: auto]
    #[arg(long, value_name = "auto|VALUE", allow_hyphen_values = true)]
    #[arg(help_heading = "Segmentation")]
    threshold: Option<Threshold>,
    /// Foreground is value <= VALUE: dark objects on a bright ground
    #[arg(long, help_heading = "Segmentation")]
    invert: bool,
    /// Gaussian blur before the threshold, in pixels [default: 0]
    #[arg(long, value_name = "SIGMA", value_parser = not_negative, allow_negative_numbers = true)]
    #[arg(help_heading = "Segmentation")]
    blur: Option<f64>,
    /// For uneven light: threshold each pixel's difference from its surroundings within RADIUS pixels
    #[arg(long, value_name = "RADIUS", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(help_heading = "Segmentation")]
    local: Option<u32>,
    /// For a fixed camera: threshold each pixel's difference from the static background
    #[arg(long, help_heading = "Segmentation")]
    subtract_background: bool,
    /// For label images: keep touching labels apart
    #[arg(long, help_heading = "Segmentation")]
    split_labels: bool,
    /// In each frame, drop components of fewer than N pixels
    #[arg(long, value_name = "N", help_heading = "Segmentation")]
    min_area: Option<u32>,
    /// Then fill holes of fewer than N pixels
    #[arg(long, value_name = "N", help_heading = "Segmentation")]
    min_hole: Option<u32>,

    /// luma, red, green, blue, alpha, or a stack's channel counted from 0 [default: luma]
    #[arg(long, help_heading = "Input")]
    channel: Option<Channel>,
    /// In a stack with depth and time: take this slice, and run along time
    #[arg(
        long,
        value_name = "N",
        conflicts_with = "time",
        help_heading = "Input"
    )]
    slice: Option<usize>,
    /// In a stack with depth and time: take this time point, and run along depth
    #[arg(long, value_name = "N", help_heading = "Input")]
    time: Option<usize>,
    /// Source frames from 0; B is excluded; either end may be left out
    #[arg(long, value_name = "A:B[:STEP]", help_heading = "Input")]
    frames: Option<FrameRange>,
    /// A rectangle of the upright picture
    #[arg(long, value_name = "X,Y,W,H", help_heading = "Input")]
    crop: Option<Crop>,

    /// Report only bars that cover at least N frames; ids do not change
    #[arg(long, value_name = "N", help_heading = "Bars")]
    min_frames: Option<usize>,
    /// Report only components (0) or only holes (1)
    #[arg(long, value_name = "0|1", value_parser = numbered::<Dim>, help_heading = "Bars")]
    dim: Option<Dim>,
    /// Report only bars that have at least N pixels at some level
    #[arg(long, value_name = "N", help_heading = "Bars")]
    min_peak_area: Option<u32>,
    /// Leave out bars that start or stop with one of these, such as appears,vanishes
    #[arg(long, value_name = "EVENT,...", value_delimiter = ',', value_parser = event)]
    #[arg(help_heading = "Bars")]
    hide_events: Option<Vec<Event>>,

    /// Take the settings and the bar filter from this workspace; other options override them
    #[arg(
        long = "settings",
        value_name = "WORKSPACE.ron",
        help_heading = "Workspaces"
    )]
    pub settings_from: Option<PathBuf>,
    /// Where the source of the workspace given as INPUT is now
    #[arg(long, value_name = "PATH", help_heading = "Workspaces")]
    pub source: Option<PathBuf>,
    /// Drop a workspace's bar filter
    #[arg(long, help_heading = "Workspaces")]
    all_bars: bool,
    /// Undo a workspace's --pad
    #[arg(
        long,
        overrides_with = "pad",
        hide_short_help = true,
        help_heading = "Workspaces"
    )]
    no_pad: bool,
    /// Undo a workspace's --invert
    #[arg(
        long,
        overrides_with = "invert",
        hide_short_help = true,
        help_heading = "Workspaces"
    )]
    no_invert: bool,
    /// Undo a workspace's --local
    #[arg(
        long,
        overrides_with = "local",
        hide_short_help = true,
        help_heading = "Workspaces"
    )]
    no_local: bool,
    /// Undo a workspace's --subtract-background
    #[arg(
        long,
        overrides_with = "subtract_background",
        hide_short_help = true,
        help_heading = "Workspaces"
    )]
    no_subtract_background: bool,
    /// Undo a workspace's --split-labels
    #[arg(
        long,
        overrides_with = "split_labels",
        hide_short_help = true,
        help_heading = "Workspaces"
    )]
    no_split_labels: bool,
    /// Undo a workspace's --crop
    #[arg(
        long,
        overrides_with = "crop",
        hide_short_help = true,
        help_heading = "Workspaces"
    )]
    no_crop: bool,

    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    #[arg(help_heading = "Resources")]
    threads: Option<usize>,
    /// Stop rather than need more, such as 500M or 8G [default: half of what the process may use]
    #[arg(long, value_name = "SIZE", value_parser = byte_size, help_heading = "Resources")]
    max_memory: Option<usize>,
}

impl Options {
    /// The workspace that `--settings` names. Its source need not exist.
    pub fn template(&self) -> crate::error::Result<Option<Workspace>> {
        self.settings_from
            .as_deref()
            .map(Workspace::load)
            .transpose()
    }

    /// `base`, changed by the options that were given.
    pub fn settings(&self, base: Settings) -> Settings {
        let Settings {
            mut plane,
            mut frames,
            mut segmentation,
            mut topology,
        } = base;
        replace(&mut plane.channel, self.channel);
        if self.slice.or(self.time).is_some() {
            (plane.slice, plane.time) = (self.slice, self.time);
        }
        replace(&mut frames, self.frames);
        replace(&mut segmentation.threshold, self.threshold);
        replace(&mut segmentation.blur, self.blur);
        segmentation.crop = self.crop.or(segmentation.crop).filter(|_| !self.no_crop);
        segmentation.local = self.local.or(segmentation.local).filter(|_| !self.no_local);
        switch(&mut segmentation.invert, self.invert, self.no_invert);
        switch(
            &mut segmentation.subtract_background,
            self.subtract_background,
            self.no_subtract_background,
        );
        switch(
            &mut segmentation.split_labels,
            self.split_labels,
            self.no_split_labels,
        );
        replace(&mut topology.connectivity, self.connectivity);
        replace(&mut topology.construction, self.construction);
        replace(&mut topology.min_area, self.min_area);
        replace(&mut topology.min_hole, self.min_hole);
        switch(&mut topology.pad, self.pad, self.no_pad);
        Settings {
            plane,
            frames,
            segmentation,
            topology,
        }
    }

    pub fn filter(&self, mut base: BarFilter) -> BarFilter {
        replace(&mut base, self.all_bars.then(BarFilter::default));
        replace(&mut base.min_frames, self.min_frames);
        replace(&mut base.min_peak_area, self.min_peak_area);
        replace(&mut base.hidden_events, self.hide_events.clone());
        base.dim = self.dim.or(base.dim);
        base
    }

    pub fn resources(&self) -> Resources {
        Resources::new(self.threads, self.max_memory)
    }
}

fn replace<T>(setting: &mut T, given: Option<T>) {
    if let Some(given) = given {
        *setting = given;
    }
}

fn switch(setting: &mut bool, on: bool, off: bool) {
    *setting = (*setting || on) && !off;
}

fn event(text: &str) -> Result<Event, String> {
    let events = [Event::BIRTHS, Event::DEATHS].concat();
    let found = events
        .iter()
        .find(|event| event.name().eq_ignore_ascii_case(text.trim()));
    let names: Vec<&str> = events.iter().map(|event| event.name()).collect();
    found
        .copied()
        .ok_or_else(|| format!("expected one of {}", names.join(", ")))
}

fn numbered<T: TryFrom<u8, Error = String>>(text: &str) -> Result<T, String> {
    let number: u8 = text.parse().map_err(|_| "expected a small whole number")?;
    number.try_into()
}

pub fn not_negative(text: &str) -> Result<f64, &'static str> {
    let number = text.parse::<f64>().ok();
    (number.filter(|number| number.is_finite() && *number >= 0.0))
        .ok_or("expected a number that is 0 or more")
}

fn byte_size(text: &str) -> Result<usize, &'static str> {
    const FORM: &str = "expected a size such as 500M, 2.5G or 8GB";
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let doublings = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(FORM),
    };
    let bytes = not_negative(digits.trim()).map_err(|_| FORM)? * 2f64.powi(doublings);
    Some(bytes as usize).filter(|&bytes| bytes > 0).ok_or(FORM)
}

#[cfg(test)]
mod tests {
    use super::byte_size;

    #[test]
    fn sizes_take_the_usual_suffixes() {
        assert_eq!(byte_size("4096"), Ok(4096));
        assert_eq!(byte_size("500M"), Ok(500 << 20));
        assert_eq!(byte_size("1.5 GiB"), Ok(3 << 29));
        for text in ["", "G", "0", "-1G", "3 parsecs"] {
            assert!(byte_size(text).is_err(), "{text}");
        }
    }
}
