//! Running `lffr` in a folder of its own.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use tempfile::TempDir;

/// The command as it was built for this test run.
pub fn lffr_binary() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    test.ancestors().nth(2).unwrap().join(format!("lffr-under-test{}", std::env::consts::EXE_SUFFIX))
}

/// A temporary folder in which commands run.
pub struct Sandbox(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Outcome {
    /// The command line.
    pub call: String,
    /// The exit status, or `None` if a signal ended it.
    pub status: Option<i32>,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub err: String,
}

impl Sandbox {
    /// An empty folder.
    #[allow(clippy::new_without_default, reason = "it makes a folder")]
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Where the file of this name is.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// Copies a file in. A relative `source` starts at the workspace's root.
    pub fn copy(&self, source: impl AsRef<Path>, name: &str) -> &Self {
        self.write(name, fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(source)).unwrap())
    }

    /// A file's text.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes a table from `lffr synth`, with columns `x1`… and `y1`….
    pub fn synth(&self, name: &str, rows: usize, features: usize, outputs: usize) -> &Self {
        let call = format!("synth --rows {rows} --features {features} --outputs {outputs} --noise 0.1");
        self.write(name, self.lffr(&call).stdout())
    }

    /// `lffr` with the words of `line` as its arguments, for a test to add to and [`Outcome::of`] to run.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(lffr_binary());
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// Runs `lffr` with the words of `line` as its arguments.
    pub fn lffr(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }
}

impl Outcome {
    /// Runs a command to its end.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let call = format!("{:?}", command.get_args().collect::<Vec<_>>());
        Self { call, status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Standard output. Panics unless the command succeeded.
    #[track_caller]
    pub fn stdout(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}\n{}", self.call, self.err);
        &self.out
    }

    /// The one JSON value on standard output. Panics unless the command succeeded.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.stdout()).unwrap()
    }

    /// The rows of numbers under the header of the CSV on standard output.
    #[track_caller]
    pub fn csv(&self) -> Vec<Vec<f64>> {
        let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
        self.stdout().lines().skip(1).map(row).collect()
    }

    /// Standard error. Panics unless the command failed cleanly, with this exit status and no result.
    #[track_caller]
    pub fn fails(&self, status: i32) -> &str {
        assert_eq!(self.status, Some(status), "{}\n{}", self.call, self.err);
        assert!(
            self.out.is_empty() && self.err.contains("error: ") && !self.err.contains("internal fault"),
            "{self:?}"
        );
        &self.err
    }
}
