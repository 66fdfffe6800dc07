//! The memory limit that Linux's control groups put on this process, as Slurm, systemd and containers do.

use std::fs;
use std::path::Path;

/// The bytes that this process may take, if a control group says.
pub fn cgroup_memory_limit() -> Option<u64> {
    limit_under(Path::new("/sys/fs/cgroup"), &fs::read_to_string("/proc/self/cgroup").unwrap_or_else(|_| "0::/".into()))
}

/// The least limit of the process's groups and of all groups above them.
///
/// Each line of `membership` is `id:controllers:path`. Version 2 has one hierarchy, with no controllers named, and
/// version 1 has a folder for each. A container may show only its own part, so some of a path's folders may be missing.
fn limit_under(root: &Path, membership: &str) -> Option<u64> {
    let of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (controllers, "memory.limit_in_bytes"),
            _ => return None,
        };
        // A group with no limit says `max`, or in version 1 a number near 2⁶³.
        let limit =
            |group: &Path| fs::read_to_string(root.join(hierarchy).join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(of_line).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(membership: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        limit_under(root.path(), membership)
    }

    #[test]
    fn the_least_limit_on_the_way_to_the_root_counts() {
        let slurm = [
            ("slurm/job_7/memory.max", "512\n"),
            ("slurm/job_7/step_0/memory.max", "max\n"),
            ("other/memory.max", "1"),
        ];
        assert_eq!(limit("0::/slurm/job_7/step_0\n", &slurm), Some(512));
        let old =
            [("memory/memory.limit_in_bytes", "9223372036854771712\n"), ("memory/a:b/memory.limit_in_bytes", "64\n")];
        assert_eq!(limit("5:cpu:/other\n4:memory:/a:b\n0::/\n", &old), Some(64));
    }

    #[test]
    fn a_container_may_show_only_its_own_group() {
        assert_eq!(limit("0::/docker/abc\n", &[("memory.max", "256\n")]), Some(256));
        assert_eq!(limit("0::/\nnonsense\n", &[("memory.max", "max\n")]), None);
    }
}
