//! Compiles a kernel for each instruction set, and runs the one that is asked for.
//!
//! Each set is another copy of every kernel to build, so x86-64 has three: AVX-512, AVX2, and SSE2
//! for all that is older. Unit tests are a second build of the whole crate, and there they take SSE2
//! alone. `tests/simd_levels.rs` holds the instruction sets against one another.

/// Hands the work the widest [`Width`](super::Width) that the level has, in unit tests too.
macro_rules! at_every_level {
    ($level:expr, $width:pat => $work:expr) => {
        $crate::base::simd::at_every_level!(with f32x8 on avx2, $level, $width => $work)
    };
    (with $vector:ident on avx2, $level:expr, $width:pat => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = if let Some(simd) = level.as_avx512() {
            $crate::base::simd::at_every_level!(@f32x16, simd, $width => $work)
        } else if let Some(simd) = level.as_avx2() {
            $crate::base::simd::at_every_level!(@$vector, simd, $width => $work)
        } else {
            let simd = level.as_sse2().expect("every x86-64 has SSE2");
            $crate::base::simd::at_every_level!(@f32x8, simd, $width => $work)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, simd => {
            let $width = $crate::base::simd::Width::eight(simd);
            $work
        });
        result
    }};
    (@$vector:ident, $simd:ident, $width:pat => $work:expr) => {{
        let $width = $crate::base::simd::Width::<fearless_simd::$vector<_>>($simd);
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work)
    }};
}
pub(crate) use at_every_level;

/// Hands the work the instruction set, for a kernel that chooses its own vectors.
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {
        $crate::base::simd::dispatch_widest!($level, $crate::base::simd::Width($simd) => $work)
    };
}
pub(crate) use dispatch;

/// Like `dispatch_widest!`, with two of AVX2's vectors side by side. It is for a kernel that is one
/// long chain of steps, where the second vector fills the time in which the first waits.
#[cfg(not(all(test, target_arch = "x86_64")))]
macro_rules! dispatch_sixteen {
    ($level:expr, $width:pat => $work:expr) => {
        $crate::base::simd::dispatch_widest!(with f32x16 on avx2, $level, $width => $work)
    };
}

#[cfg(not(all(test, target_arch = "x86_64")))]
pub(crate) use {at_every_level as dispatch_widest, dispatch_sixteen};

#[cfg(all(test, target_arch = "x86_64"))]
macro_rules! dispatch_on_sse2 {
    ($level:expr, $width:pat => $work:expr) => {{
        let simd = $level.as_sse2().expect("every x86-64 has SSE2");
        $crate::base::simd::at_every_level!(@f32x8, simd, $width => $work)
    }};
}

#[cfg(all(test, target_arch = "x86_64"))]
pub(crate) use {dispatch_on_sse2 as dispatch_widest, dispatch_on_sse2 as dispatch_sixteen};
