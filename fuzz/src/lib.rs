//! What the fuzz targets share.

use lffr::{Algorithm, Model, Optimizer, Regression, TableReader};

/// Whatever the bytes, they give an error or a table; and a model of that table survives being stored.
pub fn read_and_fit(bytes: &[u8]) {
    let Ok(table) = TableReader::new().parse(bytes, "input") else { return };
    let one_step = Regression::new(Algorithm::Improved).optimizer(Optimizer::Sfh).iterations(1);
    let Ok(model) = one_step.fit_table_clear(&table) else { return };
    let stored = Model::from_json(&model.to_json()).expect("a model opens again");
    assert_eq!(stored, model);
    model.evaluate(&table).expect("a model reads its own training table");
}
