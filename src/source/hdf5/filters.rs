//! The compressions that the decoder does not bring along, or reads wrongly.

use hdf5_reader::FilterRegistry;
use hdf5_reader::error::Error;
use hdf5_reader::messages::filter_pipeline::FilterDescription;

use crate::source::array::MAX_CHUNK_BYTES;
use crate::source::codec::Codec;
use crate::source::file::Parsed;

const BLOSC: u16 = 32001;
const ADDED: [(u16, Codec); 5] = [
    (307, Codec::Bzip2),
    (32000, Codec::Lzf),
    (BLOSC, Codec::Blosc),
    (32004, Codec::Lz4Blocks),
    (32015, Codec::Zstd),
];

pub fn registry() -> FilterRegistry {
    let mut filters = FilterRegistry::new();
    for (id, codec) in ADDED {
        let decode = move |stored: &[u8]| {
            codec
                .decode(stored, MAX_CHUNK_BYTES)
                .map_err(Error::InvalidData)
        };
        filters.register(id, Box::new(move |_, stored, _| decode(stored)));
    }
    filters
}

/// The numbers are those of The HDF Group's register.
pub fn check(filter: &FilterDescription) -> Parsed<()> {
    const SNAPPY_IN_BLOSC: u32 = 3;
    let name = match filter.id {
        BLOSC if filter.client_data.get(6) == Some(&SNAPPY_IN_BLOSC) => {
            "Blosc with Snappy".to_owned()
        }
        id if id <= 6 || ADDED.iter().any(|it| it.0 == id) => return Ok(()),
        32008 => "Bitshuffle".to_owned(),
        32013 => "ZFP".to_owned(),
        32017 | 32024 => "SZ".to_owned(),
        32026 => "Blosc2".to_owned(),
        id => format!(
            "filter {id} ({})",
            filter.name.as_deref().unwrap_or("unnamed")
        ),
    };
    Err(format!(
        "it is compressed by {name}, which is not supported: save it with gzip, LZF, LZ4 or zstd"
    ))
}
