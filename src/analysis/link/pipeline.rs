//! Masks to formigrams, on all threads at once.
//!
//! Each worker takes the next frame, decodes, thresholds and labels it. Whoever finishes the
//! second of two neighbours also labels the level between them. The pieces join the formigrams
//! and are swept in order, so the result is the same on any number of threads, and only a few
//! grey frames and labellings exist at any time.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::bars::{LayerBuilder, LevelPiece};
use crate::analysis::budget::{BYTES_PER_VERTEX, Budget};
use crate::analysis::{Analysis, Construction, Dim, FrameMask, Recording, Stamp, Topology};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::lock::lock;
use crate::mask::{Labelling, Mask};
use crate::workers::Workers;
use crate::zigzag::Arrow;

const BYTES_PER_FRAME: usize = 400;
/// The labellings that one thread holds, in multiples of the size of a frame's mask.
const MASKS_PER_THREAD: usize = 24;

/// A frame's stamp, its mask as it is kept, and as it enters the zigzag.
type Prepared = (Stamp, FrameMask, Arc<Mask>);

pub struct Pipeline<'a> {
    pub recording: &'a Recording,
    pub resources: Resources,
    pub budget: &'a Budget<'a>,
    pub workers: &'a Workers,
    pub monitor: &'a Monitor,
}

struct LabelledFrame {
    stamp: Stamp,
    kept: FrameMask,
    labelling: Labelling,
}

/// What one frame adds: itself, and before it the in-between level if it is not the first.
struct Piece {
    stamp: Stamp,
    mask: FrameMask,
    levels: [Vec<LevelPiece>; 2],
}

/// What the threads hand to each other.
struct Exchange {
    /// For the gap before each frame, the neighbour that was labelled first.
    halves: Mutex<BTreeMap<usize, Arc<LabelledFrame>>>,
    /// By their frames' indices, until the assembly takes them.
    pieces: Mutex<BTreeMap<usize, Piece>>,
    assembly: Mutex<Assembly>,
}

struct Assembly {
    stamps: Vec<Stamp>,
    masks: Vec<FrameMask>,
    layers: [LayerBuilder; 2],
    largest_mask_bytes: usize,
}

impl Pipeline<'_> {
    /// `next` is asked for frame 0, 1, ... until it gives `None`, and any thread may `prepare` what
    /// it gives. If there is no frame at all, the result is `None`.
    pub fn run<Item>(
        &self,
        next: impl FnMut(usize) -> Result<Option<Item>> + Send,
        prepare: impl Fn(Item) -> Result<Prepared> + Sync,
    ) -> Result<Option<Analysis>> {
        let exchange = Exchange {
            halves: Mutex::default(),
            pieces: Mutex::default(),
            assembly: Mutex::new(Assembly {
                stamps: Vec::new(),
                masks: Vec::new(),
                layers: Dim::BOTH.map(LayerBuilder::new),
                largest_mask_bytes: 0,
            }),
        };
        (self.workers).each(next, |index, item| {
            self.work(index, prepare(item)?, &exchange)
        })?;
        let mut assembly = (exchange.assembly.into_inner()).unwrap_or_else(PoisonError::into_inner);
        self.assemble(&mut assembly, &exchange.pieces)?;
        if assembly.stamps.is_empty() {
            return Ok(None);
        }
        self.monitor.begin("Finding bars", 0);
        let [components, holes] = assembly.layers;
        let (components, holes) = self.workers.join(|| components.finish(), || holes.finish());
        self.monitor.check()?;
        let recording = Recording {
            stamps: assembly.stamps.into(),
            ..self.recording.clone()
        };
        let mut analysis = Analysis::new(recording, [components, holes], self.resources);
        analysis.masks = assembly.masks;
        Ok(Some(analysis))
    }

    fn topology(&self) -> &Topology {
        &self.recording.settings.topology
    }

    fn label(&self, mask: Arc<Mask>) -> Labelling {
        self.topology().label(mask, self.recording.info.depth)
    }

    fn work(&self, index: usize, prepared: Prepared, exchange: &Exchange) -> Result<()> {
        let (stamp, kept, prepared) = prepared;
        let frame = Arc::new(LabelledFrame {
            stamp,
            kept,
            labelling: self.label(prepared),
        });
        for gap in [index, index + 1] {
            let piece = if gap == 0 {
                self.piece(None, &frame)
            } else {
                let mut halves = lock(&exchange.halves);
                let Some(other) = halves.remove(&gap) else {
                    halves.insert(gap, frame.clone());
                    continue;
                };
                drop(halves);
                match gap == index {
                    true => self.piece(Some(&other), &frame),
                    false => self.piece(Some(&frame), &other),
                }
            };
            lock(&exchange.pieces).insert(gap, piece);
        }
        // While another thread assembles, this one labels on, unless too many pieces wait.
        let is_ahead = lock(&exchange.pieces).len() > self.resources.threads;
        let assembly = match is_ahead {
            true => Some(lock(&exchange.assembly)),
            false => exchange.assembly.try_lock().ok(),
        };
        if let Some(mut assembly) = assembly {
            self.assemble(&mut assembly, &exchange.pieces)?;
        }
        self.monitor.advance()
    }

    fn piece(&self, previous: Option<&LabelledFrame>, frame: &LabelledFrame) -> Piece {
        let later = &frame.labelling;
        let mut levels = [Vec::new(), Vec::new()];
        let mut last_links = [None, None];
        if let Some(previous) = previous {
            let (mut earlier, mut later, aligned) = (&previous.labelling, later, &mut Vec::new());
            let drift = previous.stamp.drift_to(&frame.stamp);
            if drift != [0, 0] {
                let masks = self.topology().align([earlier.mask(), later.mask()], drift);
                aligned.extend(masks.map(|mask| self.label(mask)));
                (earlier, later) = (&aligned[0], &aligned[1]);
            }
            let mask = self.topology().between(earlier.mask(), later.mask());
            let between = self.label(mask);
            for (dim, (shapes, depths)) in Dim::BOTH.into_iter().zip(between.shapes_and_depths()) {
                let is_union = self.topology().construction == Construction::Union;
                let link = |left: &Labelling, right: &Labelling, grows: bool| match grows {
                    true => (Arrow::Forward, left.inclusion(dim.phase(), right)),
                    false => (Arrow::Backward, right.inclusion(dim.phase(), left)),
                };
                let between_is_larger = is_union == (dim == Dim::Components);
                last_links[dim as usize] = Some(link(&between, later, !between_is_larger));
                let link = Some(link(earlier, &between, between_is_larger));
                levels[dim as usize].push(LevelPiece {
                    shapes,
                    depths,
                    link,
                });
            }
        }
        for ((levels, (shapes, depths)), link) in levels
            .iter_mut()
            .zip(later.shapes_and_depths())
            .zip(last_links)
        {
            levels.push(LevelPiece {
                shapes,
                depths,
                link,
            });
        }
        Piece {
            stamp: frame.stamp,
            mask: frame.kept.clone(),
            levels,
        }
    }

    fn assemble(
        &self,
        assembly: &mut Assembly,
        pieces: &Mutex<BTreeMap<usize, Piece>>,
    ) -> Result<()> {
        let take = |index: usize| lock(pieces).remove(&index);
        while let Some(piece) = take(assembly.stamps.len()) {
            self.claim_memory(assembly, &piece)?;
            for (layer, levels) in assembly.layers.iter_mut().zip(piece.levels) {
                for level in levels {
                    (layer.push(level))
                        .map_err(|why| Error::input(&self.recording.info.path, why))?;
                }
            }
            if self.resources.keep_masks {
                assembly.masks.push(piece.mask);
            }
            assembly.stamps.push(piece.stamp);
        }
        Ok(())
    }

    fn claim_memory(&self, assembly: &mut Assembly, piece: &Piece) -> Result<()> {
        let vertices: usize = (piece.levels.iter().flatten().map(|l| l.shapes.len())).sum();
        let (mask_bytes, frames_done) = (piece.mask.heap_bytes(), assembly.stamps.len());
        let kept_bytes = usize::from(self.resources.keep_masks) * mask_bytes;
        (self.budget).claim(
            BYTES_PER_FRAME + vertices * BYTES_PER_VERTEX + kept_bytes,
            frames_done,
        )?;
        assembly.largest_mask_bytes = assembly.largest_mask_bytes.max(mask_bytes);
        let busy_threads = self.resources.threads.min(frames_done + 1);
        let working_bytes = busy_threads * MASKS_PER_THREAD * assembly.largest_mask_bytes;
        self.budget.check(working_bytes, frames_done)
    }
}
