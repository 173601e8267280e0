//! Where things have been: the whole life of the lit bar, and the recent paths of all.

use eframe::egui::TextureHandle;
use resvg::tiny_skia::{LineCap, LineJoin, Stroke, Transform};

use crate::analysis::{BarId, Carrier, Dim};
use crate::app::model::{Outcome, Shown};
use crate::app::widgets::{pixmap, pixmap_paint, pixmap_path, pixmap_texture, texture};
use crate::app::worker::{Delivery, Shared};
use crate::layout::Raster;
use crate::mask::{Run, Section};

const TRAIL_OUTLINES: usize = 9;
const TRAIL_POINTS: usize = 400;
/// A tail has so many steps, of one frame or more, and spans at least a tenth of the recording.
const TAIL_STEPS: usize = 18;
const TAIL_SHADES: usize = 6;
/// More would cover the picture.
const MOST_TAILS: usize = 4000;

#[derive(Clone, PartialEq)]
pub struct TrailKey {
    pub outcome: Shared<Outcome>,
    pub id: BarId,
    pub raster: Raster,
    /// In a volume it is the bar's shadow on this section at this level, wherever that cuts.
    pub shadow: Option<(Section, usize)>,
    pub line_width: usize,
}

pub struct Trail {
    /// White, to be tinted; fainter for earlier levels.
    pub outlines: TextureHandle,
    /// The path of the centroid, cut at every hand-over.
    pub paths: Vec<Vec<[f64; 2]>>,
}

pub fn trail(key: &TrailKey, to: &Delivery<TrailKey, Trail>) -> Option<Trail> {
    let (analysis, raster) = (&key.outcome.analysis, key.raster);
    let bar = analysis.bar(key.id);
    let mut outlines: Vec<Vec<usize>> = Vec::new();
    let levels = key
        .shadow
        .map_or_else(|| bar.spread_levels(TRAIL_OUTLINES), |it| vec![it.1]);
    for level in levels {
        if to.is_superseded() {
            return None;
        }
        let Some(Carrier { component, .. }) = analysis.carrier(key.id, level) else {
            continue;
        };
        let image = match key.shadow {
            Some((section, _)) => {
                let is_own = |run: &Run| (run.phase, run.component) == (bar.dim.phase(), component);
                key.outcome.level_image(level).flattened(
                    section,
                    0..section.sides[section.normal],
                    is_own,
                )
            }
            None => analysis.level_image(level),
        };
        let cells = raster.components(&image, bar.dim.phase());
        let is_outline = |&index: &usize| {
            cells[index] == component && raster.is_on_edge(&cells, index, key.line_width)
        };
        outlines.push((0..cells.len()).filter(is_outline).collect());
    }
    // The outlines of a sprawling component would hide the picture, so there are fewer.
    let crowding = (outlines.iter().map(Vec::len).sum::<usize>() * 10)
        .div_ceil(raster.cell_count())
        .max(1);
    let mut pixels = vec![[0; 4]; raster.cell_count()];
    for (age, outline) in outlines.iter().enumerate().step_by(crowding) {
        let opacity = (70 + 130 * (age + 1) / outlines.len()) as u8;
        outline
            .iter()
            .for_each(|&index| pixels[index] = [255, 255, 255, opacity]);
    }
    let stride = 2 * bar.frames().div_ceil(TRAIL_POINTS).max(1);
    let mut paths: Vec<Vec<[f64; 2]>> = vec![Vec::new()];
    for carrier in analysis.carriers(key.id).filter(|_| key.shadow.is_none()) {
        let leaps = |last: &[f64; 2]| {
            carrier.handover || analysis.recording.wraps_between(*last, carrier.centroid)
        };
        if paths.last()?.last().is_some_and(leaps) {
            paths.push(Vec::new());
        }
        if carrier.level % stride == 0 {
            paths.last_mut()?.push(carrier.centroid);
        }
    }
    // A centroid that leaps about with every merge draws a scribble, not a path.
    let steps = paths.iter().flat_map(|path| path.windows(2));
    let length: f64 = steps
        .map(|it| (it[1][0] - it[0][0]).hypot(it[1][1] - it[0][1]))
        .sum();
    let info = &analysis.recording.info;
    if bar.max_area as usize * 20 > info.width * info.height
        && length > (info.width + info.height) as f64
    {
        paths.clear();
    }
    Some(Trail {
        outlines: texture(&to.ctx, raster.size, &pixels),
        paths,
    })
}

#[derive(Clone, PartialEq)]
pub struct TailsKey {
    pub outcome: Shared<Outcome>,
    pub shown: Shown,
    pub level: usize,
    pub dim: Dim,
    pub raster: Raster,
    pub line_width: usize,
}

pub fn tails(key: &TailsKey, to: &Delivery<TailsKey, TextureHandle>) -> Option<TextureHandle> {
    let (analysis, raster, level) = (&key.outcome.analysis, key.raster, key.level & !1);
    let (layer, mut pixmap) = (
        analysis.layer(key.dim),
        pixmap(raster.size.map(|it| it as f64))?,
    );
    let stride = 2 * (analysis.recording.stamps.len() / (10 * TAIL_STEPS)).max(1);
    // Along the bar, and in a lineage on through its mothers.
    let path = |id: BarId| {
        let levels = (0..=TAIL_STEPS).map_while(|step| level.checked_sub(step * stride));
        let carriers = levels.scan(id, |id, level| {
            while analysis.lineage.is_some() && level < analysis.bar(*id).birth_level {
                *id = analysis.parent(*id)?;
            }
            analysis.carrier(*id, level)
        });
        let (mut points, mut last) = (Vec::new(), None);
        for carrier in carriers {
            if last
                .replace(carrier.centroid)
                .is_some_and(|it| analysis.recording.wraps_between(it, carrier.centroid))
            {
                break;
            }
            points.push(
                [0, 1].map(|it| (carrier.centroid[it] + 0.5 - raster.origin[it]) / raster.step),
            );
            if carrier.handover {
                break;
            }
        }
        (id, points)
    };
    let is_in_view =
        |point: &[f64; 2]| (0..2).all(|it| (0.0..raster.size[it] as f64).contains(&point[it]));
    let ids =
        (0..layer.formigram.level_size(level) as u32).filter_map(|it| layer.bar_at(level, it));
    let paths = ids
        .filter(|&id| key.shown.admits(analysis, &analysis.bar(id)))
        .map(path);
    let stroke = Stroke {
        width: 1.5 * key.line_width as f32,
        line_cap: LineCap::Butt,
        line_join: LineJoin::Round,
        ..Stroke::default()
    };
    for (id, points) in paths
        .filter(|it| it.1.len() > 1 && it.1.iter().any(is_in_view))
        .take(MOST_TAILS)
    {
        let ([r, g, b], steps) = (key.outcome.colours.at(id, level), TAIL_STEPS / TAIL_SHADES);
        for (shade, start) in (0..points.len() - 1).step_by(steps).enumerate() {
            let paint = pixmap_paint([r, g, b, (255 * (TAIL_SHADES - shade) / TAIL_SHADES) as u8]);
            if let Some(line) = pixmap_path(&points[start..points.len().min(start + steps + 1)]) {
                pixmap.stroke_path(&line, &paint, &stroke, Transform::identity(), None);
            }
        }
    }
    Some(pixmap_texture(&to.ctx, &pixmap))
}
