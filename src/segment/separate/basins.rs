//! The basins of a relief's peaks, and which of them are one object.

use std::f32::consts::PI;

use crate::segment::kernel::Kernel;
use crate::segment::plane::Plane;

const NONE: u32 = u32::MAX;
/// A pass is deep, whatever the shapes, if the lower peak is this many times as high, and so many
/// pixels wider. A rough outline alone makes passes of half a pixel.
const DEEP: f32 = 1.25;
const ROUGHNESS: f32 = 0.5;
/// In discs of its greatest width. A part up to the first area may be a few round things. From the
/// second on it is a rod or a worm, and needs a deep pass.
const LONG: [f32; 2] = [3.5, 5.0];
/// Two discs with this pass would lie a certain way apart. Peaks that lie further than that, over
/// this share, have a gentle waist between them and no crease.
const CREASE: f32 = 0.4;
/// No piece is smaller than this share of a disc of the component's radius.
const LEAST_PIECE: f32 = 0.15;

pub struct Basins {
    /// Of each pixel; [`NONE`] where the relief is 0.
    basins: Vec<u32>,
    peaks: Vec<Peak>,
    /// The highest between each two neighbours, from the highest down.
    passes: Vec<Pass>,
}

struct Peak {
    place: [f32; 2],
    height: f32,
    /// Its distance from the background.
    width: f32,
    area: f32,
}

struct Pass {
    basins: [u32; 2],
    height: f32,
    place: [f32; 2],
}

/// Basins that have joined. Each set is named by the basin of its highest peak.
struct Joined {
    parents: Vec<u32>,
    areas: Vec<f32>,
}

impl Joined {
    fn root(&mut self, mut basin: u32) -> usize {
        while self.parents[basin as usize] != basin {
            let grandparent = self.parents[self.parents[basin as usize] as usize];
            self.parents[basin as usize] = grandparent;
            basin = grandparent;
        }
        basin as usize
    }
}

impl Basins {
    /// `None` if there is only one.
    pub fn of(relief: &Plane, widths: &Plane) -> Option<Self> {
        let (width, uphill) = (relief.width, uphill(relief));
        let place = |index: usize| [(index % width) as f32, (index / width) as f32];
        let is_peak = |&index: &usize| uphill[index] == 0 && relief.values[index] > 0.0;
        let tops: Vec<usize> = (0..uphill.len()).filter(is_peak).collect();
        if tops.len() < 2 {
            return None;
        }
        let (mut basins, mut peaks) = (vec![NONE; uphill.len()], Vec::new());
        for top in tops {
            basins[top] = peaks.len() as u32;
            peaks.push(Peak {
                place: place(top),
                height: relief.values[top],
                width: widths.values[top],
                area: 0.0,
            });
        }
        let (mut path, mut passes) = (Vec::new(), Vec::new());
        for (y, row) in relief.values.chunks(width).enumerate() {
            for x in (0..width).filter(|&x| row[x] > 0.0) {
                let (index, mut above) = (y * width + x, y * width + x);
                while basins[above] == NONE {
                    path.push(above);
                    above = above.wrapping_add_signed(uphill[above] as isize);
                }
                let basin = basins[above];
                path.drain(..).for_each(|it| basins[it] = basin);
                peaks[basin as usize].area += 1.0;
                let mut meet = |other: usize| {
                    if basins[other] != basin && basins[other] != NONE {
                        passes.push(Pass {
                            basins: [basin.min(basins[other]), basin.max(basins[other])],
                            height: row[x].min(relief.values[other]),
                            place: [x as f32, y as f32],
                        });
                    }
                };
                if x > 0 {
                    meet(index - 1);
                }
                if y > 0 {
                    (x.saturating_sub(1)..width.min(x + 2)).for_each(|x| meet((y - 1) * width + x));
                }
            }
        }
        passes.sort_by(|a, b| a.basins.cmp(&b.basins).then(b.height.total_cmp(&a.height)));
        passes.dedup_by_key(|pass| pass.basins);
        passes.sort_by(|a, b| b.height.total_cmp(&a.height));
        Some(Self {
            basins,
            peaks,
            passes,
        })
    }

    /// The piece of each pixel, and how many there are; `None` for one. Between round things a pass
    /// parts two pieces if the lower peak is `least_ratio` times as high.
    pub fn pieces(mut self, least_ratio: f32, radius: f32) -> Option<(Vec<u32>, u32)> {
        let least_area = LEAST_PIECE * PI * radius * radius;
        let deep = |lower: &Peak| DEEP.max(least_ratio) + ROUGHNESS / lower.width;
        let mut parts = self.join(least_area, |_, lower| deep(lower));
        let mut pieces = self.join(least_area, |pass, lower| {
            let [part, other] = pass.basins.map(|it| parts.root(it));
            if part != other {
                return 0.0;
            }
            let length = parts.areas[part] / (PI * self.peaks[part].width.powi(2));
            let doubt = match self.is_crease(pass) {
                true => ((length - LONG[0]) / (LONG[1] - LONG[0])).clamp(0.0, 1.0),
                false => 1.0,
            };
            least_ratio + doubt * (deep(lower) - least_ratio)
        });
        let (mut numbers, mut count) = (vec![NONE; self.peaks.len()], 0);
        for basin in 0..self.peaks.len() {
            let root = pieces.root(basin as u32);
            if numbers[root] == NONE {
                (numbers[root], count) = (count, count + 1);
            }
            numbers[basin] = numbers[root];
        }
        (count > 1).then(|| {
            (self.basins.iter_mut())
                .for_each(|it| *it = numbers.get(*it as usize).copied().unwrap_or(0));
            (self.basins, count)
        })
    }

    /// `needed` says how many times as high as a pass the lower peak must be to stay apart.
    fn join(&self, least_area: f32, mut needed: impl FnMut(&Pass, &Peak) -> f32) -> Joined {
        let mut joined = Joined {
            parents: (0..self.peaks.len() as u32).collect(),
            areas: self.peaks.iter().map(|it| it.area).collect(),
        };
        for pass in &self.passes {
            let [mut high, mut low] = pass.basins.map(|it| joined.root(it));
            if self.peaks[high].height < self.peaks[low].height {
                (high, low) = (low, high);
            }
            let is_crumb = joined.areas[high].min(joined.areas[low]) < least_area;
            let lower = &self.peaks[low];
            if high != low && (is_crumb || lower.height <= pass.height * needed(pass, lower)) {
                joined.parents[low] = high as u32;
                joined.areas[high] += joined.areas[low];
            }
        }
        joined
    }

    fn is_crease(&self, pass: &Pass) -> bool {
        let (mut as_discs, mut apart) = (0.0, 0.0);
        for peak in pass.basins.map(|it| &self.peaks[it as usize]) {
            as_discs += peak.width * (1.0 - (pass.height / peak.height).powi(2)).max(0.0).sqrt();
            apart += (0..2)
                .map(|axis| (peak.place[axis] - pass.place[axis]).powi(2))
                .sum::<f32>()
                .sqrt();
        }
        as_discs >= CREASE * apart
    }
}

/// From each pixel's index to that of its highest neighbour; 0 if none is higher.
fn uphill(relief: &Plane) -> Vec<i32> {
    let (width, height, kernel) = (relief.width, relief.height(), Kernel::fastest());
    // With a margin of 0 all round, so that one loop serves every pixel.
    let stride = width + 2;
    let mut framed = vec![0.0; stride * (height + 2)];
    for y in 0..height {
        framed[(y + 1) * stride + 1..][..width].copy_from_slice(relief.row(y));
    }
    let length = stride * height - 2;
    let (mut highest, mut ways) = (vec![f32::MIN; length], vec![0; length]);
    // Of equals the last wins, so that a plateau drains to its end.
    for (down, right) in (0..9).map(|it| (it / 3, it % 3)) {
        let way = (down as i32 - 1) * width as i32 + right as i32 - 1;
        let neighbours = &framed[down * stride + right..];
        kernel.vectorise(
            #[inline(always)]
            || {
                for ((highest, best), &neighbour) in
                    highest.iter_mut().zip(&mut ways).zip(neighbours)
                {
                    let takes = -i32::from(neighbour >= *highest);
                    *best = (way & takes) | (*best & !takes);
                    *highest = if neighbour > *highest {
                        neighbour
                    } else {
                        *highest
                    };
                }
            },
        );
    }
    let mut steps = Vec::with_capacity(width * height);
    ways.chunks(stride)
        .for_each(|row| steps.extend_from_slice(&row[..width]));
    steps
}
