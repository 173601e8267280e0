//! A TIFF writer that will write anything, for the tests of pixels and of stacks.

mod microscopes;
mod pixels;
mod stacks;

use std::collections::BTreeMap;

use super::tag;

#[derive(Clone)]
struct TestPage {
    /// Each tag's field type and values.
    tags: BTreeMap<u16, (u64, Vec<u64>)>,
    chunks: Vec<Vec<u8>>,
}

/// A BlackIsZero page in one strip.
fn page(width: u64, height: u64, bits: u64, data: &[u8]) -> TestPage {
    TestPage {
        tags: BTreeMap::new(),
        chunks: vec![data.to_vec()],
    }
    .with(tag::WIDTH, &[width])
    .with(tag::HEIGHT, &[height])
    .with(tag::BITS_PER_SAMPLE, &[bits])
    .with(tag::PHOTOMETRIC, &[1])
}

impl TestPage {
    fn with(mut self, tag: u16, values: &[u64]) -> Self {
        let field_type = if values.iter().all(|&value| value < 1 << 16) {
            3
        } else {
            4
        };
        self.tags.insert(tag, (field_type, values.to_vec()));
        self
    }

    fn with_bytes(mut self, tag: u16, bytes: &[u8]) -> Self {
        self.tags
            .insert(tag, (2, bytes.iter().map(|&byte| byte.into()).collect()));
        self
    }

    fn with_chunks(self, chunks: Vec<Vec<u8>>) -> Self {
        Self { chunks, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
struct Flavour {
    big_endian: bool,
    word: usize,
}

const CLASSIC: Flavour = Flavour {
    big_endian: false,
    word: 4,
};

const FLAVOURS: [Flavour; 4] = [
    CLASSIC,
    Flavour {
        big_endian: true,
        word: 4,
    },
    Flavour {
        big_endian: false,
        word: 8,
    },
    Flavour {
        big_endian: true,
        word: 8,
    },
];

impl Flavour {
    fn bytes(self, values: &[u64], size: usize) -> Vec<u8> {
        let one = |value: &u64| match self.big_endian {
            true => value.to_be_bytes()[8 - size..].to_vec(),
            false => value.to_le_bytes()[..size].to_vec(),
        };
        values.iter().flat_map(one).collect()
    }

    /// Each page's directory comes first, then its long values, then its data.
    fn file(self, pages: &[TestPage]) -> Vec<u8> {
        let mut file = if self.big_endian { b"MM" } else { b"II" }.to_vec();
        file.extend(self.bytes(if self.word == 8 { &[43, 8, 0] } else { &[42] }, 2));
        file.extend(self.bytes(&[2 * self.word as u64], self.word));
        for (index, page) in pages.iter().enumerate() {
            let data_start = file.len() + self.directory(page, file.len(), 0, 0).len();
            let data = page.chunks.concat();
            let next = if index + 1 == pages.len() {
                0
            } else {
                data_start + data.len()
            };
            file.extend(self.directory(page, file.len(), data_start, next));
            file.extend(data);
        }
        file
    }

    fn directory(self, page: &TestPage, start: usize, data_start: usize, next: usize) -> Vec<u8> {
        let lengths: Vec<u64> = page.chunks.iter().map(|chunk| chunk.len() as u64).collect();
        let offsets = (0..lengths.len())
            .map(|index| data_start as u64 + lengths[..index].iter().sum::<u64>());
        let mut tags = page.tags.clone();
        let (offsets_tag, lengths_tag) = match tags.contains_key(&tag::TILE_WIDTH) {
            true => (tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS),
            false => (tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS),
        };
        tags.insert(offsets_tag, (4, offsets.collect()));
        tags.entry(lengths_tag).or_insert((4, lengths));

        let mut entries = self.bytes(&[tags.len() as u64], if self.word == 8 { 8 } else { 2 });
        let heap_start = start + entries.len() + tags.len() * (4 + 2 * self.word) + self.word;
        let mut heap = Vec::new();
        for (tag, (field_type, values)) in tags {
            entries.extend(self.bytes(&[tag.into(), field_type], 2));
            entries.extend(self.bytes(&[values.len() as u64], self.word));
            let mut field = self.bytes(&values, 1 << (field_type - 2));
            if field.len() > self.word {
                let offset = self.bytes(&[(heap_start + heap.len()) as u64], self.word);
                heap.extend(std::mem::replace(&mut field, offset));
            }
            field.resize(self.word, 0);
            entries.extend(field);
        }
        [entries, self.bytes(&[next as u64], self.word), heap].concat()
    }
}
