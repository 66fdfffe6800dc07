//! A table made ready for training, with everything checked.

use ndarray::Array2;

use crate::{
    Model, Progress, Result, clear,
    schema::{Scaled, Schema},
    settings::Training,
};

pub(crate) struct Problem {
    pub schema: Schema,
    pub training: Training,
    pub scaled: Scaled,
    /// The weights of a warm start.
    pub start: Option<Array2<f64>>,
}

impl Problem {
    /// The model that `weights` make of this problem's columns.
    pub fn model(&self, weights: Array2<f64>) -> Result<Model> {
        Model::new(self.schema.clone(), self.training.scaling, weights)
    }

    pub fn train_clear(&self, progress: &dyn Progress) -> Result<Model> {
        let (Scaled { x, t }, start) = (&self.scaled, self.start.as_ref().map(|start| start.view()));
        self.model(clear::train(&self.training, x.view(), t.view(), start, progress)?)
    }

    /// The least-squares yardstick. For `lffr`, which has no closed form, it is that of `normalized`.
    pub fn train_exact(&self) -> Result<Model> {
        // T is the same for both: `lffr` fits to u, as `normalized` does.
        let exact = self.training.exact();
        let weights = clear::train(&exact, self.scaled.x.view(), self.scaled.t.view(), None, &())?;
        Model::new(self.schema.clone(), exact.scaling, weights)
    }
}
