//! `ckks-lab` as a user runs it.

use std::fs;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const LAB: &str = env!("CARGO_BIN_EXE_ckks-lab");

/// A folder in which commands run.
struct Lab(TempDir);

impl Lab {
    fn with(name: &str, text: &str) -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write(name, text);
        lab
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(LAB);
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    #[track_caller]
    fn stdout(&self, line: &str) -> String {
        ended_with(0, self.command(line).output().unwrap()).0
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.stdout(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, line: &str, status: i32, words: &str) {
        let (out, err) = ended_with(status, self.command(line).output().unwrap());
        assert!(out.is_empty() && err.contains(words) && !err.contains('\x1b'), "{line}: {err}");
    }

    fn rows(&self) -> Vec<Value> {
        serde_json::from_str(&self.read("out/results.json")).unwrap()
    }
}

#[track_caller]
fn ended_with(status: i32, output: Output) -> (String, String) {
    let (out, err) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert_eq!(output.status.code(), Some(status), "{err}");
    (out, err)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn show_tells_too_weak_from_outside_the_table() {
    let lab = Lab::with("weak.toml", "log_n = 12\nscale_bits = 40\nbase_bits = 60\nlevels = 5");
    let paper = lab.json("params show paper");
    assert_eq!((&paper["log_n"], &paper["security_bits"]), (&16.into(), &128.into()));
    assert!((number(&paper["log_q"]) - 1200.0).abs() <= 10.0 && number(&paper["log_qp"]) <= 1747.0);
    assert_eq!(lab.stdout("params list").matches("INSECURE").count(), 1);

    assert!(lab.stdout("params show weak.toml").contains("allows 106"));
    assert_eq!(lab.json("params show weak.toml")["security_bits"], 0);
    lab.write("unknown.toml", "log_n = 10\nscale_bits = 20\nbase_bits = 30\nlevels = 0\nsecurity_bits = 256");
    assert!(lab.stdout("params show unknown.toml").contains("outside the published"));

    lab.assert_fails("measure weak.toml", 1, "--allow-insecure");
    let measured = lab.json("measure weak.toml --allow-insecure --ops add --runs 1");
    assert!(measured["add"]["security"].as_str().unwrap().contains("INSECURE"));
}

#[test]
fn generated_and_spelt_out_files_measure_as_forecast() {
    let lab = Lab::with("mine.toml", "");
    lab.write("mine.toml", &lab.stdout("params generate --depth 2 --precision 20"));
    lab.write("primes.toml", &lab.stdout("params show mine.toml --toml"));
    let shown = lab.json("params show mine.toml");
    assert_eq!(lab.json("params show primes.toml"), shown);

    let measured = lab.json("measure primes.toml --runs 2 --threads 1");
    assert_eq!(Vec::from_iter(measured.as_object().unwrap().keys()), ["encode", "encrypt", "mul", "ntt", "rotate"]);
    for op in ["encrypt", "mul", "rotate"] {
        let (bits, forecast) =
            (number(&measured[op]["precision_bits"]), &shown["forecast"][format!("{op}_precision_bits")]);
        assert!((bits - number(forecast)).abs() < 1.5 && number(&measured[op]["worst_precision_bits"]) < bits);
    }
    assert_eq!((&measured["mul"]["levels_left"], &measured["mul"]["threads"]), (&1.into(), &1.into()));
    assert!(
        (number(&measured["mul"]["key_bytes"]) / number(&shown["forecast"]["switching_key_bytes"]) - 1.0).abs() < 0.01
    );
}

#[test]
fn measure_runs_every_operation_on_one_slot_and_on_several() {
    let ops = "ntt-30,ntt-50,decrypt,add,rotate,bootstrap,bootstrap-complex,bootstrap-iterated,bootstrap-pair,bootstrap-batch";
    for slots in [1, 16] {
        let measured =
            Lab::with("none", "").json(&format!("measure insecure-toy --slots {slots} --ops {ops} --runs 1"));
        assert!(ops.split(',').all(|op| number(&measured[op]["seconds"]) > 0.0));
        for (op, ciphertexts) in [("", 1), ("-complex", 1), ("-iterated", 1), ("-pair", 2), ("-batch", 16)] {
            let op = &format!("bootstrap{op}");
            let per_call = number(&measured[op]["seconds_per_slot"]) * f64::from(slots * ciphertexts);
            assert!((per_call / number(&measured[op]["seconds"]) - 1.0).abs() < 1e-9);
            assert!(number(&measured[op]["precision_bits"]) > 15.0 && measured[op]["levels_left"] == 15);
        }
    }
}

#[test]
fn bad_calls_and_files_name_their_cause() {
    let lab = Lab::with("typo.toml", "log_n = 13\nscale_bits = 30\nlevels = 2\n\"digit\\u001b[2J\" = 2");
    lab.assert_fails("params show typo.toml", 1, "unknown field `digit");
    lab.assert_fails("sweep typo.toml --out out", 1, "unknown field `digit");
    lab.assert_fails("params show missing.toml", 1, "cannot read missing.toml");
    lab.assert_fails("params show papr", 2, "the presets are paper");
    lab.assert_fails("params generate --depth 2 --precision 70", 1, "help: lower the precision to");
    lab.assert_fails("params generate --depth 2 --precision 9 --security 80", 2, "128, 192 or 256");
    lab.assert_fails("measure paper --slots 3", 2, "power of two");
    lab.assert_fails("measure n13 --ops bootstrap", 1, "has no bootstrapping");
    lab.write("empty.toml", "log_n = []\nscale_bits = 30\nlevels = 2");
    lab.assert_fails("sweep empty.toml --out out", 1, "is empty");
    lab.write("hopeless.toml", "log_n = 9\nscale_bits = 30\nlevels = 2");
    lab.assert_fails("sweep hopeless.toml --out out", 1, "no point could be measured");
}

#[test]
fn a_name_cannot_turn_the_terminal_around_and_stays_whole_in_data() {
    let lab = Lab::with("set.toml", "name = 'a\u{202e}b'\nlog_n = 13\nscale_bits = 30\nbase_bits = 40\nlevels = 2");
    for line in ["params show set.toml", "measure set.toml --ops add"] {
        let text = lab.stdout(line);
        assert!(text.contains(r"a\u{202e}b") && !text.contains('\u{202e}'), "{line}: {text}");
    }
    lab.assert_fails("measure set.toml --ops bootstrap", 1, r"a\u{202e}b");
    lab.write("again.toml", &lab.stdout("params show set.toml --toml"));
    assert_eq!(lab.json("params show again.toml")["name"], "a\u{202e}b");
}

#[test]
fn a_sweep_marks_each_kind_of_point_and_goes_on() {
    let grid = "log_n = [11, 13, 17]\nscale_bits = [30, 40]\nlevels = 1\nruns = 2\nmax_memory_gib = 0.03";
    let lab = Lab::with("grid.toml", &format!("{grid}\nbackend = ['portable', '=<b>']"));
    assert!(lab.stdout("sweep grid.toml --out out").starts_with("4 failed, 2 insecure, 2 ok, 4 oversized"));
    let rows = lab.rows();
    let ok = Vec::from_iter(rows.iter().filter(|row| row["status"] == "ok"));
    for row in &rows {
        let beats = |other: &&Value| {
            number(&other["seconds"]) < number(&row["seconds"])
                && number(&other["precision_bits"]) > number(&row["precision_bits"])
        };
        assert_eq!(row["best"], row["status"] == "ok" && !ok.iter().any(beats));
        assert!(row["compiler"].as_str().unwrap().starts_with("rustc"));
    }
    let (csv, page) = (lab.read("out/results.csv"), lab.read("out/results.html"));
    assert!(csv.lines().count() == 13 && !csv.contains(",=") && !csv.contains(",\"="));
    assert!(page.contains("<svg") && page.contains("2 of 12 points are INSECURE") && !page.contains("<b>"));
}

#[test]
fn a_killed_sweep_goes_on_where_it_was() {
    use std::io::{BufRead, BufReader};

    let lab = Lab::with("grid.toml", "log_n = 13\nscale_bits = [30, 35, 40, 45]\nlevels = 1\nruns = 2");
    let mut sweep =
        lab.command("sweep grid.toml --out out").stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    assert!(BufReader::new(sweep.stderr.take().unwrap()).lines().any(|line| line.unwrap().starts_with("[1/4]")));
    sweep.kill().unwrap();
    sweep.wait().unwrap();

    let (_, log) = ended_with(0, lab.command("sweep grid.toml --out out").output().unwrap());
    assert!(!log.contains("[1/4]"), "{log}");
    let rows = lab.rows();
    assert!(lab.stdout("sweep grid.toml --out out").starts_with("4 ok"));
    assert_eq!(lab.rows(), rows);
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_refuses_several_ranks() {
    let lab = Lab::with("grid.toml", "log_n = 13\nscale_bits = 30\nlevels = 1");
    let launched = [("OMPI_COMM_WORLD_SIZE", "3"), ("OMPI_COMM_WORLD_RANK", "0")];
    let output = lab.command("sweep grid.toml --out out").envs(launched).output().unwrap();
    assert!(ended_with(1, output).1.contains("--features mpi") && !lab.0.path().join("out").exists());
}

#[test]
#[cfg(feature = "mpi")]
fn ranks_share_the_points_and_end_together_on_an_error() {
    let lab = Lab::with("grid.toml", "log_n = 13\nscale_bits = [30, 35, 40, 45]\nlevels = 1\nruns = 1");
    let mpirun = |ranks: &str, grid| {
        // On this machine alone, over shared memory.
        let mut command = Command::new("mpirun");
        command.args("--allow-run-as-root --oversubscribe --timeout 120 --mca pml ob1 --mca btl self,vader".split(' '));
        command.args(["--mca", "oob_tcp_if_include", "lo", "-n", ranks, LAB, "sweep", grid, "--out", "out"]);
        command.current_dir(&lab.0).output().unwrap()
    };
    for ranks in ["1", "2", "3", "5"] {
        let (out, log) = ended_with(0, mpirun(ranks, "grid.toml"));
        assert!(out.starts_with("4 ok") && out.lines().count() == 1 && log.matches("/4]").count() == 4, "{log}");
        let rows = lab.rows();
        assert!(rows.iter().all(|row| !row["host"].as_str().unwrap().is_empty()));
        let used = std::collections::BTreeSet::from_iter(rows.iter().map(|row| row["rank"].as_u64().unwrap()));
        assert_eq!(used.len(), ranks.parse::<usize>().unwrap().min(4));
        fs::remove_dir_all(lab.0.path().join("out")).unwrap();
    }
    let (_, log) = ended_with(1, mpirun("3", "missing.toml"));
    assert_eq!(log.matches("error: cannot read missing.toml").count(), 1, "{log}");
}

#[test]
fn each_published_set_has_the_verdict_and_the_sizes_that_its_file_states() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../params/published")).unwrap();
    let texts = Vec::from_iter(files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()));
    assert!(texts.len() >= 10);
    for text in texts {
        let lab = Lab::with("set.toml", &text);
        let (shown, verdict) = (lab.json("params show set.toml"), text.split_once("# Verdict: ").unwrap().1);
        let (words, sizes) = verdict.split_once(". ").unwrap();
        assert!(text.starts_with("# Source: ") && shown["security"].as_str().unwrap().contains(words), "{text}");
        assert!(sizes.starts_with(&format!("QP has {:.0} bits", number(&shown["log_qp"]))), "{shown}");
        lab.write("primes.toml", &lab.stdout("params show set.toml --toml"));
        assert_eq!(lab.json("params show primes.toml"), shown);
    }
}

#[test]
fn show_says_where_figures_hold_what_limits_a_bootstrap_and_what_to_estimate() {
    let sizes = "log_n = 16\nscale_bits = 40\nq_bits = [50, 40]\nsecret_weight = 193";
    let lab = Lab::with("coarse.toml", &format!("{sizes}\n[bootstrap]\ndegree = 30\ndouble_angles = 3"));
    assert!(lab.stdout("params show coarse.toml").contains("is mostly the polynomial's distance from the cosine"));
    let paper = lab.json("params show paper");
    let [top, ordinary] = ["forecast", "forecast_after_bootstrap"].map(|key| &paper[key]);
    assert_eq!([&top["level"], &ordinary["level"]], [28, 17]);
    assert!(number(&top["mul_precision_bits"]) > 36.0 && number(&ordinary["mul_precision_bits"]) < 17.0);

    let script = lab.stdout("params show coarse.toml --estimator");
    let log_qp = number(&lab.json("params show coarse.toml")["log_qp"]).ceil();
    assert!(script.contains(&format!("n=65536, q=2**{log_qp}, Xs=ND.SparseTernary(n=65536, p=97, m=96)")), "{script}");
    assert!(script.contains("Xs=ND.SparseTernary(n=65536, p=16, m=16)"));
    assert_eq!(lab.stdout("params show n13 --estimator").matches("Xs=ND.UniformMod(3)").count(), 1);
}

#[test]
fn measure_takes_one_level_or_each_that_an_operation_can_start_from() {
    let lab = Lab::with("none", "");
    let all = lab.json("measure n13 --ops ntt,mul,rotate --level all --runs 1");
    let levels = |op: &str| Vec::from_iter(all[op].as_array().unwrap().iter().map(|figures| figures["level"].as_u64()));
    assert_eq!(
        (levels("mul"), levels("rotate").len(), levels("ntt")),
        ([4, 3, 2, 1].map(Some).to_vec(), 5, vec![None])
    );
    assert!(number(&all["mul"][3]["key_bytes"]) < number(&all["mul"][0]["key_bytes"]));

    let one = lab.json("measure insecure-toy --ops polynomial,sign --level 11 --runs 1");
    assert_eq!([&one["polynomial"]["levels_left"], &one["sign"]["levels_left"]], [4, 0]);
    assert!(number(&one["sign"]["worst_precision_bits"]) > 12.0 && number(&one["polynomial"]["precision_bits"]) > 20.0);
    lab.assert_fails("measure n13 --level 5", 2, "use 0 to 4");
    lab.assert_fails("measure n13 --ops mul --level 0", 1, "use --level 1 or more");
}

#[test]
fn diff_tells_a_change_from_the_noise_of_two_sweeps() {
    let lab = Lab::with("grid.toml", "log_n = 13\nscale_bits = [30, 35, 40, 45, 50]\nlevels = 1\nruns = 3");
    lab.stdout("sweep grid.toml --out out");
    let (tex, svg) = (lab.read("out/results.tex"), lab.read("out/mul.svg"));
    assert!(
        tex.contains("point & scale bits & base bits & digits &") && tex.contains("$\\pm$") && tex.is_ascii(),
        "{tex}"
    );
    assert!(svg.starts_with("<svg") && svg.contains("xmlns=") && svg.contains(">5</text>"));

    // Times are not to be relied on in a test, so these are made up.
    let rewritten = |folder: &str, backend: &str, times: &[(f64, f64, usize)]| {
        let mut rows = lab.rows();
        rows.truncate(times.len());
        for (row, &(seconds, spread, runs)) in rows.iter_mut().zip(times) {
            (row["seconds"], row["spread_seconds"]) = (seconds.into(), spread.into());
            (row["runs"], row["backend"]) = (runs.into(), backend.into());
        }
        fs::create_dir(lab.0.path().join(folder)).unwrap();
        lab.write(&format!("{folder}/results.json"), &Value::from(rows).to_string());
    };
    rewritten("old", "avx2", &[(1.0, 0.01, 9), (1.0, 0.01, 9), (1.0, 0.3, 9), (1.0, 0.0, 1), (1.0, 0.0, 9)]);
    rewritten("new", "other\x1b", &[(1.5, 0.01, 9), (0.5, 0.01, 9), (1.5, 0.01, 9), (1.5, 0.0, 1)]);
    let diff = lab.json("diff old new");
    let verdicts = Vec::from_iter(diff["changes"].as_array().unwrap().iter().map(|change| &change["verdict"]));
    assert_eq!(verdicts, ["slower", "faster", "within noise", "too few runs"]);
    assert_eq!((&diff["changes"][0]["ratio"], diff["only_old"].as_array().unwrap().len()), (&1.5.into(), 1));
    let text = lab.stdout("diff old new");
    assert!(text.contains("avx2 → other") && !text.contains('\x1b'), "{text}");
    lab.assert_fails("diff old missing", 1, "sweep --out");
}
