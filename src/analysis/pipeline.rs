//! Masks to formigrams, on all threads at once.
//!
//! Each worker takes the next frame, decodes, thresholds and labels it. Whoever finishes the
//! second of two neighbours also labels the level between them. The pieces join the formigrams
//! in order, so the result is the same on any number of threads, and only a few grey frames and
//! labellings exist at any time.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Construction, Dim, Layer, Monitor, Resources, Stamp, Topology};
use crate::error::{Error, Result};
use crate::mask::{Labelling, Mask, Shape};
use crate::zigzag::{Arrow, Formigram};

/// Peak use in the formigram, the shapes and the decomposition, if each vertex is a bar.
const BYTES_PER_VERTEX: usize = 100;
const BYTES_PER_FRAME: usize = 400;

/// A frame's stamp, and the work that gives its mask on any thread.
pub(super) type PendingMask<'a> = (Stamp, Box<dyn FnOnce() -> Result<Arc<Mask>> + Send + 'a>);

pub(super) struct Outcome {
    pub stamps: Vec<Stamp>,
    pub masks: Vec<Arc<Mask>>,
    pub layers: [Layer; 2],
}

pub(super) struct Pipeline<'a> {
    pub path: &'a Path,
    pub topology: Topology,
    pub resources: Resources,
    pub monitor: &'a Monitor,
}

struct LabelledFrame {
    stamp: Stamp,
    thresholded: Arc<Mask>,
    labelling: Labelling,
}

/// What one frame adds: itself, and before it the in-between level if it is not the first.
struct Piece {
    stamp: Stamp,
    mask: Arc<Mask>,
    levels: [Vec<LevelPiece>; 2],
}

struct LevelPiece {
    shapes: Vec<Shape>,
    /// From the level before.
    link: Option<(Arrow, Vec<u32>)>,
}

#[derive(Default)]
struct Assembly {
    /// For the gap before each frame, the neighbour that was labelled first.
    halves: HashMap<usize, Arc<LabelledFrame>>,
    waiting: BTreeMap<usize, Piece>,
    stamps: Vec<Stamp>,
    masks: Vec<Arc<Mask>>,
    formigrams: [Option<Formigram>; 2],
    shapes: [Vec<Shape>; 2],
    bytes: usize,
    /// That of the earliest frame, whichever thread failed first.
    failure: Option<(usize, Error)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pipeline<'_> {
    /// `next` is asked for frame 0, 1, ... until it gives `None`. If it gives no frame at all,
    /// the result is `None`.
    pub fn run<'a>(
        &self,
        next: impl FnMut(usize) -> Result<Option<PendingMask<'a>>> + Send,
    ) -> Result<Option<Outcome>> {
        let threads = self.resources.threads;
        let pool = (rayon::ThreadPoolBuilder::new().num_threads(threads).build())
            .map_err(|why| Error::Setting(format!("cannot start {threads} threads: {why}")))?;
        let feed = Mutex::new((Some(0), next));
        let assembly = Mutex::new(Assembly::default());
        pool.broadcast(|_| {
            loop {
                let mut taking = lock(&feed);
                let Some(index) = taking.0 else { break };
                let pending = taking.1(index).transpose();
                taking.0 = matches!(pending, Some(Ok(_))).then_some(index + 1);
                drop(taking);
                let Some(pending) = pending else { break };
                if let Err(error) = pending.and_then(|frame| self.work(index, frame, &assembly)) {
                    lock(&feed).0 = None;
                    let failure = &mut lock(&assembly).failure;
                    if failure.as_ref().is_none_or(|(other, _)| index < *other) {
                        *failure = Some((index, error));
                    }
                }
            }
        });

        let assembly = std::mem::take(&mut *lock(&assembly));
        if let Some((_, error)) = assembly.failure {
            return Err(error);
        }
        let [Some(foreground), Some(background)] = assembly.formigrams else {
            return Ok(None);
        };
        self.monitor.begin("Finding bars", 0);
        let [component_shapes, hole_shapes] = assembly.shapes;
        let (components, mut holes) = pool.join(
            || Layer::new(Dim::Components, foreground, component_shapes),
            || Layer::new(Dim::Holes, background, hole_shapes),
        );
        holes.ids_before = components.bar_count();
        self.monitor.check()?;
        Ok(Some(Outcome {
            stamps: assembly.stamps,
            masks: assembly.masks,
            layers: [components, holes],
        }))
    }

    fn work(&self, index: usize, pending: PendingMask, assembly: &Mutex<Assembly>) -> Result<()> {
        let (stamp, make_mask) = pending;
        let thresholded = make_mask()?;
        let prepared = self.topology.prepare(thresholded.clone());
        let frame = Arc::new(LabelledFrame {
            stamp,
            thresholded,
            labelling: Labelling::new(prepared, self.topology.connectivity),
        });
        for gap in [index, index + 1] {
            let piece = if gap == 0 {
                self.piece(None, &frame)
            } else {
                let mut assembly = lock(assembly);
                let Some(other) = assembly.halves.remove(&gap) else {
                    assembly.halves.insert(gap, frame.clone());
                    continue;
                };
                drop(assembly);
                match gap == index {
                    true => self.piece(Some(&other), &frame),
                    false => self.piece(Some(&frame), &other),
                }
            };
            self.assemble(&mut lock(assembly), gap, piece)?;
        }
        self.monitor.advance()
    }

    fn piece(&self, previous: Option<&LabelledFrame>, frame: &LabelledFrame) -> Piece {
        let later = &frame.labelling;
        let mut levels = [Vec::new(), Vec::new()];
        let mut last_links = [None, None];
        if let Some(earlier) = previous.map(|previous| &previous.labelling) {
            let mask = self.topology.between(earlier.mask(), later.mask());
            let between = Labelling::new(mask, self.topology.connectivity);
            for (dim, shapes) in Dim::BOTH.into_iter().zip(between.shapes()) {
                let is_union = self.topology.construction == Construction::Union;
                let link = |left: &Labelling, right: &Labelling, grows: bool| match grows {
                    true => (Arrow::Forward, left.inclusion(dim.phase(), right)),
                    false => (Arrow::Backward, right.inclusion(dim.phase(), left)),
                };
                let between_is_larger = is_union == (dim == Dim::Components);
                last_links[dim as usize] = Some(link(&between, later, !between_is_larger));
                let link = Some(link(earlier, &between, between_is_larger));
                levels[dim as usize].push(LevelPiece { shapes, link });
            }
        }
        for ((levels, shapes), link) in levels.iter_mut().zip(later.shapes()).zip(last_links) {
            levels.push(LevelPiece { shapes, link });
        }
        Piece {
            stamp: frame.stamp,
            mask: frame.thresholded.clone(),
            levels,
        }
    }

    fn assemble(&self, assembly: &mut Assembly, index: usize, piece: Piece) -> Result<()> {
        assembly.waiting.insert(index, piece);
        while let Some(piece) = assembly.waiting.remove(&assembly.stamps.len()) {
            let too_large = |frames_done| Error::OutOfMemory {
                path: self.path.to_owned(),
                limit_bytes: self.resources.max_memory_bytes,
                frames_done,
            };
            let vertices: usize = (piece.levels.iter().flatten().map(|l| l.shapes.len())).sum();
            assembly.bytes += BYTES_PER_FRAME + vertices * BYTES_PER_VERTEX;
            if self.resources.keep_masks {
                assembly.bytes += piece.mask.heap_bytes();
                assembly.masks.push(piece.mask);
            }
            if assembly.bytes > self.resources.max_memory_bytes {
                return Err(too_large(assembly.stamps.len()));
            }
            for (dim, levels) in piece.levels.into_iter().enumerate() {
                for LevelPiece { shapes, link } in levels {
                    let size = shapes.len() as u32;
                    let formigram =
                        assembly.formigrams[dim].get_or_insert_with(|| Formigram::new(size));
                    if let Some((arrow, map)) = link {
                        (formigram.push_level(arrow, size, &map))
                            .map_err(|why| Error::input(self.path, why))?;
                    }
                    assembly.shapes[dim].extend_from_slice(&shapes);
                }
            }
            assembly.stamps.push(piece.stamp);
        }
        Ok(())
    }
}
