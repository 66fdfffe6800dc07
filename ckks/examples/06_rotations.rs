//! Lesson 6: key switching and rotations. The chapter is docs/guide/06-rotations.md.

mod by_hand;

use by_hand::{coefficients, decode, decrypt, distance, encrypt, largest, lesson_rng, modulus_bits, poly, ternary};
use ckks::prelude::*;
use ckks::ring::{Poly, Ring, ntt_primes_below};
use ckks::{Error, Result};

fn main() -> Result<()> {
    let mut rng = lesson_rng();
    let context = Context::new(Params::preset("n13")?)?;
    let (values, rotated) = ([1.0, 2.0, 3.0, 4.0], [2.0, 3.0, 4.0, 1.0]);
    let plaintext = Plaintext::encode(&context, &values, Encoding::new().slots(4).level(0))?;
    let (m, ring, scale) = (plaintext.poly(), context.ring(0), plaintext.scale());

    println!("1. Putting X⁵ for X moves every slot one place to the left.");
    let moved = m.automorphism(5)?;
    assert!(distance(&decode(&moved, 4, scale), &rotated) < 1e-6);
    println!("   m(X)  has the slots {:.3?}", decode(m, 4, scale));
    println!("   m(X⁵) has the slots {:.3?}", decode(&moved, 4, scale));

    println!("\n2. On a ciphertext it works too, but it changes the secret from s(X) to s′ = s(X⁵).");
    let s = ternary(ring.degree(), &mut rng);
    let [c0, c1] = encrypt(m, &s, &mut rng)?;
    let (c0, c1) = (c0.automorphism(5)?, c1.automorphism(5)?);
    let other = poly(&ring, &s)?.automorphism(5)?;
    let under_other = c0.add(&c1.mul(&other)?)?;
    assert!(distance(&decode(&under_other, 4, scale), &rotated) < 1e-5);
    println!("   under s′: {:.3?}", decode(&under_other, 4, scale));
    // Prints what s makes of a ciphertext, and gives the size of its noise.
    let show = |parts: &[Poly]| -> Result<f64> {
        let decrypted = decrypt(parts, &s)?;
        let noise = largest(&coefficients(&decrypted.sub(&moved)?));
        println!("   under s:  {:.3?}, with noise of 2^{:.0}", decode(&decrypted, 4, scale), noise.log2());
        Ok(noise)
    };
    assert!(show(&[c0.clone(), c1.clone()])? > scale);

    println!("\n3. A first try: publish s′ encrypted under s, and multiply that by c₁. Its noise is multiplied too.");
    let [k0, k1] = encrypt(&other, &s, &mut rng)?;
    assert!(show(&[c0.add(&c1.mul(&k0)?)?, c1.mul(&k1)?])? > scale);
    println!("   c₁ is as large as the modulus, 2^{:.0}, and so is c₁·e.", modulus_bits(&ring));

    println!("\n4. The remedy: encrypt P·s′ modulo Q·P, for a prime P above Q. Dividing by P then removes c₁·e.");
    let log_n = context.params().log_n();
    let p = ntt_primes_below(1 << 50, log_n).next().expect("there is such a prime");
    let primes: Vec<u64> = ring.moduli().map(|prime| prime.value()).chain([p]).collect();
    let wide = Ring::new(log_n, &primes, context.backend())?;
    let widen = |x: &Poly| x.convert(&wide).map(Poly::into_ntt);
    let [k0, k1] = encrypt(&widen(&other)?.mul(&poly(&wide, &[p as i64])?)?, &s, &mut rng)?;
    let switch = |key_part: &Poly| widen(&c1)?.mul(key_part)?.divide_by_last(1);
    let switched = [c0.add(&switch(&k0)?)?, switch(&k1)?];
    assert!(show(&switched)? < 200.0);

    println!("\n5. The library's `rotate` is these two steps. Each distance needs a key of its own.");
    let secret = SecretKey::generate(&context, &mut rng);
    let keys = secret.evaluation_keys(&KeyPlan::empty().rotations([1, 2]), &mut rng)?;
    let eval = Evaluator::new(&keys);
    let x = secret.encrypt_plaintext(&plaintext, &mut rng)?;
    let pairs = eval.add(&x, &eval.rotate(&x, 1)?)?;
    let total = eval.add(&pairs, &eval.rotate(&pairs, 2)?)?;
    assert!(distance(&secret.decrypt(&total)?, &[10.0; 4]) < 1e-4);
    println!("   plus its rotation by 1: {:.3?}", secret.decrypt(&pairs)?);
    println!("   plus its rotation by 2: {:.3?}: n slots add up in log₂ n rotations", secret.decrypt(&total)?);
    let missing = eval.rotate(&x, 3).expect_err("no key for 3 was made");
    assert!(matches!(missing, Error::MissingKey { .. }));
    println!("   by 3: {missing}");
    println!("   These two keys take {} KiB.", keys.memory_bytes() >> 10);

    println!("\nTry: in part 4, take P under 2^40, then under 2^30. How does the noise follow?");
    Ok(())
}
