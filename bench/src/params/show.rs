//! All that is known of a parameter set before anything is run.

use std::fmt;

use anyhow::Result;
use ckks::{KeyPlan, Params, Security};
use serde::Serialize;

use crate::console::{self, columns, counted, size};

const DENSE_SOURCE: &str = "Bossuat et al., Security Guidelines for Implementing Homomorphic Encryption (2024)";
const SPARSE_SOURCE: &str = "jdumezy/rlwe-params, commit 26ca788, for the sparse secret";

/// What `params show` prints, as text or as JSON.
#[derive(Serialize)]
pub struct Summary {
    name: String,
    log_n: u32,
    slots: usize,
    log_q: f64,
    log_qp: f64,
    scale_bits: u32,
    /// With bootstrapping, between two bootstraps.
    levels: usize,
    fresh_level: usize,
    digits: usize,
    max_value: f64,
    security: String,
    /// 0 if it is insecure.
    security_bits: u32,
    security_margin_bits: Option<f64>,
    security_sources: Vec<&'static str>,
    chain: Vec<Link>,
    special_primes: Vec<u64>,
    forecast: Forecast,
    bootstrap: Option<BootstrapForecast>,
}

/// The primes that one level adds to the modulus.
#[derive(Serialize)]
struct Link {
    level: Option<usize>,
    role: &'static str,
    bits: f64,
    primes: Vec<u64>,
}

#[derive(Serialize)]
struct Forecast {
    encrypt_precision_bits: f64,
    mul_precision_bits: f64,
    rotate_precision_bits: f64,
    full_depth_precision_bits: f64,
    ciphertext_bytes: u64,
    last_ciphertext_bytes: u64,
    public_key_bytes: u64,
    switching_key_bytes: u64,
}

/// Of a bootstrap of all slots.
#[derive(Serialize)]
struct BootstrapForecast {
    precision_bits: f64,
    log2_failure_probability: f64,
    key_bytes: u64,
}

impl Summary {
    pub fn of(params: &Params) -> Result<Self> {
        let (forecast, slots, top, levels) = (params.forecast(), params.slots(), params.levels(), params.spec().levels);
        let bootstrap = match forecast.bootstrap_precision(slots).zip(params.log2_bootstrap_failure(slots)) {
            Some((precision_bits, log2_failure_probability)) => {
                let key_bytes = forecast.evaluation_key_bytes(&KeyPlan::empty().bootstrap(slots))?;
                Some(BootstrapForecast { precision_bits, log2_failure_probability, key_bytes })
            }
            None => None,
        };
        Ok(Self {
            name: params.name().to_owned(),
            log_n: params.log_n(),
            slots,
            log_q: params.log_q(),
            log_qp: params.log_qp(),
            scale_bits: params.spec().scale_bits,
            levels,
            fresh_level: top,
            digits: params.digits(),
            max_value: params.max_value(),
            security: params.security().to_string(),
            security_bits: params.security().bits().unwrap_or(0),
            security_margin_bits: match params.security() {
                Security::Secure { margin, .. } => Some(margin),
                _ => None,
            },
            security_sources: [DENSE_SOURCE].into_iter().chain(bootstrap.as_ref().map(|_| SPARSE_SOURCE)).collect(),
            chain: chain(params),
            special_primes: params.special_primes().to_vec(),
            forecast: Forecast {
                encrypt_precision_bits: forecast.fresh_precision(),
                mul_precision_bits: forecast.product_precision(),
                rotate_precision_bits: forecast.rotation_precision(),
                full_depth_precision_bits: forecast.precision_at_depth(levels),
                ciphertext_bytes: forecast.ciphertext_bytes(top),
                last_ciphertext_bytes: forecast.ciphertext_bytes(0),
                public_key_bytes: forecast.public_key_bytes(),
                switching_key_bytes: forecast.switching_key_bytes(top),
            },
            bootstrap,
        })
    }

    fn facts(&self) -> Vec<(&str, String)> {
        let Self { log_n, slots, log_q, log_qp, digits, levels, scale_bits, max_value, .. } = self;
        let margin = self.security_margin_bits.map(|bits| format!("; the modulus is {bits:.1} bits under its limit"));
        let mut facts = vec![
            ("name", self.name.clone()),
            ("ring", format!("N = 2^{log_n}, {slots} slots")),
            (
                "modulus",
                format!("logQ = {log_q:.1}, logQP = {log_qp:.1}, key switching in {}", counted(*digits, "digit")),
            ),
            ("levels", format!("{levels} at scale 2^{scale_bits}, for values up to {max_value:.1e}")),
            ("security", self.security.clone() + &margin.unwrap_or_default()),
        ];
        facts.extend(self.security_sources.iter().map(|source| ("  source", source.to_string())));
        if let Some(bootstrap) = &self.bootstrap {
            let chance = bootstrap.log2_failure_probability;
            let risk = if chance > -128.0 { ", WHICH IS OVER THE 2^-128 THAT SECURITY ASSUMES" } else { "" };
            facts.push(("bootstrap", format!("of all slots fails with probability 2^{chance:.1}{risk}")));
        }
        facts
    }

    fn forecasts(&self) -> Vec<[String; 3]> {
        let forecast = &self.forecast;
        let row = |name: &str, bits: f64, bytes, of| {
            [name.into(), format!("{bits:.1} bits"), format!("{} {of}", size(bytes))]
        };
        let all_levels = counted(self.levels, "product");
        let mut rows = vec![
            ["forecast", "precision", "size in a file"].map(String::from),
            row("encrypt", forecast.encrypt_precision_bits, forecast.ciphertext_bytes, "ciphertext"),
            [String::new(), String::new(), format!("{} public key", size(forecast.public_key_bytes))],
            row("mul", forecast.mul_precision_bits, forecast.switching_key_bytes, "key"),
            row("rotate", forecast.rotate_precision_bits, forecast.switching_key_bytes, "key for each step"),
            row(
                &all_levels,
                forecast.full_depth_precision_bits,
                forecast.last_ciphertext_bytes,
                "ciphertext at level 0",
            ),
        ];
        rows.extend(self.bootstrap.iter().map(|all| row("bootstrap", all.precision_bits, all.key_bytes, "of keys")));
        rows
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", columns(self.facts().into_iter().map(|(name, fact)| [name.to_owned(), fact])))?;
        writeln!(f, "{}", columns(self.forecasts()))?;
        let special = self.special_primes.iter().map(|&prime| Link::new(None, "P, for key switching", &[prime]));
        let links = special.map(|link| link.cells()).chain(self.chain.iter().rev().map(Link::cells));
        f.write_str(&columns([["level", "bits", "", "use", "primes"].map(String::from)].into_iter().chain(links)))
    }
}

impl Link {
    fn new(level: Option<usize>, role: &'static str, primes: &[u64]) -> Self {
        Self { level, role, bits: primes.iter().map(|&prime| (prime as f64).log2()).sum(), primes: primes.to_vec() }
    }

    fn cells(&self) -> [String; 5] {
        [
            self.level.map(|level| format!("{level:5}")).unwrap_or_default(),
            format!("{:.2}", self.bits),
            "█".repeat((self.bits / 4.0).round() as usize),
            self.role.to_owned(),
            Vec::from_iter(self.primes.iter().map(u64::to_string)).join(" × "),
        ]
    }
}

/// The base and each level, bottom first.
fn chain(params: &Params) -> Vec<Link> {
    let spec = params.spec();
    let floor = params.chain().len() - 1 - params.levels();
    let reduction = spec.bootstrap.as_ref().map_or(0, |bootstrap| bootstrap.reduction_levels());
    let link = |(height, primes): (usize, &[u64])| {
        let role = match height {
            0 => "base",
            _ if height <= floor => "slots to coefficients",
            _ if height <= floor + spec.levels => "product",
            _ if height <= floor + spec.levels + reduction => "modular reduction",
            _ => "coefficients to slots",
        };
        Link::new(height.checked_sub(floor), role, primes)
    };
    params.chain().enumerate().map(link).collect()
}

/// One line for each set.
pub fn list(sets: &[Summary]) -> String {
    let line = |set: &Summary| {
        [
            set.name.clone(),
            set.log_n.to_string(),
            format!("{:.0}", set.log_q),
            format!("{:.0}", set.log_qp),
            format!("{} × {} bits", set.levels, set.scale_bits),
            if set.bootstrap.is_some() { "yes" } else { "no" }.to_owned(),
            console::security(set.security_bits),
        ]
    };
    let head = ["preset", "logN", "logQ", "logQP", "levels", "bootstrap", "security"].map(String::from);
    columns([head].into_iter().chain(sets.iter().map(line)))
}
