//! What a user should know about an analysis, beside its bars.

use std::ffi::OsStr;

use super::Request;
use crate::analysis::{Analysis, Recording};
use crate::correct::BadFrames;
use crate::job::{Monitor, Weight};
use crate::lineage::{Linking, Mending};
use crate::options::{Choices, Table, Takes};
use crate::segment::{Gain, Spread};
use crate::tune::{Reason, Tuning, looks_like_noise};

const MOST_LISTED: usize = 12;

pub fn on_the_request(request: &Request, monitor: &Monitor) {
    if request.source_has_changed {
        monitor.warn(format!(
            "{}: its source has changed: {} is not what the workspace was saved with, so the bars may differ",
            request.read[0].display(),
            request.path.display()
        ));
    }
    if let Some(region) = request.changed_region() {
        monitor.warn(region);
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
    if !tuning.is_clear {
        monitor.note(
            "where no threshold finds the objects, paint a few --strokes and --learn from them"
                .to_owned(),
        );
    }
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

impl Request {
    /// A warning, if it applies.
    pub fn changed_region(&self) -> Option<String> {
        let region = self
            .settings
            .segmentation
            .region
            .as_ref()
            .filter(|_| self.region_has_changed)?;
        Some(format!(
            "the --region {region} has changed since the workspace was saved, so the bars may differ"
        ))
    }

    pub fn remark_on(&self, analysis: &Analysis, monitor: &Monitor) {
        let (recording, name) = (&analysis.recording, self.path.display());
        recording
            .warning
            .iter()
            .for_each(|it| monitor.warn(it.clone()));
        for text in &recording.info.notes {
            monitor.remark(Weight::Caution, format!("{name}: {text}"));
        }
        if let Some(rule) = recording.rule {
            let threshold = recording.threshold;
            monitor.note(format!("{name}: automatic threshold {threshold} ({rule})"));
            let unchanged =
                (self.workspace.as_ref()).filter(|it| it.settings == recording.settings);
            let saved = unchanged.and_then(|it| it.threshold_used);
            if let Some(saved) = saved.filter(|&saved| saved != threshold) {
                monitor.warn(format!(
                    "it was {saved} when the workspace was saved; --threshold {saved} repeats that"
                ));
            }
        }
        for text in findings(recording) {
            monitor.note(format!("{name}: {text}"));
        }
        if self.tune.is_none() && looks_like_noise(analysis) {
            monitor.note(format!(
                "{name}: most of the {} bars are brief specks, which looks like noise; try --tune",
                analysis.bar_count()
            ));
        }
        for edit in analysis.lineage.iter().flat_map(|it| &it.unfit_edits) {
            monitor.warn(format!(
            "{name}: --edit-link {edit} no longer fits, and was not applied: a pixel has no object of its own, \
             or a frame is not in this analysis"
        ));
        }
        let topology = &recording.settings.topology;
        match analysis.lineage.as_ref().filter(|_| topology.repairs()) {
            Some(lineage) => {
                let count = |mending| {
                    lineage
                        .repairs
                        .iter()
                        .filter(|it| it.mending == mending)
                        .count()
                };
                let [parted, rejoined, held] =
                    [Mending::Parted, Mending::Rejoined, Mending::Held].map(count);
                monitor.note(format!("{name}: --repair parted {parted} clump(s), rejoined {rejoined} cut object(s) and held {held} missed one(s)"));
            }
            None if topology.repair => monitor.warn(format!(
                "{name}: --repair applies only under --link lineage"
            )),
            None => {}
        }
        if analysis.lineage.is_none() && !recording.settings.link_edits.is_empty() {
            monitor.warn(format!(
                "{name}: link edits apply only under --link lineage or ids"
            ));
        }
        if recording.settings.topology.link == Linking::Ids {
            monitor.note(
                match recording.labelled.as_ref().and_then(|it| it.path.as_ref()) {
                    Some(path) => format!("{name}: parents are taken from {}", path.display()),
                    None => {
                        format!(
                            "{name}: there is no *_track.txt beside it, so no label has a parent"
                        )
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
}

/// What each correction that is on has found.
fn findings(recording: &Recording) -> Vec<String> {
    let (wanted, stamps) = (&recording.settings.corrections, &recording.stamps);
    let mut findings = Vec::new();
    if wanted.bad_frames == BadFrames::Auto {
        let bad: Vec<_> = stamps
            .iter()
            .filter(|it| it.correction.stand_in.is_some())
            .collect();
        let listed: Vec<_> = bad
            .iter()
            .take(MOST_LISTED)
            .map(|it| it.number.to_string())
            .collect();
        let (listed, more) = (
            listed.join(", "),
            if bad.len() > MOST_LISTED {
                ", and so on"
            } else {
                ""
            },
        );
        findings.push(match bad.len() {
            0 => "--bad-frames found no flash and no dropout".to_owned(),
            count => format!("--bad-frames replaced {count} frame(s): {listed}{more}"),
        });
    }
    if wanted.brightness {
        let gains = stamps.iter().map(|it| it.correction.gain);
        let factors = Spread::of(gains.filter(|it| *it != Gain::NONE).map(|it| it.factor));
        let [least, most] = [0.0, 1.0].map(|share| factors.quantile(share));
        findings.push(match factors.len() {
            0 => "--correct-brightness found no change of brightness".to_owned(),
            count => format!("--correct-brightness evened out {count} frame(s), by factors from {least:.2} to {most:.2}"),
        });
    }
    if wanted.drift {
        let length = |[x, y]: [i32; 2]| f64::from(x).hypot(y.into());
        let furthest = stamps
            .iter()
            .map(|it| length(it.correction.shift))
            .fold(0.0, f64::max);
        let steps = stamps
            .array_windows()
            .map(|[a, b]| (length(a.drift_to(b)), b.number));
        let longest = steps
            .filter(|it| it.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        findings.push(match longest {
            None => "--correct-drift found no movement that three or more objects share".to_owned(),
            Some((step, frame)) => format!(
                "--correct-drift followed the stage up to {furthest:.0} px away; its longest step is {step:.0} px, to frame {frame}"
            ),
        });
    }
    findings
}
