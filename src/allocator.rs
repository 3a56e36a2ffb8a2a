//! The binary's global allocator, which lays memory out for the SIMD kernels.

use std::alloc::{GlobalAlloc, Layout, System};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// Starts each large array on a cache line, so that no vector straddles two, and asks for huge pages
/// under the largest, which the kernels stream through many times.
pub struct AlignedAllocator;

fn aligned(layout: Layout) -> Layout {
    if layout.size() < 4096 { layout } else { layout.align_to(CACHE_LINE).unwrap_or(layout) }
}

// SAFETY: the system's allocator does the work, and sees the same layout at both ends of a block's life.
unsafe impl GlobalAlloc for AlignedAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the size is the caller's.
        let block = unsafe { System.alloc(aligned(layout)) };
        #[cfg(target_os = "linux")]
        if layout.size() >= 2 * HUGE_PAGE && !block.is_null() {
            let skipped = block.align_offset(HUGE_PAGE);
            // SAFETY: the range lies within the block, and the advice changes none of its bytes.
            unsafe { libc::madvise(block.add(skipped).cast(), layout.size() - skipped, libc::MADV_HUGEPAGE) };
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `alloc` gave this block for this layout.
        unsafe { System.dealloc(block, aligned(layout)) }
    }
}
