//! The stages of one training step, for `cargo bench`. It is no part of the stable interface.

use ckks::{Ciphertext, Evaluator, Params};
use ndarray::Array2;
use rand::{CryptoRng, RngExt};

use crate::{
    Algorithm, Optimizer, Result,
    encrypted::{
        Alone, Contents, Descent, Erased, Extra, OnDemand, Task, Trainer, Value,
        descent::{Slope, Stepper},
    },
    parties::{Encryptor, Secret},
    settings::Settings,
};

/// A `nag` run on random rows, held at its step with the most levels.
pub struct Workbench {
    descent: Descent,
    eval: Evaluator,
    contents: Contents,
    items: Vec<Value>,
    step: usize,
    slope: Option<Slope<Value>>,
}

impl Workbench {
    /// Makes the keys for `steps` steps on a table of this shape, and encrypts it.
    ///
    /// # Errors
    /// The rows or the settings do not fit the parameters.
    pub fn new(
        params: Params,
        algorithm: Algorithm,
        (rows, features, targets): (usize, usize, usize),
        steps: usize,
        rng: &mut impl CryptoRng,
    ) -> Result<Self> {
        let (algorithm, optimizer, iterations) = (Some(algorithm), Some(Optimizer::Nag), Some(steps));
        let training = Settings { algorithm, optimizer, iterations, ..Settings::default() }.check()?;
        let (columns, warm_start) = (1 + features, Some(1.0));
        let task =
            Task { columns, targets, max_rows: rows, warm_start, pooled: false, scoring: false, training, joint: None };
        task.check()?;
        let descent = Descent::new(&task, &params, Descent::fastest(&task, &params)?)?;
        let (secret, plan) = Secret::generate(&task, Some(params), rng, &())?;
        let (key, evaluation_keys) = secret.keys_to_hand_out(&plan, rng)?;

        let mut random = |shape| Array2::from_shape_simple_fn(shape, || rng.random::<f64>());
        let (x, t, start) = (random((rows, columns)), random((rows, targets)), random((columns, targets)));
        let contents = Contents { rows, summary: false, warm_start: true };
        let (packer, encryptor) = (
            descent.packer(x.view(), t.view(), contents, Some(Extra::Start(start.view()))),
            Encryptor { context: secret.context, key },
        );
        let items =
            (0..descent.item_count(contents)).map(|index| encryptor.encrypt(packer(index), rng).map(Value::new));
        let (items, step) = (items.collect::<Result<_>>()?, descent.highest_step());
        let eval = Evaluator::new(&evaluation_keys);
        drop(packer);
        let bench = Self { descent, eval, contents, items, step, slope: None };
        let slope = bench.running(|run| run.slope(Some(&bench.items[0]), step, 0))?;
        Ok(Self { slope: Some(Slope { position: None, ..slope }), ..bench })
    }

    /// The encrypted gradient of one group of targets.
    ///
    /// # Errors
    /// The parameters or the keys cannot carry this operation.
    pub fn gradient(&self) -> Result<Ciphertext> {
        self.running(|run| Ok(ciphertext(&run.slope(Some(&self.items[0]), self.step, 0)?.gradient)))
    }

    /// The product of that gradient and B̄⁻¹.
    ///
    /// # Errors
    /// The parameters or the keys cannot carry this operation.
    pub fn multiply_by_bound(&self) -> Result<Ciphertext> {
        let slope = self.slope.as_ref().expect("`new` takes the gradient");
        let eval = Erased::new(&self.eval);
        self.running(|run| Ok(ciphertext(&self.descent.update(&eval, slope, &run.preconditioner(self.step)?, 0.0)?)))
    }

    /// One refresh of the weights and their momentum. It has keys only if the run needs one.
    ///
    /// # Errors
    /// The parameters or the keys cannot carry this operation.
    pub fn refresh(&self) -> Result<Ciphertext> {
        Ok(ciphertext(&self.descent.refresh(&Erased::new(&self.eval), &self.items[0])?))
    }

    /// The whole step, without a refresh.
    ///
    /// # Errors
    /// The parameters or the keys cannot carry this operation.
    pub fn step(&self) -> Result<Vec<Ciphertext>> {
        self.running(|run| Ok(run.step(&run.start()?, self.step)?.iter().map(ciphertext).collect()))
    }

    fn running<T>(&self, work: impl FnOnce(&Stepper<Erased>) -> Result<T>) -> Result<T> {
        let upload = OnDemand(self.contents, |index: usize| Ok(self.items[index].clone()));
        work(&Stepper::new(&self.descent, &Erased::new(&self.eval), &[&upload], &Alone)?)
    }
}

fn ciphertext(value: &Value) -> Ciphertext {
    value.inner::<Ciphertext>().clone()
}
