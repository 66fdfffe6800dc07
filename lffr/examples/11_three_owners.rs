//! Lesson 11: three owners pool their rows. The chapter is docs/guide/11-three-owners.md.

use std::{error::Error, fs, ops::Range, path::Path};

use ckks::Params;
use lffr::{
    Algorithm, Model, Regression, Table,
    parties::{Decrypted, KeyHolder, Owner, Server},
};

/// Writes a table of made-up patients, and reads it back. The true response is 10 + 0.5·age + 3·dose, plus scatter.
fn patients(path: &Path, ages: Range<usize>) -> Result<Table, Box<dyn Error>> {
    let row = |index: usize| {
        let (age, dose) = (ages.start + index * 7 % ages.len(), index % 5);
        let scatter = 4.0 * ((index * index + age) as f64).sin();
        format!("{age},{dose},{:.1}\n", 10.0 + 0.5 * age as f64 + 3.0 * dose as f64 + scatter)
    };
    fs::write(path, "age,dose,response\n".to_owned() + &(0..20).map(row).collect::<String>())?;
    Ok(Table::open(path)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name);
    let clinics = [("children", 6..9), ("students", 20..23), ("seniors", 71..74)];
    let tables = clinics.iter().map(|(name, ages)| patients(&file(&format!("{name}.csv")), ages.clone()));
    let tables = tables.collect::<Result<Vec<_>, _>>()?;
    let everyone = patients(&file("everyone.csv"), 5..80)?;
    let error = |model: &Model| model.evaluate(&everyone).map(|metrics| metrics[0].mse);
    // These parameters make the lesson quick, and protect nothing. Leave them out, and secure ones are chosen.
    let regression = Regression::new(Algorithm::Linear).params(Params::preset("insecure-toy")?);

    println!("1. Each clinic sees a narrow band of ages, so its own model is poor for the public at large.");
    let mut best_alone = f64::INFINITY;
    for ((name, ages), table) in clinics.iter().zip(&tables) {
        let alone = error(&regression.fit_table_clear(table)?)?;
        best_alone = best_alone.min(alone);
        println!("   {name:8} (ages {} to {}): mean squared error {alone:.1}", ages.start, ages.end - 1);
    }

    println!("\n2. They agree on a job: the columns, and ranges that cover all three. No row is in it.");
    let [first, second, third] = [0, 1, 2].map(|owner| regression.plan(&tables[owner])?.round_ranges());
    let job = first?.merge(&second?)?.merge(&third?)?.max_rows(60)?;

    println!("\n3. The key's holder makes the keys. Each owner encrypts its rows under the public one.");
    let key_holder = KeyHolder::generate(&job, file("keys"), &())?;
    let uploads = clinics.each_ref().map(|(name, _)| file(&format!("{name}.enc")));
    for (table, upload) in tables.iter().zip(&uploads) {
        Owner::open(&job, file("keys/public.key"))?.encrypt(table, upload, &())?;
    }
    for name in ["keys/secret.key", "keys/public.key", "keys/evaluation.key", "children.enc"] {
        println!("   {name:19} {:6} KiB", fs::metadata(file(name))?.len().div_ceil(1024));
    }

    println!("\n4. The server trains on all three files. It has neither the job nor the secret key.");
    Server::open(file("keys/evaluation.key"))?.train(&uploads, file("weights.enc"), &())?;

    println!("\n5. The key's holder decrypts the weights, and is sent nothing else.");
    let Decrypted::Model(model) = key_holder.decrypt(file("weights.enc"), &())? else {
        return Err("the server sent no weights".into());
    };
    let line = model.coefficients().ok_or("a linear model has coefficients")?;
    let line: Vec<f64> = line.into_iter().collect();
    println!("   response = {:.2} + {:.3}·age + {:.2}·dose", line[0], line[1], line[2]);
    println!("   mean squared error {:.1}, where the best clinic alone had {best_alone:.1}", error(&model)?);
    assert!((line[1] - 0.5).abs() < 0.05 && error(&model)? < best_alone / 2.0);

    println!("\nTry: pass the first upload to the server twice. Then leave out the seniors.");
    Ok(())
}
