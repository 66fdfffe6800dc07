//! Lesson 3: encoding, from slots to coefficients. The chapter is docs/guide/03-encoding.md.

mod by_hand;

use std::f64::consts::PI;

use by_hand::{coefficients, decode, distance, poly, slot};
use ckks::Result;
use ckks::prelude::*;

/// The 2n coefficients of the polynomial whose n slots are `values` times `scale`, each rounded to a whole number.
fn encode(values: &[f64], scale: f64) -> Vec<f64> {
    let degree = 2 * values.len();
    let angle = |j: usize| PI * (0..j).fold(1, |power, _| power * 5 % (2 * degree)) as f64 / degree as f64;
    let coefficient = |k: usize| {
        let sum: f64 = values.iter().enumerate().map(|(j, value)| value * (k as f64 * angle(j)).cos()).sum();
        (scale * sum / values.len() as f64).round() as i64 as f64
    };
    (0..degree).map(coefficient).collect()
}

fn main() -> Result<()> {
    let context = Context::new(Params::preset("n13")?)?;
    let ring = context.ring(context.params().levels());

    println!("1. Put a vector in the coefficients, and a product mixes its entries.");
    let mixed = coefficients(&poly(&ring, &[1, 2, 3, 4])?.mul(&poly(&ring, &[10, 20, 30, 40])?)?);
    println!("   [1, 2, 3, 4] · [10, 20, 30, 40] gives {:?}, not [10, 40, 90, 160]", &mixed[..7]);
    assert_eq!(mixed[..4], [10.0, 40.0, 100.0, 200.0]);

    println!("\n2. The remedy: make the entries the polynomial's values, at complex roots of Xᴺ + 1. Here N = 8.");
    println!("   The coefficients must be whole, so the values are first multiplied by a scale.");
    let values = [0.1, -2.5, 3.3, 1.0];
    for scale in [1.0, 1e3, 1e6] {
        let m = encode(&values, scale);
        let back: Vec<f64> = (0..4).map(|j| slot(&m, j).re / scale).collect();
        assert!(distance(&back, &values) <= 4.0 / scale); // 8 coefficients, each off by ½ at most
        println!("   scale {scale:7}: coefficients {m:?}\n                  slots        {back:.6?}");
    }

    println!("\n3. The library does the same, at N = {}. It spreads the 8 coefficients out.", ring.degree());
    let x = Plaintext::encode(&context, &values, Encoding::new().slots(4))?;
    let gap = ring.degree() / 8;
    let spread: Vec<f64> = coefficients(x.poly()).into_iter().step_by(gap).collect();
    assert!(distance(&spread, &encode(&values, x.scale())) <= 1.0);
    println!("   scale 2^{:.2}; the coefficients of 1, X^{gap}, X^{}, … are", x.scale().log2(), 2 * gap);
    println!("   {spread:?}");
    let repeated = decode(x.poly(), 8, x.scale());
    assert!(distance(&repeated, &values.repeat(2)) < 1e-8);
    println!("   Its {} slots repeat the four: {repeated:.4?} …", ring.degree() / 2);

    println!("\n4. Now one product of polynomials multiplies slot by slot. It multiplies the scales too.");
    let y = Plaintext::encode(&context, &[10.0, 20.0, 30.0, 40.0], Encoding::new().slots(4))?;
    let product = decode(&x.poly().mul(y.poly())?, 4, x.scale() * y.scale());
    assert!(distance(&product, &[1.0, -50.0, 99.0, 40.0]) < 1e-6);
    println!("   {values:?} · [10, 20, 30, 40] = {product:.4?}, at scale 2^{:.2}", (x.scale() * y.scale()).log2());

    println!("\nTry: in part 2, encode [7.0; 4]. Which coefficients are not zero, and why?");
    Ok(())
}
