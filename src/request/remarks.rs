//! What a user should know about an analysis, beside its bars.

use std::ffi::OsStr;

use super::Request;
use crate::analysis::Analysis;
use crate::job::{Monitor, Weight};
use crate::lineage::Linking;
use crate::options::{Choices, Table, Takes};
use crate::tune::{Reason, Tuning, looks_like_noise};

pub fn on_the_request(request: &Request, monitor: &Monitor) {
    if request.source_has_changed {
        monitor.warn(format!(
            "{}: its source has changed: {} is not what the workspace was saved with, so the bars may differ",
            request.read[0].display(),
            request.path.display()
        ));
    }
}

pub fn on_the_tuning(request: &Request, tuning: &Tuning, monitor: &Monitor) {
    let weight = if tuning.is_clear {
        Weight::Note
    } else {
        Weight::Warning
    };
    monitor.remark(
        weight,
        format!("{}: {}", request.path.display(), tuning.summary),
    );
    let mut choices = Choices::of(&tuning.settings, &request.filter);
    for Reason { setting, text } in &tuning.reasons {
        let row = Choices::setting(setting).expect("reasons name settings");
        let words = (row.field)(&mut choices).words().join(OsStr::new(" "));
        monitor.note(match row.takes {
            Takes::Switch => format!("--{setting}: {text}"),
            _ => format!("--{setting} {}: {text}", words.display()),
        });
    }
}

pub fn on_the_result(request: &Request, analysis: &Analysis, monitor: &Monitor) {
    let (resolved, name) = (&analysis.resolved, request.path.display());
    for text in &resolved.info.notes {
        monitor.remark(Weight::Caution, format!("{name}: {text}"));
    }
    if let Some(rule) = resolved.segmenter.automatic_rule() {
        let threshold = resolved.segmenter.threshold();
        monitor.note(format!("{name}: automatic threshold {threshold} ({rule})"));
        let unchanged = (request.workspace.as_ref()).filter(|it| it.settings == resolved.settings);
        let saved = unchanged.and_then(|it| it.threshold_used);
        if let Some(saved) = saved.filter(|&saved| saved != threshold) {
            monitor.warn(format!(
                "it was {saved} when the workspace was saved; --threshold {saved} repeats that"
            ));
        }
    }
    if request.tune.is_none() && looks_like_noise(analysis) {
        monitor.note(format!(
            "{name}: most of the {} bars are brief specks, which looks like noise; try --tune",
            analysis.bar_count()
        ));
    }
    for edit in analysis.lineage.iter().flat_map(|it| &it.unfit_edits) {
        monitor.warn(format!(
            "{name}: --edit-link {edit} no longer fits, and was not applied: a pixel has no object of its own, \
             or the frames are not neighbours in this analysis"
        ));
    }
    if analysis.lineage.is_none() && !resolved.settings.link_edits.is_empty() {
        monitor.warn(format!(
            "{name}: link edits apply only under --link lineage or ids"
        ));
    }
    if resolved.settings.topology.link == Linking::Ids {
        monitor.note(
            match resolved.labelled.as_ref().and_then(|it| it.path.as_ref()) {
                Some(path) => format!("{name}: parents are taken from {}", path.display()),
                None => {
                    format!("{name}: there is no *_track.txt beside it, so no label has a parent")
                }
            },
        );
    }
    if analysis.bar_count() == 0 {
        monitor.note(format!(
            "{name}: nothing is foreground in any frame, so there are no bars"
        ));
    }
}
