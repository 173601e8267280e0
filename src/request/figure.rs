//! Figures and overlay video of a request. What no option says comes from its workspace.

use std::path::Path;

use super::looks::{Contrast, FigureLooks, Ids, OverlayLooks, Shading, Size};
use super::{Open, Request};
use crate::analysis::{Alignment, Analysis, FrameRange, Measure, Quantity};
use crate::error::{Error, Result};
use crate::export::{
    Channels, Figure, FigureKind, FigureOptions, OverlayOptions, PIXELS_PER_INCH, Pictures, Subset,
    composite_of, pixel_size, write_overlay,
};
use crate::job::Monitor;
use crate::layout::{ColourBy, Colours, PictureStyle, PlotChoice, PlotKind};
use crate::segment::Tones;
use crate::shared::Shared;
use crate::source::{PlaneChoice, Source};
use crate::workspace::View;

impl Shading {
    fn over(&self, view: View) -> View {
        View {
            contrast: self
                .contrast
                .map(|Contrast(black, white)| (black, white))
                .or(view.contrast),
            gamma: self.gamma.unwrap_or(view.gamma),
            picture: self.picture.unwrap_or(view.picture),
            colour_by: self.colour_by.unwrap_or(view.colour_by),
            ..view
        }
    }

    /// What must have been measured for the colours.
    pub fn measures(&self, request: &Request) -> Vec<Measure> {
        let saved = request.workspace.as_ref().map(|it| it.view.colour_by);
        Vec::from_iter(self.colour_by.or(saved).and_then(ColourBy::measure))
    }

    fn colours(&self, request: &Request, analysis: &Analysis, view: &View) -> Result<Colours> {
        if analysis.lineage.is_none()
            && matches!(
                self.colour_by,
                Some(ColourBy::Founder | ColourBy::Generation)
            )
        {
            let why =
                "only a lineage has founders and generations: give --link lineage or --link ids";
            return Err(Error::Usage(why.to_owned()));
        }
        if self.colour_by == Some(ColourBy::Stability) && analysis.stability.get().is_none() {
            return Err(Error::Usage(
                "to colour by stability, give --stability".to_owned(),
            ));
        }
        let saved = (request.workspace.as_ref()).filter(|it| it.settings == *analysis.settings());
        Ok(Colours::new(
            analysis,
            view.colour_by,
            saved.map_or("", |it| &it.colours),
        ))
    }
}

fn open_pictures<'a>(
    analysis: &Analysis,
    view: &View,
    input: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
    monitor: &Monitor,
) -> Result<(Channels<'a>, Tones)> {
    let work = |plane: &_, open: Open<'a, '_>| open_plane(analysis, view, plane, open, monitor);
    analysis
        .recording
        .with_pictures(&input, analysis.resources.threads, work)
}

fn open_plane<'a>(
    analysis: &Analysis,
    view: &View,
    plane: &PlaneChoice,
    open: Open<'a, '_>,
    monitor: &Monitor,
) -> Result<(Channels<'a>, Tones)> {
    let (recording, mut source) = (&analysis.recording, open(plane)?);
    let mut own = match (view.contrast, view.picture) {
        (Some(range), PictureStyle::Grey) => range.into(),
        _ => recording.tones(&mut *source, analysis.resources, monitor)?,
    };
    own.are_labels |= recording.takes_labels() && recording.settings.pictures.is_none();
    if view.picture == PictureStyle::Colour {
        own.composite = composite_of(plane, source.info(), open)?;
    }
    let channels = match view.picture {
        PictureStyle::Grey => Channels::grey(source),
        PictureStyle::Colour => Channels::in_colour(source, plane, open)?,
    };
    Ok((channels, view.tones(own)))
}

impl OverlayLooks {
    pub fn write<'a>(
        &self,
        request: &Request,
        analysis: &Analysis,
        open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
        path: &Path,
        monitor: &Monitor,
    ) -> Result<()> {
        let bars = Subset::filtered(analysis, &request.filter);
        let view = self.shading.over(saved_view(request, analysis));
        let options = OverlayOptions {
            dim: request.filter.dim.unwrap_or(view.dim),
            opacity: self.opacity.unwrap_or(view.opacity),
            outlines: view.outlines && !self.no_outlines,
        };
        let colours = self.shading.colours(request, analysis, &view)?;
        let (mut channels, tones) = open_pictures(analysis, &view, open, monitor)?;
        request.on_threads(path, || {
            let pictures = Pictures {
                frame: &mut |number| channels.fetch(number),
                tones,
            };
            write_overlay(analysis, &bars, options, &colours, pictures, path, monitor)
        })
    }
}

impl FigureLooks {
    /// `options` came from [`FigureLooks::sized`]. `open` is called only if the figure needs the input.
    pub fn draw<'a>(
        &self,
        mut options: FigureOptions,
        request: &Request,
        analysis: &Analysis,
        open: impl Fn(&PlaneChoice) -> Result<Box<dyn Source + 'a>>,
        monitor: &Monitor,
    ) -> Result<Figure> {
        let bars = Subset::filtered(analysis, &request.filter);
        let view = self.shading.over(saved_view(request, analysis));
        self.choose_view(&mut options, request, analysis, &view, &bars, monitor)?;
        options.colours = Some(Shared::new(self.shading.colours(request, analysis, &view)?));
        let notes = request.notes(analysis, monitor)?;

        let opened = options
            .kind
            .shows_frames()
            .then(|| open_pictures(analysis, &view, open, monitor));
        let (mut channels, tones) = opened.transpose()?.unzip();
        let pictures = Pictures {
            tones: tones.unwrap_or((0.0, 1.0).into()),
            frame: &mut |number| {
                channels
                    .as_mut()
                    .expect("only kinds that show frames ask for them")
                    .fetch(number)
            },
        };
        let figure = Figure::new(analysis, &bars, &notes, &options, pictures, monitor)?;
        if !figure.undrawable().is_empty() {
            let characters = figure.undrawable();
            monitor.warn(format!(
                "no font on this computer has the characters {characters}"
            ));
        }
        Ok(figure)
    }

    /// What must have been measured before it is drawn.
    pub fn measures(
        &self,
        options: &FigureOptions,
        request: &Request,
        analysis: &Analysis,
    ) -> Result<Vec<Measure>> {
        let mut measures = self.shading.measures(request);
        if options.kind == FigureKind::Measure {
            measures.extend(
                self.plot(saved_view(request, analysis).plot.suited_to(analysis))?
                    .measures(),
            );
        }
        Ok(measures)
    }

    /// `--of` starts afresh; without it the options change a workspace's plot.
    fn plot(&self, saved: PlotChoice) -> Result<PlotChoice> {
        let of = self.of.unwrap_or(saved.of);
        let is_duration = of.quantity == Quantity::Duration;
        let kind = match (self.event, self.against, self.histogram) {
            (None, None, false) if self.of.is_none() => saved.kind,
            (None, None, false) if !is_duration => PlotKind::Time,
            (None, None, _) => PlotKind::Histogram,
            (None, Some(_), false) => PlotKind::Scatter,
            (Some(_), None, false) if is_duration => {
                return Err(Error::Usage(format!(
                    "{of} belongs to a span, so it has no course around an --event"
                )));
            }
            (Some(_), None, false) => PlotKind::Aligned,
            _ => {
                return Err(Error::Usage(
                    "--event, --against and --histogram are three plots: give one".to_owned(),
                ));
            }
        };
        let around = self
            .around
            .or(self.of.is_none().then_some(saved.alignment.around));
        let alignment = Alignment::new(self.event.unwrap_or(saved.alignment.event), around)?;
        Ok(PlotChoice {
            kind,
            of,
            against: self.against.unwrap_or(saved.against),
            alignment,
        })
    }

    /// All that can be settled, and refused, before the analysis.
    pub fn sized(&self, kind: FigureKind, is_png: bool) -> Result<FigureOptions> {
        let mut options = FigureOptions::new(kind);
        if self.plot(options.plot)? != options.plot && kind != FigureKind::Measure {
            let why =
                "--of, --event, --around, --against and --histogram are for the figure measure";
            return Err(Error::Usage(why.to_owned()));
        }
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
        options.title = self.title.clone();
        options.background = self.background;
        options.panels = self.panels;
        Ok(options)
    }

    fn choose_view(
        &self,
        options: &mut FigureOptions,
        request: &Request,
        analysis: &Analysis,
        view: &View,
        bars: &Subset,
        monitor: &Monitor,
    ) -> Result<()> {
        options.highlighted = match (&self.highlight, &request.workspace) {
            (Some(Ids(ids)), _) => ids.clone(),
            (None, Some(saved)) => saved.selection.bars(analysis, monitor)?,
            (None, None) => Vec::new(),
        };
        let known = options
            .highlighted
            .iter()
            .filter(|&&id| analysis.has_bar(id));
        for id in known.clone().filter(|&&id| !bars.contains(id)) {
            monitor.warn(format!(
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
        options.plot = self.plot(view.plot.suited_to(analysis))?;
        options.dim = request
            .filter
            .dim
            .or(self.event.map(crate::analysis::Event::dim))
            .or(asked_dim)
            .unwrap_or(view.dim);
        options.focus = self.focus || view.focus;
        options.order = self.order.unwrap_or(view.order);
        options.style = self.style.unwrap_or(view.style);
        options.unit = self.unit.unwrap_or(view.unit);
        if options.unit.available_in(&analysis.recording) != options.unit {
            monitor.note("the input has no times, so the figure counts frames".to_owned());
        }
        let levels = self.range.map(|range| levels_of(analysis, range.0));
        options.levels = levels.transpose()?.or(view.levels);
        options.turn = self.turn.map_or(view.turn, |it| it.0);
        let stamps = &analysis.recording.stamps;
        options.level = match self
            .at
            .map(|at| (at, stamps.binary_search_by_key(&at, |it| it.number)))
        {
            Some((_, Ok(index))) => 2 * index,
            Some((at, Err(_))) => {
                return Err(Error::Setting(format!(
                    "--at {at} is none of the analysed frames"
                )));
            }
            None => view.level,
        };
        Ok(())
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
    let stamps = &analysis.recording.stamps;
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
