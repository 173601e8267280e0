//! Cuts and clumps, told by splits and fusions that do not last.

use std::collections::HashSet;

use super::blob::{Blob, minus, squared};
use super::graph::Graph;
use super::motion::Step;
use super::objects::Objects;
use super::repair::{Flaw, Mending};
use super::sharing::share_out;

/// In frames. Pieces that stay apart for longer are cells, and a longer clump may be a true fusion.
pub const LONGEST_CUT: usize = 5;
pub const LONGEST_CLUMP: usize = 30;
/// The logarithm of how far the area of two pieces may differ from that of their whole.
const CONSERVED: f64 = 0.25;
/// Parts that come out of a clump as they went in lie within 45 degrees of how they lay.
const ALIGNED: f64 = 0.5;
/// A cell that leaves its neighbour its place looks much like a fusion, but less surely.
const SURE_FUSION: f64 = 0.9;

/// Cells that tile a plane touch six others, and fewer at its edge. In a colony most touch three.
const TISSUE_NEIGHBOURS: usize = 4;

/// How the spells of all passes have ended. The last frame or another flaw may hide how one ends,
/// and it then counts as most do in this recording.
#[derive(Default)]
pub struct Record {
    /// Each is above 0 if most are flaws.
    fusions: f64,
    splits: f64,
}

impl Record {
    fn add(&mut self, spell: &Spell) {
        let votes = if spell.start.divides() {
            &mut self.splits
        } else {
            &mut self.fusions
        };
        *votes += match spell.healing {
            Some(_) => 1.0,
            None if spell.lasts() => -2.0,
            None => -0.5,
        };
    }

    /// In a tissue a cell that leaves gives its place to a neighbour, so spells also heal by chance.
    fn is_flaw(&self, spell: &Spell, is_tissue: bool) -> bool {
        let votes = if spell.start.divides() {
            self.splits
        } else {
            self.fusions
        };
        spell.healing.is_some() && !is_tissue || votes > 0.0 && !spell.lasts()
    }
}

impl Spell<'_> {
    fn lasts(&self) -> bool {
        self.healing.is_none() && self.objects.len() > LONGEST_CUT
    }
}

/// The frames after a split or a fusion, until something else happens to its objects.
struct Spell<'a> {
    gap: usize,
    start: &'a Step,
    /// In each frame; a clump stands twice.
    objects: Vec<[usize; 2]>,
    /// The step that undoes it.
    healing: Option<&'a Step>,
}

pub fn flaws(graph: &Graph, record: &mut Record) -> Vec<Flaw> {
    let events = (graph.motions.iter().enumerate())
        .flat_map(|(gap, it)| it.chosen.iter().map(move |step| (gap, step)));
    let mut spells: Vec<Spell> = events
        .filter_map(|(gap, step)| graph.spell(gap, step))
        .collect();
    // Where a pair is one and two by turns, the shorter spell is the flaw.
    spells.sort_by_key(|it| (it.healing.is_none(), it.objects.len(), it.start.divides()));
    let mut used = HashSet::new();
    spells.retain(|spell| {
        let end = spell
            .healing
            .map(|it| (spell.gap + spell.objects.len(), it.from[0]));
        let ends = || end.into_iter().chain([(spell.gap, spell.start.from[0])]);
        let is_free = !ends().any(|it| used.contains(&it));
        used.extend(ends().filter(|_| is_free));
        is_free
    });
    spells.iter().for_each(|it| record.add(it));
    let is_tissue = is_tissue(graph.frames);
    let (flawed, others): (Vec<_>, Vec<_>) = spells
        .into_iter()
        .partition(|it| record.is_flaw(it, is_tissue));
    let objects = |it: &Spell| {
        Vec::from_iter(
            (it.gap + 1..)
                .zip(&it.objects)
                .flat_map(|(index, both)| both.map(|it| (index, it))),
        )
    };
    let busy: HashSet<_> = flawed.iter().flat_map(objects).collect();
    let fusions = others
        .iter()
        .filter(|it| it.start.fuses() && record.splits > 0.0);
    let unseen_cuts = fusions.filter_map(|it| graph.rejoined_before(it, &busy));
    let mended = flawed
        .iter()
        .filter_map(|spell| match spell.start.divides() {
            true => Some(graph.rejoined(spell)),
            false => graph.parted(spell),
        });
    mended.chain(unseen_cuts).collect()
}

/// Judged by the middle frame.
fn is_tissue(frames: &[Objects]) -> bool {
    let touching = frames[frames.len() / 2].touching();
    touching.iter().map(Vec::len).sum::<usize>() > TISSUE_NEIGHBOURS * touching.len()
}

impl<'a> Graph<'a> {
    /// `None` unless the step may be a flaw.
    fn spell(&self, gap: usize, start: &'a Step) -> Option<Spell<'a>> {
        let blobs =
            |index: usize, objects: [usize; 2]| objects.map(|it| self.frames[index].blobs[it]);
        let ([a, b], [c, d]) = (blobs(gap, start.from), blobs(gap + 1, start.to));
        let most = match (start.divides(), start.fuses()) {
            (true, _) if ((c.area + d.area) / a.area).ln().abs() < CONSERVED => LONGEST_CUT + 1,
            (_, true) if start.probability > SURE_FUSION => LONGEST_CLUMP,
            _ => return None,
        };
        let (mut objects, mut end) = (vec![start.to], None);
        for steps in self.steps[gap + 1..].iter().take(most - 1) {
            let [Some(first), Some(second)] = objects[objects.len() - 1].map(|it| steps[it]) else {
                break;
            };
            if [first, second].iter().any(|it| !it.continues()) {
                end = (first == second).then_some(first);
                break;
            }
            objects.push([first.to[0], second.to[0]]);
        }
        let heals = |end: &&Step| {
            let [c, d] = blobs(gap + objects.len() + 1, end.to);
            let [before, after] = [minus(a.centre(), b.centre()), minus(c.centre(), d.centre())];
            let along = before[0] * after[0] + before[1] * after[1];
            let change = (a.area / b.area).ln() - along.signum() * (c.area / d.area).ln();
            start.divides()
                || along * along > ALIGNED * squared(before) * squared(after)
                    && change.abs() < 2.0 * CONSERVED
        };
        let healing = end.filter(heals);
        Some(Spell {
            gap,
            start,
            objects,
            healing,
        })
    }

    fn rejoined(
        &self,
        Spell {
            gap,
            start,
            objects,
            ..
        }: &Spell,
    ) -> Flaw {
        Flaw {
            mending: Mending::Rejoined,
            refusals: vec![self.edit(*gap, start.from[0], &start.to)],
            patches: (gap + 1..)
                .zip(objects)
                .map(|(index, pieces)| self.joined(index, pieces))
                .collect(),
        }
    }

    /// Two that fuse for good, and have only just been two, are a cut whose beginning was not seen.
    fn rejoined_before(&self, fusion: &Spell, busy: &HashSet<(usize, usize)>) -> Option<Flaw> {
        let earlier = |&(index, pieces): &(usize, [usize; 2])| {
            let steps = pieces.map(|it| self.source(index, it).filter(|it| it.continues()));
            let pieces = [steps[0]?.from[0], steps[1]?.from[0]];
            Some((index - 1, pieces))
        };
        let all: Vec<_> = std::iter::successors(Some((fusion.gap, fusion.start.from)), earlier)
            .take(LONGEST_CUT + 1)
            .collect();
        let is_free = all
            .iter()
            .all(|&(index, pieces)| pieces.iter().all(|&it| !busy.contains(&(index, it))));
        (is_free && all.len() <= LONGEST_CUT).then(|| Flaw {
            mending: Mending::Rejoined,
            refusals: fusion
                .start
                .from
                .map(|it| self.edit(fusion.gap, it, &[]))
                .into(),
            patches: all
                .iter()
                .rev()
                .map(|(index, pieces)| self.joined(*index, pieces))
                .collect(),
        })
    }

    fn parted(
        &self,
        Spell {
            gap,
            start,
            objects,
            ..
        }: &Spell,
    ) -> Option<Flaw> {
        let (blobs, mut ends) = (&self.frames[*gap].blobs, start.from);
        ends.sort_by(|&a, &b| blobs[a].area.total_cmp(&blobs[b].area));
        let (mut parts, mut patches) = (ends.map(|it| blobs[it]), Vec::new());
        for (index, clump) in (gap + 1..).zip(objects) {
            let (pixels, mut shares) = (
                self.frames[index].pixels(clump[0]),
                [Vec::new(), Vec::new()],
            );
            for (&pixel, owner) in pixels.iter().zip(share_out(&pixels, &parts)) {
                shares[owner].push(pixel);
            }
            if shares.iter().any(Vec::is_empty) {
                return None;
            }
            parts = shares.each_ref().map(|it| Blob::of(it.iter().copied()));
            patches.extend(shares.map(|it| (index, it)));
        }
        Some(Flaw {
            mending: Mending::Parted,
            refusals: ends.map(|it| self.edit(*gap, it, &[])).into(),
            patches,
        })
    }
}
