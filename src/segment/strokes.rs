//! What a user has painted: pixels that are ground, or object, whatever else is said of them.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use serde::{Deserialize, Serialize};

use super::Crop;
use crate::error::{Error, Result};
use crate::mask::Mask;
use crate::source::{self, PlaneChoice, SourceInfo};

const PAINTED: &str = "painted:";

/// Cloning and comparing cost next to nothing while the pages are the same.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Strokes {
    /// The file that they are to be read from, or still are as they were read from.
    file: Option<PathBuf>,
    /// By the source's frame numbers. None is blank, and all have one size.
    pages: Arc<BTreeMap<usize, Arc<Page>>>,
}

/// No pixel is in both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    pub ground: Mask,
    pub object: Mask,
}

#[cfg(any(feature = "gui", test))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Ground,
    Object,
    Eraser,
}

impl Page {
    /// Its part that lies in `region`.
    pub fn within(&self, region: Crop) -> Self {
        let part = |mask: &Mask| mask.cropped([region.x, region.y], [region.width, region.height]);
        Self {
            ground: part(&self.ground),
            object: part(&self.object),
        }
    }

    pub fn over(&self, mask: &Mask) -> Mask {
        mask.or(&self.object).without(&self.ground)
    }
}

impl Strokes {
    /// A file's name, or the strokes themselves as a workspace has them.
    pub fn from_word(word: &OsStr) -> Result<Self, String> {
        match word.to_str().filter(|it| it.starts_with(PAINTED)) {
            Some(text) => Ok(text.to_owned().try_into()?),
            None => Ok(Self {
                file: Some(word.into()),
                ..Self::default()
            }),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn page(&self, number: usize) -> Option<&Arc<Page>> {
        self.pages.get(&number)
    }

    pub fn pages(&self) -> impl Iterator<Item = (usize, &Page)> {
        self.pages.iter().map(|(&number, page)| (number, &**page))
    }

    /// Whether there is any ground, and any object.
    pub fn classes(&self) -> [bool; 2] {
        let has = |mask: fn(&Page) -> &Mask| self.pages().any(|(_, page)| !mask(page).is_blank());
        [has(|it| &it.ground), has(|it| &it.object)]
    }

    /// Whether every painted pixel of `others` is painted alike here.
    pub fn include(&self, others: &Self) -> bool {
        others.pages().all(|(number, other)| {
            let holds =
                |all: &Mask, some: &Mask| size(all) == size(some) && some.without(all).is_blank();
            self.page(number).is_some_and(|own| {
                holds(&own.ground, &other.ground) && holds(&own.object, &other.object)
            })
        })
    }

    /// `pixels` has the picture's size.
    #[cfg(any(feature = "gui", test))]
    pub fn paint(&mut self, number: usize, pixels: &Mask, ink: Ink) {
        let (pages, blank) = (Arc::make_mut(&mut self.pages), pixels.without(pixels));
        let old = pages.remove(&number);
        let with = |mask: Option<&Mask>, own: Ink| match (mask.unwrap_or(&blank), ink == own) {
            (mask, true) => mask.or(pixels),
            (mask, false) => mask.without(pixels),
        };
        let page = Page {
            ground: with(old.as_ref().map(|it| &it.ground), Ink::Ground),
            object: with(old.as_ref().map(|it| &it.object), Ink::Object),
        };
        if !(page.ground.is_blank() && page.object.is_blank()) {
            pages.insert(number, Arc::new(page));
        }
        self.file = None;
    }

    /// Reads their file, if they name one.
    pub fn load(&mut self) -> Result<()> {
        let Some(path) = &self.file else {
            return Ok(());
        };
        let (mut file, mut pages) = (
            source::open(path, &PlaneChoice::default(), 1)?,
            BTreeMap::new(),
        );
        for number in 0.. {
            let Some(fetched) = file.fetch(number)? else {
                break;
            };
            let frame = fetched.decode()?;
            let (width, values) = (frame.width(), frame.values());
            if let Some(place) = values.iter().position(|it| ![0.0, 1.0, 2.0].contains(it)) {
                let (value, x, y) = (values[place], place % width, place / width);
                let why = format!(
                    "as --strokes, it may hold only 0 (unpainted), 1 (ground) and 2 (object), but page {number} has {value} at {x},{y}"
                );
                return Err(Error::input(path, why));
            }
            let [painted, object] = [0.5, 1.5].map(|it| super::threshold(&frame, it, false));
            // Even blank strokes must have the input's size, so one page stays to tell it.
            if !painted.is_blank() || number == 0 {
                let ground = painted.without(&object);
                pages.insert(number, Arc::new(Page { ground, object }));
            }
        }
        if pages.len() > 1 {
            pages.retain(|_, page| !(page.ground.is_blank() && page.object.is_blank()));
        }
        self.pages = Arc::new(pages);
        Ok(())
    }

    /// Fails unless they fit the input. A stream's length is not known before it is read.
    pub fn check(&self, info: &SourceInfo, knows_length: bool) -> Result<()> {
        let Some((&last, page)) = self.pages.last_key_value() else {
            return Ok(());
        };
        let ([width, height], count) = (size(&page.ground), info.frame_count);
        let why = if [width, height] != [info.width, info.height] {
            format!(
                "the --strokes are {width}x{height}, but must be {}x{} like the input",
                info.width, info.height
            )
        } else if knows_length && last >= count {
            format!(
                "the --strokes have paint on page {last}, but the input has {count} frame(s), counted from 0"
            )
        } else {
            return Ok(());
        };
        Err(Error::input(self.file().unwrap_or(&info.path), why))
    }

    pub(super) fn hash_into(&self, hasher: &mut impl Hasher) {
        let mut bytes = Vec::new();
        self.write(&mut bytes).expect("a vector takes any bytes");
        hasher.write(&bytes);
    }

    fn write(&self, output: &mut impl Write) -> io::Result<()> {
        for (number, page) in self.pages() {
            let [width, height] = size(&page.ground);
            for field in [number, width, height] {
                output.write_all(&(field as u32).to_le_bytes())?;
            }
            page.ground.write_packed(output)?;
            page.object.write_packed(output)?;
        }
        Ok(())
    }

    fn read(text: &str) -> Option<Self> {
        let bytes = BASE64_STANDARD.decode(text).ok()?;
        let (input, mut pages) = (
            &mut BufReader::new(ZlibDecoder::new(&bytes[..])),
            BTreeMap::new(),
        );
        let mut sizes = None;
        while !input.fill_buf().ok()?.is_empty() {
            let mut fields = [[0; 4]; 3];
            input.read_exact(fields.as_flattened_mut()).ok()?;
            let [number, width, height] = fields.map(|it| u32::from_le_bytes(it) as usize);
            source::check_size(width, height)
                .ok()
                .filter(|()| *sizes.get_or_insert([width, height]) == [width, height])?;
            let ground = Mask::read_packed(width, height, input)?;
            let object = Mask::read_packed(width, height, input)?.without(&ground);
            pages.insert(number, Arc::new(Page { ground, object }));
        }
        let pages = Arc::new(pages);
        Some(Self { file: None, pages })
    }
}

fn size(mask: &Mask) -> [usize; 2] {
    [mask.width(), mask.height()]
}

impl PartialEq for Strokes {
    fn eq(&self, other: &Self) -> bool {
        self.pages == other.pages
    }
}

impl TryFrom<String> for Strokes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let why = "a workspace holds the strokes themselves; give a file of them with --strokes";
        Self::read(text.strip_prefix(PAINTED).ok_or(why)?).ok_or("the painted strokes are damaged")
    }
}

/// The strokes themselves, so that a workspace needs no other file.
impl From<Strokes> for String {
    fn from(strokes: Strokes) -> Self {
        let mut packer = io::BufWriter::new(ZlibEncoder::new(Vec::new(), Compression::default()));
        let packed = strokes
            .write(&mut packer)
            .and_then(|()| packer.into_inner()?.finish());
        PAINTED.to_owned() + &BASE64_STANDARD.encode(packed.expect("a vector takes any bytes"))
    }
}
