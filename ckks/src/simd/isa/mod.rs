//! The vector instructions that the lanes need. A [token](super::token) proves that the CPU has them.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod even_odd;
#[cfg(target_arch = "aarch64")]
mod neon;

use bytemuck::Pod;

use super::dispatch::Target;

/// A 64-bit number for each 32-bit lane of one vector, and so two vectors. Which lanes go into which is the
/// instruction set's choice: x86 takes the even and the odd ones, and NEON the first and the last two.
pub(super) type Wide<I> = [<I as Isa>::Ints; 2];

/// One instruction set. Integer operations wrap, and work on 32-bit lanes unless they say otherwise.
pub(super) trait Isa: Copy + Send + Sync + 'static {
    type Ints: Pod;
    type Reals: Pod;

    /// The targets of its 32-bit lanes, and of its `f64` lanes.
    const NARROW: Target;
    const FLOAT: Target;

    fn splat(self, word: u32) -> Self::Ints;
    /// A word for each of 2ᵏ⁺¹ nodes, in the lanes where step k of [`Self::zip`] has put that node.
    fn repeat(self, words: &[u32]) -> Self::Ints;
    fn add(self, a: Self::Ints, b: Self::Ints) -> Self::Ints;
    fn sub(self, a: Self::Ints, b: Self::Ints) -> Self::Ints;
    fn min(self, a: Self::Ints, b: Self::Ints) -> Self::Ints;
    fn mul_low(self, a: Self::Ints, b: Self::Ints) -> Self::Ints;
    /// `a`, by a way that the compiler cannot see through. It keeps a quick run of instructions from being rewritten.
    #[inline(always)]
    fn opaque(self, a: Self::Ints) -> Self::Ints {
        a
    }
    /// Step k of the NTT's last layers: from the halves of 2ᵏ nodes, lane by lane, to those of their children. The
    /// last step gives all lanes back in order.
    fn zip(self, a: Self::Ints, b: Self::Ints, step: u32) -> [Self::Ints; 2];
    fn unzip(self, a: Self::Ints, b: Self::Ints, step: u32) -> [Self::Ints; 2];
    /// Lane i comes from lane `indices[i]`, modulo the width.
    fn permute(self, a: Self::Ints, indices: &[u32]) -> Self::Ints;

    /// Each lane as a 64-bit number.
    fn widen(self, a: Self::Ints) -> Wide<Self>;
    /// The whole product of each lane.
    fn mul_wide(self, a: Self::Ints, b: Self::Ints) -> Wide<Self>;
    /// The same for a `b` that is equal in all lanes.
    fn mul_wide_splat(self, a: Self::Ints, b: Self::Ints) -> Wide<Self>;
    /// h·f + l·g for each number 2³²·h + l, where `f` and `g` are equal in all lanes.
    fn mul_halves(self, a: Wide<Self>, f: Self::Ints, g: Self::Ints) -> Wide<Self>;
    /// The sum of 64-bit lanes.
    fn add_64(self, a: Self::Ints, b: Self::Ints) -> Self::Ints;
    #[inline(always)]
    fn add_wide(self, a: Wide<Self>, b: Wide<Self>) -> Wide<Self> {
        [self.add_64(a[0], b[0]), self.add_64(a[1], b[1])]
    }
    /// The high 32 bits of each number, back in its own lane.
    fn high_halves(self, a: Wide<Self>) -> Self::Ints;
    /// The same for the low 32 bits.
    fn low_halves(self, a: Wide<Self>) -> Self::Ints;

    fn splat_real(self, word: f64) -> Self::Reals;
    fn add_real(self, a: Self::Reals, b: Self::Reals) -> Self::Reals;
    fn sub_real(self, a: Self::Reals, b: Self::Reals) -> Self::Reals;
    fn mul_real(self, a: Self::Reals, b: Self::Reals) -> Self::Reals;
    /// a·b + c, rounded once.
    fn mul_add(self, a: Self::Reals, b: Self::Reals, c: Self::Reals) -> Self::Reals;
    /// a·b − c, rounded once.
    fn mul_sub(self, a: Self::Reals, b: Self::Reals, c: Self::Reals) -> Self::Reals;
    fn zip_real(self, a: Self::Reals, b: Self::Reals, step: u32) -> [Self::Reals; 2];
    fn unzip_real(self, a: Self::Reals, b: Self::Reals, step: u32) -> [Self::Reals; 2];
    fn permute_real(self, a: Self::Reals, indices: &[u32]) -> Self::Reals;

    /// 2⁵² + y for each 64-bit lane, where y is that lane from bit `shift` up, under a `mask` of at most 52 bits.
    fn bits_as_real(self, a: Self::Ints, shift: u32, mask: u64) -> Self::Reals;
    /// The low 32 bits of each lane of `a` and of `b`, taken two from each in turn. That is the quick order.
    fn low_words(self, a: Self::Reals, b: Self::Reals) -> Self::Ints;
    /// From that order to 2⁵² plus each word, in the lanes of `a` and of `b`.
    fn words_as_reals(self, words: Self::Ints) -> [Self::Reals; 2];

    /// Asks for the cache line at `address`, which need not be valid.
    fn prefetch(self, address: *const i8);
}

/// Defines methods that are one intrinsic each.
macro_rules! intrinsics {
    ($($name:ident($($argument:ident),+): $vector:ident = $intrinsic:ident;)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self::$vector),+) -> Self::$vector {
            self.$intrinsic($($argument),+)
        }
    )+};
}
use intrinsics;

/// An unaligned load.
#[inline(always)]
fn load<T: Pod>(words: &[u32]) -> T {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(words))
}
