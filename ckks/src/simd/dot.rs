//! Sums of products of limbs. Products are added up exactly, and reduced once for as many as the lanes allow.
//!
//! A ciphertext has two *parts*, and nearly every factor multiplies both: a digit the two halves of a key, a diagonal
//! the two parts of a rotation. So one loop makes the sums of all parts, and loads each such factor once.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::lanes::Lanes;
use super::{Automorphism, Line, MAX_WIDTH};

/// The lines in a chunk. All sums take their turn at one chunk, so operands that they share are still in cache.
pub(crate) const CHUNK: usize = 32;
/// The vectors in a bundle. They are summed side by side, to hide the latency of each.
pub(super) const BUNDLE: usize = 4;
/// How far ahead of their use operands are asked for. A sum reads more streams than the hardware follows.
pub(super) const PREFETCH_BYTES: usize = 1024;

type Chunk = [Line; CHUNK];
pub(super) type Bundle<L> = [<L as Lanes>::Vector; BUNDLE];

/// The sums σ(addend + Σ a·b) of one or two parts. Each part has its own a, and all have the same b.
pub(crate) struct Dot<'a, const PARTS: usize> {
    pub outs: [&'a mut [Line]; PARTS],
    /// Whether to add to what `outs` hold.
    pub accumulate: bool,
    pub addends: [Option<&'a [Line]>; PARTS],
    /// At least one.
    pub terms: Vec<Factors<'a, PARTS>>,
    /// σ, and the place in their limbs of the operands' first residue. They are an aligned run, and `outs` its image.
    pub automorphism: Option<(&'a Automorphism, usize)>,
}

/// The factors a and b of a product.
#[derive(Clone, Copy)]
pub(crate) enum Factors<'a, const PARTS: usize> {
    /// A b that is shorter than its a stands for runs of equal residues.
    EachPart([&'a [Line]; PARTS], &'a [Line]),
    LastPart(&'a [Line], &'a [Line]),
}

/// A term with a short b: its a, the residues of b, and log₂ of the length of their runs, from [`MAX_WIDTH`] up.
type ShortTerm<'a, Word, const PARTS: usize> = ([&'a Chunk; PARTS], &'a [Word], u32);

/// One chunk of the terms that are reduced together, sorted so that no loop over them has a choice to make.
struct Batch<'a, L: Lanes, const PARTS: usize> {
    /// The first residue of the chunk.
    start: usize,
    full: Vec<([&'a Chunk; PARTS], &'a Chunk)>,
    short: Vec<ShortTerm<'a, L::Word, PARTS>>,
    last: Vec<(&'a Chunk, &'a Chunk)>,
}

#[inline(always)]
fn chunk(limb: &[Line], index: usize) -> &Chunk {
    &limb.as_chunks().0[index]
}

/// Runs `$body` for each vector of a bundle. A loop is not always unrolled, and then the sums leave their registers.
macro_rules! for_bundle {
    ($i:ident if $condition:expr, $body:expr) => {
        for_bundle!($i, if $condition { $body })
    };
    ($i:ident, $body:expr) => {
        for_bundle!($i, $body, [0, 1, 2, 3])
    };
    ($i:ident, $body:expr, [$($value:literal),+]) => {{$({
        let $i: usize = $value;
        $body;
    })+}};
}
pub(super) use for_bundle;

impl<'a, L: Lanes, const PARTS: usize> Batch<'a, L, PARTS> {
    /// A bundle of sums has this many vectors of each part: sum i is vector i % `EACH` of part i / `EACH`.
    const EACH: usize = BUNDLE / PARTS;

    #[inline(always)]
    fn load(&mut self, terms: &[Factors<'a, PARTS>], index: usize) {
        self.start = index * size_of::<Chunk>() / size_of::<L::Word>();
        self.full.clear();
        self.short.clear();
        self.last.clear();
        for term in terms {
            match *term {
                Factors::EachPart(a, b) if a[0].len() == b.len() => {
                    self.full.push((a.map(|a| chunk(a, index)), chunk(b, index)));
                }
                Factors::EachPart(a, b) => {
                    let bits = a[0].len().trailing_zeros() - b.len().trailing_zeros();
                    self.short.push((a.map(|a| chunk(a, index)), cast_slice(b), bits));
                }
                Factors::LastPart(a, b) => self.last.push((chunk(a, index), chunk(b, index))),
            }
        }
    }

    /// The vectors of `chunk` that go into bundle `index`.
    #[inline(always)]
    fn vectors(chunk: &Chunk, index: usize) -> &[L::Vector] {
        &cast_slice(chunk)[index * Self::EACH..][..Self::EACH]
    }

    /// Those of several `chunks`. It also asks for the ones that will be needed soon.
    #[inline(always)]
    fn read<const COUNT: usize>(lanes: L, chunks: [&Chunk; COUNT], index: usize) -> [&[L::Vector]; COUNT] {
        let mut all = [&[][..]; COUNT];
        for (vectors, chunk) in all.iter_mut().zip(chunks) {
            *vectors = Self::vectors(chunk, index);
            lanes.prefetch_ahead(vectors, PREFETCH_BYTES);
        }
        all
    }

    /// Sets `outs` to the sums of the terms and `addends`, or adds those to them. Meanwhile it asks for what the `next`
    /// permutation will touch: a chunk of each part, and those chunks' sources.
    #[inline(always)]
    fn sum(
        &self,
        lanes: L,
        outs: [&mut Chunk; PARTS],
        addends: [Option<&Chunk>; PARTS],
        accumulate: bool,
        next: Option<([&Chunk; PARTS], &[u32])>,
    ) {
        let each = Self::EACH;
        for index in 0..size_of::<Chunk>() / size_of::<L::Vector>() / each {
            let mut sums = [lanes.empty_sum(); BUNDLE];
            for (part, addend) in addends.into_iter().enumerate() {
                if let Some(addend) = addend {
                    let [addend] = Self::read(lanes, [addend], index);
                    for_bundle!(i if i / each == part, sums[i] = lanes.start_sum(addend[i % each]));
                }
            }
            for &(a, b) in &self.full {
                let (a, [b]) = (Self::read(lanes, a, index), Self::read(lanes, [b], index));
                for_bundle!(i, sums[i] = lanes.mul_add(sums[i], a[i / each][i % each], b[i % each]));
            }
            for &(a, b, bits) in &self.short {
                let (a, first) = (Self::read(lanes, a, index), self.start + index * each * L::WIDTH);
                for_bundle!(i, {
                    // Vectors that are sure to lie in one run get one place, so that their b is loaded once.
                    let place = first + i % each * L::WIDTH / MAX_WIDTH * MAX_WIDTH;
                    sums[i] = lanes.mul_add_splat(sums[i], a[i / each][i % each], lanes.splat(b[place >> bits]));
                });
            }
            for &(a, b) in &self.last {
                let [a, b] = Self::read(lanes, [a, b], index);
                for_bundle!(i if i / each == PARTS - 1, sums[i] = lanes.mul_add(sums[i], a[i % each], b[i % each]));
            }
            let (written, ahead) = next.map_or((outs.each_ref().map(|out| &**out), PREFETCH_BYTES), |next| (next.0, 0));
            for chunk in written {
                lanes.prefetch_ahead(Self::vectors(chunk, index), ahead);
            }
            if let Some((_, sources)) = next {
                lanes.prefetch_ahead(&sources[..each * L::WIDTH], index * each * L::WIDTH * size_of::<u32>());
            }
            for_bundle!(i, {
                let out: &mut L::Vector = &mut cast_slice_mut(&mut outs[i / each][..])[index * each + i % each];
                let sum = lanes.reduce_sum(sums[i]);
                *out = if accumulate { lanes.add(*out, sum) } else { sum };
            });
        }
    }
}

/// Computes several sums over limbs of one length.
#[inline(always)]
pub(super) fn dot<L: Lanes, const PARTS: usize>(lanes: L, dots: &mut [Dot<'_, PARTS>]) {
    let per_chunk = size_of::<Chunk>() / size_of::<L::Word>();
    let mut batch = Batch::<L, PARTS> { start: 0, full: Vec::new(), short: Vec::new(), last: Vec::new() };
    // Sums with an automorphism are made here, in the L1 cache, and moved from here.
    let mut unmoved: [Chunk; PARTS] = Zeroable::zeroed();
    let most_terms = lanes.most_terms();
    for index in 0..dots.first().map_or(0, |dot| dot.outs[0].len() / CHUNK) {
        for Dot { outs, accumulate, addends, terms, automorphism } in dots.iter_mut() {
            let (mut place, mut sources) = (index, None);
            if let Some((automorphism, first)) = *automorphism {
                place = automorphism.destination(first / per_chunk + index, per_chunk);
                sources = Some(&automorphism.sources[place * per_chunk..][..per_chunk]);
            }
            let mut outs = outs.each_mut().map(|out| {
                let out: &mut [Chunk] = out.as_chunks_mut().0;
                &mut out[place & (out.len() - 1)]
            });
            for (count, terms) in terms.chunks(most_terms).enumerate() {
                batch.load(terms, index);
                let addends = addends.map(|addend| addend.filter(|_| count == 0).map(|addend| chunk(addend, index)));
                let (sums, onto, next) = match sources {
                    Some(sources) => (unmoved.each_mut(), false, Some((outs.each_ref().map(|out| &**out), sources))),
                    None => (outs.each_mut().map(|out| &mut **out), *accumulate, None),
                };
                batch.sum(lanes, sums, addends, onto || count > 0, next);
            }
            for (out, unmoved) in outs.into_iter().zip(&unmoved) {
                match sources {
                    Some(sources) if *accumulate => permute(lanes, out, unmoved, sources, true),
                    Some(sources) => permute(lanes, out, unmoved, sources, false),
                    None => {}
                }
            }
        }
    }
}

/// Sets value i of `out` to value `sources[i]` of `source`, or adds that. Places count modulo the length of `source`.
#[inline(always)]
pub(super) fn permute<L: Lanes>(lanes: L, out: &mut [Line], source: &[Line], sources: &[u32], accumulate: bool) {
    let (out, source): (&mut [Bundle<L>], &[Bundle<L>]) = (cast_slice_mut(out), cast_slice(source));
    for (out, sources) in out.iter_mut().zip(sources.chunks_exact(BUNDLE * L::WIDTH)) {
        let bundle = &source[(sources[0] as usize / (BUNDLE * L::WIDTH)) & (source.len() - 1)];
        for_bundle!(i, {
            let sources = &sources[i * L::WIDTH..][..L::WIDTH];
            let moved = lanes.permute(bundle[sources[0] as usize / L::WIDTH % BUNDLE], sources);
            out[i] = if accumulate { lanes.add(out[i], moved) } else { moved };
        });
    }
}
