//! What limits a rank's memory on Linux: its machine, its control groups and its `ulimit`.

use crate::parallel::World;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// The deepest nesting of limited control groups that is looked at.
const MAX_GROUPS: usize = 16;

#[derive(Clone, Debug)]
pub struct MemoryLimit {
    pub bytes: f64,
    /// What a run can take beyond `bytes`, however slowly.
    pub swap: f64,
    /// The ranks that share the limit.
    pub ranks: usize,
    /// Goes before the amount in a message.
    pub holder: &'static str,
    pub cure: &'static str,
}

/// The limits that apply to this rank. Collective.
pub fn find(world: World) -> Vec<MemoryLimit> {
    let read = |path: &str| fs::read_to_string(path).unwrap_or_default();
    let (machine, process, ulimits) =
        (read("/proc/meminfo"), read("/proc/self/status"), read("/proc/self/limits"));
    let swap = kibibytes(&machine, "SwapTotal:").unwrap_or(0.0);

    // Ranks of one machine may be in one group, as under Slurm, or each in a container of its own.
    let groups = control_groups(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
    let own_ids: [u64; MAX_GROUPS] = std::array::from_fn(|k| groups.get(k).map_or(0, |&(id, _)| id));
    let ids = world.gather_on_machine(&own_ids);
    let mut limits = Vec::from_iter(kibibytes(&machine, "MemTotal:").map(|bytes| MemoryLimit {
        bytes,
        swap,
        ranks: ids.len() / MAX_GROUPS,
        holder: "the machine has",
        cure: "run on more machines",
    }));
    limits.extend(groups.iter().take(MAX_GROUPS).map(|&(id, bytes)| MemoryLimit {
        bytes,
        swap,
        ranks: ids.iter().filter(|&&other| other == id).count(),
        holder: "the memory limit of the job or container (its cgroup) is",
        cure: "ask for more memory or more machines",
    }));
    for (limit, in_use, holder) in [
        ("Max address space", "VmSize:", "`ulimit -v` leaves"),
        ("Max data size", "VmData:", "`ulimit -d` leaves"),
    ] {
        limits.extend(number_after(&ulimits, limit).map(|bytes| MemoryLimit {
            bytes: (bytes - kibibytes(&process, in_use).unwrap_or(0.0)).max(0.0),
            swap: 0.0,
            ranks: 1,
            holder,
            cure: "raise that limit or run on more ranks",
        }));
    }
    limits
}

/// The inode and the limit of each limited group that holds the process, from its `/proc/self/cgroup`.
fn control_groups(mount: &Path, membership: &str) -> Vec<(u64, f64)> {
    let mut files: Vec<PathBuf> = Vec::new();
    for line in membership.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (root, name) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // A container may see its own group at the root, under the name that it has outside.
        files.extend(
            Path::new(group.trim_start_matches('/')).ancestors().map(|group| root.join(group).join(name)),
        );
    }
    let limit = |file: &PathBuf| {
        Some((fs::metadata(file).ok()?.ino(), number_after(&fs::read_to_string(file).ok()?, "")?))
    };
    files.iter().filter_map(limit).collect()
}

/// `None` also for "max" and "unlimited".
fn number_after(text: &str, label: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn kibibytes(text: &str, label: &str) -> Option<f64> {
    number_after(text, label).map(|kibibytes| 1024.0 * kibibytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_any_enclosing_control_group_counts_in_either_version() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("slurm/job/step/memory.max", "max\n"),
            ("slurm/job/memory.max", "2000\n"),
            ("slurm/other/memory.max", "1\n"),
            ("memory/job/memory.limit_in_bytes", "3000\n"),
            ("memory/memory.limit_in_bytes", "4000\n"),
        ] {
            fs::create_dir_all(mount.path().join(file).parent().unwrap()).unwrap();
            fs::write(mount.path().join(file), text).unwrap();
        }
        let limits =
            |membership| Vec::from_iter(control_groups(mount.path(), membership).iter().map(|group| group.1));
        assert_eq!(limits("0::/slurm/job/step\n"), [2000.0]);
        assert_eq!(limits("5:cpu:/slurm/job\n4:memory:/job\n0::/\n"), [3000.0, 4000.0]);
        assert_eq!(limits("4:memory:/docker/1234\n"), [4000.0]);
    }
}
