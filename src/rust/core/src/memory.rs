//! Whether memory has run out, and how much the system has left.

use crate::error::{Error, Result};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, fs};

static EXHAUSTED: AtomicBool = AtomicBool::new(false);

/// The host's allocator sets this when it starts to live on its reserve.
pub fn set_exhausted(exhausted: bool) {
    EXHAUSTED.store(exhausted, Relaxed);
}

/// Fails once memory has run out. A loop that keeps allocating must call this, or
/// `Progress::check`, before it can use up the reserve.
#[inline]
pub fn check() -> Result<()> {
    if EXHAUSTED.load(Relaxed) {
        Err(Error::Memory(None))
    } else {
        Ok(())
    }
}

/// An empty vector with room for `length` items, however many that is.
pub fn with_capacity<T>(length: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(length)
        .map_err(|_| Error::Memory(None))?;
    check().map(|()| items)
}

/// The bytes that can still be used, if known. Linux grants more than it has and
/// later kills the process, so a successful allocation proves nothing there.
pub fn available() -> Result<Option<f64>> {
    let Some(given) = env::var_os("MLABS_MEMORY").filter(|given| !given.is_empty()) else {
        return Ok(available_under(Path::new("/")));
    };
    match given.to_str().and_then(|text| text.parse::<f64>().ok()) {
        Some(gigabytes) if gigabytes > 0.0 => Ok(Some(1e9 * gigabytes)),
        _ => Err(Error::Input(
            "the environment variable MLABS_MEMORY must be a positive number of gigabytes".into(),
        )),
    }
}

/// The number after `name` at the start of a line.
fn entry(text: &str, name: &str) -> Option<f64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

/// The names of a control group's files, in one version of the interface.
struct Files {
    mount: &'static str,
    limits: &'static [&'static str],
    used: &'static str,
    /// Of the entries in `memory.stat` that include the groups below.
    prefix: &'static str,
}

const VERSION_1: Files = Files {
    mount: "memory",
    limits: &["memory.limit_in_bytes"],
    used: "memory.usage_in_bytes",
    prefix: "total_",
};

/// Above `memory.high` a process is not killed, but throttled until it all but stops.
const VERSION_2: Files = Files {
    mount: "",
    limits: &["memory.max", "memory.high"],
    used: "memory.current",
    prefix: "",
};

/// The bytes left under a control group's lowest limit. Its file cache is reclaimable, so counts.
fn left_in_group(folder: &Path, files: &Files) -> Option<f64> {
    let read = |file: &str| fs::read_to_string(folder.join(file)).ok();
    let number = |file: &str| read(file)?.trim().parse::<f64>().ok();
    let limits = files.limits.iter().filter_map(|file| number(file));
    let (limit, used) = (limits.reduce(f64::min)?, number(files.used)?);
    let (stat, prefix) = (read("memory.stat")?, files.prefix);
    let cached = |name: &str| entry(&stat, &format!("{prefix}{name}")).unwrap_or(0.0);
    Some(limit - used + cached("active_file") + cached("inactive_file"))
}

/// The least that the machine, the process's control group and those above it leave.
fn available_under(root: &Path) -> Option<f64> {
    let read = |file: &str| fs::read_to_string(root.join(file)).ok();
    let machine = read("proc/meminfo")?;
    let mut left = 1024.0 * (entry(&machine, "MemAvailable:")? + entry(&machine, "SwapFree:")?);
    for line in read("proc/self/cgroup").unwrap_or_default().lines() {
        let (files, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (&VERSION_2, group),
            [_, "memory", group] => (&VERSION_1, group),
            _ => continue,
        };
        let mount = root.join("sys/fs/cgroup").join(files.mount);
        left = Path::new(group.trim_start_matches('/'))
            .ancestors()
            .filter_map(|group| left_in_group(&mount.join(group), files))
            .fold(left, f64::min);
    }
    Some(left.max(0.0))
}

/// Follows the available memory during some work.
#[derive(Debug, Default)]
pub struct Gauge {
    most: f64,
}

impl Gauge {
    /// The available bytes below which work stops, before the system would kill the process.
    const MARGIN: f64 = 256e6;

    /// Whether little is left, and most of what there was has gone. A machine that
    /// was short all along can still do small jobs.
    pub fn is_running_out(&mut self, available: f64) -> bool {
        self.most = self.most.max(available);
        available < Self::MARGIN.min(self.most / 4.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_the_machine_and_its_groups_counts() {
        let root = env::temp_dir().join(format!("mlabs-memory-{}", std::process::id()));
        let write = |file: &str, text: &str| {
            let path = root.join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        assert_eq!(available_under(&root), None);
        let machine = "MemFree: 1 kB\nMemAvailable:   90 kB\nSwapFree: 10 kB\n";
        write("proc/meminfo", machine);
        assert_eq!(available_under(&root), Some(102_400.0));

        write("proc/self/cgroup", "0::/job/step\n");
        for (group, limit) in [("job", "9000\n"), ("job/step", "max\n")] {
            let file = |name: &str| format!("sys/fs/cgroup/{group}/memory.{name}");
            write(&file("max"), limit);
            write(&file("current"), "5000\n");
            write(&file("stat"), "anon 7\ninactive_file 200\nactive_file 30\n");
        }
        assert_eq!(available_under(&root), Some(4230.0));
        for (group, high, left) in [
            ("job", "max\n", 4230.0),
            ("job", "9500\n", 4230.0),
            ("job", "7000\n", 2230.0),
            ("job/step", "6000\n", 1230.0),
            ("job/step", "100\n", 0.0),
        ] {
            write(&format!("sys/fs/cgroup/{group}/memory.high"), high);
            assert_eq!(available_under(&root), Some(left));
        }

        // A container sees its own group at the top, whatever its name on the host.
        write("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/1\n");
        let file = |name: &str| format!("sys/fs/cgroup/memory/memory.{name}");
        write(&file("limit_in_bytes"), "800\n");
        write(&file("usage_in_bytes"), "700\n");
        write(&file("stat"), "active_file 1\ntotal_active_file 50\n");
        assert_eq!(available_under(&root), Some(150.0));
        fs::remove_dir_all(root).unwrap();
    }

    #[test]
    fn the_gauge_stops_only_work_that_has_used_up_the_memory() {
        let stops = |readings: &[f64]| {
            let mut gauge = Gauge::default();
            readings.iter().position(|&left| gauge.is_running_out(left))
        };
        assert_eq!(stops(&[8e9, 1e9, 3e8, 2e8]), Some(3));
        assert_eq!(stops(&[1e8, 9e7, 1e8]), None);
        assert_eq!(stops(&[1e8, 5e7, 2e7]), Some(2));
    }

    #[test]
    fn an_impossible_vector_is_an_error() {
        assert_eq!(with_capacity::<f64>(usize::MAX), Err(Error::Memory(None)));
        assert!(with_capacity::<f64>(9).unwrap().capacity() >= 9);
    }
}
