//! What one DICOM file says of its pictures. No element about the patient or the study is kept.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use dicom_core::dictionary::DataDictionary;
use dicom_core::{Tag, VR};
use dicom_dictionary_std::StandardDataDictionary;
use dicom_encoding::text::SpecificCharacterSet;
use dicom_encoding::transfer_syntax::{Codec, Endianness, TransferSyntax};
use dicom_parser::dataset::LazyDataToken;
use dicom_parser::dataset::lazy_read::LazyDataSetReader;
use dicom_parser::{StatefulDecode, StatefulDecoder};

use super::syntax::Syntax;
use crate::source::bytes::Fields;
use crate::source::file::{CUT_SHORT, Parsed, SharedFile};

/// After a preamble of 128 bytes.
pub const SIGNATURE: (usize, &[u8]) = (128, b"DICM");
const MAX_VALUE_BYTES: u32 = 1 << 20;

macro_rules! kept_tags {
    ($($name:ident = $group:literal $element:literal),* $(,)?) => {
        /// The only elements that are read.
        pub mod tag {
            use super::Tag;
            $(pub const $name: Tag = Tag($group, $element);)*
            pub(super) const KEPT: &[Tag] = &[$($name),*];
        }
    };
}

kept_tags!(
    TRANSFER_SYNTAX = 0x0002 0x0010,
    IMAGE_TYPE = 0x0008 0x0008,
    ACQUISITION_DATE = 0x0008 0x0022,
    ACQUISITION_DATE_AND_TIME = 0x0008 0x002A,
    ACQUISITION_TIME = 0x0008 0x0032,
    MODALITY = 0x0008 0x0060,
    COMPLEX_COMPONENT = 0x0008 0x9208,
    ECHO_NUMBER = 0x0018 0x0086,
    TRIGGER_TIME = 0x0018 0x1060,
    FRAME_TIME = 0x0018 0x1063,
    FRAME_TIME_VECTOR = 0x0018 0x1065,
    FRAME_DATE_AND_TIME = 0x0018 0x9074,
    EFFECTIVE_ECHO_TIME = 0x0018 0x9082,
    SERIES = 0x0020 0x000E,
    SERIES_NUMBER = 0x0020 0x0011,
    INSTANCE_NUMBER = 0x0020 0x0013,
    POSITION = 0x0020 0x0032,
    ORIENTATION = 0x0020 0x0037,
    TEMPORAL_POSITION = 0x0020 0x0100,
    SLICE_LOCATION = 0x0020 0x1041,
    TEMPORAL_INDEX = 0x0020 0x9128,
    TRIGGER_DELAY = 0x0020 0x9153,
    SAMPLES = 0x0028 0x0002,
    PHOTOMETRIC = 0x0028 0x0004,
    PLANAR = 0x0028 0x0006,
    FRAMES = 0x0028 0x0008,
    ROWS = 0x0028 0x0010,
    COLUMNS = 0x0028 0x0011,
    PIXEL_SPACING = 0x0028 0x0030,
    BITS_ALLOCATED = 0x0028 0x0100,
    BITS_STORED = 0x0028 0x0101,
    HIGH_BIT = 0x0028 0x0102,
    IS_SIGNED = 0x0028 0x0103,
    PADDING = 0x0028 0x0120,
    PADDING_LIMIT = 0x0028 0x0121,
    INTERCEPT = 0x0028 0x1052,
    SLOPE = 0x0028 0x1053,
    RESCALE_TYPE = 0x0028 0x1054,
    FRAME_REFERENCE_TIME = 0x0054 0x1300,
    FRAME_OFFSETS = 0x3004 0x000C,
    DOSE_SCALE = 0x3004 0x000E,
);

const SHARED_GROUPS: Tag = Tag(0x5200, 0x9229);
const FRAME_GROUPS: Tag = Tag(0x5200, 0x9230);
const WHOLE_PIXELS: Tag = Tag(0x7FE0, 0x0010);
const FLOAT_PIXELS: [Tag; 2] = [Tag(0x7FE0, 0x0008), Tag(0x7FE0, 0x0009)];

/// As text, in which backslashes part several values.
type Elements = HashMap<Tag, String>;

#[derive(Default)]
struct DataSet {
    common: Elements,
    /// In an enhanced file, what each frame has of its own.
    frames: Vec<Elements>,
    pixels: Option<Pixels>,
}

#[derive(Clone, Copy)]
pub struct Pixels {
    pub offset: u64,
    /// `None` where they are compressed, and come in fragments.
    pub len: Option<u64>,
    pub are_floats: bool,
    pub are_words: bool,
}

pub struct Header {
    pub path: PathBuf,
    pub syntax: Syntax,
    pub pixels: Pixels,
    common: Elements,
    frames: Vec<Elements>,
}

impl Header {
    /// `None` for a file without pictures, such as a report or a DICOMDIR.
    pub fn read(path: &Path) -> Parsed<Option<Self>> {
        // The first element tells how long the others about the file itself are.
        const META_START: u64 = 144;
        let file = SharedFile::open(path)?;
        let head = file.read(0, META_START as usize)?;
        let (syntax, start) = if head[SIGNATURE.0..].starts_with(SIGNATURE.1) {
            let len = u64::from(
                Fields {
                    bytes: &head,
                    big_endian: false,
                }
                .get::<u32>(140),
            );
            let meta = parse(&file, META_START, len, Syntax::EXPLICIT)?.common;
            let name = meta
                .get(&tag::TRANSFER_SYNTAX)
                .ok_or("its header is damaged")?;
            (Syntax::named(name)?, META_START + len)
        } else {
            (Syntax::EXPLICIT, 0)
        };
        // Some writers state one coding and use the other. In the explicit one, two capitals follow a tag.
        let first_type = file.read(start + 4, 2);
        let syntax = Syntax {
            is_explicit: first_type.is_ok_and(|it| it.iter().all(u8::is_ascii_uppercase)),
            ..syntax
        };
        let DataSet {
            common,
            frames,
            pixels,
        } = parse(&file, start, u64::MAX, syntax)?;
        let Some(pixels) = pixels else {
            return if common.contains_key(&tag::ROWS) {
                Err(CUT_SHORT.to_owned())
            } else {
                Ok(None)
            };
        };
        Ok(Some(Self {
            path: path.to_owned(),
            syntax,
            pixels,
            common,
            frames,
        }))
    }

    /// Empty if it is absent.
    pub fn text(&self, frame: usize, tag: Tag) -> &str {
        let own = self.frames.get(frame).and_then(|it| it.get(&tag));
        own.or(self.common.get(&tag)).map_or("", String::as_str)
    }

    pub fn numbers(&self, frame: usize, tag: Tag) -> Vec<f64> {
        let parts = self.text(frame, tag).split('\\');
        parts
            .filter_map(|it| it.trim().parse().ok())
            .filter(|it: &f64| it.is_finite())
            .collect()
    }

    pub fn number(&self, frame: usize, tag: Tag) -> Option<f64> {
        self.numbers(frame, tag).first().copied()
    }

    pub fn count(&self, tag: Tag, usual: usize) -> usize {
        self.number(0, tag).map_or(usual, |it| it as usize)
    }
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("its header is damaged or cut short ({error})")
}

/// Up to the pixels.
fn parse(file: &SharedFile, start: u64, len: u64, syntax: Syntax) -> Parsed<DataSet> {
    let order = if syntax.big_endian {
        Endianness::Big
    } else {
        Endianness::Little
    };
    let coding = TransferSyntax::new("", "", order, syntax.is_explicit, Codec::None);
    let stream = file.stream_from(start).take(len);
    let decoder =
        StatefulDecoder::new_with(stream, &coding, SpecificCharacterSet::default(), start);
    let mut reader = LazyDataSetReader::new(decoder.map_err(damaged)?);
    let (mut set, mut sequences) = (DataSet::default(), Vec::new());
    while let Some(token) = reader.advance() {
        match token.map_err(damaged)? {
            LazyDataToken::PixelSequenceStart if sequences.is_empty() => {
                let offset = reader.into_decoder().position();
                set.pixels = Some(Pixels {
                    offset,
                    len: None,
                    are_floats: false,
                    are_words: false,
                });
                break;
            }
            LazyDataToken::PixelSequenceStart => sequences.push(WHOLE_PIXELS),
            LazyDataToken::SequenceStart { tag, .. } => sequences.push(tag),
            LazyDataToken::SequenceEnd => _ = sequences.pop(),
            LazyDataToken::ItemStart { .. } if sequences == [FRAME_GROUPS] => {
                set.frames.push(Elements::new())
            }
            LazyDataToken::LazyValue {
                mut header,
                decoder,
            } => {
                let are_floats = FLOAT_PIXELS.contains(&header.tag);
                if sequences.is_empty() && (are_floats || header.tag == WHOLE_PIXELS) {
                    let (offset, len) = (decoder.position(), Some(header.len.0.into()));
                    set.pixels = Some(Pixels {
                        offset,
                        len,
                        are_floats,
                        are_words: header.vr == VR::OW,
                    });
                    break;
                }
                // Other sequences speak of other pictures, such as an icon, and makers' own of anything.
                let home = match sequences[..] {
                    [] | [SHARED_GROUPS, Tag(..0x2000, _)] => Some(&mut set.common),
                    [FRAME_GROUPS, Tag(..0x2000, _)] => set.frames.last_mut(),
                    _ => None,
                };
                match home
                    .filter(|_| tag::KEPT.contains(&header.tag) && header.len.0 <= MAX_VALUE_BYTES)
                {
                    Some(home) => {
                        // A program that passed the element on may not have known its type.
                        let known = StandardDataDictionary.by_tag(header.tag);
                        if let (VR::UN, Some(known)) = (header.vr, known) {
                            header.vr = known.vr.relaxed();
                        }
                        let value = decoder.read_value_preserved(&header).map_err(damaged)?;
                        home.insert(
                            header.tag,
                            value.to_str().trim_matches(['\0', ' ']).to_owned(),
                        );
                    }
                    None => decoder.skip_bytes(header.len.0).map_err(damaged)?,
                }
            }
            other => other.skip().map_err(damaged)?,
        }
    }
    Ok(set)
}
