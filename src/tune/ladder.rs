//! One picture cut at a ladder of thresholds, and how clear each component and hole is.
//!
//! Something is clear if a threshold a little lower or higher leaves it much as it is, and the
//! neighbouring frame shows it too. Noise is not, nor are clumps and crumbs: they would make bars
//! that come and go.

use std::sync::Arc;

use super::ground::Ground;
use crate::mask::{Connectivity, Labelling, Mask, Phase, Shape};
use crate::segment::{Plane, threshold};
use crate::source::Frame;

/// Rungs are this many deviations of the noise apart, or this share of their height if it is more.
const STEP_IN_NOISE: f32 = 1.0;
const STEP_IN_HEIGHT: f32 = 0.12;
const MOST_RUNGS: usize = 64;
/// "A little lower or higher", in rungs.
pub const MARGIN: usize = 2;
/// The share of its area that something keeps across both margins if it is worth nothing, and if
/// it is worth all it can be. Two equal objects that join keep under a half.
const STEADY: [f32; 2] = [0.35, 0.8];
/// A hole's rungs lie further apart.
const STEADY_HOLE: [f32; 2] = [0.2, 0.6];
/// Likewise for its area in units of a single pixel's after the blur, such as a hot pixel's.
const RESOLVED: [f32; 2] = [1.3, 2.0];
/// What the neighbouring frame does not show is either fast or noise, and only its size can tell.
const RESOLVED_IF_FLEETING: [f32; 2] = [3.0, 4.5];
/// Beyond this share of the picture, more area adds little weight.
const LARGE: f32 = 0.03;
/// What covers this share may be a patch of light, and needs a sharper edge to count as an object.
const HUGE: f32 = 0.1;
/// Weight is area to this power: so low that two objects far outweigh the clump that they can make.
const POWER: f32 = 0.4;
/// In units of the threshold's height.
const SHARD_STEP: f32 = 2.0;
/// A true hole is still there at this share of the threshold. A dim patch in a cell is not.
const HOLE_DEPTH: f32 = 0.4;

/// Heights above the ground, in ascending order.
pub fn heights(ground: Ground) -> Vec<f32> {
    let step = |height: &f32| (STEP_IN_NOISE * ground.noise).max(STEP_IN_HEIGHT * height);
    let heights = std::iter::successors(Some(ground.noise), |height| Some(height + step(height)));
    heights.take(MOST_RUNGS).collect()
}

#[derive(Clone, Copy)]
pub struct Feature {
    pub area: u32,
    /// From -1 for noise to 1.
    pub clarity: f32,
    /// How much it counts. It grows with the size, but slowly: many small objects matter too.
    pub weight: f32,
}

/// How a picture was made from its frame.
pub struct View {
    /// How many of the frame's pixels lie along one of its own. Areas are in the frame's.
    pub bin: usize,
    pub blur: f64,
    /// What levelling took away.
    pub floor: Option<Plane>,
    /// The pixels in and around what exceeds a ceiling.
    pub rims: Option<Mask>,
}

impl View {
    /// For each phase, how many pixels of each component lie in the rims.
    fn in_rims(&self, labelling: &Labelling) -> [Vec<u32>; 2] {
        let mut areas =
            [Phase::Foreground, Phase::Background].map(|it| vec![0; labelling.count(it)]);
        for (rims, y) in self
            .rims
            .iter()
            .flat_map(|it| (0..it.height()).map(move |y| (it, y)))
        {
            for x in rims.runs(y).flatten() {
                let (phase, component) = labelling.component_at(x, y);
                areas[phase as usize][component as usize] += 1;
            }
        }
        areas
    }

    /// Levelling takes an object that is wider than its square for ground, all but the rim. Beside
    /// such a shard, the floor steps up by more than the threshold.
    fn is_shard(&self, shape: &Shape, height: f32) -> bool {
        let Some(floor) = &self.floor else {
            return false;
        };
        let at = |x: usize, y: usize| floor.row(y.min(floor.height() - 1))[x.min(floor.width - 1)];
        let reach = (self.blur as usize / self.bin) + 1;
        let [x, y] = shape.centroid.map(|along| along.round() as usize);
        let [left, top] = shape
            .min
            .map(|edge| usize::from(edge).saturating_sub(reach + 1));
        let [right, bottom] = shape.max.map(|edge| usize::from(edge) + reach);
        let around = [at(left, y), at(right, y), at(x, top), at(x, bottom)];
        let (low, high) =
            (around.into_iter()).fold((f32::MAX, f32::MIN), |(l, h), v| (l.min(v), h.max(v)));
        high - low > SHARD_STEP * height
    }
}

pub struct Ladder<'a> {
    heights: &'a [f32],
    view: View,
    rungs: Vec<Rung>,
}

struct Rung {
    labelling: Labelling,
    /// For each phase.
    areas: [Vec<u32>; 2],
    /// For each component, the area of its widest and tallest slab from this rung up. Unlike its
    /// own area, this does not swell as the threshold falls.
    bodies: Vec<u32>,
    /// For each phase and component: whether only a filter or the ceiling has made it.
    artefacts: [Vec<bool>; 2],
}

impl<'a> Ladder<'a> {
    pub fn new(
        picture: &Frame,
        view: View,
        level: f32,
        heights: &'a [f32],
        by: Connectivity,
    ) -> Self {
        let mut rungs: Vec<Rung> = Vec::new();
        for height in heights {
            let mask = threshold(picture, f64::from(level + height), false);
            let labelling = Labelling::new(Arc::new(mask), by);
            let shapes = labelling.shapes();
            let in_rims = view.in_rims(&labelling);
            let artefacts = [0, 1].map(|phase| {
                let is_artefact = |(shape, &in_rims): (&Shape, &u32)| {
                    4 * in_rims > 3 * shape.area || phase == 0 && view.is_shard(shape, *height)
                };
                shapes[phase]
                    .iter()
                    .zip(&in_rims[phase])
                    .map(is_artefact)
                    .collect()
            });
            let areas = shapes.map(|all| {
                all.iter()
                    .map(|s| s.area * view.bin.pow(2) as u32)
                    .collect()
            });
            let [components, _]: &[Vec<u32>; 2] = &areas;
            let (bodies, is_empty) = (components.clone(), components.is_empty());
            rungs.push(Rung {
                labelling,
                areas,
                bodies,
                artefacts,
            });
            if is_empty {
                break;
            }
        }
        let mut volumes_above: Vec<f32> = Vec::new();
        for index in (0..rungs.len()).rev() {
            let (rung, above) = rungs[index..]
                .split_first_mut()
                .expect("the index is in range");
            let volume = |&area: &u32| area as f32 * heights[index];
            let mut volumes: Vec<f32> = rung.bodies.iter().map(volume).collect();
            if let Some(above) = above.first() {
                let holders = above
                    .labelling
                    .inclusion(Phase::Foreground, &rung.labelling);
                for ((holder, volume), &body) in
                    holders.into_iter().zip(volumes_above).zip(&above.bodies)
                {
                    if volume > volumes[holder as usize] {
                        (volumes[holder as usize], rung.bodies[holder as usize]) = (volume, body);
                    }
                }
            }
            volumes_above = volumes;
        }
        Self {
            heights,
            view,
            rungs,
        }
    }

    /// From this rung up, nothing is foreground.
    pub fn top(&self) -> usize {
        self.rungs.len() - 1
    }

    fn rung(&self, index: usize) -> &Rung {
        &self.rungs[index.min(self.top())]
    }

    pub fn mask(&self, index: usize) -> &Mask {
        self.rung(index).labelling.mask()
    }

    /// `other` is the mask of the frame beside this one, and how far it lies shifted.
    pub fn components(&self, index: usize, (other, shift): (&Mask, [i32; 2])) -> Vec<Feature> {
        let rung = self.rung(index);
        let kept = self.kept(Phase::Foreground, [index + MARGIN, index, index - MARGIN]);
        let lasts = touching(
            &rung.labelling,
            Phase::Foreground,
            other,
            self.binned(shift),
        );
        let feature = |(component, &area): (usize, &u32)| {
            let body = rung.bodies[component] as f32;
            let kept = if rung.artefacts[0][component] {
                0.0
            } else {
                kept[component]
            };
            Feature {
                area,
                clarity: ramp(kept.powf(self.strictness(area)), STEADY).min(recording(
                    body,
                    self.view.blur,
                    lasts[component],
                )),
                weight: self.weight(body),
            }
        };
        rung.areas[0].iter().enumerate().map(feature).collect()
    }

    pub fn holes(&self, index: usize, (other, shift): (&Mask, [i32; 2])) -> Vec<Feature> {
        let deep = (self.heights).partition_point(|&h| h < HOLE_DEPTH * self.heights[index]);
        let kept = self.kept(
            Phase::Background,
            [deep.min(index - MARGIN), index, index + MARGIN],
        );
        let rung = self.rung(index);
        let lasts = touching(
            &rung.labelling,
            Phase::Background,
            other,
            self.binned(shift),
        );
        let feature = |(hole, &area): (usize, &u32)| Feature {
            area,
            clarity: ramp(kept[hole], STEADY_HOLE).min(recording(
                area as f32,
                self.view.blur,
                lasts[hole],
            )),
            weight: f32::from(!rung.artefacts[1][hole]) * self.weight(area as f32),
        };
        rung.areas[1]
            .iter()
            .enumerate()
            .skip(1)
            .map(feature)
            .collect()
    }

    fn binned(&self, shift: [i32; 2]) -> [i32; 2] {
        shift.map(|along| along / self.view.bin as i32)
    }

    fn pixels(&self) -> f32 {
        (self.mask(0).width() * self.mask(0).height() * self.view.bin * self.view.bin) as f32
    }

    /// From 1 for the small to 4 for the huge.
    fn strictness(&self, area: u32) -> f32 {
        1.0 + 3.0 * area as f32 / (area as f32 + HUGE * self.pixels())
    }

    fn weight(&self, area: f32) -> f32 {
        let large = LARGE * self.pixels();
        (area * large / (area + large)).powf(POWER)
    }

    /// For each component of the middle rung, the area of its largest piece on the rung that has
    /// less of the phase, over the area of all that it has joined on the rung that has more.
    fn kept(&self, phase: Phase, indices: [usize; 3]) -> Vec<f32> {
        let [less, middle, more] = indices.map(|index| self.rung(index));
        let mut cores = vec![0; middle.labelling.count(phase)];
        let holders = less.labelling.inclusion(phase, &middle.labelling);
        for (holder, &area) in holders.into_iter().zip(&less.areas[phase as usize]) {
            cores[holder as usize] = area.max(cores[holder as usize]);
        }
        let hulls = middle.labelling.inclusion(phase, &more.labelling);
        let share = |(core, hull): (u32, u32)| match (phase, hull) {
            (Phase::Background, 0) => 0.0,
            _ => {
                // What fills the picture cannot grow, but what it leaves free still shrinks.
                let (core, hull) = (
                    core as f32,
                    more.areas[phase as usize][hull as usize] as f32,
                );
                (core / hull).min((self.pixels() - hull) / (self.pixels() - core).max(1.0))
            }
        };
        cores.into_iter().zip(hulls).map(share).collect()
    }
}

fn recording(body: f32, blur: f64, lasts: bool) -> f32 {
    // The body of a single pixel after the blur. The pixel is itself a little wide.
    let point = std::f32::consts::TAU * (blur * blur + 0.2) as f32;
    ramp(
        body / point,
        if lasts {
            RESOLVED
        } else {
            RESOLVED_IF_FLEETING
        },
    )
}

/// 0 at the first of `ends` and 1 at the second, from -1 to 1.
fn ramp(value: f32, [zero, one]: [f32; 2]) -> f32 {
    ((value - zero) / (one - zero)).clamp(-1.0, 1.0)
}

/// Whether each component of a phase, moved by `[dx, dy]`, meets that phase in the other mask.
pub fn touching(
    labelling: &Labelling,
    phase: Phase,
    other: &Mask,
    [dx, dy]: [i32; 2],
) -> Vec<bool> {
    let mut touches = vec![false; labelling.count(phase)];
    for y in 0..other.height() {
        let Some(there) = (y.checked_add_signed(dy as isize)).filter(|&y| y < other.height())
        else {
            continue;
        };
        let others = other
            .runs(there)
            .map(|run| run.start as i32 - dx..run.end as i32 - dx);
        let mut others = others.peekable();
        for run in labelling.runs(y).filter(|run| run.phase == phase) {
            let (start, end) = (run.columns.start as i32, run.columns.end as i32);
            while others.next_if(|next| next.end <= start).is_some() {}
            touches[run.component as usize] |= match phase {
                Phase::Foreground => others.peek().is_some_and(|next| next.start < end),
                Phase::Background => others.peek().is_none_or(|n| n.start > start || n.end < end),
            };
        }
    }
    touches
}
