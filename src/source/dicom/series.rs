//! Which of the pictures in DICOM files belong together, and their order in depth and time.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use dicom_core::Tag;

use super::header::tag;
use super::pixels::Pictures;
use crate::source::axis_order::Kind;
use crate::source::file::Parsed;
use crate::source::meaning::Line;
use crate::source::planes::Axis;
use crate::source::units::date_seconds;

/// Slices that are closer than this share of a pixel are at one place. Pixels of unknown size count as 1 mm.
const SAME_PLACE: f64 = 0.02;
/// Direction cosines that differ by less are of one view.
const SAME_VIEW: f64 = 0.01;

#[derive(Clone)]
pub struct Picture {
    pub file: Arc<Pictures>,
    pub frame: usize,
}

pub struct Arranged {
    pub axes: Vec<Axis>,
    /// In the order of the axes.
    pub pictures: Vec<Picture>,
    /// Of the slices, in millimetres.
    pub depths: Vec<f64>,
    pub seconds: Vec<f64>,
}

impl Picture {
    pub fn number(&self, tag: Tag) -> Option<f64> {
        self.file.header.number(self.frame, tag)
    }

    pub fn numbers(&self, tag: Tag) -> Vec<f64> {
        self.file.header.numbers(self.frame, tag)
    }

    pub fn text(&self, tag: Tag) -> &str {
        self.file.header.text(self.frame, tag)
    }

    pub fn line(&self) -> Line {
        [
            self.number(tag::SLOPE)
                .or(self.number(tag::DOSE_SCALE))
                .unwrap_or(1.0),
            self.number(tag::INTERCEPT).unwrap_or(0.0),
        ]
    }

    /// Along the normal of its plane.
    fn depth(&self) -> f64 {
        let own = match (
            &self.numbers(tag::POSITION)[..],
            &self.numbers(tag::ORIENTATION)[..],
        ) {
            (&[x, y, z], &[a, b, c, d, e, f]) => {
                x * (b * f - c * e) + y * (c * d - a * f) + z * (a * e - b * d)
            }
            (&[_, _, z], _) => z,
            _ => self.number(tag::SLICE_LOCATION).unwrap_or(0.0),
        };
        own + self
            .numbers(tag::FRAME_OFFSETS)
            .get(self.frame)
            .unwrap_or(&0.0)
    }

    /// In seconds, by each of the clocks that modalities use.
    fn clocks(&self) -> [Option<f64>; 5] {
        let milliseconds = |tag| Some(self.number(tag)? / 1000.0);
        let intervals = self.numbers(tag::FRAME_TIME_VECTOR);
        let listed = intervals
            .get(..=self.frame)
            .map(|it| it.iter().sum::<f64>() / 1000.0);
        [
            listed.or_else(|| Some(milliseconds(tag::FRAME_TIME)? * self.frame as f64)),
            milliseconds(tag::TRIGGER_TIME).or_else(|| milliseconds(tag::TRIGGER_DELAY)),
            milliseconds(tag::FRAME_REFERENCE_TIME),
            moment(self.text(tag::FRAME_DATE_AND_TIME)),
            self.acquired(),
        ]
    }

    fn acquired(&self) -> Option<f64> {
        let date = Some(self.text(tag::ACQUISITION_DATE)).filter(|it| !it.is_empty());
        let time = self.text(tag::ACQUISITION_TIME);
        moment(&format!("{}{time}", date.unwrap_or("19700101")))
            .or_else(|| moment(self.text(tag::ACQUISITION_DATE_AND_TIME)))
    }

    /// In MR: magnitude, phase, real or imaginary, by its first letter.
    fn component(&self) -> char {
        let kinds = self.text(tag::IMAGE_TYPE).split('\\').skip(2);
        let mut words = [self.text(tag::COMPLEX_COMPONENT)].into_iter().chain(kinds);
        let word = words.find(|it| ["P", "PHASE", "R", "REAL", "I", "IMAGINARY"].contains(it));
        word.and_then(|it| it.chars().next()).unwrap_or('M')
    }

    fn stated_turn(&self) -> Option<f64> {
        self.number(tag::TEMPORAL_POSITION)
            .or(self.number(tag::TEMPORAL_INDEX))
    }

    /// Among the pictures at its place.
    fn turn(&self) -> Vec<f64> {
        let [_, clocks @ ..] = self.clocks();
        let last = [self.number(tag::INSTANCE_NUMBER), Some(self.frame as f64)];
        [self.stated_turn()]
            .into_iter()
            .chain(clocks)
            .chain(last)
            .map(|it| it.unwrap_or(0.0))
            .collect()
    }
}

/// From YYYYMMDDHHMMSS.FFFFFF, which a time zone may follow.
fn moment(text: &str) -> Option<f64> {
    let text = text.split(['+', '-']).next()?;
    let fields =
        [0..4, 4..6, 6..8, 8..10, 10..12, 12..text.len()].map(|part| text.get(part)?.parse().ok());
    date_seconds(&fields.into_iter().collect::<Option<Vec<f64>>>()?)
}

/// By the series' numbers. Echoes, phases, and views from other sides or of other sizes count as series too.
pub fn group(files: Vec<Pictures>) -> Vec<Vec<Picture>> {
    let mut groups: BTreeMap<_, Vec<Picture>> = BTreeMap::new();
    let mut views: Vec<Vec<f64>> = Vec::new();
    let hundredths = |all: &[f64]| Vec::from_iter(all.iter().map(|it| (it * 100.0).round() as i64));
    for file in files.into_iter().map(Arc::new) {
        for frame in 0..file.count {
            let picture = Picture {
                file: file.clone(),
                frame,
            };
            let own = picture.numbers(tag::ORIENTATION);
            let is_alike = |view: &Vec<f64>| {
                view.len() == own.len()
                    && view
                        .iter()
                        .zip(&own)
                        .all(|(a, b)| (a - b).abs() < SAME_VIEW)
            };
            let view = views.iter().position(is_alike).unwrap_or_else(|| {
                views.push(own);
                views.len() - 1
            });
            let numbers = |tag| hundredths(&picture.numbers(tag));
            let key = (
                numbers(tag::SERIES_NUMBER),
                picture.text(tag::SERIES).to_owned(),
                [tag::ECHO_NUMBER, tag::EFFECTIVE_ECHO_TIME].map(numbers),
                hundredths(&views[view]),
                picture.component(),
                [file.raster.width, file.raster.height, file.raster.samples],
                file.raster.number.sample_type().name(),
            );
            groups.entry(key).or_default().push(picture);
        }
    }
    groups.into_values().collect()
}

struct Placed {
    picture: Picture,
    depth: f64,
    turn: Vec<f64>,
}

/// Those of one place.
fn sort_by_time(pictures: &mut [Placed]) {
    let number = |it: &Placed| it.picture.number(tag::INSTANCE_NUMBER).unwrap_or(0.0);
    pictures.sort_by(|one, other| number(one).total_cmp(&number(other)));
    // Pictures that were taken one by one may span many heartbeats, and the trigger's clock restarts at each.
    let is_live = pictures[0].picture.stated_turn().is_none()
        && pictures.is_sorted_by(|one, other| {
            number(one) < number(other) && one.picture.acquired() < other.picture.acquired()
        });
    if !is_live {
        pictures.sort_by(|one, other| {
            let mut orders = one
                .turn
                .iter()
                .zip(&other.turn)
                .map(|(a, b)| a.total_cmp(b));
            orders.find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
        });
    }
}

/// There is at least one picture.
pub fn arrange(pictures: Vec<Picture>) -> Parsed<Arranged> {
    let pixel_mm = pictures[0]
        .number(tag::PIXEL_SPACING)
        .filter(|it| *it > 0.0);
    let same_place_mm = SAME_PLACE * pixel_mm.unwrap_or(1.0);
    let mut placed = Vec::from_iter(pictures.into_iter().map(|picture| Placed {
        depth: picture.depth(),
        turn: picture.turn(),
        picture,
    }));
    placed.sort_by(|one, other| one.depth.total_cmp(&other.depth));
    let mut slices =
        Vec::from_iter(placed.chunk_by_mut(|one, other| other.depth - one.depth < same_place_mm));
    slices.iter_mut().for_each(|it| sort_by_time(it));
    let times = slices[0].len();
    if let Some(odd) = slices.iter().find(|it| it.len() != times) {
        return Err(format!(
            "pictures are missing or repeated: the slice at {} mm has {times}, but that at {} mm has {}",
            slices[0][0].depth,
            odd[0].depth,
            odd.len()
        ));
    }
    let clocks = Vec::from_iter(slices[0].iter().map(|it| it.picture.clocks()));
    let mut readings = (0..5).filter_map(|clock| {
        clocks
            .iter()
            .map(|it| it[clock])
            .collect::<Option<Vec<f64>>>()
    });
    let seconds = readings.find(|it| it.is_sorted_by(|earlier, later| earlier < later));
    let in_order =
        (0..times).flat_map(|time| slices.iter().map(move |slice| slice[time].picture.clone()));
    Ok(Arranged {
        axes: match slices.len() {
            1 => vec![Kind::Frames.of(times)],
            depth => vec![Kind::Time.of(times), Kind::Depth.of(depth)],
        },
        pictures: in_order.collect(),
        depths: slices.iter().map(|it| it[0].depth).collect(),
        seconds: seconds.unwrap_or_default(),
    })
}
