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
use crate::lineage::{
    Blob, Gap, Gaps, Handwork, Layering, LinkEdit, Linking, Links, Objects, Repair, Spot, add_run,
    infer, repair,
};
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
    /// The edits that name a pixel without an object, or a frame that is not analysed.
    pub unfit_edits: Vec<LinkEdit>,
    pub repairs: Vec<Repair>,
}

impl Linker<'_> {
    pub(super) fn by_lineage(&self, masks: &[FrameMask], resources: Resources) -> Result<Analysis> {
        let (recording, topology) = (self.recording, &self.recording.settings.topology);
        let mut frames = self.objects(masks)?;
        let tracks = (recording.labelled.as_deref()).filter(|_| topology.link == Linking::Ids);
        let edits = recording
            .settings
            .link_edits
            .iter()
            .map(|it| recording.own_edit(it));
        let edits: Vec<Option<LinkEdit>> = edits.collect();
        let (mut links, repairs) = match tracks {
            Some(tracks) => (
                frames
                    .array_windows()
                    .map(|it| tracks.links(it.each_ref()))
                    .collect(),
                Vec::new(),
            ),
            None => resources
                .pool()?
                .install(|| self.inferred(&mut frames, &edits))?,
        };
        let (mut unfit_edits, mut edited_gaps) = (Vec::new(), Vec::new());
        for (edit, own) in recording.settings.link_edits.iter().zip(edits) {
            if own
                .and_then(|it| apply(&it, &frames, &mut links, &mut edited_gaps))
                .is_none()
            {
                unfit_edits.push(edit.clone());
            }
        }
        let own_counts = frames.iter().map(|it| it.blobs.len()).collect();
        let gaps = Gaps::find(
            &frames,
            &links,
            topology.bridge as usize,
            tracks,
            edited_gaps,
        );
        (self.budget)
            .check_bridging(gaps.held_bytes(&frames, BYTES_PER_HOLD + size_of::<Blob>()))?;
        gaps.bridge(&mut frames, &mut links, recording.region.width);
        let lineage = Lineage {
            frames: frames.into_iter().map(Arc::new).collect(),
            links,
            own_counts,
            unfit_edits,
            repairs,
        };
        let mut analysis = Analysis::new(recording.clone(), lineage.layers(recording)?, resources);
        analysis.masks = masks.to_vec();
        Ok(analysis.following(lineage))
    }

    fn inferred(
        &self,
        frames: &mut [Objects],
        edits: &[Option<LinkEdit>],
    ) -> Result<(Vec<Links>, Vec<Repair>)> {
        let (recording, monitor) = (self.recording, self.monitor);
        let times: Option<Vec<f64>> = recording
            .stamps
            .iter()
            .map(|&it| recording.seconds_of(it))
            .collect();
        let times =
            times.unwrap_or_else(|| recording.stamps.iter().map(|it| it.number as f64).collect());
        if !recording.settings.topology.repairs() {
            return Ok((infer(frames, &times, monitor)?, Vec::new()));
        }
        let handwork = Handwork {
            edits: &Vec::from_iter(edits.iter().flatten().cloned()),
            painted: &|index| recording.strokes(index).map(|it| it.ground.or(&it.object)),
        };
        repair(frames, recording.region.width, &times, &handwork, monitor)
    }

    fn objects(&self, masks: &[FrameMask]) -> Result<Vec<Objects>> {
        let (stamps, topology) = (&self.recording.stamps, &self.recording.settings.topology);
        let info = &self.recording.info;
        let layering = info.depth.map(|_| Layering {
            height: self.recording.region.height,
            thickness: self.recording.settings.units.proportions(info)[2],
        });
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
                (Some(labels), None) => labels.objects(mask, topology.min_area, shift, layering),
                (Some(labels), Some(cleaned)) => labels
                    .objects(mask, topology.min_area, shift, layering)
                    .fitted_to(cleaned),
                (None, _) => Objects::of_components(
                    &Labelling::new(cleaned[index].clone(), self.recording.space()),
                    shift,
                    layering,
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
        let mut push = |(shapes, depths), link: Option<(Arrow, Vec<u32>)>| {
            let only = link.as_ref().map(|(arrow, _)| (*arrow, vec![0]));
            let pushed = holes.push(LevelPiece {
                shapes: vec![outside],
                depths: Vec::new(),
                link: only,
            });
            let pushed = pushed.and_then(|()| {
                objects.push(LevelPiece {
                    shapes,
                    depths,
                    link,
                })
            });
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
            push((shapes.collect(), depths(&frame.blobs)), link.transpose()?)?;
        }
        Ok([objects.finish(), holes.finish()])
    }

    /// Each is the union of its objects, in a picture that holds both frames.
    fn group_shapes(&self, gap: usize) -> (Vec<Shape>, Vec<f32>) {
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
        earlier.meet(&[], later, |[mother, child], run| {
            if groups[child] as usize == mother {
                add_run(&mut shared[mother], run, earlier.layering);
            }
        });
        let corner = [0, 1].map(|axis| earlier.shift[axis].min(later.shift[axis]));
        let blobs = Vec::from_iter((0..count).map(|it| blobs[it].without(&shared[it])));
        let shapes = blobs
            .iter()
            .zip(boxes)
            .map(|(blob, bounds)| shape(blob, bounds, corner));
        (shapes.collect(), depths(&blobs))
    }

    /// Between two frames, the later one's objects lie over the earlier one's.
    pub(in crate::analysis) fn level_image(
        &self,
        recording: &Recording,
        level: usize,
    ) -> LevelImage {
        let (gap, region) = (level / 2, recording.region);
        if level.is_multiple_of(2) {
            return LevelImage::of_objects(self.frames[gap].clone(), recording);
        }
        let (later, (groups, count)) = (&*self.frames[gap + 1], self.groups(gap));
        let group = |object: u32| Some(groups[object as usize]);
        let both = later.repainted(
            region.width,
            &[(&self.frames[gap], &Some), (later, &group)],
            count,
        );
        LevelImage::of_objects(Arc::new(both), recording)
    }

    pub(in crate::analysis) fn repaired(&self, layer: &Layer) -> BTreeSet<(BarId, usize)> {
        let of_spot = |it: &Spot| {
            let object = self.frames[it.frame].at(it.x, it.y)?;
            Some((layer.bar_at(2 * it.frame, object)?, 2 * it.frame))
        };
        self.repairs
            .iter()
            .flat_map(|it| &it.spots)
            .filter_map(of_spot)
            .collect()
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

impl Recording {
    /// With its frame by its index and its pixel within the crop, if that is analysed.
    pub fn own_spot(&self, spot: Spot) -> Option<Spot> {
        Some(Spot {
            frame: self
                .stamps
                .binary_search_by_key(&spot.frame, |it| it.number)
                .ok()?,
            x: spot.x.checked_sub(self.region.x)?,
            y: spot.y.checked_sub(self.region.y)?,
        })
    }

    fn own_edit(&self, edit: &LinkEdit) -> Option<LinkEdit> {
        Some(LinkEdit {
            from: self.own_spot(edit.from)?,
            to: edit
                .to
                .iter()
                .map(|&it| self.own_spot(it))
                .collect::<Option<_>>()?,
        })
    }

    /// The inverse of [`Recording::own_spot`].
    #[cfg(feature = "gui")]
    pub fn source_spot(&self, Spot { frame, x, y }: Spot) -> Spot {
        Spot {
            frame: self.stamps[frame].number,
            x: x + self.region.x,
            y: y + self.region.y,
        }
    }
}

/// What it leads to beyond the next frame is added to `gaps`.
fn apply(
    edit: &LinkEdit,
    frames: &[Objects],
    links: &mut [Links],
    gaps: &mut Vec<Gap>,
) -> Option<()> {
    let object = |it: &Spot| Some((it.frame, frames[it.frame].at(it.x, it.y)?));
    let children: Vec<_> = edit.to.iter().map(object).collect::<Option<_>>()?;
    let are_distinct = children.len() < 2 || children[0] != children[1];
    let (left, mother) = object(&edit.from).filter(|_| are_distinct)?;
    let (next, later): (Vec<&(usize, u32)>, _) = children.iter().partition(|it| it.0 == left + 1);
    // The last frame has no links, but an edit there may refuse a repair.
    if let Some(links) = links.get_mut(left) {
        links.set(mother, &Vec::from_iter(next.into_iter().map(|&(_, it)| it)));
    }
    gaps.retain(|it| {
        (it.frames[0], it.objects[0]) != (left, mother)
            && !children.contains(&(it.frames[1], it.objects[1]))
    });
    for &(back, child) in later {
        links[back - 1].parents[child as usize] = None;
        gaps.push(Gap {
            frames: [left, back],
            objects: [mother, child],
        });
    }
    Some(())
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

/// Of their centres; none in the plane.
fn depths(blobs: &[Blob]) -> Vec<f32> {
    blobs
        .iter()
        .filter_map(Blob::depth)
        .map(|it| it as f32)
        .collect()
}
