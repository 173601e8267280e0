//! One volume's components as shaded bodies, in a box with vector lines and text.

use super::canvas::{Canvas, Paint};
use super::geometry::Rect;
use super::labels::{Labels, MAX_LABELS, around};
use super::legend::Legend;
use super::spacetime::{MARGINS, draw_solid, draw_titles, plane_level};
use super::subject::Subject;
use crate::error::Result;
use crate::layout::{Bodies, Solid, Stage, time_text};

pub fn explain(legend: &mut Legend, subject: &Subject) {
    let (recording, options) = (&subject.analysis.recording, subject.options);
    let moment = if options.unit.clock(recording).is_some() {
        "at"
    } else {
        "of frame"
    };
    let time = time_text(recording, options.unit, plane_level(subject));
    legend.remark(format!(
        "The {} {moment} {time}, with their surfaces smoothed.",
        options.dim.nouns(recording.ambient())
    ));
}

pub fn draw(canvas: &mut Canvas, subject: &Subject, area: Rect) -> Result<()> {
    let (analysis, level) = (subject.analysis, plane_level(subject));
    let size = [area.width(), area.height()];
    let stage = Stage::of_volume(
        &analysis.recording,
        subject.options.turn,
        size,
        MARGINS,
        1.0,
    );
    let on_page = |[x, y]: [f64; 2]| [area.left + x, area.top + y];
    let pen = Paint::stroke(canvas.theme.faded(canvas.theme.ink, 0.3), 0.7);
    stage
        .far_edges()
        .for_each(|edge| canvas.line(&edge.map(on_page), pen));
    let bodies = Bodies::new(analysis, level, subject.options.dim, |id| {
        subject.bars.contains(id)
    });
    draw_solid(canvas, subject, area, None, |scale, size| {
        Solid::of_bodies(&bodies, stage.magnified(scale), size)
    })?;
    let mut labels = Labels::new(subject, canvas.page);
    draw_titles(
        canvas,
        &mut labels,
        area,
        stage.volume_titles(&analysis.recording),
    );
    for id in subject.notable().take(MAX_LABELS) {
        if let Some([x, y, z]) = analysis
            .carrier(id, level)
            .map(|it| it.place().map(|it| it + 0.5))
        {
            let ([x, y, _], label) = (stage.place([z, x, y]), labels.label(id));
            labels.place(canvas, &label, &around(on_page([x, y]), 6.0, label.size));
        }
    }
    Ok(())
}
