//! Lesson 8: bootstrapping, decrypted after every stage. The chapter is docs/guide/08-bootstrapping.md.

mod by_hand;

use std::f64::consts::TAU;

use by_hand::{coefficients, decrypt, distance, encrypt, largest, lesson_rng, modulus_bits, poly, ternary};
use ckks::prelude::*;
use ckks::{BootstrapStages, Result};

fn main() -> Result<()> {
    let mut rng = lesson_rng();
    let context = Context::new(Params::preset("insecure-toy")?)?;
    let params = context.params();

    println!("1. Why not just read a spent ciphertext modulo a larger Q? It then decrypts to m + q·I.");
    let (low, high) = (context.ring(0), context.ring(params.levels()));
    let q = modulus_bits(&low).exp2();
    let s = ternary(low.degree(), &mut rng);
    let [c0, c1] = encrypt(&poly(&low, &[])?, &s, &mut rng)?;
    let raised = [c0.convert(&high)?.into_ntt(), c1.convert(&high)?.into_ntt()];
    let multiples: Vec<f64> = coefficients(&decrypt(&raised, &s)?).iter().map(|coefficient| coefficient / q).collect();
    assert!(largest(&multiples) > 10.0 && multiples.iter().all(|i| (i - i.round()).abs() < 1e-9));
    println!("   For m = 0, the coefficients over q are {:.3?} …", &multiples[..6]);
    println!("   They are whole and small: at most {:.0}. Bootstrapping removes them.", largest(&multiples));

    let values = [0.1, -0.5, 0.75, 1.0];
    let secret = SecretKey::generate(&context, &mut rng);
    let eval = Evaluator::new(&secret.evaluation_keys(&KeyPlan::new().bootstrap(4), &mut rng)?);
    let plaintext = Plaintext::encode(&context, &values, Encoding::new().slots(4).level(0))?;
    let x = secret.encrypt_plaintext(&plaintext, &mut rng)?;
    println!("\nx = {values:?} is at level 0: {}", eval.mul(&x, &x).expect_err("no level is left"));

    // The stages need no secret. It only serves here to look in between them.
    let stages = BootstrapStages::new(&eval, &x, 1.0)?;
    let in_coefficients = stages.slots_to_coefficients(&x)?;
    let raised = stages.raise_modulus(&in_coefficients)?;
    let in_slots = stages.coefficients_to_slots(&raised)?;
    let fresh = stages.reduce_modulo(&in_slots)?;

    let bits = |x: &Ciphertext| modulus_bits(&x.parts()[0].ring());
    let q0: f64 = in_coefficients.parts()[0].ring().moduli().map(|prime| prime.value() as f64).product();
    // Four slots use every `gap`-th coefficient, and real values only the first four of those.
    let gap = params.slots() / 4;
    let look = |x: &Ciphertext, unit: f64| -> Result<Vec<f64>> {
        let all = coefficients(secret.decrypt_plaintext(x)?.poly());
        Ok(all.iter().step_by(gap).take(4).map(|coefficient| coefficient / unit).collect())
    };

    println!("\n2. Slots to coefficients, modulo q₀ = 2^{:.0}. The middle two change places.", bits(&in_coefficients));
    let small = look(&in_coefficients, q0)?;
    let ratio = values[3] / small[3];
    let restored = |small: &[f64]| [0, 2, 1, 3].map(|index| small[index] * ratio);
    assert!(distance(&restored(&small), &values) < 1e-5);
    println!("   coefficients over q₀: {small:11.7?} = the values over {ratio:.0}");

    println!("\n3. Raise the modulus, to 2^{:.0}. Each coefficient gains a whole multiple of q₀.", bits(&raised));
    let shifted = look(&raised, q0 * gap as f64)?; // Clearing the unused coefficients multiplied these by `gap`.
    let fractions: Vec<f64> = shifted.iter().map(|x| x - x.round()).collect();
    assert!(largest(&shifted) > 0.5 && distance(&fractions, &small) < 1e-9);
    println!("   coefficients over q₀: {shifted:11.7?}");

    println!("\n4. Coefficients to slots, down to 2^{:.0}. Now a polynomial can act on each.", bits(&in_slots[0]));
    let slots: Vec<f64> = secret.decrypt(&in_slots[0])?.iter().map(|x| x / stages.reduction_input_scale()).collect();
    // The transform back also puts the middle two back.
    let shifted = [0, 2, 1, 3].map(|index| shifted[index]);
    assert!(distance(&slots, &shifted) < 1e-7);
    println!("   slots:                {slots:11.7?}");

    println!("\n5. Reduce, down to 2^{:.0}. sin(2πt)/2π is near t less the nearest whole number.", bits(&fresh));
    let sines: Vec<f64> = slots.iter().map(|t| ratio * (TAU * t).sin() / TAU).collect();
    let result = secret.decrypt(&fresh)?;
    assert!(distance(&result, &sines) < 1e-4 && distance(&result, &values) < 1e-4);
    println!("   on plain numbers:     {sines:11.7?}, after multiplying by {ratio:.0}");
    println!("   on the ciphertext:    {result:11.7?}, at level {}", fresh.level());

    println!("\n6. `bootstrap` is all four stages. The sine bends values that are beyond its bound.");
    for (factor, bound) in [(1, 1.0), (200, 1.0), (200, 200.0)] {
        let refreshed = eval.bootstrap(&eval.mul_integer(&x, factor)?, bound)?;
        let error = distance(&secret.decrypt(&refreshed)?, &values.map(|value| value * factor as f64));
        assert_eq!(error < 1e-4 * factor as f64, factor as f64 <= bound);
        println!("   values up to {factor:3}, bound {bound:3}: error {error:.1e}");
    }

    println!("\nTry: in part 6, add values up to 1 with a bound of 200. What does a loose bound cost?");
    Ok(())
}
