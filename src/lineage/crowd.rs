//! The objects of one frame among their neighbours.

use super::blob::{Blob, Form, minus, squared};
use super::nearby::Nearby;
use super::objects::Objects;

/// How many of its neighbours tell how an object moves.
pub const NEIGHBOURS: usize = 8;

pub struct Crowd<'a> {
    pub objects: &'a Objects,
    pub forms: Vec<Form>,
    pub nearby: Nearby,
    /// The nearest first, with their squared distances.
    pub neighbours: Vec<Vec<(f64, usize)>>,
    pub typical_size: f64,
    pub is_at_edge: Vec<bool>,
    /// In objects per pixel.
    pub crowding: Vec<f64>,
    /// Empty unless flaws are expected.
    pub touching: Vec<Vec<usize>>,
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

impl<'a> Crowd<'a> {
    /// `low` and `high` bound the centres of all frames, and in a volume so do `depths`.
    pub fn new(
        objects: &'a Objects,
        [low, high]: [[f64; 2]; 2],
        depths: Option<[f64; 2]>,
        expects_flaws: bool,
    ) -> Self {
        let blobs = &objects.blobs;
        let forms: Vec<Form> = blobs.iter().map(Form::of).collect();
        let nearby = Nearby::new(forms.iter().map(|it| it.level_with(it.centre)));
        let others = |(index, form): (usize, &Form)| {
            let mut near = nearby.nearest(form.level_with(form.centre), NEIGHBOURS + 1);
            near.retain(|&(_, other)| other != index);
            near
        };
        let neighbours: Vec<Vec<_>> = forms.iter().enumerate().map(others).collect();
        let typical = median(forms.iter().map(|it| it.size));
        let [top, bottom] = depths.unwrap_or_default();
        // Those of a single layer have no top and no bottom to leave by.
        let is_outermost = |it: &Form| {
            it.z.is_some_and(|z| {
                bottom - top > 4.0 * typical && (z - top).min(bottom - z) < typical / 2.0
            })
        };
        let is_at_edge = |it: &Form| {
            is_outermost(it)
                || (0..2).any(|i| {
                    (it.centre[i] - low[i]).min(high[i] - it.centre[i]) < it.size.max(typical)
                })
        };
        let crowding = |near: &Vec<(f64, usize)>| {
            let reach = match near.get(NEIGHBOURS - 1) {
                Some(&(distance, _)) => distance,
                None => squared(minus(high, low)) / 4.0,
            };
            let reach = reach.max(9.0 * typical * typical);
            let height = depths.map_or(1.0, |_| {
                (4.0 / 3.0 * reach.sqrt()).min(bottom - top + typical)
            });
            (near.len() + 1) as f64 / (std::f64::consts::PI * reach * height)
        };
        Self {
            objects,
            typical_size: typical,
            is_at_edge: forms.iter().map(is_at_edge).collect(),
            crowding: neighbours.iter().map(crowding).collect(),
            touching: if expects_flaws {
                objects.touching()
            } else {
                Vec::new()
            },
            forms,
            nearby,
            neighbours,
        }
    }

    /// That of [`Crowd::joined`].
    pub fn area(&self, [a, b]: [usize; 2]) -> f64 {
        let blobs = &self.objects.blobs;
        blobs[a].area + if a == b { 0.0 } else { blobs[b].area }
    }

    /// The two as one; or the one, if they are the same.
    pub fn joined(&self, [a, b]: [usize; 2]) -> Blob {
        let blobs = &self.objects.blobs;
        if a == b {
            blobs[a]
        } else {
            blobs[a].joined(&blobs[b])
        }
    }
}
