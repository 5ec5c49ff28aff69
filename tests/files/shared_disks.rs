//! Tests on file systems whose locks and renames behave differently from those of a local Linux
//! disk. A preloaded library imitates each of them.

use crate::sandbox::{Ran, Sandbox, numbers};
use std::process::{Child, Command};

/// No node sees another's locks, as on Lustre with `localflock`.
const BLIND_LOCKS: &str = "int flock(int file, int how) { return 0; }";

const ANOTHER_HOST: &str =
    r#"int gethostname(char *name, size_t room) { strcpy(name, "node2"); return 0; }"#;

/// As on NFS.
const LOCKS_NEED_WRITING: &str = "int flock(int file, int how) {
    int can_write = (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
    if ((how & LOCK_EX) && !can_write) { errno = EBADF; return -1; }
    return syscall(SYS_flock, file, how);
}";

/// As on SMB: a file that is locked cannot be used through another `open`.
const MANDATORY_LOCKS: &str = "int open64(const char *path, int flags, int mode) {
    int file = syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    if (file < 0 || (flags & O_CREAT)) return file;
    if (flock(file, LOCK_SH | LOCK_NB) == 0) { flock(file, LOCK_UN); return file; }
    close(file); errno = EACCES; return -1;
}";

/// As on Windows: a file that is mapped cannot be replaced.
const MAPPINGS_BAR_RENAMES: &str = r#"int rename(const char *from, const char *to) {
    char real[4096], line[8192];
    FILE *maps = realpath(to, real) ? fopen("/proc/self/maps", "r") : NULL;
    while (maps && fgets(line, sizeof line, maps)) if (strstr(line, real)) { errno = EACCES; return -1; }
    return syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0);
}"#;

/// The run has written its temporary file, and goes on when its standard input ends.
const WAITS_TO_SYNC: &str =
    r#"int fsync(int file) { char byte; write(1, "!", 1); read(0, &byte, 1); return 0; }"#;

impl Sandbox {
    fn with_two_files() -> Self {
        let sandbox = Self::empty();
        ["a.parquet", "b.parquet"]
            .iter()
            .for_each(|name| sandbox.write_parquet(name, &numbers(0..3)));
        sandbox
    }

    /// The command, with these C functions in place of the system's.
    fn mocked(&self, functions: &[&str], line: &str) -> Command {
        let headers =
            ["errno", "fcntl", "stdio", "stdlib", "string", "sys/file", "sys/syscall", "unistd"];
        let includes = headers.map(|header| format!("#include <{header}.h>\n")).concat();
        let library = format!("mock{}.so", self.listing().len());
        self.write("mock.c", includes + &functions.join("\n"));
        let mut compiler = Command::new("cc");
        compiler
            .args(["-w", "-shared", "-fPIC", "-o", &library, "mock.c"])
            .current_dir(self.path(""));
        assert!(compiler.status().unwrap().success());
        let mut command = self.command(line);
        command.env("LD_PRELOAD", self.path(&library));
        command
    }

    #[track_caller]
    fn ok_under(&self, functions: &[&str], line: &str) {
        let ran = Ran::from(self.mocked(functions, line).output().unwrap());
        assert_eq!(ran.status, 0, "{line}: {ran:?}");
    }

    fn stalled(&self, functions: &[&str], line: &str) -> Child {
        let mut command = self.mocked(&[functions, &[WAITS_TO_SYNC]].concat(), line);
        let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
        std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
        child
    }

    fn temporaries(&self) -> Vec<String> {
        self.listing().into_iter().filter(|name| name.starts_with(".graybit-")).collect()
    }
}

#[test]
fn a_run_that_sees_no_locks_leaves_a_live_runs_file() {
    for second in [&[BLIND_LOCKS][..], &[BLIND_LOCKS, ANOTHER_HOST]] {
        let sandbox = Sandbox::with_two_files();
        let first = sandbox.stalled(&[], "index a.parquet");
        // This one could be from release 1, on any host.
        sandbox.write(".graybit-Ab12Cd.tmp", "");
        sandbox.ok_under(second, "index b.parquet");
        assert_eq!(sandbox.temporaries().len(), 2);
        assert!(first.wait_with_output().unwrap().status.success());
    }
}

#[test]
fn a_dead_runs_file_goes_at_once_on_its_host_and_after_a_week_on_another() {
    let sandbox = Sandbox::with_two_files();
    for host in [&[ANOTHER_HOST][..], &[]] {
        let mut run = sandbox.stalled(host, "index a.parquet");
        run.kill().unwrap();
        run.wait().unwrap();
    }
    assert_eq!(sandbox.temporaries().len(), 2);
    sandbox.ok_under(&[LOCKS_NEED_WRITING], "index b.parquet");
    let [foreign] = &sandbox.temporaries()[..] else { panic!("{:?}", sandbox.listing()) };

    let eight_days_ago = std::time::SystemTime::now() - std::time::Duration::from_secs(8 * 86_400);
    std::fs::File::open(sandbox.path(foreign)).unwrap().set_modified(eight_days_ago).unwrap();
    sandbox.ok_under(&[LOCKS_NEED_WRITING], "index b.parquet");
    assert!(sandbox.temporaries().is_empty());
}

#[test]
fn no_command_opens_a_file_that_it_has_locked() {
    let sandbox = Sandbox::with_two_files();
    for line in [
        "index a.parquet",
        "reorder a.parquet --output r.parquet",
        "query a.parquet 'SELECT *' --output o.arrow",
    ] {
        sandbox.ok_under(&[MANDATORY_LOCKS], line);
    }
    sandbox.ok("verify r.parquet");
}

#[test]
fn no_build_renames_over_an_index_that_it_has_mapped() {
    let sandbox = Sandbox::with_two_files();
    sandbox.ok("index a.parquet");
    let rebuild = |line| sandbox.ok_under(&[MAPPINGS_BAR_RENAMES], line);
    rebuild("index a.parquet --force");
    rebuild("index a.parquet --bins 2");
    // First the same bytes under another stamp, and then other bytes.
    for rows in [0..3, 0..4] {
        sandbox.write_parquet("a.parquet", &numbers(rows));
        rebuild("index a.parquet");
    }
    assert_eq!(sandbox.ok("count a.parquet true --require-index"), "4\n");
}
