//! NumPy's .npz: a ZIP archive of .npy arrays.

use std::io::Read as _;

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::array::Array;
use super::bytes::Bytes;
use super::file::{Parsed, SharedFile};
use super::inflated::Inflated;
use super::input::Input;
use super::npy;
use super::planes::Read;

/// Where an array lies in the archive.
struct Member {
    name: String,
    start: u64,
    stored_len: u64,
    is_deflated: bool,
    checksum: u32,
}

pub fn open(input: &Input) -> Read<Array> {
    let file = input.file()?;
    let mut members = list(&file)?;
    if members.is_empty() {
        return Err("it is a ZIP archive, but no .npz: unpack it and open what it holds".into());
    }
    // Lists and scalars beside the frames are no reason to ask.
    if members.iter().any(|member| member.may_be_pictures(&file)) {
        members.retain(|member| member.may_be_pictures(&file));
    }
    let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
    let member = &members[input.pick_dataset(names)?];
    Ok(npy::array("NumPy archive", member.bytes(file)?)?)
}

fn list(file: &SharedFile) -> Parsed<Vec<Member>> {
    let damaged = |error: ZipError| format!("the archive is cut short or damaged ({error})");
    let mut archive = ZipArchive::new(file.stream()).map_err(damaged)?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let Some((name, start)) = entry.name().strip_suffix(".npy").zip(entry.data_start()) else {
            continue;
        };
        let is_deflated = entry.compression() == CompressionMethod::DEFLATE;
        if entry.encrypted() || !is_deflated && entry.compression() != CompressionMethod::STORE {
            return Err(format!(
                "{name} is packed in a way that NumPy never uses: unpack it first"
            ));
        }
        members.push(Member {
            name: name.to_owned(),
            start,
            stored_len: entry.compressed_size(),
            is_deflated,
            checksum: entry.crc32(),
        });
    }
    Ok(members)
}

impl Member {
    /// False only where a sound header says otherwise: a damaged array must not vanish in silence.
    fn may_be_pictures(&self, file: &SharedFile) -> bool {
        let (stored, mut head) = (file.stream_from(self.start), Vec::new());
        let limit = npy::MAX_HEADER_BYTES as u64;
        let _ = match self.is_deflated {
            true => {
                (flate2::bufread::DeflateDecoder::new(stored).take(limit)).read_to_end(&mut head)
            }
            false => stored.take(limit).read_to_end(&mut head),
        };
        npy::axis_count(&head).is_none_or(|count| count > 1)
    }

    fn bytes(&self, file: SharedFile) -> Parsed<Bytes> {
        if self.is_deflated {
            return Inflated::bare(file, self.start, self.checksum).map(Bytes::from);
        }
        const STEP_BYTES: u64 = 1 << 20;
        let bytes = Bytes::part(file, self.start, self.stored_len);
        let mut hasher = crc32fast::Hasher::new();
        for offset in (0..bytes.len).step_by(STEP_BYTES as usize) {
            let len = STEP_BYTES.min(bytes.len - offset) as usize;
            hasher.update(bytes.region(offset, len)?.bytes());
        }
        match hasher.finalize() == self.checksum {
            true => Ok(bytes),
            false => Err(format!(
                "the archive is damaged: {} fails its checksum",
                self.name
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use crate::encode::npy_header;
    use crate::source::fixtures::*;

    fn npz(arrays: &[(&str, &[usize])]) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, shape) in arrays {
            archive
                .start_file(
                    format!("{name}.npy"),
                    zip::write::SimpleFileOptions::default(),
                )
                .unwrap();
            let values = (0..shape.iter().product::<usize>() as u8).collect();
            archive
                .write_all(&[npy_header::<u8>(shape), values].concat())
                .unwrap();
        }
        archive.finish().unwrap().into_inner()
    }

    #[test]
    fn no_flipped_bit_of_a_deflated_array_passes_unnoticed() {
        use super::{Bytes, Inflated, SharedFile, npy};
        let array = [
            npy_header::<u8>(&[3, 5, 6]),
            (0..90).map(|it| it / 7).collect(),
        ]
        .concat();
        let (scratch, stored) = (Scratch::new(), gzipped(&array));
        for bit in 8 * 10..8 * stored.len() {
            let mut damaged = stored.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let file = SharedFile::open(&scratch.file("a.gz", &damaged)).unwrap();
            // After its header of ten bytes, a gzip file is what an archive holds.
            let member = Inflated::bare(file.clone(), 10, crc32fast::hash(&array)).map(Bytes::from);
            for bytes in [member, Bytes::of(file)].into_iter().flatten() {
                let seems_whole =
                    bytes.len >= array.len() as u64 && npy::array("", bytes.clone()).is_ok();
                assert!(
                    !seems_whole || bytes.head(array.len()).unwrap() == array,
                    "bit {bit}"
                );
            }
        }
    }

    #[test]
    fn lists_beside_the_frames_are_passed_over_and_other_pictures_are_a_question() {
        let scratch = Scratch::new();
        let mut one = npz(&[("frames", &[3, 1, 2]), ("times", &[3])]);
        assert_eq!(corners(&scratch.file("one", &one), ""), [0, 2, 4]);
        survives_mutation(&one, choice(""), 500);
        one[170] ^= 1;
        assert_refused(&one, "frames fails its checksum");
        let two = scratch.file("two", &npz(&[("raw", &[3, 1, 2]), ("mask", &[2, 1, 5])]));
        assert_says(&two, "", "--dataset PATH (raw, mask)");
        assert_eq!(corners(&two, "--dataset mask"), [0, 5]);
    }
}
