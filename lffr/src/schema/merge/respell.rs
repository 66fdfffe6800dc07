//! Giving one owner's columns and categories the spelling of another's, before their plans are merged.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::{
    schema::{FeatureKind, Schema},
    table::{folded, standard_spelling},
    text::{listed, quoted},
};

/// New spellings, by the old ones.
#[derive(Default)]
pub(crate) struct Respelling(HashMap<String, String>);

impl Respelling {
    /// From each of `theirs` to the one of `ours` with the same `key`, where neither side has two with that key.
    fn between<'a>(ours: HashSet<&'a String>, theirs: HashSet<&'a String>, key: impl Fn(&str) -> String) -> Self {
        let by_key = |words: HashSet<&'a String>| {
            let mut by_key = HashMap::<_, Vec<_>>::new();
            words.into_iter().for_each(|word| by_key.entry(key(word)).or_default().push(word));
            by_key
        };
        let ours = by_key(ours);
        let pair = |(key, words): (String, Vec<&String>)| match (&words[..], &ours.get(&key)?[..]) {
            (&[old], &[new]) if old != new => Some((old.clone(), new.clone())),
            _ => None,
        };
        Self(by_key(theirs).into_iter().filter_map(pair).collect())
    }

    pub fn of(&self, word: &str) -> String {
        self.0.get(word).map_or(word, String::as_str).into()
    }

    fn apply<'a>(&self, words: impl IntoIterator<Item = &'a mut String>) {
        words.into_iter().for_each(|word| *word = self.of(word));
    }

    fn described(&self) -> Option<String> {
        let pairs: BTreeSet<String> =
            self.0.iter().map(|(old, new)| format!("{} as {}", quoted(old), quoted(new))).collect();
        (!pairs.is_empty()).then(|| listed(pairs))
    }
}

impl Schema {
    fn names(&self) -> HashSet<&String> {
        let used =
            self.features.iter().map(|feature| &feature.name).chain(self.targets.iter().map(|target| &target.name));
        used.chain(&self.order).chain(&self.empty).collect()
    }

    /// This schema spelt as `model` is, wherever `fit` would forgive the difference; and the new names of its columns.
    pub fn spelt_as(&self, model: &Self, notices: &mut Vec<String>) -> (Self, Respelling) {
        let names = Respelling::between(model.names(), self.names(), folded);
        notices.extend(names.described().map(|pairs| format!("took the column {pairs}")));
        let mut schema = self.clone();
        let reading = &mut schema.reading;
        names.apply(schema.features.iter_mut().map(|feature| &mut feature.name));
        names.apply(schema.targets.iter_mut().map(|target| &mut target.name));
        let lists =
            [&mut schema.order, &mut schema.empty, &mut reading.durations, &mut reading.sparse, &mut reading.distinct];
        names.apply(lists.into_iter().flatten());
        reading.decimal_by_column =
            reading.decimal_by_column.iter().map(|(name, &mark)| (names.of(name), mark)).collect();

        for feature in &mut schema.features {
            if let FeatureKind::Category { categories, .. } = &mut feature.kind
                && let Some(FeatureKind::Category { categories: known, .. }) =
                    model.feature(&feature.name).map(|known| &known.kind)
            {
                let spellings = Respelling::between(known.iter().collect(), categories.iter().collect(), |text| {
                    standard_spelling(text, None)
                });
                spellings.apply(categories);
                notices.extend(
                    spellings
                        .described()
                        .map(|pairs| format!("in {}, took the category {pairs}", quoted(&feature.name))),
                );
            }
        }
        (schema, names)
    }
}
