//! What a timing was taken on. The figures come from `/proc`, so other systems than Linux lack some.

use serde::{Deserialize, Serialize};

/// The hardware and the build.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Machine {
    pub host: String,
    pub cpu: String,
    pub compiler: String,
    pub commit: String,
}

impl Machine {
    pub fn this() -> Self {
        let unoptimized = if cfg!(debug_assertions) { ", debug build" } else { "" };
        Self {
            host: gethostname::gethostname().to_string_lossy().into_owned(),
            cpu: field("/proc/cpuinfo", "model name").unwrap_or_else(|| std::env::consts::ARCH.to_owned()),
            compiler: format!("{}{unoptimized}", env!("LAB_COMPILER")),
            commit: env!("LAB_COMMIT").to_owned(),
        }
    }
}

/// The most memory that this process has held.
pub fn peak_bytes() -> Option<u64> {
    bytes("/proc/self/status", "VmHWM")
}

/// The memory that a new process could take, within the limit of its control group.
pub fn available_bytes() -> Option<u64> {
    bytes("/proc/meminfo", "MemAvailable").into_iter().chain(lffr_machine::cgroup_memory_limit()).min()
}

fn bytes(file: &str, name: &str) -> Option<u64> {
    Some(field(file, name)?.strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

fn field(file: &str, name: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    let (_, value) = text.lines().filter_map(|line| line.split_once(':')).find(|(key, _)| key.trim() == name)?;
    Some(value.trim().to_owned())
}
