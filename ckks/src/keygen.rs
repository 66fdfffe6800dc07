//! From a plan to keys. It stands above the other layers because bootstrapping has its own list of keys.

use rand::CryptoRng;

use crate::scheme::KeySpec;
use crate::{EvaluationKeys, Forecast, KeyPlan, Params, Result, SecretKey, bootstrap};

/// Every key that `plan` stands for, in the order in which they are kept.
pub(crate) fn key_specs(params: &Params, plan: &KeyPlan) -> Result<Vec<KeySpec>> {
    let mut specs = KeySpec::of_plan(params, plan);
    for slots in plan.bootstrap_slots() {
        specs.extend(bootstrap::key_specs(params, slots)?);
    }
    Ok(KeySpec::unite(specs))
}

impl Forecast<'_> {
    /// The size of all keys of `plan`.
    pub fn evaluation_key_bytes(&self, plan: &KeyPlan) -> Result<u64> {
        Ok(key_specs(self.params, plan)?
            .iter()
            .map(|spec| self.key_bytes(spec.height, &spec.gadget(self.params)))
            .sum())
    }
}

impl SecretKey {
    /// The keys in `plan`, and no others.
    pub fn evaluation_keys(&self, plan: &KeyPlan, rng: &mut (impl CryptoRng + ?Sized)) -> Result<EvaluationKeys> {
        Ok(EvaluationKeys::generate(self, &key_specs(self.context().params(), plan)?, rng))
    }
}
