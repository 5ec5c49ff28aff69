//! Telling the temporary file of a run that died from that of a run that is still at work.
//!
//! A lock cannot tell them apart on a shared file system, where it may be local to one node. So a
//! temporary file's name says which process made it:
//!
//! ```text
//! .graybit-HOST-BOOT-PID-START-RANDOM.tmp
//! ```
//!
//! On the same host, the system says whether that process still runs. A process on another host
//! cannot be asked, so its file stays until nothing has been written to it for a week. A file that
//! is seen to be locked always stays.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;
use twox_hash::XxHash3_64;

const PREFIX: &str = ".graybit-";
const SUFFIX: &str = ".tmp";

/// A process whose state is unknown is taken for dead when it has written nothing for this long.
const GRACE: Duration = Duration::from_secs(7 * 24 * 3600);

/// Calls `make` with a builder of temporary files and folders whose names identify this process.
pub(super) fn with_own_name<T>(make: impl FnOnce(&mut tempfile::Builder) -> T) -> T {
    let prefix = Creator::this_process().prefix();
    make(tempfile::Builder::new().prefix(&prefix).suffix(SUFFIX))
}

/// Removes the temporary files and folders that dead runs left in `folder`, and returns how many.
/// Whatever cannot be removed stays, without an error.
pub(crate) fn remove_abandoned(folder: &Path) -> usize {
    let remove = |entry: fs::DirEntry| {
        let name = entry.file_name();
        let middle = name.to_str()?.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?;
        let kind = entry.file_type().ok().filter(|kind| kind.is_file() || kind.is_dir())?;
        let path = entry.path();
        if !has_ended(Creator::parse(middle), &path) || is_locked(&path) {
            return None;
        }
        if kind.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.ok()
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(remove).count()
}

/// The process that made a temporary file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Creator {
    /// A hash of the machine and its namespaces. Two processes with the same hash see the same
    /// process numbers, so each container counts as a host of its own.
    host: u64,
    /// A hash that changes when the host restarts.
    boot: u64,
    pid: u64,
    /// When the process started, or 0 if that is unknown. This tells it from a later process that
    /// is given the same number.
    start: u64,
}

impl Creator {
    fn this_process() -> Self {
        let content = |path| fs::read(path).unwrap_or_default();
        let link =
            |path| fs::read_link(path).unwrap_or_default().into_os_string().into_encoded_bytes();
        let host = [
            host_name(),
            content("/etc/machine-id"),
            link("/proc/self/ns/pid"),
            link("/proc/self/ns/time"),
        ];
        let pid = std::process::id().into();
        Self {
            host: XxHash3_64::oneshot(&host.join(&0)),
            boot: XxHash3_64::oneshot(&content("/proc/sys/kernel/random/boot_id")),
            pid,
            start: process_status(pid).map_or(0, |status| status.start),
        }
    }

    fn prefix(self) -> String {
        format!("{PREFIX}{:x}-{:x}-{:x}-{:x}-", self.host, self.boot, self.pid, self.start)
    }

    /// Reads the part of a name between [`PREFIX`] and [`SUFFIX`]. It gives `None` for a name from
    /// release 1, in which that part is random.
    fn parse(middle: &str) -> Option<Self> {
        let mut numbers = middle.split('-').map(|part| u64::from_str_radix(part, 16).ok());
        let mut next = || numbers.next().flatten();
        Some(Self { host: next()?, boot: next()?, pid: next()?, start: next()? })
    }

    /// Whether the process still runs, or `None` if the system does not say. The process must be
    /// from this host, and from after its last restart.
    fn is_running(self) -> Option<bool> {
        if !is_process_number_in_use(self.pid) {
            return Some(false);
        }
        let status = process_status(self.pid).filter(|_| self.start != 0)?;
        Some(status.start == self.start && !status.is_zombie)
    }
}

/// Whether the run that made `path` seems to be over. The caller must still check for a lock.
fn has_ended(creator: Option<Creator>, path: &Path) -> bool {
    let is_idle_for = |limit| idle_time(path).is_some_and(|idle| idle > limit);
    let Some(creator) = creator else { return is_idle_for(GRACE) || is_surely_unlocked(path) };
    let this = Creator::this_process();
    if creator.host != this.host {
        is_idle_for(GRACE)
    } else if creator.boot != this.boot {
        // The host seems to have restarted. But nodes that are made from one image have the same
        // host hash, so a write since this node started shows that another node is at work.
        is_idle_for(uptime().map_or(GRACE, |uptime| uptime.min(GRACE)))
    } else {
        creator.is_running().map_or_else(|| is_idle_for(GRACE), |is_running| !is_running)
    }
}

/// The time since the last write to a file, or to anything in a folder.
fn idle_time(path: &Path) -> Option<Duration> {
    let metadata = path.symlink_metadata().ok()?;
    let own = metadata.modified().ok()?.elapsed().ok()?;
    if !metadata.is_dir() {
        return Some(own);
    }
    let mut entries = fs::read_dir(path).ok()?;
    entries.try_fold(own, |min, entry| Some(min.min(idle_time(&entry.ok()?.path())?)))
}

/// Whether someone is seen to hold a lock on the file. This tries a shared lock, since NFS gives an
/// exclusive one only on a file that is open for writing.
fn is_locked(path: &Path) -> bool {
    let file = File::open(path);
    file.is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// Whether the file is certainly not locked: its disk is local, and a lock can be taken on it and
/// is then seen.
fn is_surely_unlocked(path: &Path) -> bool {
    let is_sure =
        |file: File| is_on_local_disk(&file) && file.try_lock().is_ok() && is_locked(path);
    File::open(path).is_ok_and(is_sure)
}

struct ProcessStatus {
    /// In clock ticks since the host started.
    start: u64,
    /// Whether it has ended, and waits for its parent to notice.
    is_zombie: bool,
}

/// Reads fields 3 (the state) and 22 (the start) of Linux's `/proc/PID/stat`. Field 2 is the
/// program's name in parentheses and may hold spaces, so the count starts after it.
fn process_status(pid: u64) -> Option<ProcessStatus> {
    // In some sandboxes, /proc shows the process numbers of the system outside.
    if fs::read_link("/proc/self").ok()? != Path::new(&std::process::id().to_string()) {
        return None;
    }
    let line = fs::read(format!("/proc/{pid}/stat")).ok()?;
    let line = String::from_utf8_lossy(&line);
    let mut fields = line.rsplit_once(')')?.1.split_whitespace();
    let is_zombie = matches!(fields.next()?, "Z" | "X");
    Some(ProcessStatus { start: fields.nth(18)?.parse().ok()?, is_zombie })
}

fn uptime() -> Option<Duration> {
    let seconds = fs::read_to_string("/proc/uptime").ok()?.split(' ').next()?.parse().ok()?;
    Duration::try_from_secs_f64(seconds).ok()
}

#[cfg(unix)]
fn host_name() -> Vec<u8> {
    let mut name = [0_u8; 256];
    // SAFETY: the call writes at most the buffer's length.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    name.into_iter().take_while(|&byte| byte != 0).collect()
}

#[cfg(not(unix))]
fn host_name() -> Vec<u8> {
    std::env::var_os("COMPUTERNAME").unwrap_or_default().into_encoded_bytes()
}

#[cfg(unix)]
fn is_process_number_in_use(pid: u64) -> bool {
    let Ok(pid @ 1..) = libc::pid_t::try_from(pid) else { return false };
    // SAFETY: signal 0 is not sent. The call only looks for the process.
    let found = unsafe { libc::kill(pid, 0) } == 0;
    found || std::io::Error::last_os_error().raw_os_error() != Some(libc::ESRCH)
}

/// Windows' locks hold on shared folders too, so there the lock alone protects another process's
/// file.
#[cfg(not(unix))]
fn is_process_number_in_use(pid: u64) -> bool {
    pid == u64::from(std::process::id())
}

#[cfg(target_os = "linux")]
fn is_on_local_disk(file: &File) -> bool {
    /// ext2 to ext4, XFS, Btrfs, F2FS, ZFS, tmpfs and overlayfs.
    const LOCAL: [u32; 7] =
        [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x2fc1_2fc1, 0x0102_1994, 0x794c_7630];
    // SAFETY: zeros are a valid `statfs`, the descriptor is open, and the call only fills the
    // struct.
    unsafe {
        let mut system: libc::statfs = std::mem::zeroed();
        libc::fstatfs(std::os::fd::AsRawFd::as_raw_fd(file), &mut system) == 0
            && LOCAL.contains(&(system.f_type as u32))
    }
}

#[cfg(not(target_os = "linux"))]
fn is_on_local_disk(_: &File) -> bool {
    false
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use std::time::SystemTime;

    const DAY: Duration = Duration::from_secs(24 * 3600);

    fn age(path: &Path, idle: Duration) {
        File::open(path).unwrap().set_modified(SystemTime::now() - idle).unwrap();
    }

    /// Whether a file that was last written `idle` ago is removed. The file is not locked, which is
    /// how any file looks to a node that cannot see its creator's locks.
    fn is_removed(creator: Creator, idle: Duration) -> bool {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("{}random{SUFFIX}", creator.prefix()));
        fs::write(&path, "x").unwrap();
        age(&path, idle);
        let removed = remove_abandoned(folder.path());
        assert_eq!(removed == 0, path.exists());
        removed == 1
    }

    #[test]
    fn a_live_process_of_this_host_keeps_its_file_however_old() {
        assert!(!is_removed(Creator::this_process(), 30 * DAY));
    }

    #[test]
    fn a_dead_process_of_this_host_loses_its_file_at_once() {
        let this = Creator::this_process();
        let mut child = std::process::Command::new("true").spawn().unwrap();
        child.wait().unwrap();
        assert!(is_removed(Creator { pid: child.id().into(), ..this }, Duration::ZERO));
        // Its number has gone to another process since.
        assert!(is_removed(Creator { start: this.start + 1, ..this }, Duration::ZERO));
    }

    #[test]
    fn a_file_from_another_boot_goes_unless_it_was_written_since_this_one() {
        let earlier = Creator { boot: 1, ..Creator::this_process() };
        assert!(is_removed(earlier, uptime().unwrap() + Duration::from_secs(60)));
        assert!(!is_removed(earlier, Duration::ZERO));
    }

    #[test]
    fn another_hosts_file_goes_after_a_week() {
        let other = Creator { host: 1, pid: u32::MAX.into(), ..Creator::this_process() };
        assert!(!is_removed(other, 6 * DAY));
        assert!(is_removed(other, 8 * DAY));
    }

    #[test]
    fn a_write_inside_a_folder_or_a_lock_is_a_sign_of_life() {
        let root = tempfile::tempdir().unwrap();
        let other = Creator { host: 1, ..Creator::this_process() };
        let folder = root.path().join(format!("{}random{SUFFIX}", other.prefix()));
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("part"), "x").unwrap();
        age(&folder, 30 * DAY);
        assert_eq!(remove_abandoned(root.path()), 0);

        age(&folder.join("part"), 30 * DAY);
        let lock = File::open(&folder).unwrap();
        lock.lock().unwrap();
        assert_eq!(remove_abandoned(root.path()), 0);
        lock.unlock().unwrap();
        assert_eq!(remove_abandoned(root.path()), 1);
    }
}
