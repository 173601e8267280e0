//! Figures, with a preview.

use crate::source::Fetched;
use eframe::egui::{
    Align2, Color32, ColorImage, DragValue, Rect, Sense, TextEdit, TextureHandle, TextureOptions,
    Ui, Vec2, vec2,
};

use super::{Answer, buttons};
use super::{Which, ask_where, choose, choose_dim, choose_format, describe, form_grid};
use crate::app::message::Message;
use crate::app::model::{Cursor, Display, Document, Outcome, Plots};
use crate::app::theme::{aside, capitalised};
use crate::app::widgets::{chip, name_canvas, paint_texture};
use crate::app::worker::{Delivery, Shared, Worker};
use crate::error::Result;
use crate::export::{Background, BarNotes, Figure, FigureKind, FigureOptions, Pictures};
use crate::job::Monitor;
use crate::layout::FormigramStyle;

const FORM_WIDTH: f32 = 330.0;

#[derive(Clone, PartialEq)]
struct Recipe {
    outcome: Shared<Outcome>,
    options: FigureOptions,
    which: Which,
    notes: BarNotes,
    display: Display,
}

impl Recipe {
    fn draw(&self, monitor: &Monitor) -> Result<Figure> {
        let (analysis, reader) = (&self.outcome.analysis, &self.outcome.reader);
        let pictures = Pictures {
            frame: &mut |number| {
                let channels = reader.channels(Cursor::Thumbnails, number, self.display.style)?;
                Ok(channels
                    .into_iter()
                    .map(|it| Fetched::ready(it, None))
                    .collect())
            },
            tones: self.display.tones,
        };
        Figure::new(
            analysis,
            &self.which.subset(analysis),
            &self.notes,
            &self.options,
            pictures,
            monitor,
        )
    }

    fn image(&self, scale: f64, monitor: &Monitor) -> Result<ColorImage> {
        let (size, pixels) = self.draw(monitor)?.rgba(scale)?;
        Ok(ColorImage::from_rgba_unmultiplied(size, &pixels))
    }
}

/// With the scale to draw at.
type PreviewKey = (Recipe, f64);

fn preview(
    (recipe, scale): &PreviewKey,
    to: &Delivery<PreviewKey, Result<TextureHandle>>,
) -> Option<Result<TextureHandle>> {
    let image = recipe.image(*scale, &Monitor::default());
    Some(image.map(|image| to.ctx.load_texture("figure", image, TextureOptions::LINEAR)))
}

pub struct FigureForm {
    options: FigureOptions,
    extension: &'static str,
    which: Which,
    preview: Worker<PreviewKey, Result<TextureHandle>>,
}

impl FigureForm {
    /// It starts as the window looks.
    pub fn new(document: &Document, shows_measures: bool) -> Self {
        let view = &document.view;
        let (sweep, comparison) = (
            document.whole_sweep(),
            document.compared().map(|it| it.comparison.clone()),
        );
        let mut options = FigureOptions::new(match document.plots {
            _ if shows_measures && document.settings.measure => FigureKind::Measure,
            Plots::Sweep if sweep.is_some() => FigureKind::Sweep,
            Plots::Comparison if comparison.is_some() => FigureKind::Comparison,
            _ if view.show_shape => FigureKind::Spacetime,
            _ => FigureKind::Overview,
        });
        (options.sweep, options.comparison) = (sweep, comparison);
        options.highlighted.extend(
            document
                .selected
                .ids()
                .filter(|_| !document.shows_only_selected()),
        );
        options.colours = document.outcome.as_ref().map(|it| it.colours.clone());
        (options.level, options.turn) = (view.level, view.turn);
        (options.levels, options.dim, options.unit, options.order) =
            (view.levels, view.dim, view.unit, view.order);
        options.focus = view.focus && document.selection.is_some();
        options.style = view.style;
        options.plot = document
            .analysis()
            .map_or(view.plot, |it| view.plot.suited_to(it));
        Self {
            options,
            extension: Figure::EXTENSIONS[0],
            which: Which::shown(document),
            preview: Worker::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) -> Option<Answer> {
        let screen = ui.ctx().content_rect().size();
        let size = vec2((screen.x - 80.0).min(1100.0), (screen.y - 170.0).min(620.0));
        ui.set_width(size.x);
        ui.heading("Export figure");
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(FORM_WIDTH);
                form_grid(ui, |ui| self.fields(ui, document));
            });
            self.show_preview(ui, document, vec2(ui.available_width(), size.y));
        });
        let is_drawn = self.preview.latest().is_none_or(|(_, drawn)| drawn.is_ok());
        buttons(
            ui,
            &[("Export…", is_drawn), ("Copy to clipboard", is_drawn)],
        )
    }

    pub fn conclude(self, document: &Document, button: usize) -> Option<Message> {
        let recipe = self.recipe(document)?;
        if button == 1 {
            return Some(Message::CopyImage(Box::new(move |monitor| {
                recipe.image(recipe.options.scale, monitor)
            })));
        }
        let formats = (self.extension, Figure::EXTENSIONS);
        Some(ask_where(
            document,
            self.options.kind.name(),
            formats,
            Box::new(move |path, monitor| {
                let figure = recipe.draw(monitor)?;
                figure.save(path)?;
                let bars = describe(&recipe.which.subset(&recipe.outcome.analysis));
                Ok(match figure.undrawable() {
                    "" => bars,
                    characters => format!("{bars}, with no font here for {characters},"),
                })
            }),
        ))
    }

    fn recipe(&self, document: &Document) -> Option<Recipe> {
        Some(Recipe {
            outcome: document.outcome.clone()?,
            options: self.options.clone(),
            which: self.which.clone(),
            notes: document.annotations.by_bar(),
            display: document.display(),
        })
    }

    fn fields(&mut self, ui: &mut Ui, document: &Document) {
        let options = &mut self.options;

        let kind = options.kind;
        let kinds = FigureKind::ALL
            .into_iter()
            .chain(document.settings.plane.volume.then_some(FigureKind::Volume))
            .chain(document.settings.measure.then_some(FigureKind::Measure))
            .chain(options.sweep.as_ref().map(|_| FigureKind::Sweep));
        let kinds = kinds.chain(options.comparison.as_ref().map(|_| FigureKind::Comparison));
        choose(
            ui,
            "Figure",
            &mut options.kind,
            kinds.map(|kind| (kind, capitalised(kind.name()))),
        );
        if options.kind != kind && options.size == kind.default_size() {
            options.size = options.kind.default_size();
        }
        choose_format(ui, &mut self.extension, Figure::EXTENSIONS);
        if options.kind == FigureKind::Measure {
            ui.label("");
            ui.label(aside("Its numbers go into a CSV file beside it."));
            ui.end_row();
        }
        let label = ui.label("Title");
        ui.add(TextEdit::singleline(&mut options.title).desired_width(f32::INFINITY))
            .labelled_by(label.id);
        ui.end_row();

        ui.label("Size");
        ui.horizontal(|ui| {
            for (side, name) in options.size.iter_mut().zip(["Width", "Height"]) {
                ui.add(
                    DragValue::new(side)
                        .range(160.0..=5000.0)
                        .max_decimals(0)
                        .suffix(" px"),
                )
                .accessible_name(name);
            }
            let [width, height] = options.size.map(|pixels| (pixels * 25.4 / 96.0).round());
            ui.label(aside(format!("{width} × {height} mm")));
        });
        ui.end_row();
        if self.extension == "png" {
            let label = ui.label("Scale");
            ui.horizontal(|ui| {
                let field = DragValue::new(&mut options.scale)
                    .range(0.5..=12.0)
                    .speed(0.02)
                    .max_decimals(2);
                ui.add(field.suffix("×")).labelled_by(label.id);
                let [width, height] = options.size.map(|side| (side * options.scale).round());
                ui.label(aside(format!(
                    "{width} × {height} pixels, {:.0} dpi",
                    96.0 * options.scale
                )));
            });
            ui.end_row();
        }
        time_range(ui, document, &mut options.levels);
        let grounds = [
            (Background::White, "White"),
            (Background::Dark, "Dark"),
            (Background::Transparent, "None"),
        ];
        choose(ui, "Ground", &mut options.background, grounds);
        if matches!(
            options.kind,
            FigureKind::Formigram
                | FigureKind::Frames
                | FigureKind::Overview
                | FigureKind::Spacetime
                | FigureKind::Volume
        ) {
            choose_dim(ui, &mut options.dim, document.settings.ambient());
        }
        if matches!(options.kind, FigureKind::Formigram | FigureKind::Overview) {
            let styles = [
                (FormigramStyle::Rivers, "Rivers"),
                (FormigramStyle::Lanes, "Lanes"),
            ];
            choose(ui, "Style", &mut options.style, styles);
        }
        if matches!(options.kind, FigureKind::Sweep | FigureKind::Comparison) {
            self.which = Which::filtered(document);
            return;
        }
        self.which.choose(ui, document);

        ui.label("Highlight");
        ui.vertical(|ui| {
            let named = document
                .annotations
                .by_bar()
                .into_keys()
                .filter(|&id| Some(id) != document.selection);
            let candidates: Vec<_> = document
                .selection
                .into_iter()
                .chain(named)
                .take(6)
                .collect();
            if candidates.is_empty() {
                ui.label(aside("Select or name bars to highlight them."));
            }
            if document.selected.count() > 1 {
                let mut are_lit = options.highlighted.len() >= document.selected.count();
                if ui.checkbox(&mut are_lit, "The whole selection").changed() {
                    options.highlighted = document.selected.ids().filter(|_| are_lit).collect();
                }
            }
            for id in candidates {
                let mut is_lit = options.highlighted.contains(&id);
                let text = format!("{id} {}", document.annotations.name(id).unwrap_or_default());
                if ui.checkbox(&mut is_lit, text).changed() {
                    options.highlighted.retain(|&other| other != id);
                    options.highlighted.extend(is_lit.then_some(id));
                    options.focus = document.view.focus && !options.highlighted.is_empty();
                }
            }
        });
        ui.end_row();
    }

    fn show_preview(&mut self, ui: &mut Ui, document: &Document, room: Vec2) -> Option<()> {
        let (rect, response) = ui.allocate_exact_size(room, Sense::hover());
        name_canvas(&response, "Preview");
        let painter = &ui.painter_at(rect);
        painter.rect_filled(rect, 4.0, Color32::from_gray(128).gamma_multiply(0.3));
        let (size, inner) = (self.options.size, room - Vec2::splat(16.0));
        let fit = (f64::from(inner.x) / size[0]).min(f64::from(inner.y) / size[1]);
        let key = (
            self.recipe(document)?,
            fit * f64::from(ui.pixels_per_point()),
        );
        match &self.preview.get(ui.ctx(), key, preview)?.1 {
            Ok(texture) => {
                let shown = Rect::from_center_size(
                    rect.center(),
                    texture.size_vec2() / ui.pixels_per_point(),
                );
                let corner = eframe::egui::emath::GuiRounding::round_to_pixels(
                    shown.min,
                    ui.pixels_per_point(),
                );
                paint_texture(
                    painter,
                    texture,
                    shown.translate(corner - shown.min),
                    Color32::WHITE,
                );
            }
            Err(error) => chip(
                ui,
                painter,
                (rect.center(), Align2::CENTER_CENTER),
                error.to_string(),
                ui.visuals().error_fg_color,
            ),
        }
        Some(())
    }
}

fn time_range(ui: &mut Ui, document: &Document, levels: &mut Option<[f64; 2]>) -> Option<()> {
    let recording = &document.analysis()?.recording;
    let last = recording.level_count() - 1;
    let ends = levels.map_or([0, last], |levels| {
        levels.map(|level| (level.round() as usize).min(last))
    });
    let mut frames = ends.map(|level| recording.frame_at(level));
    let bounds = [
        recording.frame_at(0)..=frames[1],
        frames[0]..=recording.frame_at(last),
    ];
    ui.label("Frames");
    ui.horizontal(|ui| {
        for ((frame, bounds), name) in frames
            .iter_mut()
            .zip(bounds)
            .zip(["From frame", "To frame"])
        {
            let field = DragValue::new(frame)
                .range(bounds)
                .speed(0.3)
                .custom_formatter(|it, _| it.to_string());
            ui.add(field.update_while_editing(false))
                .accessible_name(name);
        }
        let chosen = frames.map(|frame| recording.level_of_frame(frame));
        if chosen != ends {
            *levels = Some(chosen.map(|level| level as f64));
        }
        if levels.is_some() && ui.button("All").clicked() {
            *levels = None;
        }
    });
    ui.end_row();
    Some(())
}
