//! Times a full bootstrap of Poulpy's fastest preset at N = 2¹⁶, through Poulpy's own driver, on one thread.

use std::time::Instant;

use poulpy_ckks::presets::bootstrapping::n16_d35_k685_p19_s2c_ffr_ci;
use poulpy_ckks::test_suite::presets::{BootstrappingPresetRun, CIBackend, preset_for_backend};
#[cfg(not(feature = "ifma"))]
use poulpy_cpu_avx::NTT4x30Avx as Backend;
#[cfg(feature = "ifma")]
use poulpy_cpu_avx512::NTT3x42Ifma as Backend;

fn main() {
    let nominal = n16_d35_k685_p19_s2c_ffr_ci().expect("a valid preset");
    let preset = preset_for_backend::<Backend, CIBackend<Backend>>(&nominal).expect("a radix for this back end");
    let scale_bits = preset.log_delta();
    let levels_left = (preset.output_k() - preset.input_k()) / scale_bits;

    // The set-up ends with one bootstrap, which is the warm-up.
    let start = Instant::now();
    let mut run = BootstrappingPresetRun::<Backend>::setup_ci(preset);
    let warm = Instant::now();
    run.bootstrap();
    let seconds = warm.elapsed().as_secs_f64();
    let setup_seconds = (warm - start).as_secs_f64() - seconds;

    let precision_bits = run.precision().0.avg_log2_prec;
    assert!(precision_bits > 8.0, "the decrypted result is wrong");
    println!(
        "{{\"op\": \"bootstrap\", \"threads\": 1, \"seconds\": {seconds}, \"setup_seconds\": {setup_seconds}, \
         \"precision_bits\": {precision_bits}, \"levels_left\": {levels_left}, \"scale_bits\": {scale_bits}}}"
    );
}
