//! The part of the picture to analyse, from a file or drawn as polygons.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::mask::Mask;
use crate::source::{self, PlaneChoice, SourceInfo};

const POLYGON: &str = "polygon:";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Region {
    /// Where this picture is not 0.
    File(PathBuf),
    /// The pixels whose centres lie in any of them. Pixel 0,0 reaches from corner 0,0 to 1,1.
    Polygons(Vec<Vec<[i32; 2]>>),
}

impl Region {
    /// It has the size of the source's picture.
    pub(super) fn mask(&self, info: &SourceInfo) -> Result<Mask> {
        match self {
            Self::File(path) => read(path, info),
            Self::Polygons(polygons) => {
                let nothing = Mask::from_fn(info.width, info.height, |_, _| false);
                let masks = (polygons.iter()).map(|corners| fill(corners, info.width, info.height));
                Ok(masks.fold(nothing, |union, mask| union.or(&mask)))
            }
        }
    }
}

fn read(path: &Path, info: &SourceInfo) -> Result<Mask> {
    let refuse = |why: String| Error::input(path, format!("as a --region, {why}"));
    let mut file = source::open(path, &PlaneChoice::default(), 1)?;
    let (width, height, count) = (
        file.info().width,
        file.info().height,
        file.info().frame_count,
    );
    if (width, height) != (info.width, info.height) {
        return Err(refuse(format!(
            "it must be {}x{} like the input, but is {width}x{height}",
            info.width, info.height
        )));
    }
    let Some(picture) = file.fetch(0)?.filter(|_| count == 1) else {
        return Err(refuse(format!("it must be one picture, but has {count}")));
    };
    let values = picture.decode()?.values();
    Ok(Mask::from_fn(width, height, |x, y| {
        values[y * width + x].abs() > 0.0
    }))
}

/// By the even-odd rule, so an outline may cross itself.
fn fill(corners: &[[i32; 2]], width: usize, height: usize) -> Mask {
    let mut builder = Mask::builder(width, height);
    for y in 0..height {
        let middle = y as f64 + 0.5;
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let crossings = sides.filter_map(|(from, to)| {
            let ([x0, y0], [x1, y1]) = (from.map(f64::from), to.map(f64::from));
            let x = x0 + (middle - y0) * (x1 - x0) / (y1 - y0);
            ((y0 < middle) != (y1 < middle)).then(|| (x.round() as usize).min(width))
        });
        let mut crossings: Vec<usize> = crossings.collect();
        crossings.sort_unstable();
        for pair in crossings.chunks_exact(2).filter(|pair| pair[0] < pair[1]) {
            builder.push_run(pair[0], pair[1]);
        }
        builder.end_row();
    }
    builder.finish()
}

impl FromStr for Region {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "expected a picture file, or polygon:X,Y,X,Y,X,Y with three or more \
                            corners in whole pixels and / between polygons";
        let corners = |text: &str| {
            let numbers = text.split(',').map(|number| number.trim().parse().ok());
            let numbers = numbers.collect::<Option<Vec<i32>>>()?;
            let (corners, rest) = numbers.as_chunks::<2>();
            (corners.len() >= 3 && rest.is_empty()).then(|| corners.to_vec())
        };
        let region = match text.strip_prefix(POLYGON) {
            Some(list) => (list.split('/').map(corners).collect::<Option<_>>()).map(Self::Polygons),
            None => (!text.is_empty()).then(|| Self::File(text.into())),
        };
        region.ok_or_else(|| FORM.to_owned())
    }
}

impl Display for Region {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = |corners: &Vec<[i32; 2]>| {
            let pairs = corners.iter().map(|[x, y]| format!("{x},{y}"));
            pairs.collect::<Vec<_>>().join(",")
        };
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Polygons(polygons) => {
                let polygons: Vec<String> = polygons.iter().map(text).collect();
                write!(f, "{POLYGON}{}", polygons.join("/"))
            }
        }
    }
}

impl TryFrom<String> for Region {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map_err(|why| format!("region {text}: {why}"))
    }
}

impl From<Region> for String {
    fn from(region: Region) -> Self {
        region.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::drawn;

    #[test]
    fn polygons_hold_the_pixels_whose_centres_they_cover() {
        let text = "polygon:0,0,2,0,2,2,0,2/3,-5,99,-5,99,1,3,1/2,4,6,2,6,4";
        let region: Region = text.parse().unwrap();
        assert_eq!(region.to_string(), text);
        let info = SourceInfo {
            width: 6,
            height: 4,
            ..SourceInfo::default()
        };
        let expected = drawn(&["##.###", "##....", ".....#", "...###"]);
        assert_eq!(region.mask(&info).unwrap(), expected);
    }

    #[test]
    fn malformed_polygons_are_refused() {
        for corners in [
            "",
            "1,2,3,4",
            "1,2,3,4,5,6,7",
            "0,0,4,0,4,4/",
            "a,0,4,0,4,4",
        ] {
            assert!(format!("polygon:{corners}").parse::<Region>().is_err());
        }
    }
}
