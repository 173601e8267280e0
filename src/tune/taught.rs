//! Tuning under `--learn`. The chances need no filter, and the strokes tell the objects' size.

use std::sync::Arc;

use super::sizes::round_down;
use super::tuning::{Draft, Tuning};
use crate::analysis::{Memo, Stamp, fetch_samples, resolve};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::mask::{Connectivity, Labelling, Mask, Phase};
use crate::segment::{Gain, Page, Spread, Threshold};
use crate::source::Source;

/// Seams are thin, so their chances seldom fall as low as the open ground's.
const THRESHOLD_FOR_SEAMS: f64 = 0.6;
/// A speck has less than this share of a square on a stroke that crosses an object: an eighth of a disc.
const SPECK_OF_A_STROKE: f32 = 0.1;
/// And less than this share of a usual object's area, in case strokes run along many objects.
const SPECK_OF_AN_OBJECT: f32 = 0.3;
/// Without strokes, the components that hold half of the foreground are no specks.
const SPECK_OF_THE_BULK: f32 = 0.1;

pub(super) fn tune(
    mut draft: Draft,
    source: &mut dyn Source,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Tuning> {
    let is_separated = draft.settings.segmentation.separate.is_some();
    if is_separated
        && draft.choose(
            "threshold",
            "a little over even odds opens the seams".to_owned(),
        )
    {
        draft.settings.segmentation.threshold = Threshold::Value(THRESHOLD_FOR_SEAMS);
    }
    // The masks are looked at as components, with gaps between the pieces.
    let mut settings = draft.settings.clone();
    (settings.topology, settings.corrections) = Default::default();
    let resolved = resolve(source, &settings, resources, &mut Memo::default(), monitor)?;
    draft.settings.learnt = resolved.recording.learnt.clone();

    let pages = settings
        .strokes
        .pages()
        .map(|(number, page)| (number, page.within(resolved.recording.region)));
    let painted = pages
        .filter(|_| settings.learns_from_strokes())
        .max_by_key(|(_, page)| page.object.area());
    let number = painted.as_ref().map_or(settings.frames.start, |it| it.0);
    let frame = fetch_samples(source, &[number], settings.frames, monitor)?.remove(0);
    let mask = resolved
        .mask(Stamp::of(number), &resolved.picture(&frame, Gain::NONE))?
        .mask;
    let speck_area = round_down(speck_area(&mask, painted.as_ref().map(|it| &it.1)));
    let mut topology = draft.settings.topology;
    for (setting, limit, text) in [
        (
            "speck-area",
            &mut topology.speck_area,
            "what stays far smaller than the painted objects is a speck",
        ),
        (
            "pinhole-area",
            &mut topology.pinhole_area,
            "holes that stay as small are texture",
        ),
    ] {
        if speck_area > 1 && draft.choose(setting, text.to_owned()) {
            *limit = speck_area;
        }
    }
    draft.settings.topology = topology;
    Ok(draft.into_tuning(true, "the objects are learnt from strokes".to_owned(), None))
}

fn speck_area(mask: &Arc<Mask>, strokes: Option<&Page>) -> f32 {
    let objects = Labelling::new(mask.clone(), Connectivity::Eight);
    let [shapes, _] = objects.shapes();
    let Some(strokes) = strokes else {
        return SPECK_OF_THE_BULK * weighted_median(shapes.iter().map(|it| it.area as f32));
    };
    let [lines, _] = Labelling::new(Arc::new(strokes.object.clone()), Connectivity::Eight).shapes();
    let lengths = lines
        .iter()
        .map(|it| f32::from(it.max[0] - it.min[0]).hypot((it.max[1] - it.min[1]).into()));
    let painted =
        (0..mask.height()).flat_map(|y| strokes.object.runs(y).flatten().map(move |x| (x, y)));
    let holders = painted
        .map(|(x, y)| objects.component_at(x, y))
        .filter(|it| it.0 == Phase::Foreground);
    let usual = Spread::of(holders.map(|(_, it)| shapes[it as usize].area as f32)).median();
    (SPECK_OF_A_STROKE * weighted_median(lengths).powi(2)).min(SPECK_OF_AN_OBJECT * usual)
}

/// Half of the sum lies in values up to this.
fn weighted_median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.collect();
    values.sort_by(f32::total_cmp);
    let mut rest = values.iter().sum::<f32>() / 2.0;
    let middle = values.into_iter().find(|value| {
        rest -= value;
        rest <= 0.0
    });
    middle.unwrap_or(0.0)
}
