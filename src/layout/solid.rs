//! Shaded tubes and bodies, drawn by the processor with a depth for each cell, so that screen and print agree.

use super::{Bodies, Raster, Rgb, Rgba, Stage, Tubes, tint};
use crate::analysis::BarId;
use crate::segment::Tones;
use crate::source::Frame;

/// Towards the light, which is up to the left; and halfway between that and the eye.
const LIGHT: [f32; 3] = [-0.36, -0.66, 0.66];
const GLINT: [f32; 3] = [-0.2, -0.36, 0.91];
/// In points: the least radius of a tube, and how far one shades those behind it.
const THINNEST: f64 = 1.1;
const HALOS: [f64; 2] = [0.9, 3.5];
const SLICE_SIDE: usize = 900;
/// Of the slice: where nothing is behind it, and where a tube is.
const SLICE_OPACITIES: [u8; 2] = [235, 140];

#[derive(Clone, Copy)]
struct Cell {
    /// Towards the eye.
    depth: f32,
    /// 0 for none.
    id: u32,
    level: u32,
    brightness: u8,
    glint: u8,
}

/// The nearest tube under each cell.
pub struct Solid {
    pub size: [usize; 2],
    stage: Stage,
    cells: Vec<Cell>,
}

/// One frame's picture, as a plane through the tubes.
pub struct Slice {
    level: usize,
    raster: Raster,
    pixels: Vec<Rgba>,
}

impl Slice {
    pub fn new(tubes: &Tubes, level: usize, channels: &[Frame], tones: Tones) -> Self {
        let sides = [tubes.region.width, tubes.region.height];
        let step = sides[0].max(sides[1]).div_ceil(SLICE_SIDE);
        let raster = Raster {
            origin: [tubes.region.x as f64, tubes.region.y as f64],
            step: step as f64,
            size: sides.map(|side| side.div_ceil(step)),
        };
        Self {
            level,
            raster,
            pixels: raster.picture(channels, tones),
        }
    }

    /// For a place on the stage, its colour and depth, if it is there.
    fn seen_on(&self, stage: &Stage) -> impl Fn(f64, f64) -> Option<(Rgba, f32)> {
        let Raster { origin, step, size } = self.raster;
        let corner = stage.place([self.level as f64, origin[0], origin[1]]);
        let [across, down] = [1, 2].map(|axis| stage.steps[axis].map(|it| it * step));
        let inverse = (across[0] * down[1] - across[1] * down[0]).recip();
        move |x, y| {
            let (x, y) = (x - corner[0], y - corner[1]);
            let (column, row) = (
                (x * down[1] - y * down[0]) * inverse,
                (y * across[0] - x * across[1]) * inverse,
            );
            ((0.0..size[0] as f64).contains(&column) && (0.0..size[1] as f64).contains(&row)).then(
                || {
                    let depth = corner[2] + column * across[2] + row * down[2];
                    (
                        self.pixels[row as usize * size[0] + column as usize],
                        depth as f32,
                    )
                },
            )
        }
    }
}

/// The brightness and the glint of a surface whose normal has these parts: right, down and towards the eye.
fn shading(normal: [f32; 3]) -> [u8; 2] {
    let facing = |to: [f32; 3]| normal[0] * to[0] + normal[1] * to[1] + normal[2] * to[2];
    let brightness = 0.62 + 0.30 * facing(LIGHT) + 0.14 * normal[2];
    let glint = 0.38 * facing(GLINT).max(0.0).powi(28);
    [brightness, glint].map(|it| (255.0 * it) as u8)
}

impl Solid {
    fn empty(stage: Stage, size: [usize; 2]) -> Self {
        let nothing = Cell {
            depth: f32::MIN,
            id: 0,
            level: 0,
            brightness: 0,
            glint: 0,
        };
        Self {
            size,
            stage,
            cells: vec![nothing; size[0] * size[1]],
        }
    }

    /// The nearest patch owns a cell, and those just behind it blend into its normal.
    pub fn of_bodies(bodies: &Bodies, stage: Stage, size: [usize; 2]) -> Self {
        let mut solid = Self::empty(stage, size);
        let radius = (bodies.radius * stage.pixel).max(0.75) as f32;
        let directions = stage.steps.map(|step| {
            let length = step.iter().map(|it| it * it).sum::<f64>().sqrt();
            step.map(|it| (it / length) as f32)
        });
        let seen = bodies.patches.iter().filter_map(|patch| {
            let normal = [0, 1, 2].map(|it| {
                (0..3)
                    .map(|axis| patch.normal[axis] * directions[axis][it])
                    .sum::<f32>()
            });
            let place = stage.place(patch.place.map(f64::from)).map(|it| it as f32);
            // What faces well away is hidden by the rest of its body.
            (normal[2] > -0.6).then_some((place, normal, patch.id.0))
        });
        let seen = Vec::from_iter(seen);
        for &(place, _, id) in &seen {
            each_cell_within(place, radius, size, |index, nearness| {
                let (depth, cell) = (place[2] + radius * nearness, &mut solid.cells[index]);
                if depth > cell.depth {
                    (cell.depth, cell.id, cell.level) = (depth, id, bodies.level as u32);
                }
            });
        }
        let mut normals = vec![[0.0f32; 3]; solid.cells.len()];
        for &(place, normal, id) in &seen {
            each_cell_within(place, radius, size, |index, nearness| {
                if solid.cells[index].id == id && solid.cells[index].depth - place[2] < 3.0 * radius
                {
                    normals[index] = [0, 1, 2].map(|it| normals[index][it] + nearness * normal[it]);
                }
            });
        }
        for (cell, [x, y, z]) in solid.cells.iter_mut().zip(normals).filter(|it| it.0.id > 0) {
            // A speck has no slope, and faces the eye.
            let z = z.max(0.0) + 1e-3;
            [cell.brightness, cell.glint] =
                shading([x, y, z].map(|it| it / (x * x + y * y + z * z).sqrt()));
        }
        solid.add_halos();
        solid
    }

    pub fn new(tubes: &Tubes, stage: Stage, size: [usize; 2]) -> Self {
        let mut solid = Self::empty(stage, size);
        for (id, knots) in &tubes.paths {
            let ball = |&[level, x, y, radius]: &[f64; 4]| {
                let [x, y, z] = stage.place([level, x, y]);
                [x, y, z, (radius * stage.pixel).max(THINNEST * stage.point)].map(|it| it as f32)
            };
            for index in 0..(knots.len() - 1).max(1) {
                let ends = [index, (index + 1).min(knots.len() - 1)].map(|it| ball(&knots[it]));
                solid.sweep(ends, *id, knots[index][0].round() as u32);
            }
        }
        solid.add_halos();
        solid
    }

    /// A ball that moves from one end to the other. Each is its place and its radius.
    fn sweep(&mut self, [from, to]: [[f32; 4]; 2], id: BarId, level: u32) {
        let way: [f32; 4] = std::array::from_fn(|part| to[part] - from[part]);
        let flat = way[0].hypot(way[1]).max(1e-4);
        let length = flat.hypot(way[2]);
        let span = |axis: usize| {
            let low = (from[axis] - from[3]).min(to[axis] - to[3]);
            let high = (from[axis] + from[3]).max(to[axis] + to[3]);
            low as usize..(high.ceil() as usize).min(self.size[axis])
        };
        let (columns, rows) = (span(0), span(1));
        let widest = from[3].max(to[3]);
        for row in rows {
            for column in columns.clone() {
                let (x, y) = (column as f32 + 0.5 - from[0], row as f32 + 0.5 - from[1]);
                let (along, aside) = (
                    (x * way[0] + y * way[1]) / flat,
                    (y * way[0] - x * way[1]) / flat,
                );
                if aside.abs() >= widest {
                    continue;
                }
                // Where on its way the ball comes nearest to the eye over this cell.
                let lean = (widest * widest - aside * aside).sqrt() * (way[2] + way[3]) / length;
                let share = ((along + lean) / flat).clamp(0.0, 1.0);
                let (x, y, radius) = (
                    x - share * way[0],
                    y - share * way[1],
                    from[3] + share * way[3],
                );
                let height = (radius * radius - x * x - y * y).sqrt();
                let (depth, cell) = (
                    from[2] + share * way[2] + height,
                    &mut self.cells[row * self.size[0] + column],
                );
                // Outside the ball the depth is NaN.
                if depth > cell.depth {
                    let [brightness, glint] = shading([x, y, height].map(|it| it / radius));
                    *cell = Cell {
                        depth,
                        id: id.0,
                        level,
                        brightness,
                        glint,
                    };
                }
            }
        }
    }

    /// A tube darkens what lies just behind its edge, which tells a crossing from a fork.
    fn add_halos(&mut self) {
        let width = self.size[0];
        let offsets = HALOS.map(|it| (it * self.stage.point).round().max(1.0) as usize);
        for index in 0..self.cells.len() {
            let Cell { depth, id: 1.., .. } = self.cells[index] else {
                continue;
            };
            let mut kept = 1.0;
            for (offset, shade) in offsets.into_iter().zip([0.8, 0.9]) {
                let around = [
                    index + offset,
                    index.wrapping_sub(offset),
                    index + offset * width,
                    index.wrapping_sub(offset * width),
                ];
                let clear = depth + 4.0 * offsets[1] as f32;
                for other in around.into_iter().filter_map(|it| self.cells.get(it)) {
                    kept *= if other.depth > clear { shade } else { 1.0 };
                }
            }
            let brightness = &mut self.cells[index].brightness;
            *brightness = (f32::from(*brightness) * f32::max(kept, 0.6)) as u8;
        }
    }

    /// The bar and the level under a cell.
    #[cfg(feature = "gui")]
    pub fn bar_at(&self, [x, y]: [usize; 2]) -> Option<(BarId, usize)> {
        let cell = self
            .cells
            .get(y * self.size[0] + x)
            .filter(|it| it.id > 0 && x < self.size[0])?;
        Some((BarId(cell.id), cell.level as usize))
    }

    /// Row by row, and clear where there is nothing. `colour` is asked for a bar and a level.
    pub fn paint(&self, slice: Option<&Slice>, colour: impl Fn(BarId, usize) -> Rgb) -> Vec<Rgba> {
        let slice = slice.map(|it| it.seen_on(&self.stage));
        let mut last = ((0, 0), [0; 3]);
        let pixels = self.cells.iter().enumerate().map(|(index, cell)| {
            let (x, y) = (
                (index % self.size[0]) as f64 + 0.5,
                (index / self.size[0]) as f64 + 0.5,
            );
            let veil = slice
                .as_ref()
                .and_then(|it| it(x, y))
                .filter(|it| it.1 > cell.depth);
            let veil = veil.map_or([0; 4], |([r, g, b, _], _)| {
                [r, g, b, SLICE_OPACITIES[usize::from(cell.id > 0)]]
            });
            if cell.id == 0 {
                return veil;
            }
            if last.0 != (cell.id, cell.level) {
                last = (
                    (cell.id, cell.level),
                    colour(BarId(cell.id), cell.level as usize),
                );
            }
            let [r, g, b] = last
                .1
                .map(|it| (u32::from(it) * u32::from(cell.brightness) / 240).min(255) as u8);
            let [r, g, b] = tint([r, g, b, 255], [255, 255, 255, cell.glint]);
            let [r, g, b] = tint([r, g, b, 255], veil);
            [r, g, b, 255]
        });
        pixels.collect()
    }
}

/// Gives each its index, and a weight that falls from 1 at the centre to 0 at the rim.
#[inline]
fn each_cell_within(
    centre: [f32; 3],
    radius: f32,
    size: [usize; 2],
    mut visit: impl FnMut(usize, f32),
) {
    let span = |axis: usize| {
        (centre[axis] - radius) as usize..((centre[axis] + radius + 1.0) as usize).min(size[axis])
    };
    for row in span(1) {
        for column in span(0) {
            let (x, y) = (
                column as f32 + 0.5 - centre[0],
                row as f32 + 0.5 - centre[1],
            );
            let nearness = 1.0 - (x * x + y * y) / (radius * radius);
            if nearness > 0.0 {
                visit(row * size[0] + column, nearness);
            }
        }
    }
}
