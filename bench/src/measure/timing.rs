//! Timing a call, after a warm-up.

use std::hint::black_box;
use std::num::NonZeroU16;
use std::time::Instant;

const BUDGET_SECONDS: f64 = 1.0;
const LEAST_RUNS: usize = 3;
const MOST_RUNS: usize = 2_000;

/// The seconds of the runs of one call.
pub struct Timing {
    pub warm_up: f64,
    sorted: Vec<f64>,
}

/// The seconds that `call` takes, and its result.
pub fn timed<T>(call: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(call());
    (start.elapsed().as_secs_f64(), result)
}

impl Timing {
    /// Repeats `run`, which times itself, `runs` times or until the budget is spent. Gives the last result too.
    pub fn of<T, E>(runs: Option<NonZeroU16>, mut run: impl FnMut() -> (f64, Result<T, E>)) -> Result<(Self, T), E> {
        let (warm_up, first) = run();
        drop(first?);
        let (start, mut sorted) = (Instant::now(), Vec::new());
        loop {
            let (seconds, result) = run();
            let result = result?;
            sorted.push(seconds);
            let spent = sorted.len() >= LEAST_RUNS && start.elapsed().as_secs_f64() >= BUDGET_SECONDS;
            if runs.map_or(spent || sorted.len() == MOST_RUNS, |runs| sorted.len() == usize::from(runs.get())) {
                sorted.sort_by(f64::total_cmp);
                return Ok((Self { warm_up, sorted }, result));
            }
        }
    }

    pub fn runs(&self) -> usize {
        self.sorted.len()
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// Half the distance between the quartiles.
    pub fn spread(&self) -> f64 {
        (self.quantile(0.75) - self.quantile(0.25)) / 2.0
    }

    fn quantile(&self, fraction: f64) -> f64 {
        let place = fraction * (self.runs() - 1) as f64;
        let (below, above) = (self.sorted[place.floor() as usize], self.sorted[place.ceil() as usize]);
        below + place.fract() * (above - below)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_warm_up_is_no_part_of_the_median_or_the_spread() {
        let mut times = [100.0, 4.0, 1.0, 3.0, 2.0].into_iter();
        let (timing, ()) = Timing::of(NonZeroU16::new(4), || (times.next().unwrap(), Ok::<_, ()>(()))).unwrap();
        assert_eq!((timing.warm_up, timing.median(), timing.spread()), (100.0, 2.5, 0.75));
    }
}
