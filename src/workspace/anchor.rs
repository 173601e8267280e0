//! Ties to bars that survive a change of settings, and the selection that is made of them.

use serde::{Deserialize, Serialize};

use super::feature::{Feature, describe, find, span};
use crate::analysis::{Analysis, BarId, Settings};
use crate::error::Result;
use crate::job::Monitor;
use crate::segment::Threshold;

const MOMENTS_OF_A_NOTE: usize = 5;
/// Fewer, because a selection may hold thousands of bars.
#[cfg(any(feature = "gui", test))]
const MOMENTS_OF_A_SELECTED_BAR: usize = 2;

/// The analysis in which features were described.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    /// With the threshold that was used in place of `auto`.
    pub settings: Settings,
    /// The first and last source frame that it covered.
    span: [usize; 2],
}

impl Basis {
    pub fn of(analysis: &Analysis) -> Self {
        let mut settings = analysis.settings().clone();
        // Each note would hold a copy of these.
        (settings.strokes, settings.learnt) = Default::default();
        settings.segmentation.threshold = Threshold::Value(analysis.recording.threshold);
        Self {
            settings,
            span: span(analysis),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Anchor {
    pub made_under: Basis,
    pub feature: Feature,
}

/// How good an anchor's claim to a bar is, from the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    Alike,
    Identical,
    /// Identical, and made under the very same settings.
    Original,
}

impl Anchor {
    pub fn new(analysis: &Analysis, id: BarId) -> Self {
        let features = describe(analysis, &[id], MOMENTS_OF_A_NOTE, &Monitor::default());
        Self {
            made_under: Basis::of(analysis),
            feature: features.expect("nothing cancels this monitor").remove(0),
        }
    }
}

/// For each feature, the bar of `analysis` that is clearly it.
pub fn claims(
    analysis: &Analysis,
    features: &[(&Basis, &Feature)],
    monitor: &Monitor,
) -> Result<Vec<Option<(Claim, BarId)>>> {
    let spanned: Vec<_> = (features.iter())
        .map(|(basis, feature)| (*feature, basis.span))
        .collect();
    let now = Basis::of(analysis);
    let found = find(analysis, &spanned, monitor)?.into_iter().zip(features);
    let claims = found.map(|(found, (then, _))| {
        // Another channel, slice or time point is another picture, however alike it looks.
        let found = found.filter(|_| then.settings.plane == now.settings.plane)?;
        let claim = match (found.exact, **then == now) {
            (false, _) => Claim::Alike,
            (true, false) => Claim::Identical,
            (true, true) => Claim::Original,
        };
        Some((claim, found.id))
    });
    Ok(claims.collect())
}

/// Selected bars, in a form that can be saved, or carried over to another analysis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Selection {
    made_under: Option<Basis>,
    features: Vec<Feature>,
}

impl Selection {
    /// Labels up to two levels for each bar, but no level twice. The analysis must have its masks.
    #[cfg(any(feature = "gui", test))]
    pub fn new(analysis: &Analysis, ids: &[BarId], monitor: &Monitor) -> Result<Self> {
        Ok(Self {
            made_under: (!ids.is_empty()).then(|| Basis::of(analysis)),
            features: describe(analysis, ids, MOMENTS_OF_A_SELECTED_BAR, monitor)?,
        })
    }

    /// Those that are clearly in `analysis` too, in the order in which they were given.
    pub fn bars(&self, analysis: &Analysis, monitor: &Monitor) -> Result<Vec<BarId>> {
        let with_basis = |basis| self.features.iter().map(move |feature| (basis, feature));
        let features: Vec<_> = self.made_under.iter().flat_map(with_basis).collect();
        let claims = claims(analysis, &features, monitor)?.into_iter().flatten();
        let mut taken = std::collections::HashSet::new();
        Ok(claims
            .map(|(_, id)| id)
            .filter(|&id| taken.insert(id))
            .collect())
    }
}
