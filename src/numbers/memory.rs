//! Memory laid out for the SIMD kernels.

use std::alloc::{GlobalAlloc, Layout, System};

pub const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// Starts each large array on a cache line, so that no vector straddles two, and asks for huge pages
/// under the largest, which the kernels stream through many times.
pub struct Aligned;

fn aligned(layout: Layout) -> Layout {
    if layout.size() < 4096 { layout } else { layout.align_to(CACHE_LINE).unwrap_or(layout) }
}

// SAFETY: the system's allocator does the work, and sees the same layout at both ends of a block's life.
unsafe impl GlobalAlloc for Aligned {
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

/// Asks for `items[index]` ahead of its use. The index may lie beyond the end.
///
/// A core that waits for the hardware's own guess reaches only a part of the memory's bandwidth.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = items.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(line * CACHE_LINE);
        // SAFETY: a prefetch never faults, whatever its address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
    }
}

/// Gives freed memory back to the system. glibc would keep the coarse levels' while the fine one grows.
pub fn release_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0)
    };
}
