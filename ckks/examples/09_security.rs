//! Lesson 9: parameters and security. The chapter is docs/guide/09-security.md.

mod by_hand;
mod lattice;

use by_hand::{lesson_rng, noise, ternary};
use ckks::{Error, Params, ParamsSpec, Requirements, Result, Security};
use rand::RngExt;

/// Makes a toy key b = a·s + e modulo Xⁿ + 1 and q, and tells whether lattice reduction finds s from a and b.
fn falls(n: usize, q: i64) -> bool {
    let mut rng = lesson_rng();
    let (s, mut b) = (ternary(n, &mut rng), noise(n, &mut rng));
    let mut a: Vec<i64> = (0..n).map(|_| rng.random_range(0..q)).collect();

    // The rows are (q·Xⁱ, 0, 0), (a·Xⁱ, Xⁱ, 0) and (b, 0, 1). One whole combination of them is tiny: (e, −s, 1).
    let mut rows = vec![vec![0; 2 * n + 1]; 2 * n + 1];
    for i in 0..n {
        (rows[i][i], rows[n + i][n + i]) = (q, 1);
        rows[n + i][..n].copy_from_slice(&a);
        b.iter_mut().zip(&a).for_each(|(b, a)| *b = (*b + a * s[i]).rem_euclid(q));
        a.rotate_right(1); // times X
        a[0] = -a[0];
    }
    rows[2 * n][..n].copy_from_slice(&b);
    rows[2 * n][2 * n] = 1;

    let mut rows: Vec<Vec<f64>> = rows.iter().map(|row| row.iter().map(|&entry| entry as f64).collect()).collect();
    lattice::reduce(&mut rows);
    rows.iter().any(|row| (0..n).all(|i| -row[n + i] * row[2 * n] == s[i] as f64))
}

fn main() -> Result<()> {
    println!("1. More levels need a larger modulus. But against the same noise, a larger modulus is easier to break.");
    println!("   Toy keys against lattice reduction:\n   bits of q:        5      7      9     11     13");
    let mut survivors = Vec::new();
    for n in [16, 32, 48] {
        let fallen = [5, 7, 9, 11, 13].map(|bits| falls(n, (1 << bits) - 1));
        println!("   N = {n:2}:    {}", fallen.map(|fell| if fell { " BROKEN" } else { "  holds" }).concat());
        assert!(!fallen[0] && fallen[4]);
        survivors.push(fallen.iter().filter(|&&fell| !fell).count());
    }
    assert!(survivors.is_sorted() && survivors[0] < survivors[2]);

    println!("\n2. The remedy: a larger N. The published limits, for 128 bits of security against the best attacks:");
    for log_n in 12..=17 {
        let limit = Security::dense_limit(log_n, 128).expect("the table has this ring");
        println!("   N = 2^{log_n}: a modulus of up to {limit:4} bits");
    }

    println!("\n3. The library refuses a set that is over its limit. Ten levels of 40 bits:");
    let refusal = Params::new(ParamsSpec::new(14, 40, 10)).expect_err("the modulus is too large for this ring");
    assert!(matches!(refusal, Error::Insecure(_)));
    println!("   N = 2^14: {refusal}");
    println!("   N = 2^15: {}", Params::new(ParamsSpec::new(15, 40, 10))?.security());

    println!("\n4. A cautionary case. The LFFR paper has N = 2^16 and a Q of 1,200 bits, which looks safe.");
    let dense = Security::dense_limit(16, 128).expect("the table has this ring");
    let sparse = Security::sparse_limit(16, 64).expect("the table has this weight");
    let heaan_key_bits = 2 * 1200;
    assert!(1200 < dense && dense < heaan_key_bits && sparse < 1200);
    println!(
        "   But its library switches keys with a P as large as Q, so the keys have {heaan_key_bits} bits: over {dense}."
    );
    println!("   And its secret has only 64 coefficients that are not zero. For that, the limit is {sparse} bits.");

    println!("\n5. The same N and Q are secure with a dense secret, and with digits to keep P small.");
    for digits in 1..=4 {
        let mut spec = ParamsSpec::preset("paper-leveled")?;
        spec.digits = Some(digits);
        let params = Params::new_insecure(spec)?;
        assert_eq!(params.security().bits().is_some(), digits >= 3);
        let key = params.forecast().switching_key_bytes(params.levels()) >> 20;
        let verdict = if params.security().bits().is_some() { "secure" } else { "insecure" };
        println!("   {digits} digit(s): QP has {:.0} bits, a key has {key} MiB: {verdict}", params.log_qp());
    }

    println!("\n6. In practice, state what you need, and let the library find the cheapest secure set.");
    for depth in [2, 8, 20] {
        let params = Requirements::new(depth, 20.0).generate()?;
        assert!(params.levels() >= depth && params.security().bits() >= Some(128));
        let (log_n, scale, log_qp) = (params.log_n(), params.spec().scale_bits, params.log_qp());
        println!(
            "   depth {depth:2} with 20 bits of precision: N = 2^{log_n}, scale 2^{scale}, QP of {log_qp:.0} bits"
        );
    }

    println!("\nTry: in part 3, find the most levels that N = 2^14 allows at a scale of 40 bits, and at 30.");
    Ok(())
}
