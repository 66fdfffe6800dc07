//! What a tracer saw.

use std::fmt;

/// How an operation's result went wrong. On ciphertexts alone, none of these gives an error where it happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The values times the scale outgrew the modulus, and wrapped round.
    Overflow,
    /// The error is as large as the values.
    SignalLost,
    /// A bootstrap was given values beyond its bound.
    BeyondBound,
}

impl Fault {
    /// A name for programs to read: `overflow`, `signal_lost` or `beyond_bound`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::SignalLost => "signal_lost",
            Self::BeyondBound => "beyond_bound",
        }
    }
}

/// The cause and, after a semicolon, the remedy.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Overflow => "the values overflow the modulus; scale them down, or use more base_bits",
            Self::SignalLost => "the noise is as large as the values; scale them up, or use more scale_bits",
            Self::BeyondBound => "the values are beyond the bootstrap's bound; raise the bound",
        })
    }
}

/// One operation, and the state of its result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceStep {
    /// Its place in the trace, from 0.
    pub index: usize,
    /// What was done, for a person: `input`, `mul`, `rotate 3`.
    pub operation: String,
    /// The name that [`Tracer::label`](super::Tracer::label) gave it.
    pub label: Option<String>,
    /// The steps that made its operands.
    pub operands: Vec<usize>,
    /// The products that the result can still go through.
    pub level: usize,
    /// The period of the result.
    pub slots: usize,
    /// log₂ of the modulus that is left.
    pub log_modulus: f64,
    /// log₂ of the scale.
    pub log_scale: f64,
    /// The size of the largest plain value.
    pub magnitude: f64,
    /// The largest distance of a decrypted slot from its plain value. Infinite if it no longer decrypts.
    pub error: f64,
    /// The mean of those distances. Its −log₂ is what [`Forecast`](crate::Forecast) calls precision.
    pub mean_error: f64,
    /// What is wrong with the result, whether it went wrong here or earlier.
    pub fault: Option<Fault>,
}

impl TraceStep {
    /// log₂ of magnitude over error: the leading bits of the largest value that are right, and 0 if none is.
    /// Values that are all zero have no leading bit.
    pub fn correct_bits(&self) -> Option<f64> {
        let bits = if self.fault == Some(Fault::Overflow) { 0.0 } else { (self.magnitude / self.error).log2() };
        (self.magnitude > 0.0).then(|| bits.max(0.0).min(f64::MANTISSA_DIGITS.into()))
    }

    /// Its label, or else its operation and operands.
    pub fn name(&self) -> String {
        const MOST_OPERANDS: usize = 4;
        if let Some(label) = &self.label {
            return label.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        }
        let operands: Vec<String> = self.operands.iter().take(MOST_OPERANDS).map(|step| format!("#{step}")).collect();
        match self.operands.len() {
            0 => self.operation.clone(),
            1..=MOST_OPERANDS => format!("{} ({})", self.operation, operands.join(", ")),
            _ => format!("{} ({}, …)", self.operation, operands.join(", ")),
        }
    }
}

/// The steps of a [`Tracer`](super::Tracer), in the order in which they ended. It prints as a table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace(pub(super) Vec<TraceStep>);

impl Trace {
    /// All steps.
    pub fn steps(&self) -> &[TraceStep] {
        &self.0
    }

    /// The first step that overflowed or lost its signal. Later faults mostly follow from it.
    pub fn first_fault(&self) -> Option<&TraceStep> {
        self.0.iter().find(|step| step.fault.is_some())
    }
}

/// A trace of chosen steps. They keep their indices.
impl FromIterator<TraceStep> for Trace {
    fn from_iter<I: IntoIterator<Item = TraceStep>>(steps: I) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.0.iter().map(TraceStep::name).collect();
        // A very long name pushes its own row out, and not all the others.
        let width = names.iter().map(|name| name.chars().count()).fold("step".len(), usize::max).min(60);
        write!(f, "{:>4}  {:width$}  level  modulus     scale  magnitude      error  correct bits", "#", "step")?;
        for (step, name) in self.0.iter().zip(&names) {
            let TraceStep { index, level, magnitude, error, .. } = step;
            let (modulus, scale) = (format!("2^{:.0}", step.log_modulus), format!("2^{:.2}", step.log_scale));
            let bits = step.correct_bits().map_or("-".to_owned(), |bits| format!("{bits:.1}"));
            write!(f, "\n{index:4}  {name:width$}  {level:5}  {modulus:>7}  {scale:>8}")?;
            write!(f, "  {magnitude:9.2e}  {error:9.2e}  {bits:>12}")?;
        }
        match self.first_fault().and_then(|step| Some((step, step.fault?))) {
            Some((step, fault)) => write!(f, "\nFirst fault at #{}, {}: {fault}", step.index, step.name()),
            None => Ok(()),
        }
    }
}
