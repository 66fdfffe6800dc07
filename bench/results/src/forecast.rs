//! The forecast that `lffr fit` prints before it makes any key.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Forecasts of time are up to this many times too long.
pub const SLACK: f64 = 1.5;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    pub log_n: u32,
    pub log_q: f64,
    pub gibibytes: f64,
    pub seconds: f64,
}

impl Forecast {
    /// `None` until `messages` has the whole line.
    pub fn find(messages: &str) -> Option<Self> {
        let between = |start: &str, end: &str| Some(messages.split_once(start)?.1.split_once(end)?.0);
        let memory = between("forecast for ", " of memory")?.split_once(": ")?.1;
        Some(Self {
            log_n: between("logN ", ",")?.parse().ok()?,
            log_q: between("logQ ", ",")?.parse().ok()?,
            gibibytes: quantity(memory, &[("MiB", 1.0 / 1024.0), ("GiB", 1.0), ("TiB", 1024.0)])?,
            seconds: quantity(between("of memory, about ", " on ")?, &[("s", 1.0), ("min", 60.0), ("h", 3600.0)])?,
        })
    }

    pub fn rules_out(&self, limit: Duration) -> bool {
        self.seconds > SLACK * limit.as_secs_f64()
    }
}

fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_once(' ')?;
    Some(number.parse::<f64>().ok()? * units.iter().find(|(name, _)| *name == unit)?.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forecast_is_read_once_its_line_is_whole() {
        let line = "note: parameters `generated`: logN 16, logQ 1466, scale 2^44, 32 levels, no refresh, 128-bit \
                    secure; forecast for 236 rows: 512.0 MiB of memory, about 61 min on 2 threads\n";
        let forecast = Forecast::find(line).unwrap();
        assert_eq!(forecast, Forecast { log_n: 16, log_q: 1466.0, gibibytes: 0.5, seconds: 3660.0 });
        assert!(forecast.rules_out(Duration::from_secs(1800)) && !forecast.rules_out(Duration::from_secs(2500)));
        assert_eq!(Forecast::find(&line[..line.find("1 min").unwrap()]), None);
    }
}
