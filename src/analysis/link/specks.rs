//! Judging size over a life, so that what is large at some time keeps its birth and its death.
//!
//! A life goes on from frame to frame for as long as two pieces each share more with the other than
//! with any third. So a crumb that leaves a large object, or joins one, has a life of its own.

use std::ops::Range;
use std::sync::Arc;

use super::Linker;
use crate::analysis::{Construction, Recording};
use crate::error::Result;
use crate::lineage::Objects;
use crate::mask::{Labelling, Mask, Phase};

/// Frames that one thread compares in a row, and so labels only once.
const STRETCH: usize = 16;
const NONE: u32 = u32::MAX;

/// The components, the holes or the labels of one frame.
struct Pieces {
    /// In reading order, each with its piece.
    runs: Vec<(Range<i32>, u32)>,
    row_starts: Vec<usize>,
    areas: Vec<u32>,
}

/// What is kept of a frame's pieces.
struct Moment {
    is_large: Vec<bool>,
    /// The piece of the frame before whose life each goes on with, or [`NONE`].
    before: Vec<u32>,
}

impl Linker<'_> {
    /// Gives to the other phase what never reaches `least_area`.
    pub(super) fn without_specks(
        &self,
        masks: Vec<Arc<Mask>>,
        phase: Phase,
        least_area: u32,
    ) -> Result<Vec<Arc<Mask>>> {
        if least_area <= 1 {
            return Ok(masks);
        }
        let label = |index: usize| Labelling::new(masks[index].clone(), self.recording.space());
        let pieces = |index| Pieces::of_phase(&label(index), phase);
        let stay = self.ever_large(pieces, phase, least_area)?;
        self.workers.map(masks.len(), |index| {
            self.monitor.check()?;
            Ok(match stay[index].contains(&false) {
                true => Arc::new(label(index).keeping(phase, &stay[index])),
                false => masks[index].clone(),
            })
        })
    }

    /// The same for objects that may touch.
    pub(super) fn without_speck_objects(&self, frames: Vec<Objects>) -> Result<Vec<Objects>> {
        let least_area = self.recording.settings.topology.speck_area;
        if least_area <= 1 {
            return Ok(frames);
        }
        let height = frames[0].height();
        let pieces = |index: usize| {
            Pieces::new(height, frames[index].blobs.len(), |y| frames[index].runs(y))
        };
        let stay = self.ever_large(pieces, Phase::Foreground, least_area)?;
        let kept = frames.into_iter().zip(stay);
        Ok(kept.map(|(objects, stay)| objects.keeping(&stay)).collect())
    }

    /// For each piece of each frame, whether its life ever reaches `least_area`.
    fn ever_large(
        &self,
        pieces: impl Fn(usize) -> Pieces + Sync,
        phase: Phase,
        least_area: u32,
    ) -> Result<Vec<Vec<bool>>> {
        let (stamps, topology) = (&self.recording.stamps, &self.recording.settings.topology);
        // Where the level between two frames holds both pieces, they need only touch.
        let is_union = topology.construction == Construction::Union || topology.has_lineage();
        let reach = i32::from(is_union == (phase == Phase::Foreground));
        self.monitor.begin("Finding specks", stamps.len());
        let stretches = self
            .workers
            .map(stamps.len().div_ceil(STRETCH), |stretch| {
                let indices = stretch * STRETCH..stamps.len().min((stretch + 1) * STRETCH);
                let mut earlier = indices.start.checked_sub(1).map(&pieces);
                let moments = indices.map(|index| {
                    let mut later = pieces(index);
                    if let Some(strokes) = self.recording.strokes(index) {
                        later.count_as_large(match phase {
                            Phase::Foreground => &strokes.object,
                            Phase::Background => &strokes.ground,
                        });
                    }
                    let is_large: Vec<bool> =
                        later.areas.iter().map(|&it| it >= least_area).collect();
                    let has_small = |it: &Pieces| it.areas.iter().any(|&area| area < least_area);
                    let before = match earlier
                        .as_ref()
                        .filter(|it| has_small(it) || has_small(&later))
                    {
                        Some(it) => it.lives_on(
                            &later,
                            stamps[index - 1].drift_to(&stamps[index]),
                            reach,
                            self.recording,
                        ),
                        None => Vec::new(),
                    };
                    earlier = Some(later);
                    self.budget
                        .claim(size_of_val(&before[..]) + is_large.len(), index)?;
                    self.monitor.advance().map(|()| Moment { is_large, before })
                });
                moments.collect::<Result<Vec<_>>>()
            })?;
        let mut moments: Vec<Moment> = stretches.into_iter().flatten().collect();
        for gap in (1..moments.len()).chain((1..moments.len()).rev()) {
            let [earlier, later] = &mut moments[gap - 1..=gap] else {
                unreachable!("the range holds two")
            };
            for (&before, is_large) in later.before.iter().zip(&mut later.is_large) {
                if let Some(was_large) = earlier.is_large.get_mut(before as usize) {
                    *is_large |= *was_large;
                    *was_large = *is_large;
                }
            }
        }
        Ok(moments.into_iter().map(|it| it.is_large).collect())
    }
}

impl Pieces {
    fn new<Row>(height: usize, count: usize, row: impl Fn(usize) -> Row) -> Self
    where
        Row: Iterator<Item = (Range<usize>, u32)>,
    {
        let mut pieces = Self {
            runs: Vec::new(),
            row_starts: vec![0],
            areas: vec![0; count],
        };
        for y in 0..height {
            for (columns, piece) in row(y) {
                pieces.areas[piece as usize] += columns.len() as u32;
                (pieces.runs).push((columns.start as i32..columns.end as i32, piece));
            }
            pieces.row_starts.push(pieces.runs.len());
        }
        pieces
    }

    /// The outside is no hole: it stays, and goes on with no life.
    fn of_phase(labelling: &Labelling, phase: Phase) -> Self {
        let first = u32::from(phase == Phase::Background);
        let mut pieces = Self::new(labelling.mask().height(), labelling.count(phase), |y| {
            let runs = labelling
                .runs(y)
                .filter(move |it| it.phase == phase && it.component >= first);
            runs.map(|it| (it.columns, it.component))
        });
        pieces.areas[..first as usize].fill(u32::MAX);
        pieces
    }

    /// What the user has painted on is meant, in all its frames.
    fn count_as_large(&mut self, painted: &Mask) {
        for (y, &[start, end]) in (0..).zip(self.row_starts.array_windows()) {
            for (columns, piece) in &self.runs[start..end] {
                if painted.first_set(y, columns.clone()).is_some() {
                    self.areas[*piece as usize] = u32::MAX;
                }
            }
        }
    }

    fn row(&self, y: usize) -> &[(Range<i32>, u32)] {
        &self.runs[self.row_starts[y]..self.row_starts[y + 1]]
    }

    /// See [`Moment::before`]. Shared pixels count first, and then contacts within `reach`.
    fn lives_on(
        &self,
        later: &Self,
        [right, down]: [i32; 2],
        reach: i32,
        recording: &Recording,
    ) -> Vec<u32> {
        let (space, rows) = (recording.space(), later.row_starts.len() - 1);
        let shifts = space
            .turns(recording.region.width)
            .flat_map(|turn| space.steps(reach).map(move |step| (right + turn, step)));
        let shifts = Vec::from_iter(shifts);
        // Each has a later and an earlier piece, their pixels and their contacts.
        let mut shares: Vec<([u32; 2], [u32; 2])> = Vec::new();
        let mut latest_shares = vec![usize::MAX; later.areas.len()];
        for y in 0..rows {
            for &(right, step) in &shifts {
                let mut others = space
                    .row_beside(rows, y as i32 - down, step)
                    .map_or(&[][..], |it| self.row(it));
                for (columns, piece) in later.row(y) {
                    let (start, end) = (columns.start - right, columns.end - right);
                    while others.first().is_some_and(|it| it.0.end + reach <= start) {
                        others = &others[1..];
                    }
                    for (across, other) in others.iter().take_while(|it| it.0.start < end + reach) {
                        let pixels = (end.min(across.end) - start.max(across.start)).max(0) as u32;
                        let pixels = if step == [0, 0] { pixels } else { 0 };
                        let latest = &mut latest_shares[*piece as usize];
                        match shares.get_mut(*latest).filter(|it| it.0[1] == *other) {
                            Some((_, share)) => *share = [share[0] + pixels, share[1] + 1],
                            None => {
                                *latest = shares.len();
                                shares.push(([*piece, *other], [pixels, 1]));
                            }
                        }
                    }
                }
            }
        }
        shares.sort_unstable_by_key(|(pair, _)| *pair);
        let mut favourites = [later, self].map(|it| vec![([0; 2], NONE); it.areas.len()]);
        for parts in shares.chunk_by(|a, b| a.0 == b.0) {
            let (pair, share) = (
                parts[0].0,
                [0, 1].map(|i| parts.iter().map(|it| it.1[i]).sum()),
            );
            for (side, favourites) in favourites.iter_mut().enumerate() {
                let favourite = &mut favourites[pair[side] as usize];
                *favourite = (share, pair[1 - side]).max(*favourite);
            }
        }
        let is_mutual = |piece, other: u32| {
            favourites[1]
                .get(other as usize)
                .is_some_and(|it| it.1 == piece)
        };
        let before = (0..).zip(&favourites[0]);
        before
            .map(|(piece, &(_, other))| if is_mutual(piece, other) { other } else { NONE })
            .collect()
    }
}
