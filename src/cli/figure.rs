//! `formiscope figure KIND` and `formiscope export overlay`

use std::path::Path;
use std::str::FromStr;

use super::export;
use super::input::Request;
use super::options::not_negative;
use super::terminal::{note, warn, with_progress};
use crate::analysis::{Analysis, BarId, FrameRange, sample_frames};
use crate::error::{Error, Result};
use crate::export::{
    Background, Figure, FigureKind, FigureOptions, OVERLAY_EXTENSIONS, OverlayOptions,
    PIXELS_PER_INCH, Pictures, Subset, fetch_again, pixel_size, write_overlay,
};
use crate::layout::{BarOrder, TimeUnit};
use crate::segment::display_range;
use crate::source::Source;
use crate::workspace::View;

#[derive(clap::Args, Debug)]
pub struct Arguments {
    kind: FigureKind,
    #[command(flatten)]
    common: export::Arguments,
    #[command(flatten)]
    looks: Looks,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Figure", about = None, long_about = None)]
pub struct Looks {
    /// In pixels, which a PNG has exactly, or on paper, such as 85x60mm or 7x4in
    #[arg(long, value_name = "WxH[mm|cm|in]")]
    size: Option<Size>,
    /// A PNG's resolution [default: 300; with --size in pixels, whatever suits that size]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(10..=9600))]
    dpi: Option<u32>,
    /// A line above the figure
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// Show only these source frames, B excluded; unlike --frames, it does not change the bars
    #[arg(long, value_name = "A:B", value_parser = time_range)]
    range: Option<FrameRange>,
    /// Name these bars and dim the others, such as 3,7; `none` drops a workspace's selection
    #[arg(long, value_name = "IDS", value_parser = ids)]
    highlight: Option<Ids>,
    /// In the formigram, show only the highlighted bars and their neighbours
    #[arg(long)]
    focus: bool,
    /// Of the time axis [default: frames]
    #[arg(long, value_name = "frames|seconds", hide_possible_values = true)]
    unit: Option<TimeUnit>,
    /// Of the bars in a barcode [default: birth]
    #[arg(
        long,
        value_name = "birth|length|size|packed",
        hide_possible_values = true
    )]
    order: Option<BarOrder>,
    /// [default: white]
    #[arg(
        long,
        value_name = "white|dark|transparent",
        hide_possible_values = true
    )]
    background: Option<Background>,
    /// How many frames to show [default: as many as suit the size]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    panels: Option<u8>,
    #[command(flatten)]
    contrast: Contrast,
}

#[derive(clap::Args, Debug)]
pub struct OverlayArguments {
    #[command(flatten)]
    common: export::Arguments,
    #[command(flatten)]
    looks: OverlayLooks,
}

#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
pub struct OverlayLooks {
    /// Of the colour that fills each carrier [default: 0.4]
    #[arg(long, value_name = "0..1", value_parser = opacity, help_heading = "Overlay")]
    opacity: Option<f32>,
    /// Draw no line around carriers
    #[arg(long, help_heading = "Overlay")]
    no_outlines: bool,
    #[command(flatten, next_help_heading = "Overlay")]
    contrast: Contrast,
}

#[derive(clap::Args, Debug)]
#[command(about = None, long_about = None)]
struct Contrast {
    /// The values that frames show as black and as white [default: from the input]
    #[arg(long, value_name = "BLACK,WHITE", value_parser = value_range, allow_hyphen_values = true)]
    contrast: Option<(f64, f64)>,
}

#[derive(Clone, Debug)]
struct Ids(Vec<BarId>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Size {
    Pixels([f64; 2]),
    /// In CSS pixels.
    OnPaper([f64; 2]),
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments {
        kind,
        common,
        looks,
    } = arguments;
    let mut request = Request::new(&common.input, &common.options)?;
    let is_png = request.check_output(&common.output, Figure::EXTENSIONS)? == "png";
    let options = looks.sized(*kind, is_png)?;
    request.resources.keep_masks = kind.shows_frames() || request.workspace.is_some();
    let analysis = request.analyse()?;
    let figure = looks.draw(options, &request, &analysis, || request.open())?;
    figure.save(&common.output)
}

pub fn run_overlay(arguments: &OverlayArguments) -> Result<()> {
    let OverlayArguments { common, looks } = arguments;
    let request = Request::new(&common.input, &common.options)?;
    request.check_output(&common.output, OVERLAY_EXTENSIONS)?;
    let analysis = request.analyse()?;
    looks.write(&request, &analysis, &mut *request.open()?, &common.output)
}

impl OverlayLooks {
    pub fn write(
        &self,
        request: &Request,
        analysis: &Analysis,
        source: &mut dyn Source,
        path: &Path,
    ) -> Result<()> {
        let bars = Subset::filtered(analysis, &request.filter);
        let view = saved_view(request, analysis);
        let options = OverlayOptions {
            dim: request.filter.dim.unwrap_or(view.dim),
            opacity: self.opacity.unwrap_or(view.opacity),
            outlines: view.outlines && !self.no_outlines,
        };
        let contrast = self.contrast.of(source, request)?;
        request.on_threads(path, |monitor| {
            write_overlay(analysis, &bars, options, source, contrast, path, monitor)
        })
    }
}

impl Looks {
    /// `options` came from [`Looks::sized`]. `open` is called only if the figure shows frames.
    pub fn draw<'a>(
        &self,
        mut options: FigureOptions,
        request: &Request,
        analysis: &Analysis,
        open: impl FnOnce() -> Result<Box<dyn Source + 'a>>,
    ) -> Result<Figure> {
        let bars = Subset::filtered(analysis, &request.filter);
        self.choose_view(&mut options, request, analysis, &bars)?;
        let notes = request.notes(analysis)?;

        let mut source = options.kind.shows_frames().then(open).transpose()?;
        let contrast = source
            .as_deref_mut()
            .map(|source| self.contrast.of(source, request));
        let pictures = Pictures {
            contrast: contrast.transpose()?.unwrap_or_default(),
            frame: &mut |number| {
                let source = source
                    .as_deref_mut()
                    .expect("only kinds that show frames ask for them");
                fetch_again(source, number)?.decode()
            },
        };
        let figure = with_progress(|monitor| {
            Figure::new(analysis, &bars, &notes, &options, pictures, monitor)
        })?;
        if !figure.undrawable().is_empty() {
            warn(format_args!(
                "no font on this computer has the characters {}",
                figure.undrawable()
            ));
        }
        Ok(figure)
    }

    /// All that can be settled, and refused, before the analysis.
    pub fn sized(&self, kind: FigureKind, is_png: bool) -> Result<FigureOptions> {
        let mut options = FigureOptions::new(kind);
        let scale = self.dpi.map(|dpi| f64::from(dpi) / PIXELS_PER_INCH);
        options.scale = scale.unwrap_or(options.scale);
        match self.size {
            Some(Size::Pixels(pixels)) if is_png => {
                pixel_size(pixels, 1.0)?;
                // Text grows with the picture, as if the default figure were enlarged to its area.
                let [width, height] = [0, 1].map(|axis| pixels[axis] / options.size[axis]);
                options.scale = scale.unwrap_or(
                    (width * height)
                        .sqrt()
                        .min(2.0 * width.min(height))
                        .max(1.0),
                );
                options.size = pixels.map(|side| side / options.scale);
            }
            Some(Size::Pixels(size) | Size::OnPaper(size)) => options.size = size,
            None => {}
        }
        options.check_size()?;
        if is_png {
            pixel_size(options.size, options.scale)?;
        }
        options.title = self.title.clone().unwrap_or_default();
        options.background = self.background.unwrap_or_default();
        options.panels = self.panels.map(usize::from);
        Ok(options)
    }

    /// What no option says comes from the workspace, if INPUT is one.
    fn choose_view(
        &self,
        options: &mut FigureOptions,
        request: &Request,
        analysis: &Analysis,
        bars: &Subset,
    ) -> Result<()> {
        let view = saved_view(request, analysis);
        options.highlighted = match (&self.highlight, &request.workspace) {
            (Some(Ids(ids)), _) => ids.clone(),
            (None, Some(saved)) => {
                with_progress(|monitor| saved.selection.bars(analysis, monitor))?
            }
            (None, None) => Vec::new(),
        };
        let known = options
            .highlighted
            .iter()
            .filter(|&&id| analysis.has_bar(id));
        for id in known.clone().filter(|&&id| !bars.contains(id)) {
            warn(format_args!(
                "bar {id} is not highlighted, because the filter hides it"
            ));
        }
        if self.focus && options.highlighted.is_empty() {
            return Err(Error::Usage(
                "--focus needs bars to focus on: give --highlight IDS".to_owned(),
            ));
        }
        let mut dims = known.map(|&id| analysis.bar(id).dim);
        let asked_dim = dims.next().filter(|_| self.highlight.is_some());
        options.dim = request.filter.dim.or(asked_dim).unwrap_or(view.dim);
        options.focus = self.focus || view.focus;
        options.order = self.order.unwrap_or(view.order);
        options.unit = self.unit.unwrap_or(view.unit);
        if options.unit.available_in(&analysis.footage) != options.unit {
            note("the input has no times, so the figure counts frames");
        }
        let levels = self.range.map(|range| levels_of(analysis, range));
        options.levels = levels.transpose()?.or(view.levels);
        Ok(())
    }
}

impl Contrast {
    fn of(&self, source: &mut dyn Source, request: &Request) -> Result<(f64, f64)> {
        if let Some(given) = self.contrast {
            return Ok(given);
        }
        let frames =
            with_progress(|monitor| sample_frames(source, request.settings.frames, monitor))?;
        Ok(display_range(&frames))
    }
}

/// The workspace's, or else the window's default.
fn saved_view(request: &Request, analysis: &Analysis) -> View {
    let Some(workspace) = &request.workspace else {
        return View::default();
    };
    let mut view = workspace.view.clone();
    view.fit_to(analysis.level_count());
    // Levels count the analysed frames, so under other --frames they mean other times.
    let is_same = workspace.settings.frames == request.settings.frames;
    view.levels = view.levels.filter(|&[_, to]| is_same && to >= 0.0);
    view
}

fn levels_of(analysis: &Analysis, range: FrameRange) -> Result<[f64; 2]> {
    let stamps = &analysis.footage.stamps;
    let [first, end] = [range.start, range.end.unwrap_or(usize::MAX)]
        .map(|number| stamps.partition_point(|stamp| stamp.number < number));
    if first == end {
        let [first, last] = [0, stamps.len() - 1].map(|index| stamps[index].number);
        let why = format!(
            "--range {range} holds none of the analysed frames, which run from {first} to {last}"
        );
        return Err(Error::Setting(why));
    }
    Ok([first, end - 1].map(|index| 2.0 * index as f64))
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str =
            "expected whole pixels such as 1200x800, or a size such as 85x60mm or 7x4in";
        let text = text.trim().to_lowercase();
        let units = [("mm", 25.4), ("cm", 2.54), ("in", 1.0)];
        let unit = units.into_iter().find(|(name, _)| text.ends_with(name));
        let numbers = text.replace(unit.map_or("px", |(name, _)| name), "");
        let (width, height) = numbers.split_once(['x', '×']).ok_or(FORM)?;
        let side = |text: &str| not_negative(text.trim()).map_err(|_| FORM);
        let sides = [side(width)?, side(height)?];
        match unit {
            Some((_, per_inch)) => Ok(Self::OnPaper(
                sides.map(|it| it / per_inch * PIXELS_PER_INCH),
            )),
            None if sides.iter().all(|side| side.fract() == 0.0) => Ok(Self::Pixels(sides)),
            None => Err(FORM),
        }
    }
}

fn time_range(text: &str) -> Result<FrameRange, String> {
    match text.matches(':').count() {
        1 => text.parse(),
        _ => Err("expected A:B in whole numbers, such as 10:50 or :50".to_owned()),
    }
}

fn ids(text: &str) -> Result<Ids, &'static str> {
    let parts = text.split(',').filter(|_| text != "none");
    let ids = parts.map(|part| {
        part.trim()
            .trim_start_matches('#')
            .parse()
            .ok()
            .filter(|&id| id > 0)
            .map(BarId)
    });
    ids.collect::<Option<_>>()
        .map(Ids)
        .ok_or("expected ids from 1, such as 3,7, or none")
}

fn opacity(text: &str) -> Result<f32, &'static str> {
    let number = text.parse().ok().filter(|it| (0.0..=1.0).contains(it));
    number.ok_or("expected a number from 0 to 1")
}

fn value_range(text: &str) -> Result<(f64, f64), &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
    let pair = text
        .split_once(',')
        .and_then(|(black, white)| number(black).zip(number(white)));
    pair.filter(|(black, white)| black < white)
        .ok_or("expected two numbers, the lower first, such as 100,4000")
}
