//! Fonts, light and dark styles, and the icon.

use std::sync::Arc;

use eframe::egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, IconData,
    RichText, Stroke, Style, TextStyle, Theme, Visuals, vec2,
};

use crate::analysis::Settings;
use crate::layout::{ColourBy, Rgb};
pub use crate::layout::{capitalised, counted, grouped as count};

const STRONG: &str = "strong";

pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (family, name, bytes) in [
        (
            FontFamily::Proportional,
            "Inter",
            crate::assets::REGULAR_FONT,
        ),
        (
            FontFamily::Name(STRONG.into()),
            "Inter SemiBold",
            crate::assets::STRONG_FONT,
        ),
    ] {
        (fonts.font_data).insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        (fonts.families).insert(family, [&[name.to_owned()], &fallbacks[..]].concat());
    }
    ctx.set_fonts(fonts);
    for theme in [Theme::Dark, Theme::Light] {
        ctx.style_mut_of(theme, |style| restyle(style, theme));
    }
}

fn restyle(style: &mut Style, theme: Theme) {
    let pick = |dark: u32, light: u32| {
        let [_, r, g, b] = if theme == Theme::Dark { dark } else { light }.to_be_bytes();
        Color32::from_rgb(r, g, b)
    };
    style.text_styles.extend([
        (TextStyle::Small, FontId::proportional(11.0)),
        (TextStyle::Body, FontId::proportional(12.5)),
        (TextStyle::Button, FontId::proportional(12.5)),
        (TextStyle::Heading, strong_font(15.0)),
    ]);
    style.spacing.item_spacing = vec2(6.0, 4.0);
    style.spacing.button_padding = vec2(6.0, 2.0);
    style.spacing.tooltip_width = 340.0;
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    visuals.panel_fill = pick(0x1c1e22, 0xf3f4f6);
    visuals.window_fill = pick(0x24272c, 0xfbfbfc);
    visuals.extreme_bg_color = pick(0x111214, 0xffffff);
    visuals.text_edit_bg_color = Some(pick(0x111214, 0xe4e7ec));
    visuals.faint_bg_color = pick(0x24272c, 0xe9ebee);
    visuals.weak_text_color = Some(pick(0x969ca6, 0x626974));
    visuals.hyperlink_color = pick(0x7ab8f5, 0x0b62b8);
    visuals.warn_fg_color = pick(0xf0b54d, 0x8f5a00);
    visuals.error_fg_color = pick(0xff8a80, 0xb3261e);
    visuals.selection.bg_fill = pick(0x2a5580, 0xc4def7);
    visuals.selection.stroke = Stroke::new(1.0, pick(0xffffff, 0x0a3560));
    visuals.slider_trailing_fill = true;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke.color = pick(0xd3d6dc, 0x24282e);
    widgets.noninteractive.bg_stroke.color = pick(0x34383f, 0xd3d7dd);
    widgets.inactive.fg_stroke.color = pick(0xd3d6dc, 0x24282e);
    widgets.inactive.bg_fill = pick(0x383c44, 0xd9dde3);
    widgets.inactive.weak_bg_fill = pick(0x30343b, 0xe1e4e9);
    for state in [
        &mut widgets.inactive,
        &mut widgets.hovered,
        &mut widgets.active,
    ] {
        state.corner_radius = CornerRadius::same(4);
    }
}

pub fn strong_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub fn title(text: impl Into<String>) -> RichText {
    RichText::new(text).font(strong_font(12.5)).strong()
}

pub fn aside(text: impl Into<String>) -> RichText {
    RichText::new(text).small().weak()
}

pub fn colour([r, g, b]: Rgb) -> Color32 {
    Color32::from_rgb(r, g, b)
}

pub fn playhead_stroke(visuals: &Visuals) -> Stroke {
    Stroke::new(1.5, visuals.strong_text_color())
}

pub fn icon() -> IconData {
    let decoded = image::load_from_memory(crate::assets::ICON_PNG);
    let icon = decoded.expect("the built-in icon is a PNG").into_rgba8();
    IconData {
        width: icon.width(),
        height: icon.height(),
        rgba: icon.into_raw(),
    }
}

/// Whole numbers in full, and others to the precision of a float32.
pub fn short_number(value: f64) -> String {
    match value.fract() == 0.0 {
        true => value.to_string(),
        false => (value as f32).to_string(),
    }
}

/// What the colours of bars can stand for under these settings, each with its name and tooltip.
pub fn colourings(
    settings: &Settings,
) -> impl Iterator<Item = (ColourBy, &'static str, &'static str)> + use<> {
    let (has_lineage, has_stability) = (settings.topology.has_lineage(), settings.sweep.stability);
    let all = [
        (
            ColourBy::Identity,
            "Identity",
            "Colours only tell objects apart, and each keeps its own",
        ),
        (
            ColourBy::Lifetime,
            "Lifetime",
            "How many frames a bar lasts",
        ),
        (
            ColourBy::Area,
            "Area",
            "The largest area that an object has in a frame",
        ),
        (
            ColourBy::Birth,
            "Birth time",
            "The frame in which a bar starts",
        ),
        (
            ColourBy::Event,
            "Kind of event",
            "Whether a bar appears, splits off, or is there from the start",
        ),
        (
            ColourBy::Founder,
            "Founder",
            "A whole family has one colour",
        ),
        (
            ColourBy::Generation,
            "Generation",
            "How many divisions have led to a cell",
        ),
        (
            ColourBy::Stability,
            "Stability",
            "How many steps of the sweep’s threshold an object survives",
        ),
    ];
    all.into_iter().filter(move |(by, ..)| match by {
        ColourBy::Founder | ColourBy::Generation => has_lineage,
        ColourBy::Stability => has_stability,
        _ => true,
    })
}
