//! Hints to the cache and to the allocator.

/// Asks for `items[index]` ahead of its use. The index may lie beyond the end.
///
/// With the hardware's prefetcher alone, one core reaches only a part of the memory's bandwidth.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    const CACHE_LINE: usize = 64;
    for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = items.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(line * CACHE_LINE);
        // SAFETY: a prefetch never faults, whatever its address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
    }
}

/// Stable Rust has no prefetch for other processors.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn prefetch<T>(_: &[T], _: usize) {}

/// Gives freed memory back to the system. glibc would keep the coarse grids' while the fine one grows.
pub fn release_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0)
    };
}
