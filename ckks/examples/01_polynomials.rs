//! Lesson 1: polynomials modulo Xᴺ + 1, and the NTT. The chapter is docs/guide/01-polynomials.md.

use std::time::Instant;

use ckks::ring::Ring;
use ckks::{Backend, Result};

/// a·b modulo Xᴺ + 1 and q, as at school: every coefficient times every other.
fn schoolbook(a: &[i64], b: &[i64], q: i64) -> Vec<i64> {
    let n = a.len();
    let mut product = vec![0; n];
    for i in 0..n {
        for j in 0..n {
            let sign = if i + j < n { 1 } else { -1 }; // Xᴺ = −1
            product[(i + j) % n] = (product[(i + j) % n] + sign * a[i] * b[j]).rem_euclid(q);
        }
    }
    product
}

/// a(x) modulo q.
fn evaluate(a: &[i64], x: i64, q: i64) -> i64 {
    a.iter().rev().fold(0, |value, coefficient| (value * x + coefficient).rem_euclid(q))
}

/// The x with xᴺ + 1 = 0 modulo q, found by trying them all.
fn roots(n: usize, q: i64) -> Vec<i64> {
    (0..q).filter(|&x| (0..n.ilog2()).fold(x, |power, _| power * power % q) == q - 1).collect()
}

fn main() -> Result<()> {
    println!("1. A ring small enough for paper: N = 4, q = 17. Coefficients are listed lowest first.");
    let wrapped = schoolbook(&[0, 0, 0, 1], &[0, 1, 0, 0], 17);
    println!("   X³ · X = {wrapped:?}, because X⁴ = −1, and −1 = 16 modulo 17");
    assert_eq!(wrapped, [16, 0, 0, 0]);
    let (a, b) = ([1, 2, 3, 4], [5, 6, 7, 8]);
    let product = schoolbook(&a, &b, 17);
    println!("   {a:?} · {b:?} = {product:?}");
    println!("   That took N² = 16 products. At N = 65,536 it would take 4 billion.");

    println!("\n2. The remedy: keep a polynomial's values at the roots of Xᴺ + 1, and not its coefficients.");
    let points = roots(4, 17);
    let values = |poly: &[i64]| points.iter().map(|&x| evaluate(poly, x, 17)).collect::<Vec<_>>();
    let pointwise: Vec<i64> = values(&a).iter().zip(values(&b)).map(|(a, b)| a * b % 17).collect();
    assert_eq!(pointwise, values(&product));
    println!("   roots          {points:2?}");
    println!("   a at them      {:2?}", values(&a));
    println!("   b at them      {:2?}", values(&b));
    println!("   a·b at them    {pointwise:2?}, which is N products, one for each column");

    println!("\n3. The library's NTT finds those values in N·log₂(N)/2 products.");
    let (log_n, q) = (12, 40_961); // q = 5 · 2N + 1
    let a: Vec<i64> = (0..1 << log_n).map(|i| i * i % q).collect();
    let b: Vec<i64> = (0..1 << log_n).map(|i| (7 * i + 3) % q).collect();
    let ring = Ring::new(log_n, &[q as u64], Backend::detect()?)?;
    let (a_values, b_values) = (ring.poly(&a)?.into_ntt(), ring.poly(&b)?.into_ntt());
    let product = a_values.mul(&b_values)?.into_coefficients();

    let mut by_ntt = a_values.residues().remove(0);
    let mut one_by_one: Vec<u64> = roots(a.len(), q).iter().map(|&x| evaluate(&a, x, q) as u64).collect();
    by_ntt.sort(); // The NTT has its own order of the roots.
    one_by_one.sort();
    assert_eq!(by_ntt, one_by_one);
    println!("   N = {}, q = {q}: the NTT of a is a's value at each of the {} roots", a.len(), by_ntt.len());

    let start = Instant::now();
    let slow = schoolbook(&a, &b, q);
    let (slow_time, start) = (start.elapsed(), Instant::now());
    ring.poly(&a)?.into_ntt().mul(&ring.poly(&b)?.into_ntt())?.into_coefficients();
    println!("   one product takes {slow_time:.0?} as at school, and {:.0?} through the NTT", start.elapsed());
    assert!(product.residues()[0].iter().zip(slow).all(|(&fast, slow)| fast as i64 == slow));

    println!("\n4. Not every prime will do: Xᴺ + 1 has its N roots only if q = 1 modulo 2N.");
    println!("   modulo 19, X⁴ + 1 has the roots {:?}", roots(4, 19));
    assert!(roots(4, 19).is_empty());

    println!("\nTry: which prime after 17 gives X⁴ + 1 four roots? Check your answer with `roots`.");
    Ok(())
}
