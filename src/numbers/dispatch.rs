//! Run-time selection of the SIMD instruction set.

/// Runs the body with `V` as the best [`Simd`](super::Simd) type of this processor.
///
/// The choice is made at run time because a cluster's login and compute nodes differ.
macro_rules! dispatch {
    ($simd:ident => $body:expr) => {{
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_labels))]
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some(support) = $crate::numbers::avx::AvxSupport::detect() {
                #[allow(dead_code)]
                type $simd = $crate::numbers::avx::Avx;
                break 'chosen support.run(
                    #[inline(always)]
                    || $body,
                );
            }
            #[allow(dead_code)]
            type $simd = $crate::numbers::Portable;
            $body
        }
    }};
}
pub(crate) use dispatch;
