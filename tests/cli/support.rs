//! Running the program in a folder of its own, and reading what it wrote.

use std::collections::HashMap;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use npyz::WriterBuilder;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_formiscope");

pub fn in_tests(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests")
        .join(name)
}

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// Holds `blobs.npy`, which has every kind of event.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.copy("conformance/blobs.npy", "blobs.npy");
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn copy(&self, from_tests: &str, name: impl AsRef<Path>) {
        self.write(name, fs::read(in_tests(from_tests)).unwrap());
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// `shape` is frames, any other axes, height and width.
    pub fn write_stack<const N: usize>(
        &self,
        name: &str,
        shape: [u64; N],
        pixel: impl FnMut(u64) -> u8,
    ) {
        let mut bytes = Vec::new();
        let header = npyz::WriteOptions::new().default_dtype().shape(&shape);
        let mut array = header.writer(&mut bytes).begin_nd().unwrap();
        array
            .extend((0..shape.iter().product()).map(pixel))
            .unwrap();
        array.finish().unwrap();
        self.write(name, bytes);
    }

    pub fn write_noise(&self, name: &str, shape: [u64; 3]) {
        let mut rng = fastrand::Rng::with_seed(7);
        self.write_stack(name, shape, |_| u8::from(rng.u8(..) < 70));
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// Sorted, with hidden ones.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries
            .map(|it| it.unwrap().file_name().display().to_string())
            .collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    /// Gives stdout.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, Some(0), "{line}: {}", outcome.stderr);
        outcome.stdout
    }

    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, cause: &str) {
        let outcome = self.run(line);
        assert_eq!(outcome.status, Some(status), "{line}: {outcome:?}");
        assert!(outcome.stderr.contains(cause), "{line}: {outcome:?}");
        assert_eq!(outcome.stdout, "", "{line}");
    }

    pub fn barcode(&self, input_and_options: &str) -> Vec<Row> {
        rows(&self.ok(&format!("barcode {input_and_options}")))
    }

    /// `kind` is one that is written as CSV.
    pub fn table(&self, kind: &str, input_and_options: &str) -> Vec<Row> {
        self.ok(&format!("export {kind} {input_and_options} -o {kind}.csv"));
        rows(&self.text(&format!("{kind}.csv")))
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Values by name, as text.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    pub fn of_json(object: &serde_json::Value) -> Self {
        let cells = object.as_object().unwrap().iter().map(|(key, value)| {
            let text = value.as_str().map(str::to_owned);
            let number = value.as_f64().map(|number| number.to_string());
            let truth = value.as_bool().map(|truth| truth.to_string());
            (key.clone(), text.or(number).or(truth).unwrap_or_default())
        });
        Self(cells.collect())
    }

    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn get<T: FromStr<Err: Debug>>(&self, column: &str) -> T {
        self.text(column).parse().unwrap()
    }

    pub fn whole(&self, column: &str) -> usize {
        self.get(column)
    }

    /// Of a row of the barcode.
    pub fn levels(&self) -> std::ops::RangeInclusive<usize> {
        self.whole("birth_level")..=self.whole("death_level")
    }
}

pub fn rows(csv: &str) -> Vec<Row> {
    let records = csv::Reader::from_reader(csv.as_bytes()).into_deserialize();
    records.map(|record| Row(record.unwrap())).collect()
}

/// The shape and the values of a .npy file.
pub fn read_array<T: npyz::Deserialize>(bytes: impl std::io::Read) -> (Vec<u64>, Vec<T>) {
    let array = npyz::NpyFile::new(bytes).unwrap();
    (array.shape().to_vec(), array.into_vec().unwrap())
}

/// The width, the height and the pages of a TIFF file.
pub fn read_tiff(bytes: Vec<u8>) -> (usize, usize, Vec<Vec<u32>>) {
    use tiff::decoder::{Decoder, DecodingResult};
    let mut decoder = Decoder::new(std::io::Cursor::new(bytes)).unwrap();
    let (width, height) = decoder.dimensions().unwrap();
    let mut pages = Vec::new();
    loop {
        pages.push(match decoder.read_image().unwrap() {
            DecodingResult::U8(pixels) => pixels.into_iter().map(u32::from).collect(),
            DecodingResult::U16(pixels) => pixels.into_iter().map(u32::from).collect(),
            DecodingResult::U32(pixels) => pixels,
            _ => panic!("the samples are not unsigned integers"),
        });
        if !decoder.more_images() {
            return (width as usize, height as usize, pages);
        }
        decoder.next_image().unwrap();
    }
}
