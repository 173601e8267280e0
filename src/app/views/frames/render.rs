//! The layers of the frames view, drawn on other threads at the screen's resolution.

use std::sync::Arc;

use eframe::egui::{Context, TextureHandle};

use crate::analysis::{Dim, LevelImage, Resolved, Settings, Stage, Stamp};
use crate::app::model::{BarSet, Cursor, Display, Outcome, Reader, Shown};
use crate::app::state::Lit;
use crate::app::views::histogram;
use crate::app::widgets::texture;
use crate::app::worker::{Delivery, Shared};
use crate::compare::{Change, differences};
use crate::error::Result;
use crate::layout::{Colours, Overlay, OverlayStyle, PictureStyle, Raster, Rgb, Rgba};
use crate::lineage::Linking;
use crate::mask::{Mask, Section};
use crate::segment::{Histogram, Picture as Filtered, Threshold};
use crate::source::Frame;

const UNCHANGED: Rgb = [128, 132, 140];
pub const REGROUPED: Rgb = [0xe8, 0x3e, 0xa8];

#[derive(Clone, PartialEq)]
pub struct PictureKey {
    pub reader: Shared<Reader>,
    /// Two frames are blended for an in-between level.
    pub frames: [usize; 2],
    pub raster: Raster,
    pub section: Option<Section>,
    pub display: Display,
}

pub struct Picture {
    pub texture: TextureHandle,
    pub frame: Frame,
}

fn read(reader: &Reader, [earlier, later]: [usize; 2]) -> Result<Vec<Frame>> {
    let numbers = [earlier]
        .into_iter()
        .chain((later != earlier).then_some(later));
    numbers
        .map(|number| reader.frame(Cursor::Playhead, number))
        .collect()
}

fn cut(frame: Frame, section: Option<Section>) -> Frame {
    section.map_or(frame.clone(), |it| frame.section(it))
}

/// The mean of two frames, or one twice; clear beyond their edges.
pub fn picture_pixels(
    reader: &Reader,
    cursor: Cursor,
    frames: [usize; 2],
    (raster, section): (Raster, Option<Section>),
    display: Display,
) -> Result<Vec<Rgba>> {
    let draw = |number| {
        let channels = reader.channels(cursor, number, display.style)?.into_iter();
        Ok(raster.picture(
            &Vec::from_iter(channels.map(|it| cut(it, section))),
            display.tones,
        ))
    };
    let mut pixels: Vec<Rgba> = draw(frames[0])?;
    if frames[1] != frames[0] {
        for (part, other) in pixels
            .as_flattened_mut()
            .iter_mut()
            .zip(draw(frames[1])?.into_flattened())
        {
            *part = part.midpoint(other);
        }
    }
    Ok(pixels)
}

pub fn picture(
    key: &PictureKey,
    to: &Delivery<PictureKey, Result<Picture>>,
) -> Option<Result<Picture>> {
    let draw = |style| {
        let display = Display {
            style,
            ..key.display
        };
        let pixels = picture_pixels(
            &key.reader,
            Cursor::Playhead,
            key.frames,
            (key.raster, key.section),
            display,
        )?;
        Ok(Picture {
            texture: texture(&to.ctx, key.raster.size, &pixels),
            frame: cut(
                key.reader.shown().frame(Cursor::Playhead, key.frames[0])?,
                key.section,
            ),
        })
    };
    // Looking for colours starts three more decoders.
    if key.display.style == PictureStyle::Colour && !key.reader.knows_colours() {
        to.send(draw(PictureStyle::Grey));
    }
    Some(draw(key.display.style))
}

/// How components are drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub raster: Raster,
    pub section: Option<Section>,
    pub dim: Dim,
    pub style: OverlayStyle,
}

impl Look {
    /// The last outcome may still be of other pictures than the section.
    pub fn cut(self, image: Arc<LevelImage>) -> Arc<LevelImage> {
        match self
            .section
            .filter(|it| image.volume_sides() == Some(it.sides))
        {
            Some(section) => Arc::new(image.section(section)),
            None => image,
        }
    }

    fn overlay(self, image: &LevelImage) -> Overlay<'_> {
        let Self {
            raster, dim, style, ..
        } = self;
        Overlay {
            raster,
            image,
            dim,
            style,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct LabelsKey {
    pub outcome: Shared<Outcome>,
    /// With one, colours show only where it differs.
    pub pinned: Option<Shared<Outcome>>,
    pub level: usize,
    pub look: Look,
    pub filter: Shown,
    pub selected: Shared<BarSet>,
    pub lit: Option<Lit>,
    pub line_width: usize,
}

pub struct Labels {
    pub image: Arc<LevelImage>,
    pub texture: TextureHandle,
    /// Of the lit and the selected components. The picture is never dimmed, as people judge brightness there.
    pub outlines: Option<TextureHandle>,
}

pub fn labels(key: &LabelsKey, to: &Delivery<LabelsKey, Labels>) -> Option<Labels> {
    let (outcome, raster) = (&key.outcome, key.look.raster);
    let (analysis, image) = (
        &outcome.analysis,
        key.look.cut(outcome.level_image(key.level)),
    );
    let lit = (key
        .lit
        .filter(|lit| analysis.bar(lit.id).dim == key.look.dim))
    .and_then(|lit| Some((lit, analysis.carrier(lit.id, key.level)?.component)));
    let family = key.lit.map(|lit| outcome.family(lit.id));
    // A family may be in a frame that the lit bar itself is not in.
    let others = key
        .lit
        .filter(|_| lit.is_some() || analysis.lineage.is_some() || key.selected.count() > 1)
        .map_or(1.0, |it| it.others);
    let mut pixels = key.look.overlay(&image).paint(|component| {
        let id = analysis.layer(key.look.dim).bar_at(key.level, component)?;
        if key.pinned.is_some() {
            return Some((UNCHANGED, 0.6));
        }
        let colour = outcome.colours.at(id, key.level);
        match key.selected.contains(id) || family.as_ref().is_some_and(|it| it.contains(&id)) {
            true => Some((colour, 1.0)),
            false => key
                .filter
                .admits(analysis, &analysis.bar(id))
                .then_some((colour, others)),
        }
    });
    let changes = key
        .pinned
        .as_ref()
        .and_then(|it| differences([&it.analysis, analysis], key.level, key.look.dim));
    for (y, columns, change) in changes.unwrap_or_default() {
        let [r, g, b] = match change {
            Change::OnlyIn(side) => Colours::SIDES[side],
            Change::Regrouped => REGROUPED,
        };
        match key.look.section {
            None => raster.stamp(&mut pixels, columns, y, [r, g, b, 255]),
            Some(Section {
                normal: 2,
                at,
                sides,
                ..
            }) if y / sides[1] == at => {
                raster.stamp(&mut pixels, columns, y % sides[1], [r, g, b, 255])
            }
            Some(_) => {}
        }
    }
    let lit = key
        .lit
        .filter(|_| lit.is_some() || key.selected.count() > 1);
    let outlines = lit.map(|lit| {
        let cells = raster.components(&image, key.look.dim.phase());

        let layer = analysis.layer(key.look.dim);
        let pixels = cells.iter().enumerate().map(|(index, &cell)| {
            let id = (cell != Raster::NOTHING)
                .then(|| layer.bar_at(key.level, cell))
                .flatten();
            match id.filter(|&id| id == lit.id || key.selected.contains(id)) {
                Some(id) if raster.is_on_edge(&cells, index, key.line_width + 1) => {
                    let [r, g, b] = outcome.colours.at(id, key.level);
                    [r, g, b, 255]
                }
                _ => [0; 4],
            }
        });
        texture(&to.ctx, raster.size, &pixels.collect::<Vec<_>>())
    });
    Some(Labels {
        texture: texture(&to.ctx, raster.size, &pixels),
        image,
        outlines,
    })
}

#[derive(Clone, PartialEq)]
pub struct PreviewKey {
    pub reader: Shared<Reader>,
    /// For its gains, and for its threshold if it has these settings.
    pub outcome: Option<Shared<Outcome>>,
    pub settings: Settings,
    pub frames: [usize; 2],
    /// `None` while the outcome already shows these settings.
    pub look: Option<Look>,
}

/// What the current settings make of the current frame, before any analysis.
pub struct Preview {
    pub histogram: Histogram,
    pub threshold: f64,
    pub rule: Option<&'static str>,
    /// With how many components or holes it has.
    pub labels: Option<(TextureHandle, usize)>,
}

pub fn preview(
    key: &PreviewKey,
    to: &Delivery<PreviewKey, Result<Preview>>,
) -> Option<Result<Preview>> {
    Some(try_preview(key, &to.ctx))
}

/// Of one frame or two by their numbers, as far as it can be told without the others: there is no
/// drift and no bridging, and a size counts for a whole life.
pub fn level_image(
    pictures: &[(usize, Filtered)],
    resolved: &Resolved,
    settings: &Settings,
) -> Result<LevelImage> {
    let (topology, region) = (
        settings.topology.frame_by_frame(),
        resolved.recording.region,
    );
    // It shows components, so separated pieces need their gaps.
    let mut resolved = resolved.clone();
    resolved.recording.settings.topology.link = Linking::Overlap;
    let prepare = |(number, picture): &(usize, Filtered)| {
        let strokes = settings.strokes.page(*number).map(|it| it.within(region));
        let painted = |mask: Arc<Mask>| {
            strokes
                .as_ref()
                .map_or(mask.clone(), |it| it.over(&mask).into())
        };
        let mask = resolved.mask(Stamp::of(*number), picture)?.mask;
        let depth = resolved.recording.info.depth;
        Ok(topology.padded(painted(topology.clean(painted(mask), depth)), depth))
    };
    let masks: Vec<_> = pictures.iter().map(prepare).collect::<Result<_>>()?;
    Ok(LevelImage::new(
        &masks,
        [0, 0],
        &topology,
        &resolved.recording,
    ))
}

fn try_preview(key: &PreviewKey, ctx: &Context) -> Result<Preview> {
    let known = key.outcome.as_ref().map(|outcome| outcome.resolved());
    let analysed = known.as_ref().map(|it| &it.recording);
    let threshold = key.settings.segmentation.threshold;
    let agrees = |settings: &Settings| settings.agree_until(&key.settings, Stage::Cut);
    let resolved = match (&known, threshold) {
        (Some(it), _) if agrees(&it.recording.settings) => it.clone(),
        (Some(it), Threshold::Value(value))
            if !it.recording.takes_labels()
                && agrees(&it.recording.settings.with_threshold(threshold)) =>
        {
            it.at(value)
        }
        _ => key.reader.preview(&key.settings)?,
    };
    let gains = analysed.filter(|_| key.settings.corrections.brightness);
    let gain = |number| {
        gains
            .map(|it| it.correction(number).gain)
            .unwrap_or_default()
    };
    let frames = read(&key.reader, key.frames)?.into_iter().zip(key.frames);
    let pictures = frames.map(|(frame, number)| (number, resolved.picture(&frame, gain(number))));
    let pictures: Vec<_> = pictures.collect();
    let labels = key.look.map(|look| {
        let image = look.cut(Arc::new(level_image(&pictures, &resolved, &key.settings)?));
        let pixels = look
            .overlay(&image)
            .paint(|_| Some((Colours::PREVIEW, 1.0)));
        let count = image.count(look.dim.phase()) - look.dim as usize;
        Ok((texture(ctx, look.raster.size, &pixels), count))
    });
    Ok(Preview {
        histogram: Histogram::of(
            std::slice::from_ref(pictures[0].1.values()?),
            histogram::BINS,
        ),
        threshold: resolved.recording.threshold,
        rule: resolved.recording.rule,
        labels: labels.transpose()?,
    })
}
