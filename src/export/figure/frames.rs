//! Frames of the source, with their carriers in colour.

use super::canvas::{Align, Canvas, Paint};
use super::geometry::{Rect, Slot};
use super::subject::Subject;
use super::text::Font;
use super::{Pictures, cannot_draw, carriers, encode_png, scale_bar};
use crate::analysis::LevelImage;
use crate::error::Result;
use crate::export::pictures::decode_all;
use crate::job::Monitor;
use crate::layout::{Overlay, OverlayStyle, Raster, TimeUnit, time_text, tint};

const GAP: f64 = 6.0;
const CAPTION_HEIGHT: f64 = 16.0;
/// Beyond this many, more frames are not worth making each smaller.
const ENOUGH: usize = 8;
const MAX_PANELS: usize = 100;
const MIN_CELLS_PER_PIXEL: f64 = 2.0;
const MAX_CELLS: f64 = 16e6;

/// Spreads frames of the time range over at most `most_rows` rows, from the top of `area`.
pub fn arrange(subject: &Subject, area: Rect, most_rows: usize) -> Vec<Slot> {
    let [first, last] = subject.levels;
    let (first_frame, available) = (first.div_ceil(2), last / 2 + 1 - first.div_ceil(2));
    let region = subject.analysis.recording.region;
    let aspect = region.width as f64 / region.height as f64;
    // Even a very narrow picture takes the width of its caption.
    let least_width = Font::SMALL.width(&caption(subject, last, false)) + 8.0;
    let picture_size = |count: usize, rows: usize| {
        let share = |length: f64, parts: usize| (length + GAP) / parts as f64 - GAP;
        let room = share(area.width(), count.div_ceil(rows));
        let width = room.min((share(area.height(), rows) - CAPTION_HEIGHT) * aspect);
        (width > 0.0 && room >= least_width).then_some([width, width / aspect])
    };
    let wanted = subject.options.panels;
    let counts = 1..=wanted
        .unwrap_or(2 * ENOUGH)
        .min(available)
        .clamp(1, MAX_PANELS);
    let grids = counts.flat_map(|count| (1..=most_rows.min(count)).map(move |rows| (count, rows)));
    let grids =
        grids.filter(|&(count, rows)| wanted.is_some() || count % rows == 0 || count == available);
    let scored = grids.filter_map(|(count, rows)| {
        let size = picture_size(count, rows)?;
        let worth = (count.min(ENOUGH) as f64).powf(1.7) * (count as f64).powf(0.3);
        Some((
            (wanted.map(|_| count), size[0] * size[1] * worth),
            count,
            rows,
            size,
        ))
    });
    let best = scored.max_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
    let Some((_, count, rows, size)) = best else {
        return Vec::new();
    };

    let columns = count.div_ceil(rows);
    let width = size[0].max(least_width);
    // A single row spreads out, as it may stand over a time axis.
    let pitch = match rows == 1 && columns > 2 {
        true => (area.width() - width) / (columns - 1) as f64,
        false => width + GAP,
    };
    let slot = |index: usize| {
        let x = area.centre()[0] + pitch * ((index % columns) as f64 - (columns - 1) as f64 / 2.0);
        let top =
            area.top + CAPTION_HEIGHT + (index / columns) as f64 * (size[1] + CAPTION_HEIGHT + GAP);
        let share = if count > 1 {
            index as f64 / (count - 1) as f64
        } else {
            0.5
        };
        Slot {
            level: match available {
                0 => first,
                _ => 2 * (first_frame + (share * (available - 1) as f64).round() as usize),
            },
            picture: Rect::new([x - size[0] / 2.0, top], size),
        }
    };
    (0..count).map(slot).collect()
}

fn caption(subject: &Subject, level: usize, is_long: bool) -> String {
    let recording = &subject.analysis.recording;
    let unit = subject.options.unit.available_in(recording);
    let time = time_text(recording, unit, level);
    match unit {
        TimeUnit::Frames if is_long => format!("Frame {time}"),
        _ => time,
    }
}

pub fn draw(
    canvas: &mut Canvas,
    subject: &Subject,
    slots: &[Slot],
    pictures: Pictures,
    monitor: &Monitor,
) -> Result<()> {
    monitor.begin("Drawing frames", slots.len());
    let (analysis, theme) = (subject.analysis, canvas.theme);
    let is_long = slots
        .iter()
        .all(|slot| Font::SMALL.width(&caption(subject, slot.level, true)) <= slot.picture.width());
    for slot in slots {
        let (image, place) = (analysis.level_image(slot.level), slot.picture);
        let image = image.front(subject.options.dim.phase()).unwrap_or(image);
        let channels = decode_all((pictures.frame)(
            analysis.recording.stamps_at(slot.level)[0].picture(),
        )?)?;
        let cells_per_pixel = subject.options.scale.max(MIN_CELLS_PER_PIXEL);
        let raster = raster_of(
            &image,
            place,
            cells_per_pixel,
            MAX_CELLS / slots.len() as f64,
        );
        let overlay = Overlay {
            raster,
            image: &image,
            dim: subject.options.dim,
            style: OverlayStyle {
                fill_opacity: 0.6,
                outline_width: (0.6 * raster.size[0] as f64 / place.width())
                    .round()
                    .max(1.0) as usize,
                context_opacity: 0.0,
                stripe_spacing: 0,
            },
        };
        let layer = analysis.layer(overlay.dim);

        let colours = overlay.paint(|component| {
            let id = layer.bar_at(slot.level, component)?;
            subject.bars.contains(id).then(|| {
                (
                    subject.colours.at(id, slot.level),
                    subject.strength(id) as f32,
                )
            })
        });
        let picture = raster.picture(&channels, pictures.tones).into_iter();
        let pixels: Vec<u8> = picture
            .zip(colours)
            .flat_map(|(under, colour)| tint(under, colour))
            .collect();
        let file = encode_png(raster.size, &pixels, png::ColorType::Rgb, cells_per_pixel);
        let file = file.map_err(cannot_draw)?;

        canvas.group(format_args!(r#"data-level="{}""#, slot.level), |canvas| {
            canvas.png(place, &file);
            canvas.rect(place, Paint::stroke(theme.faded(theme.ink, 0.5), 0.5));
            let above = [place.centre()[0], place.top - CAPTION_HEIGHT / 2.0];
            canvas.text(
                above,
                Align::Middle,
                Font::SMALL,
                theme.ink,
                &caption(subject, slot.level, is_long),
            );
            // All frames have one scale, so the last shows it.
            let is_last = slots.last().is_some_and(|it| it.level == slot.level);
            let scale = is_last.then(|| scale_bar::draw(canvas, &analysis.recording, place));
            carriers::name(canvas, subject, slot, &image, scale.flatten());
        });
        monitor.advance()?;
    }
    Ok(())
}

/// A magnified picture gets a whole number of cells per pixel, so that all are alike.
fn raster_of(image: &LevelImage, place: Rect, cells_per_pixel: f64, most_cells: f64) -> Raster {
    let region = image.region;
    let sides = [region.width, region.height].map(|side| side as f64);
    let zoom = (place.width() * cells_per_pixel / sides[0])
        .min((most_cells / (sides[0] * sides[1])).sqrt());
    let zoom = if zoom > 1.0 {
        (zoom - 0.25).ceil()
    } else {
        zoom.max(1.0 / sides[0].min(sides[1]))
    };
    Raster {
        origin: [region.x as f64, region.y as f64],
        step: 1.0 / zoom,
        size: sides.map(|side| (side * zoom).round().max(1.0) as usize),
    }
}
