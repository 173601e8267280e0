//! The bundled fonts, and those of the system for scripts that they lack.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use resvg::usvg::fontdb::{Database, Source};
use ttf_parser::Face;

use crate::assets::{REGULAR_FONT, STRONG_FONT};
use crate::lock::lock;

/// In ems, for a character that no font here has, though a reader's may.
const UNKNOWN_ADVANCE: f64 = 1.2;
const MAX_FOLDER_DEPTH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    Regular,
    Strong,
}

impl Weight {
    pub const BOTH: [Self; 2] = [Self::Regular, Self::Strong];

    pub fn file(self) -> &'static [u8] {
        [REGULAR_FONT, STRONG_FONT][self as usize]
    }

    pub fn face(self) -> &'static Face<'static> {
        static FACES: LazyLock<[Face; 2]> = LazyLock::new(|| {
            Weight::BOTH.map(|it| Face::parse(it.file(), 0).expect("the bundled font is valid"))
        });
        &FACES[self as usize]
    }

    pub fn css(self) -> u32 {
        [400, 600][self as usize]
    }
}

pub struct SystemFont {
    pub family: String,
    file: Arc<Vec<u8>>,
}

/// The system's font for a character, and its advance there.
type Fallback = (Arc<SystemFont>, f64);

/// Every character that was ever missing.
static FALLBACKS: Mutex<BTreeMap<char, Option<Fallback>>> = Mutex::new(BTreeMap::new());

/// In ems, without kerning.
pub fn advance(character: char, weight: Weight) -> f64 {
    advance_in(weight.face(), character)
        .or_else(|| Some(fallback(character)?.1))
        .unwrap_or(UNKNOWN_ADVANCE)
}

/// `None` if the bundled font has the character, or no font has.
pub fn system_font(character: char) -> Option<Arc<SystemFont>> {
    let is_bundled = Weight::Regular.face().glyph_index(character).is_some();
    (!is_bundled).then(|| Some(fallback(character)?.0))?
}

pub fn is_drawable(character: char) -> bool {
    Weight::Regular.face().glyph_index(character).is_some() || fallback(character).is_some()
}

/// The bundled fonts, and whichever of the system's `characters` need.
pub fn database(characters: impl Iterator<Item = char>) -> Database {
    let mut database = Database::new();
    for weight in Weight::BOTH {
        database.load_font_source(Source::Binary(Arc::new(without_substitutions(weight))));
    }
    let needed: BTreeMap<String, Arc<Vec<u8>>> = characters
        .filter_map(system_font)
        .map(|font| (font.family.clone(), font.file.clone()))
        .collect();
    for file in needed.into_values() {
        database.load_font_source(Source::Binary(file));
    }
    database
}

/// Inter would turn a user's "->" into an arrow and "3x4" into "3×4", and usvg has no switch for
/// that. So the table that says so gets a name that nothing looks for, in the same sorted place.
fn without_substitutions(weight: Weight) -> Vec<u8> {
    let mut file = weight.file().to_vec();
    let count = weight.face().raw_face().table_records.len();
    let records = file[12..].chunks_mut(16).take(count.into());
    for record in records.filter(|record| record.starts_with(b"GSUB")) {
        record[..4].copy_from_slice(b"GSUX");
    }
    file
}

fn advance_in(face: &Face, character: char) -> Option<f64> {
    let advance = face.glyph_hor_advance(face.glyph_index(character)?)?;
    Some(f64::from(advance) / f64::from(face.units_per_em()))
}

fn fallback(character: char) -> Option<Fallback> {
    static COVERAGE: LazyLock<Vec<(PathBuf, Vec<u32>)>> = LazyLock::new(survey_system);
    let mut known = lock(&FALLBACKS);
    if let Some(found) = known.get(&character) {
        return found.clone();
    }
    let covers = |(_, covered): &&(_, Vec<u32>)| covered.binary_search(&character.into()).is_ok();
    let found = COVERAGE.iter().find(covers).and_then(|(path, _)| {
        let file = std::fs::read(path).ok()?;
        let advance = advance_in(&Face::parse(&file, 0).ok()?, character)?;
        let mut loaded = known.values().flatten().map(|(font, _)| font);
        let font = match loaded.find(|font| *font.file == file) {
            Some(font) => font.clone(),
            None => Arc::new(SystemFont::new(file)?),
        };
        Some((font, advance))
    });
    known.insert(character, found.clone());
    found
}

impl SystemFont {
    /// In ems. Joined letters are not as wide as they are alone.
    pub fn shaped_width(&self, text: &str) -> Option<f64> {
        let face = rustybuzz::Face::from_slice(&self.file, 0)?;
        let mut buffer = rustybuzz::UnicodeBuffer::new();
        buffer.push_str(text);
        let glyphs = rustybuzz::shape(&face, &[], buffer);
        let advances = glyphs
            .glyph_positions()
            .iter()
            .map(|it| f64::from(it.x_advance));
        Some(advances.sum::<f64>() / f64::from(face.units_per_em()))
    }

    fn new(file: Vec<u8>) -> Option<Self> {
        let (file, mut database) = (Arc::new(file), Database::new());
        database.load_font_source(Source::Binary(file.clone()));
        let family = database.faces().next()?.families.first()?.0.clone();
        Some(Self { family, file })
    }
}

/// Font files in order of preference, each with the characters that no earlier one has.
fn survey_system() -> Vec<(PathBuf, Vec<u32>)> {
    let mut files = Vec::new();
    for folder in font_folders() {
        list_fonts(&folder, MAX_FOLDER_DEPTH, &mut files);
    }
    files.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let has = |word: &str| name.to_lowercase().contains(word);
        let styles = [
            "bold",
            "italic",
            "oblique",
            "light",
            "thin",
            "black",
            "mono",
            "lastresort",
        ];
        (
            styles.into_iter().any(has),
            !has("sans"),
            name.len(),
            path.clone(),
        )
    });
    let mut seen = std::collections::HashSet::new();
    let coverage = files.into_iter().filter_map(|path| {
        let file = std::fs::read(&path).ok()?;
        let tables = Face::parse(&file, 0).ok()?.tables().clone();
        // Fonts of bitmaps cannot go into a PDF.
        (tables.glyf.is_some() || tables.cff.is_some()).then_some(())?;
        let mut covered = Vec::new();
        for map in tables
            .cmap?
            .subtables
            .into_iter()
            .filter(|map| map.is_unicode())
        {
            map.codepoints(|code| {
                if map.glyph_index(code).is_some() && seen.insert(code) {
                    covered.push(code);
                }
            });
        }
        covered.sort_unstable();
        Some((path, covered))
    });
    coverage.collect()
}

fn font_folders() -> Vec<PathBuf> {
    let shared = [
        "/usr/share/fonts",
        "/usr/local/share/fonts",
        "/System/Library/Fonts",
        "/Library/Fonts",
    ];
    let under_variables = [
        ("HOME", ".fonts"),
        ("HOME", ".local/share/fonts"),
        ("HOME", "Library/Fonts"),
        ("SYSTEMROOT", "Fonts"),
        ("LOCALAPPDATA", "Microsoft/Windows/Fonts"),
    ];
    let own = (under_variables.into_iter())
        .filter_map(|(name, folder)| Some(Path::new(&std::env::var_os(name)?).join(folder)));
    shared.into_iter().map(PathBuf::from).chain(own).collect()
}

fn list_fonts(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    for path in entries.map(|entry| entry.path()) {
        if path.is_dir() && depth > 0 {
            list_fonts(&path, depth - 1, files);
        } else if crate::export::extension_among(&path, &["ttf", "otf", "ttc", "otc"]).is_some() {
            files.push(path);
        }
    }
}
