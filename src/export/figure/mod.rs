//! Figures for a journal, as SVG, PDF and PNG.

mod axes;
mod betti;
mod canvas;
mod carriers;
mod comparison;
mod diagram;
mod fonts;
mod formigram;
mod frames;
mod geometry;
mod labels;
mod lanes;
mod legend;
mod marks;
mod options;
mod page;
mod panel;
mod pdf;
mod plot;
mod rivers;
mod scale_bar;
mod spacetime;
mod stretches;
mod study;
mod subject;
mod sweep;
#[cfg(test)]
mod tests;
mod text;
mod volume;
mod webfont;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, FontResolver, Tree, fontdb};

pub use options::{Background, FigureKind, FigureOptions, PIXELS_PER_INCH, pixel_size};
pub(super) use scale_bar::scale_bar_greys;

use super::{BarNotes, Pictures, Subset, check_output, write_file};
use crate::analysis::Analysis;
use crate::compare::Comparison;
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::layout::Poster;
use subject::Subject;

const METRES_PER_INCH: f64 = 0.0254;

pub struct Figure {
    svg: String,
    fonts: Arc<fontdb::Database>,
    size: [f64; 2],
    scale: f64,
    inputs: Vec<PathBuf>,
    /// Of a plot of measures, as CSV.
    numbers: Option<String>,
    /// For its pixels.
    limit_bytes: usize,
    undrawable: String,
}

impl Figure {
    pub const EXTENSIONS: &[&str] = &["svg", "pdf", "png"];

    pub fn new(
        analysis: &Analysis,
        bars: &Subset,
        notes: &BarNotes,
        options: &FigureOptions,
        pictures: Pictures,
        monitor: &Monitor,
    ) -> Result<Self> {
        options.check_size()?;
        monitor.begin("Drawing the figure", 0);
        let subject = Subject::new(analysis, bars, notes, options)?;
        let canvas = page::draw(&subject, pictures, monitor)?;
        let input = &analysis.recording.info.path;
        let mut title = text::one_line(&options.title);
        if title.is_empty() {
            let name = input.file_name().unwrap_or_default().display();
            title = text::one_line(&format!("{name}: {}", options.kind.name()));
        }
        Ok(Self {
            limit_bytes: analysis.resources.max_memory_bytes,
            numbers: subject.plot.as_ref().map(plot::numbers),
            ..Self::of(
                &canvas,
                options.size,
                options.scale,
                &title,
                &analysis.recording.paths(),
            )
        })
    }

    /// Of two barcodes that need not have an analysis.
    pub fn of_comparison(
        comparison: &Comparison,
        options: &FigureOptions,
        inputs: &[&Path],
        monitor: &Monitor,
    ) -> Result<Self> {
        let (canvas, ()) = page::lay_out(options, monitor, |canvas, legend, body| {
            comparison::draw(canvas, legend, None, comparison, body);
            let [a, b] = comparison.sides.each_ref().map(|it| it.hidden);
            if a + b > 0 {
                legend.remark(format!("A filter hides {a} bars of A and {b} of B."));
            }
            Ok(())
        })?;
        Ok(Self::of(
            &canvas,
            options.size,
            options.scale,
            "Comparison",
            inputs,
        ))
    }

    pub fn of_study(poster: &Poster, inputs: &[&Path], monitor: &Monitor) -> Result<Self> {
        let options = FigureOptions {
            size: study::size(poster),
            ..FigureOptions::new(FigureKind::Measure)
        };
        let (canvas, ()) = page::lay_out(&options, monitor, |canvas, legend, body| {
            study::draw(canvas, legend, poster, body);
            Ok(())
        })?;
        Ok(Self::of(
            &canvas,
            options.size,
            options.scale,
            "Study",
            inputs,
        ))
    }

    fn of(
        canvas: &canvas::Canvas,
        size: [f64; 2],
        scale: f64,
        title: &str,
        inputs: &[&Path],
    ) -> Self {
        Self {
            svg: canvas.to_svg(size, title),
            fonts: Arc::new(fonts::database(canvas.characters())),
            size,
            scale,
            inputs: inputs.iter().map(|&it| it.to_owned()).collect(),
            numbers: None,
            limit_bytes: usize::MAX,
            undrawable: canvas
                .characters()
                .filter(|&it| !fonts::is_drawable(it))
                .collect(),
        }
    }

    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// The characters that no font of this computer has. PDF and PNG show boxes for them.
    pub fn undrawable(&self) -> &str {
        &self.undrawable
    }

    /// The size and the pixels, row by row and not premultiplied.
    pub fn rgba(&self, scale: f64) -> Result<([usize; 2], Vec<u8>)> {
        let [width, height] = pixel_size(self.size, scale)?;
        if 4 * width * height > self.limit_bytes {
            return Err(Error::Setting(format!(
                "a figure of {width}x{height} pixels needs more than the {} MB of --max-memory; lower --dpi or --size, or write SVG or PDF",
                self.limit_bytes >> 20
            )));
        }
        let tree = self.tree()?;
        let mut pixmap = Pixmap::new(width as u32, height as u32).expect("the size is checked");
        let stretch = Transform::from_scale(
            width as f32 / tree.size().width(),
            height as f32 / tree.size().height(),
        );
        resvg::render(&tree, stretch, &mut pixmap.as_mut());
        let mut pixels = pixmap.take();
        for [colour @ .., alpha] in pixels.as_chunks_mut::<4>().0 {
            if let alpha @ 1..255 = u32::from(*alpha) {
                *colour = colour.map(|part| ((u32::from(part) * 255 + alpha / 2) / alpha) as u8);
            }
        }
        Ok(([width, height], pixels))
    }

    /// In the format that `path`'s extension names, and never over the analysed input.
    /// A plot's numbers go beside it, under its whole name and `.csv`.
    pub fn save(&self, path: &Path) -> Result<()> {
        let inputs: Vec<&Path> = self.inputs.iter().map(PathBuf::as_path).collect();
        let failed = |why: String| Error::output(path, why);
        let file = match check_output(path, Self::EXTENSIONS, &inputs)? {
            "svg" => self.svg().as_bytes().to_vec(),
            "pdf" => pdf::from_tree(&self.tree()?).map_err(failed)?,
            _ => {
                let (size, pixels) = self.rgba(self.scale)?;
                let file = encode_png(size, &pixels, png::ColorType::Rgba, self.scale);
                file.map_err(|why| failed(why.to_string()))?
            }
        };
        if let Some(numbers) = &self.numbers {
            let beside = path.with_added_extension("csv");
            check_output(&beside, &["csv"], &inputs)?;
            write_file(&beside, |output| output.write_all(numbers.as_bytes()))?;
        }
        write_file(path, |output| output.write_all(&file))
    }

    fn tree(&self) -> Result<Tree> {
        let options = usvg::Options {
            fontdb: self.fonts.clone(),
            // The SVG already names a font for each stretch of text.
            font_resolver: FontResolver {
                select_fallback: Box::new(|_, _, _| None),
                ..FontResolver::default()
            },
            ..usvg::Options::default()
        };
        Tree::from_str(&self.svg, &options).map_err(cannot_draw)
    }
}

fn cannot_draw(why: impl std::fmt::Display) -> Error {
    Error::Setting(format!("cannot draw the figure: {why}"))
}

/// It records its resolution, so that it is placed on a page at the figure's size.
fn encode_png(
    [width, height]: [usize; 2],
    pixels: &[u8],
    colour: png::ColorType,
    scale: f64,
) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(colour);
    let per_metre = (scale * PIXELS_PER_INCH / METRES_PER_INCH).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}
