//! For an arithmetic that wraps another, and changes only a few of its operations.

/// Methods that call those of the same name on `self.inner`.
macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        fn $name(&self, $($argument: $type),*) -> $result {
            self.inner.$name($($argument),*)
        }
    )+};
}

/// All of [`ckks::SlotArithmetic`] that an evaluator has its own way to do, but for rotations.
macro_rules! forward_all_but_rotations {
    () => {
        super::forward::forward! {
            params() -> &ckks::Params;
            level(x: &Self::Value) -> usize;
            slots(x: &Self::Value) -> usize;
            add(a: &Self::Value, b: &Self::Value) -> ckks::Result<Self::Value>;
            sub(a: &Self::Value, b: &Self::Value) -> ckks::Result<Self::Value>;
            add_scalar(x: &Self::Value, scalar: f64) -> ckks::Result<Self::Value>;
            add_vector(x: &Self::Value, vector: &[f64]) -> ckks::Result<Self::Value>;
            add_plaintext(x: &Self::Value, plaintext: &ckks::Plaintext) -> ckks::Result<Self::Value>;
            mul_plaintext(x: &Self::Value, plaintext: &ckks::Plaintext) -> ckks::Result<Self::Value>;
            transform(x: &Self::Value, matrix: &ckks::circuits::LinearTransform) -> ckks::Result<Self::Value>;
            padding(x: &Self::Value) -> Option<ckks::Complex64>;
            fill_padding(x: &Self::Value, value: f64) -> ckks::Result<Self::Value>;
            mul_integer(x: &Self::Value, factor: i64) -> ckks::Result<Self::Value>;
            accumulate(sum: Option<Self::Sum>, terms: &[ckks::Term<'_, Self::Value>]) -> ckks::Result<Self::Sum>;
            finish(sum: Self::Sum) -> ckks::Result<Self::Value>;
            sum_of_products(terms: &[ckks::Term<'_, Self::Value>]) -> ckks::Result<Self::Value>;
            conjugate(x: &Self::Value) -> ckks::Result<Self::Value>;
            mul_i(x: &Self::Value) -> ckks::Result<Self::Value>;
            add_conjugate(x: &Self::Value) -> ckks::Result<Self::Value>;
            drop_levels(x: &Self::Value, level: usize) -> ckks::Result<(Self::Value, f64)>;
            lower(x: &Self::Value, level: usize) -> ckks::Result<Self::Value>;
            ensure_levels(x: &Self::Value, needed: usize, bound: f64) -> ckks::Result<Self::Value>;
            with_slots(x: &Self::Value, slots: usize) -> ckks::Result<Self::Value>;
        }
    };
}

pub(super) use {forward, forward_all_but_rotations};
