//! Lesson 5: why a product is relinearized and rescaled. The chapter is docs/guide/05-multiplication.md.

mod by_hand;

use by_hand::{decode, decrypt, distance, encrypt, lesson_rng, modulus_bits, poly, ternary};
use ckks::Result;
use ckks::prelude::*;
use ckks::ring::Poly;

/// The parts of (a₀ + a₁·s + …)(b₀ + b₁·s + …), by powers of s.
fn tensor(a: &[Poly], b: &[Poly]) -> Result<Vec<Poly>> {
    let mut parts = vec![poly(&a[0].ring(), &[])?; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        for (j, b) in b.iter().enumerate() {
            parts[i + j] = parts[i + j].add(&a.mul(b)?)?;
        }
    }
    Ok(parts)
}

fn main() -> Result<()> {
    let mut rng = lesson_rng();
    let context = Context::new(Params::preset("n13")?)?;
    let values = [1.1, -0.9, 0.5, 1.0];
    let powers = |exponent: i32| values.map(|value: f64| value.powi(exponent));
    let plaintext = Plaintext::encode(&context, &values, Encoding::new())?;
    let (ring, scale) = (plaintext.poly().ring(), plaintext.scale());
    let s = ternary(ring.degree(), &mut rng);
    let x = encrypt(plaintext.poly(), &s, &mut rng)?;
    println!("x = {values:?}, at scale 2^{:.0}, modulo 2^{:.0}", scale.log2(), modulus_bits(&ring));

    println!("\n1. Multiplying part by part gives nonsense.");
    let wrong = decode(&decrypt(&[x[0].mul(&x[0])?, x[1].mul(&x[1])?], &s)?, 4, scale * scale);
    assert!(distance(&wrong, &powers(2)) > 1e6);
    println!("   (c₀², c₁²) decrypts to {:.1e} in its first slot", wrong[0]);

    println!("\n2. Multiplying out (c₀ + c₁·s)² works. But the parts and the scale both grow, until Q is too small.");
    let mut power = x.to_vec();
    for exponent in [2, 4, 8] {
        power = tensor(&power, &power)?;
        let scale = scale.powi(exponent);
        let slots = decode(&decrypt(&power, &s)?, 4, scale);
        let fits = scale.log2() < modulus_bits(&ring);
        assert_eq!(distance(&slots, &powers(exponent)) < 1e-4, fits);
        let verdict = if fits { "right" } else { "lost" };
        println!("   x^{exponent}: {} parts, scale 2^{:<3.0} {slots:.4?} {verdict}", power.len(), scale.log2());
    }

    println!("\n3. The library mends both after each product.");
    let secret = SecretKey::generate(&context, &mut rng);
    let eval = Evaluator::new(&secret.evaluation_keys(&KeyPlan::new(), &mut rng)?);
    let x = secret.encrypt(&values, &mut rng)?;
    let three_parts = eval.tensor(&x, &x)?;
    let two_parts = eval.relinearize(three_parts.clone())?;
    let square = eval.rescale(two_parts.clone())?;
    for (step, parts, scale) in [
        ("tensor", three_parts.parts(), three_parts.scale()),
        ("relinearize", two_parts.parts(), two_parts.scale()),
        ("rescale", square.parts().to_vec(), square.scale()),
    ] {
        let bits = modulus_bits(&parts[0].ring());
        println!("   after {step:11}: {} parts, scale 2^{:.0}, modulo 2^{bits:.0}", parts.len(), scale.log2());
    }

    println!("\n4. A rescale is no more than lesson 2's division, on each part.");
    for (before, after) in two_parts.parts().into_iter().zip(square.parts()) {
        assert_eq!(before.divide_by_last(1)?.residues(), after.residues());
    }
    let prime = ring.moduli().last().expect("a ring has primes").value();
    assert!((scale * scale / prime as f64 / square.scale() - 1.0).abs() < 1e-12);
    println!("   scale² / prime = {scale:.0}² / {prime} = {:.0}, the next scale", square.scale());

    println!("\n5. `mul` takes all three steps. Now x^8 comes out, and x^16 too, for one level each.");
    let mut power = x;
    for exponent in [2, 4, 8, 16] {
        power = eval.mul(&power, &power)?;
        let slots = &secret.decrypt(&power)?[..4];
        let error = distance(slots, &powers(exponent));
        assert!(error < 1e-3);
        println!("   x^{exponent:<2}: level {}, {slots:.4?}, error {error:.1e}", power.level());
    }

    println!("\nTry: in part 2, multiply by x once at a time. Work out first which power is the last to fit.");
    Ok(())
}
