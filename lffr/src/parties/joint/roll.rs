//! Checking that a list of files has one from each holder, before any is read in full.

use std::path::Path;

use crate::{
    Error, Result,
    parties::{file::Input, label::Kind},
};

/// Opens files of `kind`, each of which must pass `check`, and gives one for each holder, in their order.
pub(super) fn open_one_of_each(
    paths: &[impl AsRef<Path>],
    kind: Kind,
    check: &mut dyn FnMut(&Input) -> Result<()>,
) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for path in paths {
        let input = Input::open(path.as_ref(), &[kind])?;
        check(&input).map_err(|error| error.within(input.path.display()))?;
        inputs.push((input.holder()?, input));
    }
    let Some((_, first)) = inputs.first() else {
        return Err(Error::usage("no share was given").with_help(format!("give {}, from every holder", kind.origin())));
    };
    let holders = first.binding.params.holders();
    inputs.sort_by_cached_key(|&(holder, _)| holder);
    if let Some([(holder, first), (_, second)]) = inputs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let (first, second) = (first.path.display(), second.path.display());
        return Err(Error::input(format!(
            "the share of holder {holder} is repeated: {first} and {second} are both theirs"
        ))
        .with_help(format!("give one from each of the {holders} holders")));
    }
    let missing = (1..=holders).filter(|holder| inputs.iter().all(|(present, _)| present != holder));
    let cause = match &Vec::from_iter(missing.map(|holder| holder.to_string()))[..] {
        [] => return Ok(inputs.into_iter().map(|(_, input)| input).collect()),
        [holder] => format!("the share of holder {holder} is missing"),
        several => format!("the shares of holders {} are missing", several.join(", ")),
    };
    Err(Error::input(cause).with_help(format!("give {}, from each of the {holders} holders", kind.origin())))
}
