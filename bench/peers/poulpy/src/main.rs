//! Times a full bootstrap of Poulpy's fastest preset at N = 2¹⁶, through Poulpy's own driver, on one thread.
//!
//! The preset refreshes 32,768 complex slots, to 19 bits in the worst, and leaves 15 levels of 35 bits. The back ends
//! are those that Poulpy's performance guide names for a whole CKKS pipeline, with and without IFMA.

use std::time::Instant;

use poulpy_ckks::presets::bootstrapping::n16_d35_k685_p19_s2c_ffr_ci;
use poulpy_ckks::test_suite::presets::{BootstrappingPresetRun, CIBackend, preset_for_backend};
#[cfg(not(feature = "ifma"))]
use poulpy_cpu_avx::NTT4x30Avx as Backend;
#[cfg(feature = "ifma")]
use poulpy_cpu_avx512::NTT3x42Ifma as Backend;

/// One of the kernel's counts of this process's memory.
fn memory_bytes(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("Linux");
    let kib = status.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB")?.trim().parse::<u64>().ok());
    1024 * kib.expect("a size in kB")
}

fn main() {
    let nominal = n16_d35_k685_p19_s2c_ffr_ci().expect("a valid preset");
    let preset = preset_for_backend::<Backend, CIBackend<Backend>>(&nominal).expect("a radix for this back end");
    let (slots, scale_bits) = (preset.n() / 2, preset.log_delta());
    // As in this project, the bits that the next bootstrap starts with do not count as left.
    let levels_left = (preset.output_k() - preset.input_k()) / scale_bits;

    // The set-up ends with one bootstrap, which is the warm-up.
    let start = Instant::now();
    let mut run = BootstrappingPresetRun::<Backend>::setup_ci(preset);
    let warm = Instant::now();
    run.bootstrap();
    let seconds = warm.elapsed().as_secs_f64();
    let setup_seconds = (warm - start).as_secs_f64() - seconds;

    // As in this project, the errors of the real and the imaginary parts count alike.
    let (re, im) = run.precision();
    let precision_bits = -f64::midpoint((-re.avg_log2_prec).exp2(), (-im.avg_log2_prec).exp2()).log2();
    let worst_bits = re.min_log2_prec.min(im.min_log2_prec);
    assert!(precision_bits > 8.0 && worst_bits > 8.0, "the decrypted result is wrong");

    // The peak is in the set-up, where the driver holds each key both as generated and as prepared.
    let (peak_bytes, resident_bytes) = (memory_bytes("VmHWM:"), memory_bytes("VmRSS:"));
    println!(
        "{{\"op\": \"bootstrap\", \"threads\": 1, \"seconds\": {seconds}, \"setup_seconds\": {setup_seconds}, \
         \"precision_bits\": {precision_bits}, \"worst_precision_bits\": {worst_bits}, \
         \"slots\": {slots}, \"complex_slots\": true, \"levels_left\": {levels_left}, \"scale_bits\": {scale_bits}, \
         \"peak_bytes\": {peak_bytes}, \"resident_bytes\": {resident_bytes}}}"
    );
}
