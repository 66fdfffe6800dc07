//! From a kernel that is written for any lanes to machine code for one instruction set.
#![allow(unsafe_code)]

/// The kinds of lanes, each with the instructions that it runs on.
#[derive(Clone, Copy, PartialEq, Eq)]
#[expect(dead_code, reason = "a CPU has only some of them")]
pub(crate) enum Target {
    Word,
    NarrowAvx2,
    FloatAvx2,
    NarrowAvx512,
    FloatAvx512,
    Ifma,
    NarrowNeon,
    FloatNeon,
}

impl Target {
    pub fn is_float(self) -> bool {
        matches!(self, Self::FloatAvx2 | Self::FloatAvx512 | Self::FloatNeon)
    }
}

/// Runs `$body` on the instructions of `$lanes`, a value of type `L`. All that it calls must be inlined into it.
///
/// Each use defines its own functions, so a profiler shows the kernel and its lanes: `forward_ntt::float_avx2`.
macro_rules! vectorized {
    ($lanes:ident, $body:expr) => {
        vectorized!($lanes, $body, {
            NarrowAvx2 => narrow_avx2: "x86_64" "avx2,fma",
            FloatAvx2 => float_avx2: "x86_64" "avx2,fma",
            NarrowAvx512 => narrow_avx512: "x86_64" "avx512f,avx512bw,avx512dq,avx512vl",
            FloatAvx512 => float_avx512: "x86_64" "avx512f,avx512bw,avx512dq,avx512vl",
            Ifma => ifma_avx512: "x86_64" "avx512f,avx512bw,avx512dq,avx512vl,avx512ifma",
            NarrowNeon => narrow_neon: "aarch64" "neon",
            FloatNeon => float_neon: "aarch64" "neon",
        })
    };
    ($lanes:ident, $body:expr, { $($target:ident => $name:ident: $arch:literal $features:literal,)+ }) => {'kernel: {
        let work = $crate::simd::dispatch::closure(
            #[inline(always)]
            move |$lanes: L| $body,
        );
        $(
            #[cfg(target_arch = $arch)]
            #[allow(unsafe_code)]
            if const { matches!(L::TARGET, $crate::simd::dispatch::Target::$target) } {
                #[target_feature(enable = $features)]
                fn $name<L>(lanes: L, work: impl FnOnce(L)) {
                    work(lanes);
                }
                // SAFETY: lanes of this target hold a token, which exists only where the CPU has these features.
                break 'kernel unsafe { $name($lanes, work) };
            }
        )+
        if const { matches!(L::TARGET, $crate::simd::dispatch::Target::Word) } {
            work($lanes);
        }
    }};
}
pub(super) use vectorized;

/// Stable Rust takes an attribute on a closure only where that is an argument.
#[inline(always)]
pub(super) fn closure<L, F: FnOnce(L)>(work: F) -> F {
    work
}
