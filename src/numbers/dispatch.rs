//! Run-time selection of the SIMD instruction set.

/// Runs the body with `V` as the best [`Simd`](super::Simd) type of this processor.
///
/// The choice is made at run time because a cluster's login and compute nodes differ.
macro_rules! dispatch {
    ($simd:ident => $body:expr) => {{
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_labels))]
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if $crate::numbers::avx::is_supported() {
                #[allow(dead_code)]
                type $simd = $crate::numbers::avx::Avx;
                // Each use of the macro has its own function, so that a profile names the kernel.
                #[target_feature(enable = "avx2,fma")]
                fn with_avx<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                let kernel = $crate::numbers::avx::once(
                    #[inline(always)]
                    || $body,
                );
                // SAFETY: the processor has both features.
                break 'chosen unsafe { with_avx(kernel) };
            }
            #[allow(dead_code)]
            type $simd = $crate::numbers::Portable;
            $body
        }
    }};
}
pub(crate) use dispatch;

/// [`dispatch!`], with `W` as the widest [`JoinedBatches`](super::JoinedBatches) of `V`.
///
/// It compiles the body once more, which pays only where edges take most of the time.
macro_rules! dispatch_edges {
    ($simd:ident, $joined:ident => $body:expr) => {{
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_labels))]
        'widest: {
            #[cfg(target_arch = "x86_64")]
            if $crate::numbers::avx512::is_supported() {
                type $simd = $crate::numbers::avx::Avx;
                type $joined = $crate::numbers::avx512::Avx512;
                #[target_feature(enable = "avx2,fma,avx512f,avx512vl,avx512dq")]
                fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
                    kernel()
                }
                let kernel = $crate::numbers::avx::once(
                    #[inline(always)]
                    || $body,
                );
                // SAFETY: the processor has all these features.
                break 'widest unsafe { with_avx512(kernel) };
            }
            $crate::numbers::dispatch!($simd => {
                type $joined = $simd;
                $body
            })
        }
    }};
}
pub(crate) use dispatch_edges;
