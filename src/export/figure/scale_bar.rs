//! The scale bar on a frame, in a figure and in overlay video.

use super::canvas::{Align, Canvas, Paint, Theme};
use super::geometry::Rect;
use super::text::Font;
use super::{Background, Figure};
use crate::analysis::Recording;
use crate::error::Result;
use crate::layout::ScaleBar;

const FONT: Font = Font::SMALL;
const HEIGHT: f64 = 20.0;
const MARGIN: f64 = 3.0;
/// In video, text has its size on paper if the picture is this many cells wide.
const NATURAL_WIDTH: f64 = 400.0;

/// The bar for a picture that is shown `width` wide, with its length and its plate's size there.
fn measure(recording: &Recording, width: f64) -> Option<(ScaleBar, [f64; 2])> {
    let pixels = recording.region.width as f64;
    let mut bar = ScaleBar::new(recording.pixel_um()?, pixels);
    bar.length *= width / pixels;
    let size = [
        bar.length.max(FONT.width(&bar.label)) + 2.0 * MARGIN,
        HEIGHT,
    ];
    Some((bar, size))
}

fn draw_on(canvas: &mut Canvas, bar: &ScaleBar, plate: Rect) {
    let (x, white) = (plate.centre()[0], [0xff; 3]);
    canvas.text([x, plate.top + 7.5], Align::Middle, FONT, white, &bar.label);
    let line = Rect::around([x, plate.bottom - 4.0], [bar.length, 2.0]);
    canvas.rect(line, Paint::fill(white));
}

/// In the bottom right corner of `picture`, if a pixel has a size and there is room. Gives its place.
pub fn draw(canvas: &mut Canvas, recording: &Recording, picture: Rect) -> Option<Rect> {
    let (bar, size) = measure(recording, picture.width())?;
    let plate = Rect::new([picture.right - size[0], picture.bottom - size[1]], size);
    picture.contains(plate).then(|| {
        canvas.group(r#"class="scale-bar""#, |canvas| {
            canvas.group(r#"fill-opacity="0.55""#, |it| {
                it.rect(plate, Paint::fill([0; 3]))
            });
            draw_on(canvas, &bar, plate);
        });
        plate
    })
}

/// White on black, for a picture that is `width` cells wide: its size, and its greys row by row.
pub fn scale_bar_greys(
    recording: &Recording,
    width: usize,
) -> Result<Option<([usize; 2], Vec<u8>)>> {
    let scale = (width as f64 / NATURAL_WIDTH).max(1.0);
    let Some((bar, size)) = measure(recording, width as f64 / scale) else {
        return Ok(None);
    };
    let size = size.map(|side| (side * scale).ceil() / scale);
    let theme = Theme {
        paper: [0; 3],
        ..Theme::new(Background::Dark)
    };
    let mut canvas = Canvas::new(size, theme);
    draw_on(&mut canvas, &bar, Rect::new([0.0; 2], size));
    let (size, pixels) = Figure::of(&canvas, size, scale, "", &[]).rgba(scale)?;
    Ok(Some((size, pixels.into_iter().step_by(4).collect())))
}
