//! A barcode or a formigram of one dimension, as a panel on the time axis.

use super::canvas::{Align, Canvas};
use super::geometry::Rect;
use super::labels::MAX_LABELS;
use super::subject::Subject;
use super::text::{Font, counted};
use crate::analysis::Bar;
use crate::analysis::Dim;
use crate::layout::{BarOrder, Chart, FormigramStyle, Link, Segment};

pub const HEADING_HEIGHT: f64 = 18.0;
pub const PANEL_GAP: f64 = 6.0;
const MIN_HEIGHT: f64 = 26.0;
/// Lanes closer than this have no room for ids.
const MIN_NUMBERED_PITCH: f64 = 12.2;

pub struct Panel<'a> {
    pub subject: &'a Subject<'a>,
    pub chart: Chart,
    pub is_formigram: bool,
    /// How many bars the focus leaves out.
    unfocused: usize,
}

impl<'a> Panel<'a> {
    pub fn barcode(subject: &'a Subject, dim: Dim) -> Self {
        let order = subject.options.order;
        let chart = Chart::barcode(subject.analysis, dim, order, |bar| subject.shows(bar));
        Self {
            subject,
            chart,
            is_formigram: false,
            unfocused: 0,
        }
    }

    pub fn formigram(subject: &'a Subject) -> Self {
        let (analysis, dim) = (subject.analysis, subject.options.dim);
        let shown = |bar: &Bar| subject.shows(bar);
        let mut focus = subject.highlighted.clone();
        focus.retain(|&id| subject.options.focus && analysis.bar(id).dim == dim);
        let [first, last] = subject.levels;
        let chart = match focus.is_empty() {
            true => Chart::formigram(analysis, dim, shown),
            false => Chart::focused(analysis, dim, &focus, first..last, usize::MAX, shown),
        };
        let bars = analysis.layer(dim).ids().map(|id| analysis.bar(id));
        Self {
            subject,
            is_formigram: true,
            unfocused: bars.filter(shown).count() - chart.bar_count(),
            chart,
        }
    }

    pub fn name(&self) -> &'static str {
        if self.is_formigram {
            "formigram"
        } else {
            "barcode"
        }
    }

    pub fn focus_remark(&self) -> Option<String> {
        let others = counted(self.unfocused, "other");
        (self.unfocused > 0).then(|| format!("The formigram shows the highlighted bars and their neighbours, and leaves out {others}."))
    }

    pub fn shows_rivers(&self) -> bool {
        self.is_formigram && self.subject.options.style == FormigramStyle::Rivers
    }

    pub fn shares_lanes(&self) -> bool {
        self.is_formigram || self.subject.options.order == BarOrder::Packed
    }

    /// Whether both ends of a link lie in the time range.
    pub fn spans(&self, link: &Link) -> bool {
        (self.subject.levels[0]..self.subject.levels[1]).contains(&(link.level as usize))
    }

    /// The bars whose ids stand left of a plot this high. Where bars share lanes,
    /// these are the ones that reach its left edge.
    pub fn numbered(&self, height: f64) -> impl Iterator<Item = &Segment> {
        let lanes = self.chart.lane_count() as u32;
        let has_room = !self.shows_rivers()
            && height >= MIN_NUMBERED_PITCH * f64::from(lanes)
            && (!self.shares_lanes() || self.chart.bar_count() <= MAX_LABELS);
        let segments = self.chart.segments_in(0..if has_room { lanes } else { 0 });
        let is_leftmost = |it: &Segment| it.levels[0] as usize <= self.subject.levels[0];
        segments
            .iter()
            .filter(move |it| !self.shares_lanes() || is_leftmost(it))
    }

    /// The width of those ids.
    pub fn gutter(&self, height: f64) -> f64 {
        let widths = self
            .numbered(height)
            .map(|it| Font::SMALL.width(&it.id.to_string()) + 3.0);
        widths.fold(0.0, f64::max)
    }

    /// The heading stands above `plot`, from `left`.
    pub fn draw_heading(&self, canvas: &mut Canvas, left: f64, plot: Rect) {
        let (theme, title, count) = (
            canvas.theme,
            self.chart.dim.title(self.subject.analysis.ambient()),
            self.chart.bar_count(),
        );
        let order = match self.subject.options.order {
            _ if self.is_formigram || count < 2 => "",
            BarOrder::Birth => ", earliest first",
            BarOrder::Length => ", longest first",
            BarOrder::Size => ", largest first",
            BarOrder::Packed => ", sharing rows",
        };
        let detail = format!("{} of {}{order}", self.name(), counted(count, "bar"));
        let x = left + Font::HEADING.width(title) + 8.0;
        let y = plot.top - HEADING_HEIGHT / 2.0;
        canvas.text([left, y], Align::Start, Font::HEADING, theme.ink, title);
        let shorter = detail
            .strip_suffix(order)
            .filter(|_| x + Font::BODY.width(&detail) > plot.right);
        let detail = Font::BODY.elide(shorter.unwrap_or(&detail), plot.right - x);
        canvas.text([x, y], Align::Start, Font::BODY, theme.muted(), &detail);
    }

    /// The height that it keeps however many lanes the others have, out of an equal share.
    fn least_height(&self, share: f64) -> f64 {
        let (pitch, part) = if self.shows_rivers() {
            (24.0, 1.2)
        } else if self.is_formigram {
            (8.0, 1.0)
        } else {
            (5.0, 0.6)
        };
        let wanted = (pitch * self.chart.lane_count() as f64).min(part * share);
        wanted.max(MIN_HEIGHT.min(share))
    }
}

/// Of the plots of panels that stand in `height`. Lanes are equally far apart in all, unless that
/// leaves one with too little.
pub fn plot_heights(panels: &[Panel], height: f64) -> Vec<f64> {
    let count = panels.len() as f64;
    let room = height - count * HEADING_HEIGHT - (count - 1.0) * PANEL_GAP;
    let heights = |pitch: f64| {
        (panels.iter()).map(move |it| {
            (pitch * it.chart.lane_count() as f64).max(it.least_height(room / count))
        })
    };
    let (mut low, mut high) = (0.0_f64, room);
    for _ in 0..50 {
        match low.midpoint(high) {
            pitch if heights(pitch).sum::<f64>() <= room => low = pitch,
            pitch => high = pitch,
        }
    }
    // There is some left over only if all panels are empty.
    let spare = (room - heights(low).sum::<f64>()) / count;
    heights(low).map(|height| height + spare).collect()
}
