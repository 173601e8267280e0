//! Which of the pictures in DICOM files belong together, and their order in depth and time.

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

/// Slices that are closer than this, in millimetres, are at one place.
const SAME_PLACE: f64 = 1e-4;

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
            self.number(tag::SLOPE).unwrap_or(1.0),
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
        let date = Some(self.text(tag::ACQUISITION_DATE)).filter(|it| !it.is_empty());
        [
            listed.or_else(|| Some(milliseconds(tag::FRAME_TIME)? * self.frame as f64)),
            milliseconds(tag::TRIGGER_TIME).or_else(|| milliseconds(tag::TRIGGER_DELAY)),
            milliseconds(tag::FRAME_REFERENCE_TIME),
            moment(self.text(tag::FRAME_DATE_AND_TIME)),
            moment(&format!(
                "{}{}",
                date.unwrap_or("19700101"),
                self.text(tag::ACQUISITION_TIME)
            )),
        ]
    }

    /// Among the pictures at its place.
    fn turn(&self) -> Vec<f64> {
        let stated = self
            .number(tag::TEMPORAL_POSITION)
            .or(self.number(tag::TEMPORAL_INDEX));
        let [_, clocks @ ..] = self.clocks();
        let last = [self.number(tag::INSTANCE_NUMBER), Some(self.frame as f64)];
        [stated]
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

/// By the series' numbers. Echoes, and views from other sides or of other sizes, count as series too.
pub fn group(files: Vec<Pictures>) -> Vec<Vec<Picture>> {
    let mut groups: BTreeMap<_, Vec<Picture>> = BTreeMap::new();
    for file in files.into_iter().map(Arc::new) {
        for frame in 0..file.count {
            let picture = Picture {
                file: file.clone(),
                frame,
            };
            let hundredths = |tag| {
                Vec::from_iter(
                    picture
                        .numbers(tag)
                        .iter()
                        .map(|it| (it * 100.0).round() as i64),
                )
            };
            let key = (
                hundredths(tag::SERIES_NUMBER),
                picture.text(tag::SERIES).to_owned(),
                [tag::ECHO_NUMBER, tag::EFFECTIVE_ECHO_TIME, tag::ORIENTATION].map(hundredths),
                [file.raster.width, file.raster.height, file.raster.samples],
                file.raster.number.sample_type().name(),
            );
            groups.entry(key).or_default().push(picture);
        }
    }
    groups.into_values().collect()
}

/// There is at least one picture.
pub fn arrange(pictures: Vec<Picture>) -> Parsed<Arranged> {
    let mut placed = Vec::from_iter(pictures.into_iter().map(|it| (it.depth(), it.turn(), it)));
    placed.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut slices = Vec::from_iter(placed.chunk_by_mut(|one, other| other.0 - one.0 < SAME_PLACE));
    for slice in &mut slices {
        slice.sort_by(|one, other| {
            one.1
                .iter()
                .zip(&other.1)
                .fold(std::cmp::Ordering::Equal, |order, (a, b)| {
                    order.then(a.total_cmp(b))
                })
        });
    }
    let times = slices[0].len();
    if let Some(odd) = slices.iter().find(|it| it.len() != times) {
        return Err(format!(
            "pictures are missing or repeated: the slice at {} mm has {times}, but that at {} mm has {}",
            slices[0][0].0,
            odd[0].0,
            odd.len()
        ));
    }
    let clocks = Vec::from_iter(slices[0].iter().map(|it| it.2.clocks()));
    let mut readings = (0..5).filter_map(|clock| {
        clocks
            .iter()
            .map(|it| it[clock])
            .collect::<Option<Vec<f64>>>()
    });
    let seconds = readings.find(|it| it.is_sorted_by(|earlier, later| earlier < later));
    let in_order =
        (0..times).flat_map(|time| slices.iter().map(move |slice| slice[time].2.clone()));
    Ok(Arranged {
        axes: match slices.len() {
            1 => vec![Kind::Frames.of(times)],
            depth => vec![Kind::Time.of(times), Kind::Depth.of(depth)],
        },
        pictures: in_order.collect(),
        depths: slices.iter().map(|it| it[0].0).collect(),
        seconds: seconds.unwrap_or_default(),
    })
}
