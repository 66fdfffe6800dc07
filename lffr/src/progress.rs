//! Telling whoever waits how a long run is going.

/// Hears how a run is going. Every method does nothing by default, and `()` is the listener that ignores it all.
pub trait Progress: Sync {
    /// A phase of about `steps` equal steps begins, which ends the one before. `steps` is 0 if they are not known.
    fn phase(&self, _name: &str, _steps: usize) {}

    /// One step of the current phase is done. Any thread may say so.
    fn step(&self) {}

    /// A decision or a warning: one line, for a person.
    fn notice(&self, _text: &str) {}

    /// Whether to carry the plain values alongside, and decrypt after each operation to compare. Only a
    /// [`Regression`](crate::Regression) does that, since it plays every party. A server has no secret key.
    fn wants_trace(&self) -> bool {
        false
    }

    /// The state after each step and each refresh, if a trace was wanted. It comes once, even if the run then fails.
    fn trace(&self, _trace: &ckks::Trace) {}
}

impl Progress for () {}
