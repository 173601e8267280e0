//! Comparing two results, and saying how they were analysed differently.

use std::ffi::OsStr;

use super::Request;
use crate::analysis::{Analysis, BarFilter, Kinship};
use crate::compare::{Barlist, Comparison, share_an_input};
use crate::error::Result;
use crate::job::{Monitor, Weight};
use crate::options::{Choices, Table};
use crate::segment::Threshold;
use crate::source::BarcodeFile;

/// Of the bars that pass each side's filter. Two results of one input are named by their settings.
pub fn compare(
    pair: [&Analysis; 2],
    filters: [&BarFilter; 2],
    in_seconds: bool,
    monitor: &Monitor,
) -> Result<Comparison> {
    let is_one_input = share_an_input(pair);
    let kin = is_one_input
        .then(|| Kinship::sampled(pair, monitor))
        .transpose()?;
    let kin = Vec::from_iter(kin.into_iter().flat_map(Kinship::partners).map(|it| it.0));
    let lists = [0, 1].map(|side| Barlist::of(pair[side], filters[side]));
    let mut comparison = Comparison::new(lists.each_ref(), &kin, in_seconds, monitor)?;
    let choices = [0, 1].map(|side| {
        let mut choices = Choices::of(pair[side].settings(), filters[side]);
        choices.settings.segmentation.threshold = Threshold::Value(pair[side].recording.threshold);
        choices
    });
    let [a, b] = [0, 1].map(|side| {
        let changes = choices[side].changes_from(&choices[1 - side]).into_iter();
        let changes = changes.filter(|(setting, _)| is_one_input || !setting.is_own);
        let changes = changes.map(|(setting, words)| {
            let value = words.join(OsStr::new(" "));
            let value = match value.to_str() {
                Some("" | "false") => "off",
                Some("true") => "on",
                _ if setting.is_own => "changed",
                other => other.unwrap_or_default(),
            };
            format!("{} {value}", setting.label.to_lowercase())
        });
        changes.collect::<Vec<_>>().join(", ")
    });
    if is_one_input && !a.is_empty() {
        [comparison.sides[0].name, comparison.sides[1].name] = [a, b];
    } else if !a.is_empty() {
        let text = format!("The settings differ: A has {a}; B has {b}.");
        monitor.remark(Weight::Caution, text.clone());
        comparison.unlike_settings = Some(text);
    }
    Ok(comparison)
}

impl Request {
    /// The bars of a saved barcode, or else of an analysis.
    pub fn barlist(&self, monitor: &Monitor) -> Result<Barlist> {
        match BarcodeFile::of(&self.path) {
            Some(format) => {
                Barlist::load(&self.path, format, &self.settings, &self.filter, monitor)
            }
            None => Ok(Barlist::of(&self.analyse(monitor)?, &self.filter)),
        }
    }
}
