//! `ckks-lab params generate`.

use anyhow::Result;
use ckks::Requirements;

use crate::console;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  ckks-lab params generate --depth 8 --precision 20 --magnitude 1000 > mine.toml
  ckks-lab params generate --depth 10 --precision 16 --bootstrap 1024")]
pub struct Args {
    /// Products in a row; with --bootstrap, between two bootstraps
    #[arg(long, value_name = "L")]
    depth: usize,
    /// Correct bits after the binary point that those products must leave
    #[arg(long, value_name = "BITS")]
    precision: f64,
    /// The largest size of any input, intermediate value or result
    #[arg(long, value_name = "M", default_value_t = 1.0)]
    magnitude: f64,
    /// Bits of security
    #[arg(long, value_name = "128|192|256", default_value_t = 128)]
    security: u32,
    /// Make room for bootstrapping this many slots
    #[arg(long, value_name = "SLOTS")]
    bootstrap: Option<usize>,
    /// The fewest slots that a ciphertext must have
    #[arg(long, value_name = "S", default_value_t = 1)]
    slots: usize,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let needs = Requirements::new(self.depth, self.precision).magnitude(self.magnitude);
        let needs = needs.security_bits(self.security).min_slots(self.slots);
        let params = self.bootstrap.map_or(needs, |slots| needs.bootstrap(slots)).generate()?;
        console::print(format!(
            "# For depth {}, {} bits of precision and values up to {}.\n# {}, with {} slots and logQP = {:.0}.\n{}",
            self.depth,
            self.precision,
            self.magnitude,
            params.security(),
            params.slots(),
            params.log_qp(),
            params.spec().to_toml()?
        ))
    }
}
