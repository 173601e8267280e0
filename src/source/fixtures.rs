//! What the tests of readers and writers share.

use std::path::{Path, PathBuf};

use super::{Channel, PlaneChoice, SourceInfo, open};
use crate::error::{Error, Result};

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn file(&self, name: &str, bytes: &[u8]) -> PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}

#[derive(Debug)]
pub struct Contents {
    pub info: SourceInfo,
    pub frames: Vec<Vec<f64>>,
    pub seconds: Vec<Option<f64>>,
}

impl Contents {
    /// Each frame's first pixel.
    pub fn corners(&self) -> Vec<f64> {
        self.frames.iter().map(|frame| frame[0]).collect()
    }
}

pub fn channel(channel: Channel) -> PlaneChoice {
    PlaneChoice {
        channel,
        ..PlaneChoice::default()
    }
}

/// From options as they are typed, such as "--axes TZYX --slice 1".
pub fn choice(options: &str) -> PlaneChoice {
    let (mut choice, mut words) = (PlaneChoice::default(), options.split_whitespace());
    while let Some((name, value)) = words.next().zip(words.next()) {
        match name {
            "--channel" => choice.channel = value.parse().unwrap(),
            "--slice" => choice.slice = Some(value.parse().unwrap()),
            "--time" => choice.time = Some(value.parse().unwrap()),
            "--series" => choice.series = Some(value.parse().unwrap()),
            "--axes" => choice.axes = Some(value.parse().unwrap()),
            "--project" => choice.project = Some(value.parse().unwrap()),
            "--dataset" => choice.dataset = Some(value.to_owned()),
            _ => panic!("{name}"),
        }
    }
    choice
}

/// Each frame's first pixel, under these options.
#[track_caller]
pub fn corners(path: &Path, options: &str) -> Vec<i64> {
    let corners = read(path, choice(options)).unwrap().corners();
    corners.into_iter().map(|value| value as i64).collect()
}

#[track_caller]
pub fn assert_says(path: &Path, options: &str, cause: &str) {
    let message = read(path, choice(options)).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

/// The first `limit` frames, in order.
pub fn read_some(path: &Path, plane: PlaneChoice, limit: usize) -> Result<Contents> {
    let mut source = open(path, &plane, 2)?;
    let info = source.info().clone();
    let (mut frames, mut seconds) = (Vec::new(), Vec::new());
    while frames.len() < limit
        && let Some(fetched) = source.fetch(frames.len())?
    {
        seconds.push(fetched.seconds);
        let frame = fetched.decode()?;
        assert_eq!((frame.width(), frame.height()), (info.width, info.height));
        frames.push(frame.values());
    }
    Ok(Contents {
        info,
        frames,
        seconds,
    })
}

pub fn read(path: &Path, plane: PlaneChoice) -> Result<Contents> {
    read_some(path, plane, usize::MAX)
}

/// Also checks that a fresh source gives the same frames and times in a scrambled order.
pub fn read_all(path: &Path) -> Contents {
    let contents = read(path, PlaneChoice::default()).unwrap();
    let count = contents.frames.len();
    let mut source = open(path, &PlaneChoice::default(), 3).unwrap();
    let mut order: Vec<usize> = (0..count + 2).chain([0, count - 1]).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    for number in order {
        let fetched = source.fetch(number).unwrap();
        assert_eq!(
            fetched.as_ref().map(|fetched| fetched.seconds),
            contents.seconds.get(number).copied()
        );
        let values = fetched.map(|fetched| fetched.decode().unwrap().values());
        assert!(
            values.as_ref() == contents.frames.get(number),
            "frame {number} of {path:?}"
        );
    }
    contents
}

pub fn read_bytes(bytes: &[u8], plane: PlaneChoice) -> Result<Contents> {
    read(&Scratch::new().file("unnamed", bytes), plane)
}

pub fn frames_of(bytes: &[u8]) -> Vec<Vec<f64>> {
    read_all(&Scratch::new().file("unnamed", bytes)).frames
}

#[track_caller]
pub fn assert_refused(bytes: &[u8], cause: &str) {
    let message = read_bytes(bytes, PlaneChoice::default())
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("unnamed: ") && message.contains(cause),
        "{message}"
    );
}

/// Checks that the input is reported as broken and that its good frames can be read; returns those.
#[track_caller]
pub fn good_part(path: &Path) -> Vec<Vec<f64>> {
    let plane = PlaneChoice::default();
    let outcome = read(path, plane.clone()).map(|contents| contents.frames.len());
    let Err(Error::BrokenPartWay { good_frames, .. }) = outcome else {
        panic!("{path:?} gave {outcome:?}");
    };
    let good = read_some(path, plane, good_frames).unwrap();
    assert_eq!(good.frames.len(), good_frames);
    assert!(good.info.frame_count > good_frames);
    good.frames
}

/// Reads damaged copies of a file. Each must be read or refused by name, and never panic or hang.
pub fn survives_mutation(original: &[u8], plane: PlaneChoice, rounds: usize) {
    let scratch = Scratch::new();
    let path = scratch.file("mutant", original);
    part_survives_mutation(&path, &path, plane, rounds);
}

/// The same for one file of an input.
pub fn part_survives_mutation(path: &Path, part: &Path, plane: PlaneChoice, rounds: usize) {
    read(path, plane.clone()).unwrap();
    let original = std::fs::read(part).unwrap();
    let mut rng = fastrand::Rng::with_seed(original.len() as u64);
    let mut refusals = 0;
    for _ in 0..rounds {
        let mut bytes = original.to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            match rng.u8(..10) {
                0 => bytes.truncate(at + 1),
                1 => bytes[at..].iter_mut().take(8).for_each(|byte| *byte = 0xff),
                2 | 3 => bytes[at] = rng.u8(..9),
                4 => bytes[at] = rng.digit(10) as u8,
                5 | 6 => bytes[at] ^= 1 << rng.u8(..8),
                _ => bytes[at] = rng.u8(..),
            }
        }
        std::fs::write(part, bytes).unwrap();
        let outcome = open(path, &plane, rng.usize(1..3)).and_then(|mut source| {
            let is_small = source.info().width * source.info().height < 1 << 20;
            for number in (0..source.info().frame_count.min(12)).filter(|_| is_small) {
                source
                    .fetch(number)?
                    .map(|fetched| fetched.decode())
                    .transpose()?;
            }
            Ok(())
        });
        if let Err(error) = outcome {
            assert!(
                error.to_string().contains(path.to_str().unwrap()),
                "{error}"
            );
            refusals += 1;
        }
    }
    assert!(refusals > 0);
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// A bright upright bar on a dark ground, further to the right in each frame.
#[cfg(feature = "video")]
pub fn moving_bar(width: usize, height: usize, number: usize) -> Vec<u8> {
    let row = (0..width).map(|x| {
        if (x + width - number % width) % width < 8 {
            220
        } else {
            30
        }
    });
    row.collect::<Vec<u8>>().repeat(height)
}
