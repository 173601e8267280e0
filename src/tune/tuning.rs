//! The tuner's findings as plain settings, each with its reason.

use super::rehearsal::BLINK;
use super::survey::Survey;
use super::trial::Trial;
use super::volumes::Volumes;
use crate::analysis::Settings;
use crate::correct::BadFrames;
use crate::segment::{Spread, Threshold};

/// Drift is followed if one jump is this share of an object's width, and at least so many pixels.
const JUMP: f32 = 0.25;
const LEAST_JUMP: f32 = 3.0;

#[derive(Clone, Debug)]
pub struct Tuning {
    pub settings: Settings,
    pub reasons: Vec<Reason>,
    /// If not, the settings are only a guess.
    pub is_clear: bool,
    /// One sentence on what was found.
    pub summary: String,
    #[cfg_attr(not(any(feature = "gui", test)), expect(dead_code))]
    pub(super) trial: Option<Trial>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    /// The option's name, without its dashes.
    pub setting: &'static str,
    pub text: String,
}

/// A tuning in the making, which never changes what the user gave.
#[derive(Clone)]
pub(super) struct Draft {
    pub settings: Settings,
    given: Vec<&'static str>,
    reasons: Vec<Reason>,
    /// If the settings are those of their mosaic.
    pub volumes: Option<Volumes>,
}

impl Draft {
    pub fn new(settings: &Settings, given: &[&'static str]) -> Self {
        let mut given = given.to_vec();
        given.extend(settings.topology.periodic.map(|_| "correct-drift"));
        // One limit on a size is enough.
        for [in_a_frame, in_a_life] in [["min-area", "speck-area"], ["min-hole", "pinhole-area"]] {
            given.extend(given.contains(&in_a_frame).then_some(in_a_life));
        }
        Self {
            settings: settings.clone(),
            given,
            reasons: Vec::new(),
            volumes: None,
        }
    }

    pub fn given<T>(&self, setting: &str, value: T) -> Option<T> {
        self.given.contains(&setting).then_some(value)
    }

    /// Whether the setting is the tuner's to choose, in which case the reason is kept.
    pub fn choose(&mut self, setting: &'static str, text: String) -> bool {
        let is_free = !self.given.contains(&setting);
        if is_free {
            self.reasons.push(Reason { setting, text });
        }
        is_free
    }

    pub fn take_bad_frames(&mut self, survey: &Survey) {
        let text = match survey.bad_frames() {
            0 if survey.is_complete => return,
            0 => "not all frames were sampled, so flashes and dropouts are looked for as they are read".to_owned(),
            1 => "a frame is a flash or a dropout".to_owned(),
            count => format!("{count} frames are flashes or dropouts"),
        };
        if self.choose("bad-frames", text) {
            self.settings.corrections.bad_frames = BadFrames::Auto;
        }
    }

    pub fn take_brightness(&mut self, survey: &Survey) {
        let factors = Spread::of(survey.rows.iter().map(|(_, row)| row.gain.factor));
        let text = match 100.0 * (1.0 - factors.quantile(0.0) / factors.quantile(1.0)) {
            percent @ 10.0.. => format!("some frames are {percent:.0}% dimmer than others"),
            _ => "the ground's brightness changes between frames".to_owned(),
        };
        self.settings.corrections.brightness |= self.choose("correct-brightness", text);
    }

    pub fn take_drift(&mut self, survey: &Survey, trial: &Trial) {
        let jump = survey.longest_jump();
        if jump >= LEAST_JUMP.max(JUMP * width(trial)) {
            let text = format!("the stage moves by up to {jump:.0} px at a time");
            self.settings.corrections.drift |= self.choose("correct-drift", text);
        }
    }

    pub fn take_bridge(&mut self) {
        if self.choose("bridge", "some objects blink".to_owned()) {
            self.settings.topology.bridge = BLINK as u32;
        }
    }

    pub fn for_masks(self) -> Tuning {
        let summary = "these are masks or labels already, so they are left as they are";
        self.into_tuning(true, summary.to_owned(), None)
    }

    pub fn finish(mut self, trial: Option<Trial>) -> Tuning {
        let Some(trial) = trial else {
            let summary = "no clear objects: nothing stands out from the ground";
            return self.into_tuning(false, summary.to_owned(), None);
        };
        self.take_segmentation(&trial);
        let (cut, across) = (trial.cut, width(&trial));
        let is_clear = cut.is_clear();
        let shade = if trial.recipe.dark { "dark" } else { "bright" };
        let summary = match (cut.components.count, cut.holes.count) {
            _ if !is_clear => {
                "no clear objects, so these settings are a guess; check the masks".to_owned()
            }
            _ if self.volumes.is_some() => {
                format!("clear {shade} structures, some {across:.0} px across in a slice")
            }
            (objects, holes) if holes > objects => {
                format!(
                    "{shade} walls around about {holes:.0} clear holes a frame, some {across:.0} px across"
                )
            }
            (objects, _) => {
                format!(
                    "clear {shade} objects, about {:.0} a frame and some {across:.0} px across",
                    objects.max(1.0)
                )
            }
        };
        self.into_tuning(is_clear, summary, Some(trial))
    }

    fn take_segmentation(&mut self, trial: &Trial) {
        let Trial {
            recipe,
            cut,
            ground,
            ..
        } = trial;
        let mut chosen = self.settings.clone();
        let (segmentation, topology) = (&mut chosen.segmentation, &mut chosen.topology);
        let mut choose =
            |is_on: bool, setting, text: &str| is_on && self.choose(setting, text.to_owned());
        choose(
            recipe.moving,
            "subtract-background",
            "the objects move across a fixed scene",
        );
        choose(
            recipe.blur > 0.0,
            "blur",
            "smooths the noise and the objects' texture",
        );
        choose(
            recipe.local.is_some(),
            "local",
            "the ground is unevenly bright",
        );
        choose(
            recipe.dark,
            "invert",
            "the objects are darker than the ground",
        );
        (segmentation.subtract_background, segmentation.invert) = (recipe.moving, recipe.dark);
        (segmentation.blur, segmentation.local) = (recipe.blur, recipe.local);
        let text = format!(
            "outlines are steadiest here, {:.0} times the noise from the ground",
            cut.height / ground.noise
        );
        if choose(true, "threshold", &text) {
            segmentation.threshold = Threshold::Value(trial.threshold());
        }
        if choose(
            cut.components.limit > 1,
            "speck-area",
            "what never grows larger is a speck",
        ) {
            topology.speck_area = cut.components.limit;
        }
        if choose(
            cut.holes.limit > 1,
            "pinhole-area",
            "holes that stay smaller are noise or texture",
        ) {
            topology.pinhole_area = cut.holes.limit;
        }
        let is_separated = segmentation.separate.is_some();
        segmentation.trim |= choose(
            is_separated,
            "trim",
            "a threshold for dim objects would swell the bright ones",
        );
        self.settings = chosen;
    }

    pub fn into_tuning(mut self, is_clear: bool, summary: String, trial: Option<Trial>) -> Tuning {
        if let Some(volumes) = &self.volumes {
            volumes.restore(&mut self.settings, &mut self.reasons);
        }
        Tuning {
            settings: self.settings,
            reasons: self.reasons,
            is_clear,
            summary,
            trial,
        }
    }
}

/// Of a disc with the typical area.
fn width(trial: &Trial) -> f32 {
    2.0 * (trial.cut.typical_area / std::f32::consts::PI).sqrt()
}
