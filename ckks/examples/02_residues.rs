//! Lesson 2: big numbers as residues. The chapter is docs/guide/02-residues.md.

mod by_hand;

use by_hand::{coefficients, modulus_bits, poly};
use ckks::ring::{Ring, ntt_primes_below};
use ckks::{Backend, Result};
use num_bigint::BigUint;

/// The x under the product of `primes` that has these residues (the Chinese remainder theorem).
fn combine(residues: &[u64], primes: &[u64]) -> BigUint {
    let q: BigUint = primes.iter().product();
    let term = |(&residue, &prime): (&u64, &u64)| {
        let others = &q / prime; // 0 modulo every other prime
        let inverse = others.modinv(&prime.into()).expect("the primes are distinct");
        others * inverse * residue // `residue` modulo this prime, and still 0 modulo the others
    };
    residues.iter().zip(primes).map(term).sum::<BigUint>() % &q
}

fn main() -> Result<()> {
    println!("1. CKKS needs a modulus Q of hundreds of bits. A machine word has 64.");
    let big: u64 = 123_456_789_012_345_678;
    println!("   {big}² as a u64: {:?}", big.checked_mul(big));
    assert_eq!(big.checked_mul(big), None);

    println!("\n2. The remedy: let Q be a product of primes, and keep a number's remainder by each. Q = 5 · 7 · 11:");
    let primes = [5, 7, 11];
    let (a, b) = (primes.map(|prime| 17 % prime), primes.map(|prime| 20 % prime));
    let product = [0, 1, 2].map(|i| a[i] * b[i] % primes[i]);
    assert_eq!(combine(&product, &primes), BigUint::from(17u32 * 20));
    println!("   17 is {a:?}, and 20 is {b:?}");
    println!("   column by column, their product is {product:?}, which is {}", combine(&product, &primes));

    println!("\n3. A `Poly` does so for each coefficient. Its residues modulo one prime are a limb.");
    let primes: Vec<u64> = ntt_primes_below(1 << 30, 10).take(4).collect();
    let ring = Ring::new(10, &primes, Backend::detect()?)?;
    let x = poly(&ring, &[big as i64])?;
    let square = x.mul(&x)?.into_coefficients();
    let residues: Vec<u64> = square.residues().iter().map(|limb| limb[0]).collect();
    assert_eq!(combine(&residues, &primes), BigUint::from(big).pow(2));
    println!("   primes   {primes:10?}: Q has {:.0} bits", modulus_bits(&ring));
    println!("   {big}² is");
    println!("   residues {residues:10?} = {}", combine(&residues, &primes));

    println!("\n4. Residues cannot be compared or rounded. But a division by one of the primes can be done.");
    let (dividend, last) = (1_000_000_000_000_000, primes[3]);
    let quotient = poly(&ring, &[dividend, -dividend])?.divide_by_last(1)?;
    let exact = dividend as f64 / last as f64;
    assert_eq!(coefficients(&quotient)[..2], [exact.round(), -exact.round()]);
    println!("   ±{dividend} / {last} = ±{exact:.3}, and the library gives {:?}", &coefficients(&quotient)[..2]);
    println!("   That prime is used up: Q now has {:.0} bits.", modulus_bits(&quotient.ring()));

    println!("\n5. Primes can be added as well, but they bring back nothing that has wrapped round.");
    let small_ring = Ring::new(10, &primes[..1], Backend::detect()?)?;
    let too_large = 3 * primes[0] as i64 + 42;
    let raised = poly(&small_ring, &[-42, too_large])?.convert(&ring)?.to_floats();
    assert_eq!(raised[..2], [-42.0, 42.0]);
    println!("   [-42, {too_large}] modulo the first prime, carried over to all four: {:?}", &raised[..2]);

    println!("\nTry: in part 3, cube x. How many primes does the right answer take?");
    Ok(())
}
