//! Whether an event lasts, and whether it conserves area.

use super::junctions::Junctions;
use crate::analysis::{Analysis, BarId, Carrier, Dim, Event, Happening, Recording};

/// The piece of an undoing event has at most so many times the area, or so small a part of it.
const LIKE_AREA: u32 = 2;
/// Beside a partner so many times as large, a piece must also be in the same place.
const GIANT_AREA: u32 = 4;
/// In pixels: so far beyond a piece's bounds still is the same place.
const JITTER: f64 = 2.0;

/// An event, with what tells it from flicker.
#[derive(Clone, Copy, Debug)]
pub struct Episode {
    pub happening: Happening,
    /// The bar that it splits from or merges into.
    pub other: Option<BarId>,
    /// How many analysed frames the state before it or that after it lasts, whichever is fewer.
    pub holds: u32,
    /// Of all objects that are linked with it: the area after over the area before. NaN if there was none.
    pub area_balance: f64,
}

struct Piece {
    carrier: Carrier,
    other: Option<(BarId, Carrier)>,
}

impl Analysis {
    /// Of all bars, by time and then by bar.
    pub fn episodes(&self) -> &[Episode] {
        self.measures.episodes.get_or_init(|| {
            let mut all: Vec<Happening> = self.bars().flat_map(Happening::of).collect();
            all.sort_unstable();
            let index = Index::new(self, &all);
            let mut episodes = Vec::with_capacity(all.len());
            let place_in_time = |it: &Happening| (it.gap, self.bar(it.id).dim);
            for together in all.chunk_by(|a, b| place_in_time(a) == place_in_time(b)) {
                let (gap, dim): (u32, Dim) = place_in_time(&together[0]);
                let junctions = Junctions::new(self, dim, gap as usize);
                for &happening in together {
                    let piece = Piece {
                        carrier: happening.carrier(self),
                        other: happening.other(self),
                    };
                    let [before, after] = junctions.all[junctions.place_of(&piece.carrier)].areas;
                    episodes.push(Episode {
                        happening,
                        other: piece.other.map(|it| it.0),
                        holds: self.holds(happening, &piece, &index),
                        area_balance: if before > 0 {
                            after as f64 / before as f64
                        } else {
                            f64::NAN
                        },
                    });
                }
            }
            episodes
        })
    }

    pub fn episode(&self, happening: Happening) -> Option<&Episode> {
        let all = self.episodes();
        all.binary_search_by_key(&happening, |it| it.happening)
            .ok()
            .map(|place| &all[place])
    }

    fn holds(&self, happening: Happening, piece: &Piece, index: &Index) -> u32 {
        let after = happening.gap as usize + 1;
        let mut frames = self.bar(happening.id).frames();
        if let Some((other, _)) = piece.other {
            let life = self.bar(other).frame_indices();
            frames = frames
                .min(after.saturating_sub(life.start))
                .min(life.end.saturating_sub(after));
        }
        // What a birth undoes lies before it, and what undoes a death after it.
        let gap_at = |distance: u32| match happening.is_birth() {
            true => happening.gap.checked_sub(distance),
            false => Some(happening.gap + distance),
        };
        let is_undone = |distance: &u32| {
            gap_at(*distance)
                .is_some_and(|gap| index.has_like(gap, happening.event.opposite(), piece))
        };
        (0..frames as u32).find(is_undone).unwrap_or(frames as u32)
    }
}

/// For each gap its events, in an order that finds those of one kind, partner and place.
struct Index<'a> {
    recording: &'a Recording,
    gaps: Vec<Vec<Entry>>,
}

struct Entry {
    kind: (Event, Option<BarId>),
    place: [f64; 3],
    area: u32,
}

impl<'a> Index<'a> {
    fn new(analysis: &'a Analysis, all: &[Happening]) -> Self {
        let mut gaps: Vec<Vec<Entry>> = analysis
            .recording
            .stamps
            .iter()
            .map(|_| Vec::new())
            .collect();
        for happening in all {
            let carrier = happening.carrier(analysis);
            let kind = (happening.event, happening.other(analysis).map(|it| it.0));
            gaps[happening.gap as usize].push(Entry {
                kind,
                place: carrier.place(),
                area: carrier.area,
            });
        }
        for entries in &mut gaps {
            entries.sort_unstable_by(|a, b| {
                a.kind.cmp(&b.kind).then(a.place[0].total_cmp(&b.place[0]))
            });
        }
        Self {
            recording: &analysis.recording,
            gaps,
        }
    }

    /// How far a piece extends from its centre along each axis, backwards and forwards.
    fn extent(&self, carrier: &Carrier) -> [[f64; 2]; 3] {
        let space = self.recording.space();
        if !space.is_plain() {
            // Its bounds have no depth, and over a periodic border they span the picture.
            let axes = if space.depth.is_some() { 3.0 } else { 2.0 };
            let side = f64::from(carrier.area).powf(1.0 / axes);
            return [[-side / 2.0, side / 2.0]; 3];
        }
        let along = |axis: usize| {
            [carrier.min[axis], carrier.max[axis]].map(|it| f64::from(it) - carrier.centroid[axis])
        };
        [along(0), along(1), [0.0; 2]]
    }

    /// Whether much the same piece has this event in that gap.
    fn has_like(&self, gap: u32, event: Event, Piece { carrier, other }: &Piece) -> bool {
        let Some(entries) = self.gaps.get(gap as usize) else {
            return false;
        };
        let may_have_moved = other.is_some_and(|it| it.1.area / GIANT_AREA <= carrier.area);
        let reach = if may_have_moved {
            f64::INFINITY
        } else {
            JITTER
        };
        let near = self
            .extent(carrier)
            .map(|[back, forth]| back - reach..forth + reach);
        let (kind, place) = ((event, other.map(|it| it.0)), carrier.place());
        let is_like = |it: &Entry| {
            let way = self.recording.way(place, it.place);
            (0..3).all(|axis| near[axis].contains(&way[axis]))
                && it.area.max(carrier.area) <= it.area.min(carrier.area).saturating_mul(LIKE_AREA)
        };
        let mut turns = self.recording.space().turns(self.recording.region.width);
        turns.any(|turn| {
            let [from, to] = [near[0].start, near[0].end].map(|it| it + place[0] + f64::from(turn));
            let first = entries.partition_point(|it| (it.kind, it.place[0]) < (kind, from));
            let columns = entries[first..].iter();
            columns
                .take_while(|it| it.kind == kind && it.place[0] < to)
                .any(is_like)
        })
    }
}
