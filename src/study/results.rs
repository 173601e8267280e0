//! Groups side by side. The replicate is the unit: its recordings count as their mean.

use std::collections::{BTreeSet, HashMap};

use super::columns::{Column, Summaries, Trait};
use super::curves::{self, Curves};
use super::work::Outcome;
use super::{Entry, Study};
use crate::error::{Error, Result};
use crate::job::{Monitor, Remark, Weight};
use crate::layout::rounded;
use crate::options::flags;
use crate::stats::{Moments, Reassignments, holm, welch_interval};

/// Groups whose means of a trait differ by more than this share are not tested on what depends on it.
const CONFOUNDING: f64 = 0.05;
/// Recordings that differ by less are alike.
const ROUNDING: f64 = 1e-3;
const MOST_NAMED: usize = 5;

pub struct Results {
    /// Without their own work.
    pub recordings: Vec<Entry>,
    pub(super) outcomes: Vec<Outcome>,
    pub groups: Vec<Group>,
    pub(super) columns: Vec<Column>,
    pub(super) tests: Vec<Test>,
    pub(super) curves: Vec<Curves>,
    /// The options that all recordings had.
    pub settings: String,
    pub remarks: Vec<Remark>,
}

pub struct Group {
    pub name: String,
    /// For each, the indices of its recordings.
    pub(super) replicates: Vec<Vec<usize>>,
}

impl Group {
    /// Those of its replicates that have any value.
    pub(super) fn means(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let means = self
            .replicates
            .iter()
            .map(|it| Moments::from_iter(it.iter().map(|&index| value(index))).mean());
        means.filter(|it| !it.is_nan()).collect()
    }
}

/// What cannot be told is NaN.
pub(super) struct Test {
    pub column: usize,
    pub groups: [usize; 2],
    pub difference: f64,
    pub interval: [f64; 2],
    pub p: f64,
    pub p_adjusted: f64,
}

impl Results {
    /// It takes over what `monitor` has heard so far. It fails if no recording could be analysed.
    pub fn new(study: &Study, outcomes: Vec<Outcome>, monitor: &Monitor) -> Result<Self> {
        if let (true, Some(Err(why))) = (outcomes.iter().all(Outcome::is_err), outcomes.first()) {
            return Err(Error::Setting(format!(
                "no recording could be analysed. The first: {why}"
            )));
        }
        let (summaries, groups) = (
            Summaries::new(outcomes.iter().map(|it| it.as_ref().ok()).collect()),
            groups_of(study),
        );
        if summaries
            .all
            .iter()
            .flatten()
            .any(|it| it.ambient != summaries.ambient)
        {
            return Err(Error::Setting("some of the study's barcodes are of volumes and others of flat pictures, so they cannot be compared".to_owned()));
        }
        let columns = summaries.columns();
        remark_on_the_recordings(study, &outcomes, &summaries, monitor);
        Ok(Self {
            recordings: study
                .recordings
                .iter()
                .map(|it| Entry {
                    own: None,
                    ..it.clone()
                })
                .collect(),
            tests: tests(&summaries, &columns, &groups, monitor)?,
            curves: curves::all(&summaries, &groups),
            settings: flags(&study.choices()),
            remarks: monitor.take_remarks(),
            columns,
            groups,
            outcomes,
        })
    }

    pub(super) fn summaries(&self) -> Summaries<'_> {
        Summaries::new(self.outcomes.iter().map(|it| it.as_ref().ok()).collect())
    }

    /// Why the recording with this index was left out, if it was.
    pub fn failure(&self, index: usize) -> Option<&str> {
        self.outcomes[index].as_ref().err().map(String::as_str)
    }

    pub fn failure_count(&self) -> usize {
        self.outcomes.iter().filter(|it| it.is_err()).count()
    }
}

fn groups_of(study: &Study) -> Vec<Group> {
    let group = |name: &str| {
        let (mut replicates, mut places): (Vec<Vec<usize>>, _) = (Vec::new(), HashMap::new());
        for (index, entry) in study
            .recordings
            .iter()
            .enumerate()
            .filter(|it| it.1.group == name)
        {
            let place = match &*entry.replicate {
                "" => replicates.len(),
                named => *places.entry(named).or_insert(replicates.len()),
            };
            replicates.resize(replicates.len().max(place + 1), Vec::new());
            replicates[place].push(index);
        }
        Group {
            name: name.to_owned(),
            replicates,
        }
    };
    study.groups().into_iter().map(group).collect()
}

fn tests(
    summaries: &Summaries,
    columns: &[Column],
    groups: &[Group],
    monitor: &Monitor,
) -> Result<Vec<Test>> {
    let mean_of = |group: &Group, of: Trait| {
        Moments::from_iter(group.means(|it| summaries.all[it].map_or(f64::NAN, |it| of.of(it))))
            .mean()
    };
    let traits = Vec::from_iter(
        groups
            .iter()
            .map(|group| Trait::ALL.map(|it| mean_of(group, it))),
    );
    let (mut tests, mut testable) = (Vec::new(), Vec::new());
    let (mut reasons, mut rarities) = (BTreeSet::new(), BTreeSet::new());
    for (index, column) in columns.iter().enumerate() {
        let means = Vec::from_iter(
            groups
                .iter()
                .map(|it| it.means(|recording| column.values[recording])),
        );
        let pairs = (0..groups.len()).flat_map(|a| (a + 1..groups.len()).map(move |b| [a, b]));
        for pair in pairs.filter(|pair| pair.iter().all(|&it| !means[it].is_empty())) {
            let moments = pair.map(|it| Moments::from_iter(means[it].iter().copied()));
            let mut test = Test {
                column: index,
                groups: pair,
                difference: moments[1].mean() - moments[0].mean(),
                interval: [f64::NAN; 2],
                p: f64::NAN,
                p_adjusted: f64::NAN,
            };
            let confounds = |it: &&Trait| {
                let [a, b] = pair.map(|group| traits[group][**it as usize]);
                (a - b).abs() > CONFOUNDING * a.min(b)
            };
            if let Some(&lone) = pair.iter().find(|&&it| means[it].len() == 1) {
                let name = &groups[lone].name;
                match groups[lone].means(|it| summaries.all[it].map_or(f64::NAN, |_| 0.0)).len() {
                    1 => reasons.insert(format!("{name} has only one replicate, so its spread is unknown and it gets no p")),
                    _ => rarities.insert(format!("where only one replicate of {name} has a value, its spread is unknown and it gets no p")),
                };
            } else if let Some(&confounder) = column.depends_on.iter().find(confounds) {
                let names = columns.iter().filter(|it| {
                    it.depends_on.contains(&confounder) && it.values.iter().any(|it| !it.is_nan())
                });
                let names = Vec::from_iter(names.map(|it| &*it.name)).join(", ");
                reasons.insert(format!(
                    "groups that differ in {} get no p for what depends on that: {names}",
                    confounder.words().0
                ));
            } else {
                test.interval = welch_interval(moments);
                testable.push((moments.map(|it| it.count), tests.len()));
            }
            tests.push(test);
        }
    }
    testable.sort_unstable();
    for alike in testable.chunk_by(|a, b| a.0 == b.0) {
        let ways = Reassignments::new(alike[0].0);
        for &(_, place) in alike {
            let test = &mut tests[place];
            let [a, b] = test
                .groups
                .map(|it| groups[it].means(|recording| columns[test.column].values[recording]));
            test.p = ways.p([&a, &b]);
            monitor.check()?;
        }
    }
    let adjusted = holm(&Vec::from_iter(tests.iter().map(|it| it.p)));
    tests
        .iter_mut()
        .zip(adjusted)
        .for_each(|(test, p)| test.p_adjusted = p);
    reasons.into_iter().for_each(|it| monitor.warn(it));
    rarities.into_iter().for_each(|it| monitor.note(it));
    remark_on_the_power(&Vec::from_iter(testable.iter().map(|it| it.0)), monitor);
    Ok(tests)
}

/// `sizes` are those of the groups in each test.
fn remark_on_the_power(sizes: &[[usize; 2]], monitor: &Monitor) {
    let Some(least) = sizes
        .iter()
        .map(|&it| Reassignments::least_p(it))
        .reduce(f64::min)
    else {
        return;
    };
    let adjusted = (least * sizes.len() as f64).min(1.0);
    if adjusted > 0.05 {
        let [least, adjusted] = [least, adjusted].map(rounded);
        let text = format!(
            "with so few replicates no p can be below {least}, nor below {adjusted} when it is adjusted for {} tests; go by the intervals",
            sizes.len()
        );
        monitor.note(text);
    }
}

fn remark_on_the_recordings(
    study: &Study,
    outcomes: &[Outcome],
    summaries: &Summaries,
    monitor: &Monitor,
) {
    let analysed = || {
        study
            .recordings
            .iter()
            .zip(&summaries.all)
            .filter_map(|(entry, it)| Some((entry, (*it)?)))
    };
    let listed = |names: Vec<String>| match names.len().saturating_sub(MOST_NAMED) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..MOST_NAMED].join(", ")),
    };
    let warn_of = |names: Vec<String>, text: &str| {
        if !names.is_empty() {
            monitor.warn(format!("{text}: {}", listed(names)));
        }
    };
    let those = |is_so: &dyn Fn(&super::summary::Summary) -> bool| {
        Vec::from_iter(
            analysed()
                .filter(|it| is_so(it.1))
                .map(|it| it.0.name.clone()),
        )
    };
    for why in outcomes.iter().filter_map(|it| it.as_ref().err()) {
        monitor.warn(format!("left out: {why}"));
    }
    // Many recordings may have the same to say.
    let mut said: Vec<(&str, Vec<String>)> = Vec::new();
    for (entry, remark) in
        analysed().flat_map(|(entry, it)| it.remarks.iter().map(move |it| (entry, it)))
    {
        let text = remark
            .text
            .strip_prefix(&format!("{}: ", entry.path.display()))
            .unwrap_or(&remark.text);
        match said.iter_mut().find(|it| it.0 == text) {
            Some((_, names)) => names.push(entry.name.clone()),
            None => said.push((text, vec![entry.name.clone()])),
        }
    }
    said.into_iter()
        .for_each(|(text, names)| monitor.warn(format!("{}: {text}", listed(names))));

    for of in Trait::ALL {
        let mut values = Vec::from_iter(analysed().map(|it| of.of(it.1)).filter(|it| !it.is_nan()));
        values.sort_by(f64::total_cmp);
        let Some(&usual) = values.get(values.len() / 2) else {
            continue;
        };
        let odd = analysed()
            .map(|it| (it.0, of.of(it.1)))
            .filter(|it| (it.1 - usual).abs() > ROUNDING * usual);
        let (name, unit) = of.words();
        warn_of(
            odd.map(|(entry, value)| format!("{} ({})", entry.name, value as f32))
                .collect(),
            &format!(
                "these differ in {name} from the {} {unit} of others",
                usual as f32
            ),
        );
    }
    if analysed().any(|it| it.1.interval.is_some()) {
        warn_of(
            those(&|it| it.interval.is_none()),
            "times count analysed frames, since these have no interval",
        );
    }
    if study.settings.measure && analysed().any(|it| it.1.pixel_um.is_some()) {
        warn_of(
            those(&|it| it.pixel_um.is_none() && !it.means.is_empty()),
            "lengths count pixels, since these have no pixel size",
        );
    }
    warn_of(
        those(&|it| it.has_own_threshold),
        "these are no masks, unlike those that were looked at, so each has its own threshold; give --threshold",
    );
    let kind = analysed()
        .map(|it| &it.1.sample_type)
        .find(|it| !it.is_empty());
    if let Some(kind) =
        kind.filter(|_| study.settings.segmentation.threshold != crate::segment::Threshold::Auto)
    {
        warn_of(
            those(&|it| !it.sample_type.is_empty() && it.sample_type != *kind),
            &format!("the threshold may mean something else in these, which are not {kind}"),
        );
    }
    let saved = those(&|it| it.sample_type.is_empty());
    if !saved.is_empty() {
        monitor.remark(
            Weight::Caution,
            format!(
                "saved barcodes keep the settings that they were made with: {}",
                listed(saved)
            ),
        );
    }
    for (entry, own) in study
        .recordings
        .iter()
        .map(|it| (it, it.own_settings()))
        .filter(|it| !it.1.is_empty())
    {
        monitor.note(format!("{} has its own --{}", entry.name, own.join(", --")));
    }
}
