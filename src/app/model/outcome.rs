//! A finished analysis, with what every view needs of it.

use crate::segment::{Segmenter, Tones, looks_clumped};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use super::Reader;
use crate::analysis::{Analysis, Bar, BarId, Event, LevelImage, Resolved};
use crate::app::worker::Shared;
use crate::error::Result;
use crate::job::{Monitor, Remark};
use crate::layout::{ColourBy, Colours};
use crate::lock::lock;

pub struct Outcome {
    pub analysis: Arc<Analysis>,
    /// The one that made its masks.
    pub segmenter: Segmenter,
    /// What the analysis had to say, without the input's name.
    pub remarks: Vec<Remark>,
    pub colour_by: ColourBy,
    pub colours: Shared<Colours>,
    /// Each bar's own colour, whatever it is coloured by; see [`Colours::digits`].
    pub identities: String,
    /// Of the pictures that were analysed.
    pub reader: Shared<Reader>,
    /// Those that suit the pictures.
    pub tones: Tones,
    /// Only an input's first outcome is looked at for this.
    pub looks_clumped: bool,
    /// Roughly what it holds.
    pub bytes: usize,
    /// Whether the bars had their stability when they were coloured.
    pub has_stability: bool,
    /// Likewise their measures.
    pub is_measured: bool,
    /// For each kind, whether any bar starts or stops so.
    events: [bool; Event::NAMES.len()],
    last_image: Mutex<Option<(usize, Arc<LevelImage>)>>,
    last_family: Mutex<Option<(BarId, Arc<BTreeSet<BarId>>)>>,
}

impl Outcome {
    /// It has no colours until it is [`Outcome::recoloured`].
    pub fn new(
        analysis: Analysis,
        segmenter: Segmenter,
        reader: Shared<Reader>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let has_bad_frames = analysis
            .recording
            .stamps
            .iter()
            .any(|it| it.picture() != it.number);
        let mut remarks = monitor.take_remarks();
        let name = format!("{}: ", reader.request.path.display());
        for Remark { text, .. } in &mut remarks {
            *text = text.strip_prefix(&name).unwrap_or(text).to_owned();
        }
        let is_shown = analysis.settings().pictures.is_none();
        let mut tones = match is_shown && (has_bad_frames || segmenter.kept().is_some()) {
            true => (analysis.recording).tones(&mut &*reader, analysis.resources, monitor)?,
            false => reader.tones(),
        };
        tones.are_labels |= is_shown && analysis.recording.takes_labels();
        tones.composite = reader.tones().composite;
        let mut events = [false; Event::NAMES.len()];
        for bar in analysis.bars() {
            events[bar.birth_event() as usize] = true;
            events[bar.death_event() as usize] = true;
        }
        Ok(Self {
            tones,
            events,
            segmenter,
            remarks,
            colours: Shared::default(),
            colour_by: ColourBy::Identity,
            identities: String::new(),
            bytes: analysis.heap_bytes(),
            looks_clumped: false,
            has_stability: false,
            is_measured: false,
            analysis: Arc::new(analysis),
            last_family: Mutex::default(),
            reader,
            last_image: Mutex::default(),
        })
    }

    pub fn has(&self, event: Event) -> bool {
        self.events[event as usize]
    }

    pub fn resolved(&self) -> Resolved {
        Resolved {
            recording: self.analysis.recording.clone(),
            segmenter: self.segmenter.clone(),
        }
    }

    /// `kept` is as for [`Colours::new`].
    pub fn recoloured(&self, colour_by: ColourBy, kept: &str) -> Self {
        let identities = Colours::new(&self.analysis, ColourBy::Identity, kept).digits();
        Self {
            analysis: self.analysis.clone(),
            segmenter: self.segmenter.clone(),
            remarks: self.remarks.clone(),
            has_stability: self.analysis.stability.get().is_some(),
            is_measured: self.analysis.readings().is_some(),
            colour_by,
            colours: Shared::new(Colours::new(&self.analysis, colour_by, &identities)),
            identities,
            reader: self.reader.clone(),
            last_image: Mutex::default(),
            last_family: Mutex::default(),
            ..*self
        }
    }

    /// For a workspace: nothing, unless a fresh analysis would colour its bars otherwise.
    pub fn kept_colours(&self) -> String {
        let fresh = Colours::new(&self.analysis, ColourBy::Identity, "").digits();
        if fresh == self.identities {
            String::new()
        } else {
            self.identities.clone()
        }
    }

    /// The bar, and in a lineage its ancestors and descendants.
    pub fn family(&self, id: BarId) -> Arc<BTreeSet<BarId>> {
        let analysis = &self.analysis;
        let find = || {
            let mut family = BTreeSet::from([id]);
            if analysis.lineage.is_some() {
                // Ids follow births, so a parent comes before its children.
                for other in (id.index()..analysis.bar_count()).map(BarId::from_index) {
                    if analysis
                        .parent(other)
                        .is_some_and(|it| family.contains(&it))
                    {
                        family.insert(other);
                    }
                }
                family.extend(std::iter::successors(Some(id), |&it| analysis.parent(it)));
            }
            (id, Arc::new(family))
        };
        let mut last = lock(&self.last_family);
        last.take_if(|(kept, _)| *kept != id);
        last.get_or_insert_with(find).1.clone()
    }

    /// Hovering asks for one level many times over, so the last one is kept.
    pub fn level_image(&self, level: usize) -> Arc<LevelImage> {
        let mut last = lock(&self.last_image);
        last.take_if(|(kept, _)| *kept != level);
        let label = || (level, Arc::new(self.analysis.level_image(level)));
        last.get_or_insert_with(label).1.clone()
    }

    /// The bar of `other` that covers most of this one's carrier, in the frame nearest `level`.
    pub fn follow(&self, id: BarId, level: usize, other: &Self) -> Option<BarId> {
        let bar = self.analysis.bar(id);
        let level = nearest_level_in(&bar, level, false);
        let carrier = self.analysis.carrier(id, level)?;
        let frame = self.analysis.recording.frame_at(level);
        let other_level = other.analysis.recording.level_of_frame(frame);
        let (image, other_image) = (self.level_image(level), other.level_image(other_level));
        let mut votes: BTreeMap<BarId, usize> = BTreeMap::new();
        let in_carrier =
            |&y: &usize| (carrier.min[1]..carrier.max[1]).contains(&(image.place_of(y)[0] as i32));
        for y in image.rows().filter(in_carrier) {
            let runs = image.runs(bar.dim.phase(), y);
            for (columns, _) in runs.filter(|(_, component)| *component == carrier.component) {
                let x = columns.start.midpoint(columns.end);
                let found = other.analysis.bar_at_pixel(&other_image, other_level, x, y);
                if let Some(found) = found.filter(|&found| other.analysis.bar(found).dim == bar.dim)
                {
                    *votes.entry(found).or_default() += columns.len();
                }
            }
        }
        votes
            .into_iter()
            .max_by_key(|&(_, pixels)| pixels)
            .map(|(id, _)| id)
    }
}

impl Analysis {
    /// Whether separating promises to help, by the middle and the last frame.
    pub(super) fn looks_clumped(&self) -> bool {
        let (recording, last) = (&self.recording, self.masks.len() - 1);
        let topology = recording.settings.topology.frame_by_frame();
        let is_open = recording.space().is_plain()
            && recording.settings.segmentation.separate.is_none()
            && !recording.takes_labels()
            && !recording.sees_labels();
        is_open
            && [last / 2, last]
                .iter()
                .any(|&it| looks_clumped(&topology.prepare(self.masks[it].mask.clone(), None)))
    }
}

/// Unless `between` is allowed, a real frame if the bar has any.
pub fn nearest_level_in(bar: &Bar, level: usize, between: bool) -> usize {
    match between || bar.frames() == 0 {
        true => level.clamp(bar.birth_level, bar.death_level),
        false => 2 * (level / 2).clamp(bar.birth_level.div_ceil(2), bar.death_level / 2),
    }
}
