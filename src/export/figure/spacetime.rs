//! Time as a shape: shaded tubes as a picture, in a box with vector lines and text.

use super::axes::time_title;
use super::canvas::{Align, Canvas, Paint};
use super::geometry::Rect;
use super::labels::{Labels, around};
use super::legend::Legend;
use super::subject::Subject;
use super::text::Font;
use super::{Pictures, cannot_draw, encode_png};
use crate::analysis::Analysis;
use crate::error::{Error, Glut, Result};
use crate::export::pictures::decode_all;
use crate::layout::{Rgba, Slice, Solid, Stage, Tubes, time_text};

/// Around the box, for its labels.
pub const MARGINS: [f64; 2] = [52.0, 22.0];
const MOST_PIXELS: f64 = 2.5e6;

pub fn tubes(subject: &Subject) -> Tubes {
    let is_first = |id| subject.highlighted.contains(&id);
    Tubes::new(
        subject.analysis,
        subject.options.dim,
        subject.levels,
        |bar| subject.shows(bar),
        is_first,
    )
}

pub fn plane_level(subject: &Subject) -> usize {
    subject
        .options
        .level
        .clamp(subject.levels[0], subject.levels[1])
}

pub fn explain(legend: &mut Legend, subject: &Subject, tubes: &Tubes) {
    let (recording, noun) = (
        &subject.analysis.recording,
        subject.options.dim.noun(subject.analysis.ambient()),
    );
    let time = time_text(recording, subject.options.unit, plane_level(subject) & !1);
    let moment = if subject.options.unit.clock(recording).is_some() {
        "at"
    } else {
        "of frame"
    };
    legend.remark(format!(
        "Each tube follows the centre of a {noun}, smoothed over time, and is thicker where that is larger. \
         The plane is the picture {moment} {time}."
    ));
    if recording.info.depth.is_some() {
        legend.remark("The volumes are seen along z.");
    }
    if let Some(remark) = tubes.omission() {
        legend.remark(remark);
    }
}

pub fn draw(
    canvas: &mut Canvas,
    subject: &Subject,
    tubes: &Tubes,
    area: Rect,
    pictures: Pictures,
) -> Result<()> {
    let (recording, theme) = (&subject.analysis.recording, canvas.theme);
    let size = [area.width(), area.height()];
    let stage = Stage::new(tubes, subject.options.turn, size, MARGINS, 1.0);
    let on_page = |[x, y]: [f64; 2]| [area.left + x, area.top + y];
    for edge in stage.far_edges() {
        canvas.line(
            &edge.map(on_page),
            Paint::stroke(theme.faded(theme.ink, 0.3), 0.7),
        );
    }
    let ticks = stage.ticks(recording, subject.options.unit);
    for tick in &ticks {
        canvas.line(&tick.line.map(on_page), Paint::stroke(theme.grid(), 0.7));
    }

    let level = plane_level(subject) & !1;
    let channels = decode_all((pictures.frame)(recording.stamps_at(level)[0].picture())?)?;
    let slice = Slice::new(tubes, level, &channels, pictures.tones);
    draw_solid(canvas, subject, area, Some(&slice), |scale, size| {
        Solid::new(tubes, stage.magnified(scale), size)
    })?;
    canvas.line(
        &stage.time_axis().map(on_page),
        Paint::stroke(theme.ink, 0.8),
    );
    let mut labels = Labels::new(subject, canvas.page);
    let titles = stage.titles(recording, time_title(subject, "Time"));
    let ticks = ticks.into_iter().map(|it| (it.place, it.label));
    draw_titles(canvas, &mut labels, area, ticks.chain(titles));
    for id in subject.notable().take(super::labels::MAX_LABELS) {
        if let Some(end) = tubes.end_of(id) {
            let ([x, y, _], label) = (stage.place(end), labels.label(id));
            labels.place(canvas, &label, &around(on_page([x, y]), 6.0, label.size));
        }
    }
    Ok(())
}

/// `solid` is given its cells for each point of the page, and its size.
pub fn draw_solid(
    canvas: &mut Canvas,
    subject: &Subject,
    area: Rect,
    slice: Option<&Slice>,
    solid: impl Fn(f64, [usize; 2]) -> Solid,
) -> Result<()> {
    let size = [area.width(), area.height()];
    let scale = subject
        .options
        .scale
        .max(2.0)
        .min((MOST_PIXELS / (size[0] * size[1])).sqrt());
    let scale = scale_that_fits(subject.analysis, size, scale)?;
    let pixels = size.map(|side| (side * scale).round().max(1.0) as usize);
    let painted = solid(2.0 * scale, pixels.map(|side| 2 * side)).paint(slice, |id, level| {
        subject.tinted(id, subject.colours.at(id, level))
    });
    let file = encode_png(
        pixels,
        halved(&painted, pixels).as_flattened(),
        png::ColorType::Rgba,
        scale,
    );
    canvas.png(area, &file.map_err(cannot_draw)?);
    Ok(())
}

/// Each with its centre within `area`. One that would cover another is left out.
pub fn draw_titles(
    canvas: &mut Canvas,
    labels: &mut Labels,
    area: Rect,
    titles: impl IntoIterator<Item = ([f64; 2], String)>,
) {
    for ([x, y], text) in titles {
        let place = Rect::around(
            [area.left + x, area.top + y],
            [Font::BODY.width(&text) + 2.0, 12.0],
        )
        .moved_into(area);
        if !labels.placed.iter().any(|other| other.meets(place)) {
            labels.placed.push(place);
            canvas.text(
                place.centre(),
                Align::Middle,
                Font::BODY,
                canvas.theme.ink,
                &text,
            );
        }
    }
}

/// `wanted`, or as near to it as the memory limit allows, down to a pixel for each point.
fn scale_that_fits(analysis: &Analysis, size: [f64; 2], wanted: f64) -> Result<f64> {
    /// Four cells and their colours, and the pixel that they make.
    const BYTES_PER_PIXEL: f64 = 100.0;
    let limit_bytes = analysis.resources.max_memory_bytes;
    let room = limit_bytes.saturating_sub(analysis.heap_bytes()) as f64;
    let most = (room / BYTES_PER_PIXEL / (size[0] * size[1])).sqrt();
    if most >= wanted.min(1.0) {
        return Ok(wanted.min(most));
    }
    Err(Error::OutOfMemory {
        path: analysis.recording.info.path.clone(),
        limit_bytes,
        frames_done: analysis.recording.stamps.len(),
        glut: Glut::Figure,
    })
}

/// Each pixel of `size` is the mean of four, as far as they are opaque.
fn halved(cells: &[Rgba], [width, height]: [usize; 2]) -> Vec<Rgba> {
    let pixel = |index: usize| {
        let first = 2 * (index / width * 2 * width + index % width);
        let four =
            [0, 1, 2 * width, 2 * width + 1].map(|offset| cells[first + offset].map(u32::from));
        let opacity: u32 = four.iter().map(|it| it[3]).sum();
        let part =
            |part: usize| four.iter().map(|it| it[part] * it[3]).sum::<u32>() / opacity.max(1);
        [part(0), part(1), part(2), opacity / 4].map(|it| it as u8)
    };
    (0..width * height).map(pixel).collect()
}
