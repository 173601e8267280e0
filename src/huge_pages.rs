//! The program's allocator: the system's, but large blocks ask Linux for huge pages.
//!
//! Mapping a block 4 kB at a time costs as much as filling it. Most distributions give huge pages
//! only to those who ask.

use std::alloc::{GlobalAlloc, Layout, System};

const LARGE_BYTES: usize = 256 << 10;
/// Smaller blocks come from the heap, which keeps their pages for the next frame's.
const OWN_MAPPING_BYTES: usize = 32 << 20;
/// The heap grows by this much more than it must, so that there is room for a whole huge page.
const HEAP_STEP_BYTES: usize = 4 << 20;
const MOST_IDLE_BYTES: usize = 64 << 20;

/// To be called before any other thread starts.
pub fn prepare_heap() {
    for (option, bytes) in [
        (libc::M_MMAP_THRESHOLD, OWN_MAPPING_BYTES),
        (libc::M_TOP_PAD, HEAP_STEP_BYTES),
        (libc::M_TRIM_THRESHOLD, MOST_IDLE_BYTES),
    ] {
        // SAFETY: no other thread is allocating. An option that is refused stays as it was.
        unsafe { libc::mallopt(option, bytes as i32) };
    }
}

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

// SAFETY: every block is the system allocator's.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE_BYTES && !block.is_null() {
        let after = if size < OWN_MAPPING_BYTES {
            HEAP_STEP_BYTES
        } else {
            0
        };
        // SAFETY: this advice changes no bytes, and pages that are not mapped are passed over.
        unsafe {
            // All of its first page too: a mapping that advice has split cannot grow in place.
            let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let start = block.wrapping_sub(before).cast();
            libc::madvise(start, before + size + after, libc::MADV_HUGEPAGE);
        }
    }
    block
}
