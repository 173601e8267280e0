//! The plots that share the time axis: formigram, barcode and Betti curves.

mod betti;
mod chart_pane;
mod comparison;
mod corrections;
mod legend;
mod paint;
mod plot;
mod pointing;
mod rivers;
mod ruler;
mod strip;
mod sweep;
mod transport;

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{
    Align, Button, CursorIcon, Layout, Rect, RichText, Sense, StrokeKind, Ui, UiBuilder, vec2,
};

use super::{Cx, filters};
use crate::analysis::Dim;
use crate::app::command::Command;
use crate::app::message::Message;
use crate::app::model::Plots;
use crate::app::theme::{aside, count, counted};
use crate::app::widgets::legend_entry;
use crate::layout::{BarOrder, FormigramStyle};
use crate::segment::Crop;
use chart_pane::{ChartPane, MAX_NEIGHBOURS};
use paint::Kind;

const HEADER_HEIGHT: f32 = 24.0;
const GAP: f32 = 3.0;
const RULER_HEIGHT: f32 = 20.0;
pub const AXIS_HEIGHT: f32 = HEADER_HEIGHT + RULER_HEIGHT + 4.0 * GAP;

pub struct Timeline {
    formigrams: [ChartPane; 2],
    barcodes: [ChartPane; 2],
    betti: betti::Betti,
    maps: sweep::Maps,
    /// The formigram's part of the height that it shares with the barcode.
    formigram_share: f32,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            formigrams: Dim::BOTH.map(|dim| ChartPane::new(Kind::Formigram, dim)),
            barcodes: Dim::BOTH.map(|dim| ChartPane::new(Kind::Barcode, dim)),
            betti: betti::Betti::default(),
            maps: sweep::Maps::default(),
            formigram_share: 0.68,
        }
    }
}

/// Cuts `height` off the top of `area`.
fn take_row(area: &mut Rect, height: f32) -> Rect {
    let row = area.with_max_y(area.top() + height.max(1.0));
    area.min.y = row.bottom();
    row
}

fn header(ui: &mut Ui, rect: Rect, controls: impl FnOnce(&mut Ui), words: impl FnOnce(&mut Ui)) {
    let builder = UiBuilder::new()
        .max_rect(rect)
        .layout(Layout::right_to_left(Align::Center));
    let ui = &mut ui.new_child(builder);
    controls(ui);
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.shrink_clip_rect(ui.max_rect());
        ui.spacing_mut().item_spacing.x = 8.0;
        words(ui);
    });
}

/// A menu that stays open while its controls are used.
fn open_menu(ui: &mut Ui, button: Button, contents: impl FnOnce(&mut Ui)) {
    let stays_open =
        MenuConfig::new().close_behavior(eframe::egui::PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::from_button(button)
        .config(stays_open)
        .ui(ui, contents);
}

/// For arrangements that have no plots.
pub fn show_axis_alone(ui: &mut Ui, cx: Cx) {
    let whole = ui.available_rect_before_wrap();
    let mut area = whole.shrink2(vec2(0.0, GAP));
    let row = take_row(&mut area, HEADER_HEIGHT);
    header(
        ui,
        row,
        |ui| transport::units(ui, cx),
        |ui| transport::buttons(ui, cx),
    );
    ruler::show(ui, cx, take_row(&mut area, RULER_HEIGHT));
    ui.advance_cursor_after_rect(whole);
}

impl Timeline {
    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&mut self) -> bool {
        let mut panes = self.formigrams.iter_mut().chain(&mut self.barcodes);
        panes.any(ChartPane::is_busy) || self.betti.is_busy() || self.maps.is_busy()
    }

    #[cfg(feature = "bench")]
    pub fn has_bars(&self) -> bool {
        self.barcodes[0].has_scene()
    }

    /// `in_view` is the part of the picture that is zoomed into.
    pub fn show(&mut self, ui: &mut Ui, cx: Cx, in_view: Option<Crop>) {
        self.formigrams
            .iter_mut()
            .for_each(|it| it.in_view = in_view);
        let whole = ui.available_rect_before_wrap();
        let mut area = whole.shrink2(vec2(0.0, GAP));
        let row = take_row(&mut area, HEADER_HEIGHT);
        header(
            ui,
            row,
            |ui| {
                cx.fill_button(ui, Command::FillPlots);
                transport::units(ui, cx);
                cx.button(ui, Command::ToggleComparison, "Compare");
                cx.button(ui, Command::ToggleSweep, "Sweep");
            },
            |ui| transport::buttons(ui, cx),
        );
        let beside = if cx.document.plots == Plots::Sweep {
            sweep::SIDE_WIDTH
        } else {
            0.0
        };
        ruler::show(
            ui,
            cx,
            take_row(&mut area, RULER_HEIGHT).with_max_x(whole.right() - beside),
        );
        if let Some(analysis) = cx.document.analysis() {
            let strips = (cx.document.plots == Plots::Bars)
                .then(|| corrections::strips(&analysis.recording));
            for strip in strips.into_iter().flatten() {
                strip.show(
                    ui,
                    cx,
                    &analysis.recording,
                    take_row(&mut area, corrections::HEIGHT),
                );
                area.min.y += GAP;
            }
            match cx.document.plots {
                Plots::Bars => self.show_plots(ui, cx, area),
                Plots::Sweep => self.maps.show(ui, cx, area),
                Plots::Comparison => _ = comparison::show(ui, cx, area),
            }
        } else {
            self.show_wait(ui, cx, area);
        }
        ui.advance_cursor_after_rect(whole);
    }

    fn show_wait(&mut self, ui: &mut Ui, cx: Cx, mut area: Rect) {
        let document = cx.document;
        let glimpse = document.glimpse.as_ref().filter(|it| {
            let seen = it.analysis.settings().frames;
            (seen.start, seen.step)
                == (
                    document.settings.frames.start,
                    document.settings.frames.step,
                )
        });
        let meanwhile = "Meanwhile, drag along the time axis to see the frames.";
        let text = match glimpse {
            _ if document.is_stopped() => {
                "There is no barcode yet. Change the settings, or press Analyse.".to_owned()
            }
            None => format!("The formigram and the barcode appear here. {meanwhile}"),
            Some(glimpse) => {
                let mut bars = area;
                area = take_row(&mut bars, HEADER_HEIGHT);
                let lanes = self.barcodes.each_mut().map(|it| it.arrange(ui, cx) as f32);
                self.show_barcodes(ui, cx, &mut bars.clone(), bars.height(), lanes);
                let frames = counted(glimpse.analysis.recording.stamps.len(), "frame");
                format!("A rough barcode of the first {frames}; the real one follows. {meanwhile}")
            }
        };
        ui.put(area, eframe::egui::Label::new(RichText::new(text).weak()));
    }

    fn show_barcodes(
        &mut self,
        ui: &mut Ui,
        cx: Cx,
        area: &mut Rect,
        height: f32,
        lanes: [f32; 2],
    ) {
        let panes = self
            .barcodes
            .iter_mut()
            .zip(barcode_heights(cx, height, lanes));
        for (pane, height) in panes.filter(|(_, it)| *it > 0.0) {
            pane.show(ui, cx, take_row(area, height - GAP));
            area.min.y += GAP;
        }
    }

    fn show_plots(&mut self, ui: &mut Ui, cx: Cx, mut area: Rect) {
        let (mut view, dim) = (cx.view().clone(), cx.state.shown(cx.document).1);
        if let Some(filled @ (Command::FillFormigram | Command::FillBarcode)) = cx.state.filled {
            view.show_formigram = filled == Command::FillFormigram;
            (view.show_barcode, view.show_betti) = (!view.show_formigram, false);
        }
        let mut shared = area.height() - 2.0 * HEADER_HEIGHT;
        shared -= match (view.show_betti, view.show_formigram || view.show_barcode) {
            (false, _) => 0.0,
            (true, true) => (0.25 * shared).min(110.0),
            (true, false) => shared,
        };
        let formigram_height = match (view.show_formigram, view.show_barcode) {
            (false, _) => 0.0,
            (true, true) => shared * self.formigram_share,
            (true, false) => shared,
        };

        let row = take_row(&mut area, HEADER_HEIGHT);
        let formigram = &mut self.formigrams[dim as usize];
        if view.show_formigram {
            formigram.show(ui, cx, take_row(&mut area, formigram_height));
        }
        header(
            ui,
            row,
            |ui| {
                cx.fill_button(ui, Command::FillFormigram);
                cx.button(ui, Command::ToggleFocus, "Focus");
                cx.button(ui, Command::ToggleLanes, "Lanes");
                if view.style == FormigramStyle::Lanes {
                    cx.button(ui, Command::ToggleBeads, "Arrows");
                }
                if formigram.in_view.is_some() {
                    cx.button(ui, Command::ToggleFollow, "Follow the picture");
                }
            },
            |ui| {
                cx.fold(
                    ui,
                    Command::ToggleFormigram,
                    &format!("Formigram of {}", dim.nouns(cx.ambient())),
                );
                if view.focus && cx.document.selection.is_none() {
                    ui.label(aside("Select an object to focus on it"));
                } else if view.show_formigram {
                    hidden_count(ui, cx, std::slice::from_ref(formigram));
                    let is_capped = formigram
                        .current_chart(cx)
                        .is_some_and(|it| it.bar_count() == MAX_NEIGHBOURS + 1);
                    if view.focus && is_capped && !cx.document.settings.topology.has_lineage() {
                        ui.label(aside("its longest neighbours"));
                    }
                    if view.style == FormigramStyle::Lanes {
                        legend::of_lanes(ui, cx, dim);
                    }
                }
            },
        );

        let row = take_row(&mut area, HEADER_HEIGHT);
        if view.show_formigram && view.show_barcode {
            let divider = ui
                .allocate_rect(row, Sense::drag())
                .on_hover_cursor(CursorIcon::ResizeVertical);
            let moved = divider
                .accessible_name("Divider between formigram and barcode")
                .drag_delta()
                .y;
            self.formigram_share = (self.formigram_share + moved / shared).clamp(0.15, 0.85);
        }
        let lanes = self
            .barcodes
            .each_mut()
            .map(|pane| pane.arrange(ui, cx) as f32);
        if view.show_barcode {
            self.show_barcodes(ui, cx, &mut area, shared - formigram_height, lanes);
        }
        header(
            ui,
            row,
            |ui| barcode_controls(ui, cx),
            |ui| {
                cx.fold(ui, Command::ToggleBarcode, "Barcode");
                hidden_count(ui, cx, &self.barcodes);
                if cx.document.settings.topology.bridge > 0 {
                    legend_entry(
                        ui,
                        "bridged",
                        "The component is gone here, and is held in place",
                        |ui, centre, ink| {
                            let hollow = Rect::from_center_size(centre, vec2(11.0, 6.0));
                            ui.painter()
                                .rect_stroke(hollow, 1.0, (1.0, ink), StrokeKind::Inside);
                        },
                    );
                }
                legend::of_barcode(ui, cx);
            },
        );
        if view.show_betti {
            self.betti.show(ui, cx, area);
        }
    }

    /// Selects the bar that lies `steps` after the selected one in the barcode.
    pub fn select_neighbour(&mut self, ui: &Ui, cx: Cx, steps: isize) -> Option<()> {
        self.barcodes
            .iter_mut()
            .for_each(|pane| _ = pane.arrange(ui, cx));
        let [Some(components), Some(holes)] =
            self.barcodes.each_ref().map(|pane| pane.current_chart(cx))
        else {
            return None;
        };
        let selected = cx.document.selection.and_then(|id| {
            let among_holes = || Some(components.bar_count() + holes.place(id)? as usize);
            components
                .place(id)
                .map(|place| place as usize)
                .or_else(among_holes)
        });
        let last = (components.bar_count() + holes.bar_count()).checked_sub(1)?;
        let place = selected.map_or(0, |place| place.saturating_add_signed(steps).min(last));
        let mut segments = [components, holes]
            .map(|it| it.segments_in(0..u32::MAX))
            .into_iter()
            .flatten();
        cx.send(Message::Select(Some(segments.nth(place)?.id)));
        Some(())
    }
}

/// Each dimension gets room by its number of lanes, but never so little that it is lost,
/// and none if it has no bars.
fn barcode_heights(cx: Cx, height: f32, [components, holes]: [f32; 2]) -> [f32; 2] {
    let first = match cx.document.filter.dim {
        Some(Dim::Components) => height,
        Some(Dim::Holes) => 0.0,
        None if holes == 0.0 => height,
        None if components == 0.0 => 0.0,
        None => height * (components / (components + holes)).clamp(0.3, 0.7),
    };
    [first, height - first]
}

fn hidden_count(ui: &mut Ui, cx: Cx, panes: &[ChartPane]) {
    let warning = ui.visuals().warn_fg_color;
    if cx.document.is_stale() {
        let response = ui.label(aside("out of date").color(warning));
        response.on_hover_text("These are the bars of the earlier settings");
    }
    let charts: Option<Vec<_>> = panes.iter().map(|pane| pane.current_chart(cx)).collect();
    if let Some((charts, analysis)) = charts.zip(cx.document.analysis()) {
        let shown: usize = charts.iter().map(|chart| chart.bar_count()).sum();
        let all: usize = charts
            .iter()
            .map(|chart| analysis.layer(chart.dim).bar_count())
            .sum();
        ui.label(match all - shown {
            0 => aside(counted(shown, "bar")),
            hidden => aside(format!(
                "{}, {} hidden",
                counted(shown, "bar"),
                count(hidden)
            ))
            .color(warning),
        });
    }
    if panes.iter().any(ChartPane::aggregates) {
        let tooltip = "Only the longest bars are in colour, and grey stands for the rest. Zoom in with the wheel, or filter";
        legend_entry(ui, "too many to draw", tooltip, |ui, centre, _| {
            let shade = ui.visuals().weak_text_color().gamma_multiply(0.4);
            ui.painter()
                .rect_filled(Rect::from_center_size(centre, vec2(10.0, 10.0)), 0.0, shade);
        });
    }
}

/// Laid out from right to left.
fn barcode_controls(ui: &mut Ui, cx: Cx) {
    cx.fill_button(ui, Command::FillBarcode);
    cx.button(ui, Command::ToggleBetti, "Counts");
    let mut filter = cx.document.filter.clone();
    open_menu(
        ui,
        Button::new("Filter").selected(filter != Default::default()),
        |ui| {
            filters::limits(ui, cx, &mut filter);
            filters::kinds(ui, cx, &mut filter);
        },
    );
    filters::send_if_changed(cx, filter);
    let orders = [
        (BarOrder::Birth, "birth"),
        (BarOrder::Length, "length"),
        (BarOrder::Size, "size"),
        (BarOrder::Packed, "packed"),
    ];
    ui.menu_button(
        format!("Sort: {}", orders[cx.view().order as usize].1),
        |ui| {
            for (order, name) in orders {
                if ui
                    .selectable_label(
                        cx.view().order == order,
                        if order == BarOrder::Packed {
                            "Packed into few lanes".to_owned()
                        } else {
                            format!("By {name}")
                        },
                    )
                    .clicked()
                {
                    cx.edit_view(move |view| view.order = order);
                }
            }
        },
    );
}
