//! The built-in sample: drops and cells that show every kind of event.

use std::path::Path;

use crate::error::{Error, Result};
use crate::source::{Channel, Fetched, Frame, PlaneChoice, Source, SourceInfo, open_drawn};

/// Stands for the sample wherever an input is named.
pub const SAMPLE_NAME: &str = "@sample";
/// Stands for its noisy twin.
pub const NOISY_NAME: &str = "@noisy";
/// Stands for a twin whose objects only texture tells from the ground.
pub const TEXTURE_NAME: &str = "@texture";
/// Stands for volumes in time.
pub const VOLUME_NAME: &str = "@volume";
const NAMES: [&str; 4] = [SAMPLE_NAME, NOISY_NAME, TEXTURE_NAME, VOLUME_NAME];

pub(super) const WIDTH: usize = 400;
pub(super) const HEIGHT: usize = 280;
pub(super) const FRAME_COUNT: usize = 90;
const FRAMES_PER_SECOND: f64 = 15.0;

/// Where a disc is at one moment: frame, x, y, radius.
type Pose = [f32; 4];

#[rustfmt::skip]
const BODIES: &[&[Pose]] = &[
    // A cell divides, and so does one of its daughters.
    &[[0., 90., 78., 32.], [8., 90., 78., 33.], [34., 48., 62., 26.], [89., 44., 52., 28.]],
    &[[0., 90., 78., 30.], [8., 90., 78., 31.], [34., 132., 88., 24.], [44., 134., 88., 26.], [72., 128., 40., 19.]],
    &[[0., 90., 78., 20.], [8., 90., 78., 21.], [34., 132., 88., 20.], [44., 134., 88., 23.], [72., 146., 118., 17.]],
    // One drop swallows another, and a third brushes past.
    &[[0., 246., 66., 26.], [40., 280., 70., 28.], [89., 284., 76., 34.]],
    &[[0., 362., 44., 18.], [12., 356., 46., 18.], [48., 290., 68., 18.]],
    &[[14., 200., 140., -9.], [24., 204., 134., 12.], [58., 246., 100., 12.], [64., 262., 108., 12.], [89., 356., 128., 12.]],
    // A speck comes and goes.
    &[[30., 196., 236., -9.], [44., 192., 230., 13.], [56., 190., 224., 13.], [70., 186., 220., -9.]],
    // A large cell, for the vacuoles below.
    &[[0., 292., 204., 50.], [89., 298., 206., 54.]],
];

#[rustfmt::skip]
const VACUOLES: &[&[Pose]] = &[
    // One opens, divides in two, and one half is expelled.
    &[[6., 286., 200., -6.], [24., 284., 200., 16.], [34., 284., 200., 17.], [54., 272., 192., 13.], [70., 272., 192., 12.], [84., 274., 194., -6.]],
    &[[6., 286., 200., -9.], [24., 284., 200., 11.], [34., 284., 200., 12.], [56., 314., 212., 11.], [89., 362., 232., 11.]],
];

/// A filament that curls into a ring and opens again: frame, x, y, and the gap's half angle.
#[rustfmt::skip]
const FILAMENT: &[Pose] = &[[0., 84., 204., 1.3], [30., 90., 202., 0.], [58., 94., 202., 0.], [89., 98., 204., 1.1]];

/// A file of that name comes first.
pub fn is_sample(path: &Path) -> bool {
    NAMES.map(Path::new).contains(&path) && !path.exists()
}

/// Compared as text, for `./@sample` is a file.
pub fn is_sample_name(path: &Path) -> bool {
    NAMES.iter().any(|name| path.as_os_str() == *name)
}

#[cfg(test)]
pub fn sample() -> Box<dyn Source> {
    open_flat(Path::new(SAMPLE_NAME))
}

pub fn open_sample(name: &Path, plane: &PlaneChoice) -> Result<Box<dyn Source>> {
    if name.as_os_str() == VOLUME_NAME {
        return open_drawn(name, super::volume::SHAPE, super::volume::slice, plane);
    }
    if plane.volume {
        return Err(Error::input(
            name,
            format!("--volume needs slices, which only the sample {VOLUME_NAME} has"),
        ));
    }
    Ok(open_flat(name))
}

fn open_flat(name: &Path) -> Box<dyn Source> {
    Box::new(Sample(SourceInfo {
        path: name.to_owned(),
        format: "built-in sample".to_owned(),
        width: WIDTH,
        height: HEIGHT,
        frame_count: FRAME_COUNT,
        sample_type: "uint8".to_owned(),
        frames_per_second: Some(FRAMES_PER_SECOND),
        channels: vec![Channel::Luma],
        ..SourceInfo::default()
    }))
}

struct Sample(SourceInfo);

impl Source for Sample {
    fn info(&self) -> &SourceInfo {
        &self.0
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let seconds = Some(number as f64 / FRAMES_PER_SECOND);
        let record: fn(usize) -> Frame = match self.0.path.to_str() {
            Some(NOISY_NAME) => super::noisy::record,
            Some(TEXTURE_NAME) => super::texture::record,
            _ => |number| Frame::from_vec(WIDTH, HEIGHT, render(number as f32)),
        };
        let frame = move || Ok(record(number));
        let fetched = Fetched::deferred(frame, seconds);
        Ok((number < FRAME_COUNT).then_some(fetched))
    }
}

/// Eases from each pose to the next.
fn pose_at(poses: &[Pose], time: f32) -> [f32; 3] {
    let next = poses.partition_point(|pose| pose[0] <= time);
    let (from, to) = (poses[next.max(1) - 1], poses[next.min(poses.len() - 1)]);
    let part = ((time - from[0]) / (to[0] - from[0]).max(1.0)).clamp(0.0, 1.0);
    let eased = part * part * (3.0 - 2.0 * part);
    [1, 2, 3].map(|i| from[i] + eased * (to[i] - from[i]))
}

/// The lesser of two distances, rounded where they are close, like the neck between two drops.
pub(super) fn blend(a: f32, b: f32) -> f32 {
    const NECK: f32 = 9.0;
    let closeness = (NECK - (a - b).abs()).max(0.0);
    a.min(b) - closeness * closeness / (4.0 * NECK)
}

pub(super) fn render(time: f32) -> Vec<u8> {
    const RING_RADIUS: f32 = 42.0;
    let length = |x: f32, y: f32| (x * x + y * y).sqrt();
    let [bodies, vacuoles] = [BODIES, VACUOLES].map(|paths| {
        let poses = paths.iter().map(|poses| pose_at(poses, time));
        poses.collect::<Vec<_>>()
    });
    let [ring_x, ring_y, gap] = pose_at(FILAMENT, time);
    let (tip_y, tip_x) = gap.sin_cos();
    let mut grain = fastrand::Rng::with_seed(time as u64);
    let pixels = (0..WIDTH * HEIGHT).map(|index| {
        let (x, y) = ((index % WIDTH) as f32, (index / WIDTH) as f32);
        let distance_to = |discs: &[[f32; 3]]| {
            let distances = discs.iter().map(|[cx, cy, r]| length(x - cx, y - cy) - r);
            distances.fold(f32::MAX, blend)
        };
        let (dx, dy) = (x - ring_x, (y - ring_y).abs());
        let to_filament = match dy * tip_x < dx * tip_y {
            true => length(dx - RING_RADIUS * tip_x, dy - RING_RADIUS * tip_y),
            false => (length(dx, dy) - RING_RADIUS).abs(),
        };
        let outside = (distance_to(&bodies).max(-distance_to(&vacuoles))).min(to_filament - 8.0);
        let cover = (0.5 - outside / 3.0).clamp(0.0, 1.0);
        let glow = 1.0 / (1.0 + outside * outside / 60.0);
        // Grain stays off the edges, where it would add specks to the barcode.
        let grain = (grain.f32() - 0.5) * 14.0 * (outside.abs() / 3.0 - 1.0).clamp(0.0, 1.0);
        (22.0 + 140.0 * cover + (20.0 + 50.0 * cover) * glow + grain) as u8
    });
    pixels.collect()
}

#[cfg(test)]
mod tests {
    use crate::analysis::Event;
    use crate::analysis::testing::analyse_sample;

    #[test]
    fn the_sample_shows_every_event_in_a_few_bars() {
        let analysis = analyse_sample();
        let events: Vec<Event> = (analysis.bars())
            .flat_map(|bar| [bar.birth_event(), bar.death_event()])
            .collect();
        for event in Event::BIRTHS.iter().chain(&Event::DEATHS) {
            assert!(events.contains(event), "no bar {}", event.name());
        }
        assert!(analysis.bar_count() < 20);
    }
}
