//! The method of Lanners's "From Frames to Features", as a baseline: byte frames, and a stack
//! flood fill of every level in both colours. Union, 8-connected foreground, no padding.
//!
//! It reuses its buffers, needs no tests for the border, and shares Formiscope's decomposition.
//! Unlike Formiscope it measures no areas or centroids.

use formiscope::internals::{Result, Source};
use formiscope::zigzag::{Arrow, Formigram};

/// Pictures lie in a ring of background, and that in a ring of this, which stops every fill.
const WALL: u8 = 2;
const MARGIN: usize = 2;
const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
struct Level {
    labels: Vec<u32>,
    /// For foreground and background, one pixel of each component.
    seeds: [Vec<usize>; 2],
}

impl Level {
    fn label(&mut self, pixels: &[u8], stride: isize, stack: &mut Vec<u32>) {
        let (up, down) = (-stride, stride);
        let neighbours = [-1, 1, up, down, up - 1, up + 1, down - 1, down + 1];
        self.labels.clear();
        self.labels.resize(pixels.len(), UNSEEN);
        self.seeds = Default::default();
        for (seed, &colour) in pixels.iter().enumerate() {
            if colour == WALL || self.labels[seed] != UNSEEN {
                continue;
            }
            match colour {
                1 => self.fill(0, seed, pixels, &neighbours, stack),
                _ => self.fill(1, seed, pixels, &neighbours[..4], stack),
            }
        }
    }

    #[inline(always)]
    fn fill(
        &mut self,
        dim: usize,
        seed: usize,
        pixels: &[u8],
        steps: &[isize],
        stack: &mut Vec<u32>,
    ) {
        let (colour, label) = (pixels[seed], self.seeds[dim].len() as u32);
        self.seeds[dim].push(seed);
        self.labels[seed] = label;
        stack.push(seed as u32);
        while let Some(pixel) = stack.pop() {
            for &step in steps {
                let next = (pixel as usize).wrapping_add_signed(step);
                if pixels[next] == colour && self.labels[next] == UNSEEN {
                    self.labels[next] = label;
                    stack.push(next as u32);
                }
            }
        }
    }

    fn map_into(&self, dim: usize, larger: &Self) -> Vec<u32> {
        let seeds = self.seeds[dim].iter();
        seeds.map(|&seed| larger.labels[seed]).collect()
    }
}

/// Dimension, birth and death, in ascending order.
pub fn barcode(source: &mut dyn Source, threshold: f64) -> Result<Vec<[usize; 3]>> {
    let (width, height) = (source.info().width, source.info().height);
    let stride = width + 2 * MARGIN;
    let mut frame = vec![WALL; stride * (height + 2 * MARGIN)];
    for row in frame.chunks_mut(stride).skip(1).take(height + 2) {
        row[1..stride - 1].fill(0);
    }
    let (mut union, mut stack) = (frame.clone(), Vec::new());
    let [mut earlier, mut later] = [Level::default(), Level::default()];
    let mut formigrams = Vec::new();
    let mut add_level = |pixels: &[u8], is_union: bool| {
        std::mem::swap(&mut earlier, &mut later);
        later.label(pixels, stride as isize, &mut stack);
        for dim in 0..2 {
            let size = later.seeds[dim].len() as u32;
            let Some(formigram) = formigrams.get_mut(dim) else {
                formigrams.push(Formigram::new(size));
                continue;
            };
            let (arrow, map) = match is_union == (dim == 0) {
                true => (Arrow::Forward, earlier.map_into(dim, &later)),
                false => (Arrow::Backward, later.map_into(dim, &earlier)),
            };
            (formigram.push_level(arrow, size, &map)).expect("the map fits");
        }
    };

    let (mut number, cut) = (0, threshold as u8);
    while let Some(fetched) = source.fetch(number)? {
        let grey = fetched.decode()?;
        let rows = (frame.chunks_mut(stride).zip(union.chunks_mut(stride))).skip(MARGIN);
        for ((row, union), grey) in rows.zip(grey.rows::<u8>()) {
            let pixels = row[MARGIN..].iter_mut().zip(&mut union[MARGIN..]);
            for ((pixel, either), &value) in pixels.zip(grey) {
                *either = *pixel | u8::from(value > cut);
                *pixel = u8::from(value > cut);
            }
        }
        if number > 0 {
            add_level(&union, true);
        }
        add_level(&frame, false);
        number += 1;
    }

    let mut bars = Vec::new();
    for (dim, formigram) in formigrams.iter().enumerate() {
        let found = formigram.decompose();
        bars.extend(
            found
                .bars()
                .iter()
                .map(|bar| [dim, bar.birth(), bar.death()]),
        );
    }
    let outside = bars.binary_search(&[1, 0, 2 * number - 2]);
    bars.remove(outside.expect("the outside lasts throughout"));
    Ok(bars)
}
