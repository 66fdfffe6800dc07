//! Times each phase and shows it: as a bar on a terminal, and as a few plain lines anywhere else.

use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::text::counted;

/// Plain lines come at most this often, and at most once in each quarter of a phase.
const PLAIN_INTERVAL: Duration = Duration::from_secs(10);
const BAR: &str = "{msg:>9} [{bar:32}] {pos}/{len}, {eta} left";
const SPINNER: &str = "{msg:>9} {spinner} {elapsed}";

#[derive(Default)]
pub(super) struct Meter {
    pub seconds: Vec<(String, f64)>,
    current: Option<Phase>,
}

struct Phase {
    name: String,
    began: Instant,
    steps: u64,
    done: u64,
    bar: Option<ProgressBar>,
    /// When the last plain line came, and in which quarter.
    last_line: (Instant, u64),
}

impl Meter {
    /// Begins a phase, which is shown only if it has `steps`: 0 when their number is not known.
    pub fn begin(&mut self, name: &str, steps: Option<u64>) {
        self.finish();
        let bar = steps.filter(|_| io::stderr().is_terminal()).map(|steps| bar(name, steps));
        match steps.filter(|_| bar.is_none()) {
            Some(0) => self.say(&format!("{name}: started")),
            Some(steps) => self.say(&format!("{name}: {}", counted(steps as usize, "step"))),
            None => {}
        }
        let began = Instant::now();
        self.current =
            Some(Phase { name: name.into(), began, steps: steps.unwrap_or(0), done: 0, bar, last_line: (began, 0) });
    }

    pub fn step(&mut self) {
        let Some(phase) = self.current.as_mut().filter(|phase| phase.done < phase.steps) else { return };
        phase.done += 1;
        let Phase { done, steps, .. } = *phase;
        let quarter = 4 * done / steps;
        if let Some(bar) = &phase.bar {
            bar.set_position(done);
        } else if done < steps && quarter > phase.last_line.1 && phase.last_line.0.elapsed() > PLAIN_INTERVAL {
            phase.last_line = (Instant::now(), quarter);
            let left = HumanDuration(phase.began.elapsed().mul_f64((steps - done) as f64 / done as f64));
            let line = format!("{}: {done} of {steps}, about {left} left", phase.name);
            self.say(&line);
        }
    }

    pub fn finish(&mut self) {
        let Some(Phase { name, began, bar, .. }) = self.current.take() else { return };
        bar.iter().for_each(ProgressBar::finish_and_clear);
        match self.seconds.iter_mut().find(|(known, _)| *known == name) {
            Some((_, seconds)) => *seconds += began.elapsed().as_secs_f64(),
            None => self.seconds.push((name, began.elapsed().as_secs_f64())),
        }
    }

    /// Writes a line to standard error, above the bar. If that fails there is nowhere left to say so.
    pub fn say(&self, line: &str) {
        let write = || drop(writeln!(io::stderr(), "{line}"));
        match self.current.as_ref().and_then(|phase| phase.bar.as_ref()) {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

fn bar(name: &str, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template(if steps > 1 { BAR } else { SPINNER }).expect("the templates are valid");
    let bar = ProgressBar::new(steps).with_style(style.progress_chars("=> ")).with_message(name.to_owned());
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
