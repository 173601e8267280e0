//! Thumbnails of a bar's carrier from birth to death.

use eframe::egui::{Align2, Rect, Sense, TextStyle, Ui, vec2};

use crate::analysis::{BarId, Carrier};
use crate::app::message::Message;
use crate::app::model::{Display, Outcome};
use crate::app::views::Cx;
use crate::app::views::thumbnail::{Thumbnail, square_around};
use crate::app::widgets::name_canvas;
use crate::app::worker::{Delivery, Shared, Worker};

const GAP: f32 = 3.0;
const LEAST_SIDE: f32 = 48.0;

#[derive(Clone, PartialEq)]
struct Key {
    outcome: Shared<Outcome>,
    id: BarId,
    count: usize,
    side_in_pixels: usize,
    display: Display,
}

#[derive(Default)]
pub struct Filmstrip {
    thumbnails: Worker<Key, Vec<Thumbnail>>,
}

fn render(key: &Key, to: &Delivery<Key, Vec<Thumbnail>>) -> Option<Vec<Thumbnail>> {
    let (outcome, analysis) = (&key.outcome, &key.outcome.analysis);
    let levels = analysis.bar(key.id).spread_levels(key.count).into_iter();
    let carriers: Vec<Carrier> = levels
        .filter_map(|level| analysis.carrier(key.id, level))
        .collect();
    // One scale for all, so that growth shows.
    let extents = carriers
        .iter()
        .flat_map(|it| [it.max[0] - it.min[0], it.max[1] - it.min[1]]);
    let (extent, mut thumbnails) = (extents.max()?, Vec::new());
    for carrier in carriers.iter().take_while(|_| !to.is_superseded()) {
        let centre = [0, 1].map(|axis| f64::from(carrier.min[axis] + carrier.max[axis]) / 2.0);
        let raster = square_around(outcome, centre, extent, key.side_in_pixels);
        thumbnails.push(Thumbnail::new(
            &to.ctx,
            outcome,
            carrier.level,
            raster,
            &[key.id],
        ));
    }
    for index in (0..thumbnails.len()).take_while(|_| !to.is_superseded()) {
        to.send(thumbnails.clone());
        thumbnails[index].develop(&to.ctx, outcome, key.display);
    }
    (!to.is_superseded()).then_some(thumbnails)
}

impl Filmstrip {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        self.thumbnails.is_busy()
    }

    pub fn show(&mut self, ui: &mut Ui, cx: Cx, outcome: &Shared<Outcome>, id: BarId) {
        let width = ui.available_width();
        let count = (((width + GAP) / (LEAST_SIDE + GAP)) as usize).clamp(2, 6);
        let side = ((width + GAP) / count as f32 - GAP).floor();
        let (strip, _) = ui.allocate_exact_size(vec2(width, side + 14.0), Sense::hover());
        let side_in_pixels = (side * ui.pixels_per_point()).round().max(1.0) as usize;
        let key = Key {
            outcome: outcome.clone(),
            id,
            count,
            side_in_pixels,
            display: cx.document.display(),
        };
        let latest = self.thumbnails.get(ui.ctx(), key, render);
        let latest = latest.filter(|(key, _)| key.id == id && key.outcome == *outcome);
        for (index, thumbnail) in latest.iter().flat_map(|(_, all)| all).enumerate() {
            let corner = strip.min + vec2(index as f32 * (side + GAP), 0.0);
            let rect = Rect::from_min_size(corner, vec2(side, side));
            let response = ui.interact(
                rect,
                ui.scope_id().with(("thumbnail", index)),
                Sense::click(),
            );
            let frame = outcome.analysis.recording.frame_at(thumbnail.level);
            name_canvas(&response, &format!("Thumbnail of frame {frame}"));
            let (painter, visuals) = (ui.painter(), ui.visuals());
            thumbnail.paint(
                ui,
                rect,
                1.0,
                response.hovered() || thumbnail.level == cx.view().level,
            );
            let font = TextStyle::Small.resolve(ui.style());
            painter.text(
                rect.center_bottom(),
                Align2::CENTER_TOP,
                frame,
                font,
                visuals.weak_text_color(),
            );
            if response.clicked() {
                cx.send(Message::Seek(thumbnail.level));
            }
        }
    }
}
