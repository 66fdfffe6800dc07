//! Lesson 10: one encrypted gradient step, with the slots laid out. The chapter is docs/guide/10-gradient-step.md.

use ckks::{circuits::SlotSum, prelude::*};
use lffr::{
    Algorithm, Optimizer, Regression,
    ndarray::{Array1, Axis, NewAxis, array, s},
};

/// A row takes this many slots: a one, two features, and a zero that pads it to a power of two.
const WIDTH: usize = 4;
const ROWS: usize = 4;

/// Row after row, each padded with zeros.
fn pack(rows: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    rows.into_iter().flat_map(|row| row.into_iter().chain([0.0; WIDTH]).take(WIDTH)).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Features and target already run from 0 to 1, as `lffr` would scale them.
    let x = array![[1.0, 0.0, 0.5], [1.0, 0.25, 1.0], [1.0, 0.75, 0.0], [1.0, 1.0, 0.75]];
    let t = array![0.0, 0.5, 0.4, 1.0];
    let one_step = Regression::new(Algorithm::Normalized).optimizer(Optimizer::Sfh).iterations(1);
    let weights_after = |steps| {
        let model = one_step.clone().iterations(steps).fit_clear(x.slice(s![.., 1..]), t.slice(s![.., NewAxis]));
        model.map(|model| model.weights().column(0).to_owned())
    };
    let gradient_at = |w: &Array1<f64>| 2.0 * x.t().dot(&(x.dot(w) - &t));
    let loss = |w: &Array1<f64>| (x.dot(w) - &t).pow2().sum();

    println!("1. On ciphertexts nobody can watch the loss and tune a step size. A guess may blow up.");
    let bound = 2.0 * x.t().dot(&x).sum_axis(Axis(1)); // B̄: the row sums of the Hessian
    let descend = |sizes: &Array1<f64>| (0..10).fold(Array1::zeros(3), |w, _| &w - sizes * gradient_at(&w));
    let (start, guessed, bounded) =
        (loss(&Array1::zeros(3)), loss(&descend(&array![0.2, 0.2, 0.2])), loss(&descend(&bound.recip())));
    assert!(bounded < start && start < guessed);
    println!("   The loss starts at {start:.2}. After ten steps of size 0.2 it is {guessed:.2}.");
    println!("   With the sizes 1/B̄ = {:.3}, which are always safe, it is {bounded:.2}.", bound.recip());

    let mut rng = ckks::secure_rng()?;
    let context = Context::new(Params::preset("n14")?)?;
    let secret = SecretKey::generate(&context, &mut rng);
    let public = secret.public_key(&mut rng);
    let (along_row, spread, down_rows) =
        (SlotSum::new(WIDTH, 1), SlotSum::new(WIDTH, -1), SlotSum::new(ROWS, WIDTH as isize));
    let plan = KeyPlan::new().merge(&along_row.keys()).merge(&spread.keys()).merge(&down_rows.keys());
    let eval = Evaluator::new(&secret.evaluation_keys(&plan, &mut rng)?);
    let mut encrypt = |slots: Vec<f64>| {
        public.encrypt_plaintext(&Plaintext::encode(&context, &slots, Encoding::new().slots(slots.len()))?, &mut rng)
    };
    // The server could not look. This lesson holds the secret key too, so it can.
    let show = |name: &str, x: &Ciphertext| -> ckks::Result<()> {
        let slots = secret.decrypt(&eval.with_slots(x, ROWS * WIDTH)?)?;
        let cell = |value: &f64| if value.abs() < 1e-6 { "     ·".to_owned() } else { format!("{value:6.2}") };
        let rows: Vec<String> = slots.chunks(WIDTH).map(|row| row.iter().map(cell).collect()).collect();
        println!("   {name:10} level {} |{} |", x.level(), rows.join(" |"));
        Ok(())
    };

    println!("\n2. The owner packs row after row. The weights have {WIDTH} slots, so they repeat under every row.");
    let w = weights_after(1)?;
    let table = encrypt(pack(x.rows().into_iter().map(|row| row.to_vec())))?;
    let targets = encrypt(pack(t.iter().map(|&target| vec![target])))?;
    let weights = encrypt(pack([w.to_vec()]))?;
    let sizes = encrypt(pack([bound.recip().to_vec()]))?;
    for (name, ciphertext) in [("X", &table), ("t", &targets), ("w", &weights), ("1/B̄ ", &sizes)] {
        show(name, ciphertext)?;
    }

    let products = eval.mul(&table, &weights)?;
    let scores = along_row.evaluate(&eval, &products)?;
    let twice_first_column = pack(vec![vec![2.0]; ROWS]);
    let residuals = eval.mul_vector(&eval.sub(&scores, &targets)?, &twice_first_column)?;
    let repeated = spread.evaluate(&eval, &residuals)?;
    let terms = eval.mul(&repeated, &table)?;
    let gradient = down_rows.evaluate(&eval, &terms)?;
    let next = eval.sub(&weights, &eval.mul(&gradient, &sizes)?)?;

    println!("\n3. Rotations add up each row. Only its first slot gets xᵀw: the others mix two rows.");
    show("X·w", &products)?;
    show("summed", &scores)?;
    println!("\n4. A mask keeps 2(xᵀw − t) in the first slot, and rotations the other way copy it along the row.");
    show("masked", &residuals)?;
    show("spread", &repeated)?;
    println!("\n5. Times X, and summed down the rows, that is the gradient. It comes out repeated, as w is.");
    show("times X", &terms)?;
    show("gradient", &gradient)?;
    show("next w", &next)?;

    let (decrypted, expected) = (secret.decrypt(&next)?, weights_after(2)?);
    assert!(expected.iter().zip(&decrypted).all(|(expected, decrypted)| (expected - decrypted).abs() < 1e-6));
    assert_eq!(weights.level() - next.level(), 4);
    println!("\n6. That step took 4 levels, and gave {:.6?}.", &decrypted[..3]);
    println!("   `lffr` in the clear gives          {expected:.6}.");

    println!("\nTry: take a second step from `next`. What stops you, and which lesson has the remedy?");
    Ok(())
}
