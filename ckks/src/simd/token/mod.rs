//! Tokens: values that prove what the CPU can do. Each has the intrinsics of its instruction set as safe methods.
//!
//! The crate `pulp` does the same for every intrinsic there is, which would add a twentieth to the first build.
#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
mod arm;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "aarch64")]
pub(super) use arm::Neon;
#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Avx2, Avx512, Ifma};

/// Defines a token for the `$feature`s, with a method for each of the intrinsics in the module `arch`.
macro_rules! token {
    ($(#[$doc:meta])* $token:ident if $detected:ident!$features:tt $intrinsics:tt) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(in crate::simd) struct $token(());

        token!(@new $token $detected $features);
        token!(@methods $token $features $intrinsics);
    };
    (@new $token:ident $detected:ident ($($feature:tt),+)) => {
        impl $token {
            /// The only way to get one.
            pub fn try_new() -> Option<Self> {
                ($(std::arch::$detected!($feature))&&+).then_some(Self(()))
            }
        }
    };
    (@methods $token:ident $features:tt {
        $(fn $name:ident $(<const $constant:ident: $kind:ty>)? ($($argument:ident: $type:ty),+) $(-> $result:ty)?;)+
    }) => {
        impl $token {$(
            #[inline(always)]
            pub fn $name $(<const $constant: $kind>)? (self, $($argument: $type),+) $(-> $result)? {
                token!(@with $features
                    /// It is never called. It compiles only if these features are all that the intrinsic asks for.
                    fn _is_safe $(<const $constant: $kind>)? ($($argument: $type),+) $(-> $result)? {
                        arch::$name $(::<$constant>)? ($($argument),+)
                    }
                );
                // SAFETY: `self` exists only where the CPU has the features, and `_is_safe` shows that they suffice.
                unsafe { arch::$name $(::<$constant>)? ($($argument),+) }
            }
        )+}
    };
    (@with ($($feature:tt),+) $function:item) => {
        $(#[target_feature(enable = $feature)])+
        $function
    };
}
use token;
