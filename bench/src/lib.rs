//! Measure and choose CKKS parameters.
