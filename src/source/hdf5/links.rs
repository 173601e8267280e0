//! The links of a group, in each of the three ways that they are stored.
//!
//! The decoder's own listing follows every link and opens every member, so that one virtual dataset
//! hides all its neighbours, and nothing tells which file a member is in.

use std::collections::BTreeMap;

use hdf5_reader::Hdf5File;
use hdf5_reader::btree_v1::collect_btree_v1_leaves_storage;
use hdf5_reader::btree_v2::{BTreeV2Header, BTreeV2Record, collect_btree_v2_records_storage};
use hdf5_reader::error::Result;
use hdf5_reader::fractal_heap::{FractalHeap, FractalHeapDirectBlockCache};
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::link::{self, LinkTarget};
use hdf5_reader::messages::link_info::LinkInfoMessage;
use hdf5_reader::messages::symbol_table_msg::SymbolTableMessage;
use hdf5_reader::symbol_table::SymbolTableNode;

pub type Links = BTreeMap<String, LinkTarget>;

/// Empty for an object that is no group.
pub fn links(file: &Hdf5File, address: u64) -> Result<Links> {
    let mut links = Links::new();
    for message in &file.get_or_parse_header(address)?.messages {
        match message {
            HdfMessage::Link(link) => _ = links.insert(link.name.clone(), link.target.clone()),
            HdfMessage::LinkInfo(info) => add_from_heap(file, info, &mut links)?,
            HdfMessage::SymbolTable(table) => add_from_table(file, table, &mut links)?,
            _ => {}
        }
    }
    Ok(links)
}

fn add_from_heap(file: &Hdf5File, info: &LinkInfoMessage, links: &mut Links) -> Result<()> {
    let (storage, block) = (file.storage(), file.superblock());
    let (offsets, lengths) = (block.offset_size, block.length_size);
    if Cursor::is_undefined_offset(info.fractal_heap_address, offsets) {
        return Ok(());
    }
    let heap = FractalHeap::parse_at_storage(storage, info.fractal_heap_address, offsets, lengths)?;
    let index =
        BTreeV2Header::parse_at_storage(storage, info.btree_name_index_address, offsets, lengths)?;
    let cache = &mut FractalHeapDirectBlockCache::default();
    for record in
        collect_btree_v2_records_storage(storage, &index, offsets, lengths, None, &[], None)?
    {
        if let BTreeV2Record::LinkNameHash { heap_id, .. } = record {
            let bytes =
                heap.get_object_storage_cached(&heap_id, storage, offsets, lengths, cache)?;
            let link = link::parse(&mut Cursor::new(&bytes), offsets, lengths, bytes.len())?;
            links.insert(link.name, link.target);
        }
    }
    Ok(())
}

fn add_from_table(file: &Hdf5File, table: &SymbolTableMessage, links: &mut Links) -> Result<()> {
    const SOFT_LINK: u32 = 2;
    let (storage, block) = (file.storage(), file.superblock());
    let (offsets, lengths) = (block.offset_size, block.length_size);
    let heap = LocalHeap::parse_at_storage(storage, table.heap_address, offsets, lengths)?;
    let nodes = collect_btree_v1_leaves_storage(
        storage,
        table.btree_address,
        offsets,
        lengths,
        None,
        &[],
        None,
    )?;
    for (_, address) in nodes {
        // A node's head ends with its number of entries.
        let count = Cursor::new(&storage.read_range(address, 8)?.as_ref()[6..]).read_u16_le()?;
        let bytes = storage.read_range(
            address,
            8 + usize::from(count) * (2 * usize::from(offsets) + 24),
        )?;
        for entry in
            SymbolTableNode::parse(&mut Cursor::new(bytes.as_ref()), offsets, lengths)?.entries
        {
            let target = match entry.cache_type {
                SOFT_LINK => {
                    let place = Cursor::new(&entry.scratch).read_u32_le()?;
                    LinkTarget::Soft {
                        path: heap.get_string_storage(place.into(), storage)?,
                    }
                }
                _ => LinkTarget::Hard {
                    address: entry.object_header_address,
                },
            };
            links.insert(
                heap.get_string_storage(entry.link_name_offset, storage)?,
                target,
            );
        }
    }
    Ok(())
}
