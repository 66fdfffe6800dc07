//! Times tfhe-ntt's forward transform at N = 2¹⁶, after checking that it multiplies polynomials.

use std::hint::black_box;
use std::time::Instant;

use tfhe_ntt::prime::largest_prime_in_arithmetic_progression64;
use tfhe_ntt::{prime32, prime64};

const N: usize = 1 << 16;

/// The median time of one call. Each is timed alone, as this project's are.
fn median_seconds(mut call: impl FnMut()) -> f64 {
    let mut once = || {
        let start = Instant::now();
        call();
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> = (0..2001).map(|_| once()).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

macro_rules! time {
    ($lanes:ident, $word:ty, $bits:literal) => {{
        let prime = largest_prime_in_arithmetic_progression64(2 * N as u64, 1, 0, 1 << $bits).expect("a prime");
        let plan = $lanes::Plan::try_new(N, prime as $word).expect("an NTT prime");
        let random = |index: u64| (index.wrapping_mul(0x9e37_79b9_7f4a_7c15) % prime) as $word;
        let values: Vec<$word> = (1..=N as u64).map(random).collect();

        // A product with X shifts the coefficients, and negates the one that wraps round.
        let (mut product, mut x) = (values.clone(), vec![0; N]);
        x[1] = 1;
        plan.fwd(&mut product);
        plan.fwd(&mut x);
        plan.mul_assign_normalize(&mut product, &x);
        plan.inv(&mut product);
        assert!(product[1..] == values[..N - 1] && product[0] == prime as $word - values[N - 1], "wrong product");

        // Aligned to a cache line, as the project's own limbs are.
        let mut buffer: Vec<$word> = vec![0; N + 64];
        let offset = buffer.as_ptr().align_offset(64);
        let limb = &mut buffer[offset..offset + N];
        limb.copy_from_slice(&values);
        let seconds = median_seconds(|| plan.fwd(black_box(limb)));
        println!(r#"{{"op": "ntt-{}", "threads": 1, "seconds": {seconds:e}}}"#, $bits);
    }};
}

fn main() {
    time!(prime64, u64, 50);
    time!(prime32, u32, 30);
}
