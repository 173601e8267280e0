//! The flaws that one pass of links shows, and the objects that mend them.

use std::collections::{BTreeMap, HashSet};

use super::blob::{Blob, minus, squared};
use super::links::{LinkEdit, Spot};
use super::motion::{Lost, Motion, Step};
use super::objects::Objects;
use super::repair::Mending;
use super::sharing::share_out;

/// In frames. Pieces that stay apart for longer are cells, and a longer clump may be a true fusion.
const LONGEST_CUT: usize = 5;
const LONGEST_CLUMP: usize = 30;
/// The logarithm of how far the area of two pieces may differ from that of their whole.
const CONSERVED: f64 = 0.25;
/// Parts that come out of a clump as they went in lie within 45 degrees of how they lay.
const ALIGNED: f64 = 0.5;
/// A cell that leaves its neighbour its place looks much like a fusion, but less surely.
const SURE_FUSION: f64 = 0.9;
/// A missed object is held only where others leave at least this share of its place free.
const LEAST_FREE: f64 = 0.4;

/// Of a lost object's pixels, and of those of what it is back as.
const LEAST_SHARED: f64 = 0.25;

/// The pixels of an object, with its frame's index.
pub type Patch = (usize, Vec<[i32; 2]>);

pub struct Flaw {
    pub mending: Mending,
    /// At least one. Each says that the frames were right as they were.
    pub refusals: Vec<LinkEdit>,
    pub patches: Vec<Patch>,
}

/// How the spells of all passes have ended. The last frame or another flaw may hide how one ends,
/// and it then counts as most do in this recording.
#[derive(Default)]
pub struct Record {
    /// For fusions and for splits; above 0 if most are flaws.
    votes: [f64; 2],
}

impl Record {
    fn add(&mut self, spell: &Spell) {
        self.votes[usize::from(spell.start.divides())] += match spell.healing {
            Some(_) => 1.0,
            None if spell.lasts() => -2.0,
            None => -0.5,
        };
    }

    fn is_flaw(&self, spell: &Spell) -> bool {
        let usually = self.votes[usize::from(spell.start.divides())] > 0.0;
        spell.healing.is_some() || usually && !spell.lasts()
    }
}

impl Spell<'_> {
    fn lasts(&self) -> bool {
        self.healing.is_none() && self.objects.len() > LONGEST_CUT
    }
}

/// The steps of one pass.
struct Graph<'a> {
    frames: &'a [Objects],
    width: usize,
    /// For each gap and earlier object.
    steps: Vec<Vec<Option<&'a Step>>>,
    /// For each gap and later object.
    sources: Vec<Vec<Option<&'a Step>>>,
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

pub fn flaws(
    frames: &[Objects],
    width: usize,
    motions: &[Motion],
    record: &mut Record,
) -> Vec<Flaw> {
    let [steps, sources] =
        [0, 1].map(|side| motions.iter().map(|it| steps_by_object(it, side)).collect());
    let graph = Graph {
        frames,
        width,
        steps,
        sources,
    };
    let events = motions
        .iter()
        .enumerate()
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
    let (flawed, others): (Vec<_>, Vec<_>) = spells.into_iter().partition(|it| record.is_flaw(it));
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
        .filter(|it| it.start.fuses() && record.votes[1] > 0.0);
    let unseen_cuts = fusions.filter_map(|it| graph.rejoined_before(it, &busy));
    let mended = flawed
        .iter()
        .filter_map(|spell| match spell.start.divides() {
            true => Some(graph.rejoined(spell)),
            false => graph.parted(spell),
        });
    mended
        .chain(unseen_cuts)
        .chain(missed(&graph, motions))
        .collect()
}

fn missed(graph: &Graph, motions: &[Motion]) -> Vec<Flaw> {
    let mut held = Vec::new();
    let (mut found, mut taken) = (HashSet::new(), HashSet::new());
    for (gap, motion) in motions.iter().enumerate() {
        for step in &motion.chosen {
            taken.extend(step.to.map(|it| (gap + 1, it)));
        }
        for back in &motion.returns {
            let frames = [gap - back.lost.frames, gap + 1];
            found.insert((frames[0], back.lost.object));
            if taken.insert((frames[1], back.object)) {
                held.extend(graph.held(frames, back.lost.object, &[back.object]));
            }
        }
    }
    // What divided or changed while it was missed is known only by its place.
    for (gap, motion) in motions
        .iter()
        .enumerate()
        .take(motions.len().saturating_sub(1))
    {
        for lost in &motion.lost {
            let (left, back) = (gap + 1 - lost.frames, gap + 2);
            if !found.contains(&(left, lost.object)) {
                let heirs = graph.heirs([left, back], lost, |it| !taken.contains(&(back, it)));
                if let Some(flaw) = heirs
                    .as_ref()
                    .and_then(|it| graph.held([left, back], lost.object, it))
                {
                    found.insert((left, lost.object));
                    taken.extend(heirs.into_iter().flatten().map(|it| (back, it)));
                    held.push(flaw);
                }
            }
        }
    }
    held
}

/// Side 0 is the earlier frame.
fn steps_by_object(motion: &Motion, side: usize) -> Vec<Option<&Step>> {
    let mut steps = vec![None; [motion.leaving.len(), motion.arriving.len()][side]];
    for step in &motion.chosen {
        [step.from, step.to][side]
            .iter()
            .for_each(|&it| steps[it] = Some(step));
    }
    steps
}

/// The middle of the longest run of these pixels.
pub fn spot(frame: usize, pixels: &[[i32; 2]]) -> Spot {
    let runs = pixels.chunk_by(|a, b| a[1] == b[1] && a[0] + 1 == b[0]);
    let longest = runs
        .max_by_key(|it| it.len())
        .expect("an object has pixels");
    let [x, y] = longest[longest.len() / 2].map(|it| it as usize);
    Spot { frame, x, y }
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
            if [first, second].iter().any(|it| it.divides() || it.fuses()) {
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

    fn edit(&self, gap: usize, from: usize, to: &[usize]) -> LinkEdit {
        let of = |index: usize, object: usize| spot(index, &self.frames[index].pixels(object));
        LinkEdit {
            from: of(gap, from),
            to: to.iter().map(|&it| of(gap + 1, it)).collect(),
        }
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
            let steps = pieces.map(|it| {
                self.sources[index.checked_sub(1)?][it].filter(|it| !it.divides() && !it.fuses())
            });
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

    fn joined(&self, index: usize, pieces: &[usize; 2]) -> Patch {
        (
            index,
            pieces.map(|it| self.frames[index].pixels(it)).concat(),
        )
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

    /// The new objects that lie mostly where a lost one should be by now, if they fill that place.
    fn heirs(
        &self,
        [left, back]: [usize; 2],
        lost: &Lost,
        is_new: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let (earlier, later) = (&self.frames[left], &self.frames[back]);
        let step = [0, 1].map(|i| {
            (lost.way[i] + lost.velocity[i]).round() as i32 + earlier.shift[i] - later.shift[i]
        });
        let mut covered = BTreeMap::new();
        for [x, y] in earlier.pixels(lost.object) {
            if let Some(object) = later.at((x + step[0]) as usize, (y + step[1]) as usize) {
                *covered.entry(object as usize).or_insert(0.0) += 1.0;
            }
        }
        covered.retain(|&object, &mut pixels| {
            is_new(object) && pixels > LEAST_SHARED * later.blobs[object].area
        });
        let fill = covered.values().sum::<f64>() > LEAST_SHARED * earlier.blobs[lost.object].area;
        fill.then(|| covered.into_keys().collect())
    }

    /// Moved evenly from where it was last seen to where it is back.
    fn held(&self, [left, back]: [usize; 2], old: usize, new: &[usize]) -> Option<Flaw> {
        let (earlier, later) = (&self.frames[left], &self.frames[back]);
        let together = new
            .iter()
            .fold(Blob::default(), |sum, &it| sum.joined(&later.blobs[it]));
        let way = minus(together.centre(), earlier.blobs[old].centre());
        let copy = |index: usize| {
            let (frame, share) = (
                &self.frames[index],
                (index - left) as f64 / (back - left) as f64,
            );
            let (source, object, share) = match new {
                &[new] if share > 0.5 => (later, new, share - 1.0),
                _ => (earlier, old, share),
            };
            let step =
                [0, 1].map(|i| (share * way[i]).round() as i32 + source.shift[i] - frame.shift[i]);
            let moved = source
                .pixels(object)
                .into_iter()
                .map(|[x, y]| [x + step[0], y + step[1]]);
            let is_free = |pixel: &[i32; 2]| {
                let [x, y] = pixel.map(|it| it as usize);
                x < self.width && y < frame.height() && frame.at(x, y).is_none()
            };
            let free: Vec<_> = moved.filter(is_free).collect();
            (free.len() as f64 >= LEAST_FREE * source.blobs[object].area).then_some((index, free))
        };
        let patches = (left + 1..back).map(copy).collect::<Option<_>>()?;
        Some(Flaw {
            mending: Mending::Held,
            refusals: vec![self.edit(left, old, &[])],
            patches,
        })
    }
}
