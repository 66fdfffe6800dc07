//! `ckks-lab params generate`.

use anyhow::Result;
use ckks::{Flooding, Params, Requirements};

use crate::console;
use crate::expression::{self, Expression, Input};
use crate::words::{counted, duration, size};

const EXAMPLES: &str = "\
Examples:
  ckks-lab params generate --depth 8 --precision 20 --magnitude 1000 > mine.toml
  ckks-lab params generate --depth 10 --precision 16 --bootstrap 1024
  ckks-lab params generate --depth 4 --precision 10 --holders 3 --flooding 30
  ckks-lab params generate --for \"sqrt(x*x + y*y)\" --precision 16 --input x=1..10 --input y=-10..10";

#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", expression::HELP))]
pub struct Args {
    /// Products in a row; with --bootstrap, between two bootstraps
    #[arg(long, value_name = "L", required_unless_present_any = ["expression", "input"])]
    depth: Option<usize>,
    /// An expression to find the depth, the magnitude and any bootstraps from
    #[arg(long = "for", value_name = "EXPRESSION", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["depth", "magnitude", "bootstrap"])]
    expression: Option<String>,
    /// With --for, the range of a letter's values [default: -1..1]
    #[arg(long, value_name = "x=LOW..HIGH", requires = "expression", conflicts_with = "depth")]
    input: Vec<Input>,
    /// Correct bits after the binary point: on average, or with --for in every slot
    #[arg(long, value_name = "BITS", value_parser = super::positive)]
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
    /// The fewest slots that a ciphertext must have. With --for, the slots of each letter [default: N/2]
    #[arg(long, value_name = "S")]
    slots: Option<usize>,
    /// The holders of a joint key
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "expression")]
    holders: usize,
    /// Keep the precision after one decryption of all slots, flooded for this many bits of statistical security
    #[arg(long, value_name = "BITS", conflicts_with = "expression")]
    flooding: Option<u32>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (params, mut comments) = match &self.expression {
            Some(text) => self.for_expression(text)?,
            None => self.for_depth(self.depth.unwrap_or_default())?,
        };
        let (security, slots, log_qp) = (params.security(), params.slots(), params.log_qp());
        comments.push(format!("{security}, with {slots} slots and logQP = {log_qp:.0}."));
        console::verbatim(format!("# {}\n{}", comments.join("\n# "), params.spec().to_toml()?))
    }

    fn for_depth(&self, depth: usize) -> Result<(Params, Vec<String>)> {
        let Self { precision, magnitude, .. } = *self;
        let needs = Requirements::new(depth, precision).magnitude(magnitude);
        let needs = needs.security_bits(self.security).min_slots(self.slots.unwrap_or(1)).holders(self.holders);
        let needs = self.flooding.map_or(needs, |bits| needs.flooding(Flooding::new(bits)));
        let params = self.bootstrap.map_or(needs, |slots| needs.bootstrap(slots)).generate()?;
        let demands = format!("For depth {depth}, {precision} bits of precision and values up to {magnitude}.");
        let flooding = self.flooding.map(|bits| format!("That precision is left after {bits} bits of flooding."));
        Ok((params, [demands].into_iter().chain(flooding).collect()))
    }

    fn for_expression(&self, text: &str) -> Result<(Params, Vec<String>)> {
        let expression = Expression::new(text, &self.input)?;
        let plan = expression.plan(self.precision, self.slots, self.security)?;
        let slots = self.slots.unwrap_or(plan.params().slots());
        let depth = counted(expression.circuit(slots, self.precision)?.depth(), "level");
        let bootstraps = counted(plan.tally().bootstraps() as usize, "bootstrap");
        let threads = rayon::current_num_threads();
        let (time, threads) = (duration(plan.seconds(threads)?), counted(threads, "thread"));
        let rotations = Vec::from_iter(plan.keys().rotation_steps().map(|step| step.to_string()));
        let rotations = if rotations.is_empty() {
            "no rotation".to_owned()
        } else {
            format!("rotations by {}", rotations.join(", "))
        };
        let comments = vec![
            // The parser has let no other control character through.
            format!("For {}", text.split_whitespace().collect::<Vec<_>>().join(" ")),
            format!(
                "to {} bits in each of {}, with {}.",
                self.precision,
                counted(slots, "slot"),
                expression.ranges_in_words()
            ),
            format!("It takes {depth} and {bootstraps}: about {time} on {threads}, in {}.", size(plan.memory_bytes())),
            format!("Its keys take {}, with {rotations}.", size(plan.key_bytes())),
        ];
        Ok((plan.params().clone(), comments))
    }
}
