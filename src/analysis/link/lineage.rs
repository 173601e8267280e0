//! The formigram of linked objects. Between two frames it has a vertex for each earlier object
//! with all that it leads to, and then one for each later object that comes from none.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::bridge::BYTES_PER_HOLD;
use super::{LevelImage, Linker};
use crate::analysis::bars::{LayerBuilder, LevelPiece};
use crate::analysis::{Analysis, BarId, Dim, FrameMask, Layer, Recording};
use crate::error::{Error, Result};
use crate::job::Resources;
use crate::lineage::{Blob, Gaps, LinkEdit, Linking, Links, Objects, Spot, infer};
use crate::mask::{Labelling, Shape};
use crate::zigzag::Arrow;

/// Its moments, neighbours, motion and links, and its two vertices.
const BYTES_PER_OBJECT: usize = 800;

pub struct Lineage {
    pub frames: Vec<Arc<Objects>>,
    /// For each frame but the last, to the next.
    pub links: Vec<Links>,
    /// How many objects each frame has of its own. Those after them are held by bridging.
    pub own_counts: Vec<usize>,
    /// The edits that name a pixel without an object, or frames that are not neighbours.
    pub unfit_edits: Vec<LinkEdit>,
}

impl Linker<'_> {
    pub(super) fn by_lineage(&self, masks: &[FrameMask], resources: Resources) -> Result<Analysis> {
        let (recording, topology) = (self.recording, &self.recording.settings.topology);
        let mut frames = self.objects(masks)?;
        let tracks = (recording.labelled.as_deref()).filter(|_| topology.link == Linking::Ids);
        let mut links = match tracks {
            Some(tracks) => frames
                .array_windows()
                .map(|it| tracks.links(it.each_ref()))
                .collect(),
            None => resources.pool()?.install(|| infer(&frames, self.monitor))?,
        };
        let mut unfit_edits = recording.settings.link_edits.clone();
        unfit_edits.retain(|edit| apply(edit, recording, &frames, &mut links).is_none());
        let own_counts = frames.iter().map(|it| it.blobs.len()).collect();
        let gaps = Gaps::find(&frames, &links, topology.bridge as usize, tracks);
        (self.budget)
            .check_bridging(gaps.held_bytes(&frames, BYTES_PER_HOLD + size_of::<Blob>()))?;
        gaps.bridge(&mut frames, &mut links, recording.region.width);
        let lineage = Lineage {
            frames: frames.into_iter().map(Arc::new).collect(),
            links,
            own_counts,
            unfit_edits,
        };
        let mut analysis = Analysis::new(recording.clone(), lineage.layers(recording)?, resources);
        analysis.masks = masks.to_vec();
        Ok(analysis.following(lineage))
    }

    fn objects(&self, masks: &[FrameMask]) -> Result<Vec<Objects>> {
        let (stamps, topology) = (&self.recording.stamps, &self.recording.settings.topology);
        let are_labels = masks[0].labels.is_some();
        // The holes of a label image are as its maker meant them.
        let is_cleaned = self.recording.labelled.is_none();
        let cleaned = if is_cleaned {
            self.cleaned(masks)?
        } else {
            Vec::new()
        };
        self.monitor.begin("Finding objects", masks.len());
        let mut frames = self.workers.map(masks.len(), |index| {
            let (FrameMask { mask, labels }, shift) =
                (&masks[index], stamps[index].correction.shift);
            let objects = match (labels, cleaned.get(index)) {
                (Some(labels), None) => labels.objects(mask, topology.min_area, shift),
                (Some(labels), Some(cleaned)) => labels
                    .objects(mask, topology.min_area, shift)
                    .fitted_to(cleaned),
                (None, _) => Objects::of_components(
                    &Labelling::new(cleaned[index].clone(), topology.connectivity),
                    shift,
                ),
            };
            let bytes = 3 * objects.heap_bytes() + BYTES_PER_OBJECT * objects.blobs.len();
            self.budget.claim(bytes, index)?;
            self.monitor.advance().map(|()| objects)
        })?;
        if are_labels {
            frames = self.without_speck_objects(frames)?;
            for (index, objects) in frames.iter_mut().enumerate() {
                if let Some(strokes) = self.recording.strokes(index) {
                    *objects = objects.painted(&strokes, topology.connectivity);
                }
            }
        }
        Ok(frames)
    }
}

impl Lineage {
    /// The vertex after each earlier object has its number. This gives that before each later
    /// object, and how many vertices there are.
    fn groups(&self, gap: usize) -> (Vec<u32>, usize) {
        let mut count = self.frames[gap].blobs.len() as u32;
        let groups = self.links[gap].parents.iter().map(|parent| {
            count += u32::from(parent.is_none());
            parent.unwrap_or(count.wrapping_sub(1))
        });
        (groups.collect(), count as usize)
    }

    /// The background is all outside, so that of holes has no bars.
    fn layers(&self, recording: &Recording) -> Result<[Layer; 2]> {
        let [mut objects, mut holes] = Dim::BOTH.map(LayerBuilder::new);
        let outside = shape(&Blob::default(), [[0; 2]; 2], [0; 2]);
        let mut push = |shapes, link: Option<(Arrow, Vec<u32>)>| {
            let only = link.as_ref().map(|(arrow, _)| (*arrow, vec![0]));
            let pushed = holes.push(LevelPiece {
                shapes: vec![outside],
                link: only,
            });
            let pushed = pushed.and_then(|()| objects.push(LevelPiece { shapes, link }));
            pushed.map_err(|why| Error::input(&recording.info.path, why))
        };
        for (index, frame) in self.frames.iter().enumerate() {
            let link = index.checked_sub(1).map(|gap| {
                let onward = (0..self.frames[gap].blobs.len() as u32).collect();
                push(self.group_shapes(gap), Some((Arrow::Forward, onward)))?;
                Ok((Arrow::Backward, self.groups(gap).0))
            });
            let shapes = frame
                .blobs
                .iter()
                .zip(&frame.boxes)
                .map(|(blob, &bounds)| shape(blob, bounds, frame.shift));
            push(shapes.collect(), link.transpose()?)?;
        }
        Ok([objects.finish(), holes.finish()])
    }

    /// Each is the union of its objects, in a picture that holds both frames.
    fn group_shapes(&self, gap: usize) -> Vec<Shape> {
        let (earlier, later, (groups, count)) =
            (&self.frames[gap], &self.frames[gap + 1], self.groups(gap));
        let (mut blobs, mut boxes) = (earlier.blobs.clone(), earlier.boxes.clone());
        blobs.resize(count, Blob::default());
        boxes.resize(count, [[i32::MAX; 2], [i32::MIN; 2]]);
        for ((&group, blob), [min, max]) in groups.iter().zip(&later.blobs).zip(&later.boxes) {
            let (sum, [low, high]) = (&mut blobs[group as usize], &mut boxes[group as usize]);
            *sum = sum.joined(blob);
            (*low, *high) = (
                [0, 1].map(|i| low[i].min(min[i])),
                [0, 1].map(|i| high[i].max(max[i])),
            );
        }
        let mut shared = vec![Blob::default(); count];
        earlier.meet(&[], later, |[mother, child], [start, end, y]| {
            if groups[child] as usize == mother {
                shared[mother].add_run(start, end, y);
            }
        });
        let corner = [0, 1].map(|axis| earlier.shift[axis].min(later.shift[axis]));
        (0..count)
            .map(|it| shape(&blobs[it].without(&shared[it]), boxes[it], corner))
            .collect()
    }

    /// Between two frames, the later one's objects lie over the earlier one's.
    pub(in crate::analysis) fn level_image(
        &self,
        recording: &Recording,
        level: usize,
    ) -> LevelImage {
        let (gap, region) = (level / 2, recording.region);
        if level.is_multiple_of(2) {
            return LevelImage::of_objects(self.frames[gap].clone(), region);
        }
        let (later, (groups, count)) = (&*self.frames[gap + 1], self.groups(gap));
        let group = |object: u32| Some(groups[object as usize]);
        let both = later.repainted(
            region.width,
            &[(&self.frames[gap], &Some), (later, &group)],
            count,
        );
        LevelImage::of_objects(Arc::new(both), region)
    }

    pub(in crate::analysis) fn bridged(&self, layer: &Layer) -> BTreeSet<(BarId, usize)> {
        let frames = self.frames.iter().zip(&self.own_counts).enumerate();
        let held = frames.flat_map(|(index, (frame, &own))| {
            (own..frame.blobs.len()).map(move |it| (2 * index, it))
        });
        held.filter_map(|(level, object)| Some((layer.bar_at(level, object as u32)?, level)))
            .collect()
    }
}

fn apply(
    edit: &LinkEdit,
    recording: &Recording,
    frames: &[Objects],
    links: &mut [Links],
) -> Option<()> {
    let (stamps, region) = (&recording.stamps, recording.region);
    let gap = stamps
        .binary_search_by_key(&edit.from.frame, |it| it.number)
        .ok()?;
    let object = |spot: &Spot, index: usize| {
        let frame = frames
            .get(index)
            .filter(|_| stamps[index].number == spot.frame)?;
        frame.at(spot.x.checked_sub(region.x)?, spot.y.checked_sub(region.y)?)
    };
    let children: Vec<u32> = edit
        .to
        .iter()
        .map(|it| object(it, gap + 1))
        .collect::<Option<_>>()?;
    let are_distinct = children.len() < 2 || children[0] != children[1];
    let mother = object(&edit.from, gap).filter(|_| are_distinct)?;
    links.get_mut(gap).map(|links| links.set(mother, &children))
}

/// In a picture whose top left pixel is at `corner`.
fn shape(blob: &Blob, bounds: [[i32; 2]; 2], corner: [i32; 2]) -> Shape {
    let [min, max] =
        bounds.map(|it| [0, 1].map(|axis| it[axis].saturating_sub(corner[axis]).max(0) as u16));
    Shape {
        area: blob.area as u32,
        centroid: [0, 1].map(|axis| (blob.centre()[axis] - f64::from(corner[axis])) as f32),
        min,
        max,
    }
}
