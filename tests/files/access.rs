//! Tests of file permissions: nobody may read an index who may not read its data.

use crate::sandbox::{Sandbox, numbers};
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};

const INDEX: &str = "d.graybit/sub/a.parquet.graybit";

impl Sandbox {
    /// With `d/sub/a.parquet`, which everyone may read.
    fn public() -> Self {
        let sandbox = Self::empty();
        sandbox.write_parquet("d/sub/a.parquet", &numbers(0..3));
        [("d", 0o755), ("d/sub", 0o755), ("d/sub/a.parquet", 0o644)]
            .iter()
            .for_each(|&(name, mode)| sandbox.chmod(name, mode));
        sandbox
    }

    fn chmod(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn mode(&self, name: &str) -> u32 {
        self.path(name).metadata().unwrap().mode() & 0o777
    }

    fn run_with_umask(&self, umask: &str, line: &str) {
        let script = format!("umask {umask} && exec \"$0\" {line} --quiet");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_graybit")]).current_dir(self.path(""));
        assert!(shell.status().unwrap().success());
    }
}

#[test]
fn each_folder_on_the_way_to_the_data_counts() {
    for (name, mode, expected) in [
        ("d", 0o755, [0o755, 0o755, 0o644]),
        ("d", 0o700, [0o700, 0o700, 0o600]),
        ("d/sub", 0o750, [0o755, 0o750, 0o640]),
        ("d/sub", 0o711, [0o755, 0o711, 0o644]),
        ("d/sub/a.parquet", 0o604, [0o755, 0o755, 0o604]),
        // It stands before the index too.
        ("", 0o700, [0o755, 0o755, 0o644]),
    ] {
        let sandbox = Sandbox::public();
        sandbox.chmod(name, mode);
        sandbox.run_with_umask("022", "index d");
        assert_eq!(
            ["d.graybit", "d.graybit/sub", INDEX].map(|name| sandbox.mode(name)),
            expected,
            "{name} {mode:o}"
        );
    }
}

#[test]
fn so_do_the_folders_behind_a_link_and_those_of_a_copys_source() {
    let sandbox = Sandbox::public();
    sandbox.chmod("d", 0o700);
    std::os::unix::fs::symlink("d/sub/a.parquet", sandbox.path("t.parquet")).unwrap();
    sandbox.run_with_umask("022", "index t.parquet");
    sandbox.run_with_umask("022", "reorder d/sub/a.parquet --output r.parquet");
    assert_eq!(
        ["t.parquet.graybit", "r.parquet", "r.parquet.graybit"].map(|name| sandbox.mode(name)),
        [0o600; 3]
    );
}

#[test]
fn the_umask_narrows_it_further() {
    let sandbox = Sandbox::public();
    sandbox.chmod("d/sub/a.parquet", 0o640);
    sandbox.run_with_umask("077", "index d");
    assert_eq!(sandbox.mode(INDEX), 0o600);
}

#[test]
fn index_narrows_an_index_whose_data_has_become_private_without_rebuilding_it() {
    let sandbox = Sandbox::public();
    sandbox.run_with_umask("022", "index d");
    sandbox.chmod("d/sub", 0o700);
    assert_eq!(sandbox.records("index d")[0]["kept"], 1);
    assert_eq!(
        ["d.graybit", "d.graybit/sub", INDEX].map(|name| sandbox.mode(name)),
        [0o755, 0o700, 0o600]
    );
}

#[test]
fn so_it_does_one_that_lies_beside_its_file() {
    let sandbox = Sandbox::public();
    sandbox.run_with_umask("022", "index d/sub/a.parquet");
    sandbox.chmod("d/sub/a.parquet", 0o600);
    sandbox.run_with_umask("022", "index d");
    assert_eq!([INDEX, "d/sub/a.parquet.graybit"].map(|name| sandbox.mode(name)), [0o600; 2]);
}

#[test]
fn the_folders_of_a_copy_are_as_private_as_the_originals_and_as_the_one_it_replaces() {
    let sandbox = Sandbox::public();
    let modes = |copy: &str| {
        sandbox.run_with_umask("022", &format!("reorder d --output {copy}"));
        ["", "/sub", ".graybit", ".graybit/sub/a.parquet.graybit"]
            .map(|end| sandbox.mode(&format!("{copy}{end}")))
    };
    assert_eq!(modes("open"), [0o755, 0o755, 0o755, 0o644]);
    fs::create_dir(sandbox.path("mine")).unwrap();
    sandbox.chmod("mine", 0o700);
    assert_eq!(modes("mine"), [0o700, 0o755, 0o700, 0o600]);
    sandbox.chmod("d", 0o750);
    assert_eq!(modes("ours"), [0o750, 0o750, 0o750, 0o640]);
}

#[test]
#[ignore = "needs root, to give files to other groups and to run as another user"]
fn an_index_takes_its_datas_group_and_a_reader_who_is_shut_out_of_it_scans() {
    use std::os::unix::process::CommandExt;
    let sandbox = Sandbox::public();
    std::os::unix::fs::chown(sandbox.path("d/sub"), None, Some(4242)).unwrap();
    sandbox.chmod("d/sub", 0o750);
    sandbox.run_with_umask("022", "index d");
    assert_eq!((sandbox.path(INDEX).metadata().unwrap().gid(), sandbox.mode(INDEX)), (4242, 0o640));

    // One mode cannot ask for two groups.
    std::os::unix::fs::chown(sandbox.path("d/sub/a.parquet"), Some(4000), Some(4343)).unwrap();
    sandbox.chmod("d/sub/a.parquet", 0o640);
    sandbox.run_with_umask("022", "index d");
    assert_eq!(sandbox.mode(INDEX), 0o600);

    sandbox.chmod("", 0o755);
    fs::copy(env!("CARGO_BIN_EXE_graybit"), sandbox.path("graybit")).unwrap();
    let mut count = std::process::Command::new("sh");
    count
        .args(["-c", "./graybit count d 'id > 0'"])
        .current_dir(sandbox.path(""))
        .uid(4000)
        .gid(4242);
    let ran = crate::sandbox::Ran::from(count.output().unwrap());
    assert!(ran.stdout == "2\n" && ran.stderr.contains("is not readable for this user"), "{ran:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn an_access_control_list_is_copied_or_else_counted() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    const NAME: &str = "system.posix_acl_access";
    // The owner, user 4242 with nothing, the group, the mask and the others. The mode shows 0644.
    let entries = [(0x01, 6, !0), (0x02, 0, 4242), (0x04, 4, !0), (0x10, 4, !0), (0x20, 4, !0)];
    let entry = |(tag, bits, id): (u8, u8, u32)| [[tag, 0, bits, 0], id.to_le_bytes()].concat();
    let list = [vec![2, 0, 0, 0], entries.map(entry).concat()].concat();

    let sandbox = Sandbox::public();
    setxattr(sandbox.path("d/sub/a.parquet"), NAME, &list, XattrFlags::empty()).unwrap();
    sandbox.run_with_umask("022", "index d");
    let mut found = vec![0; list.len()];
    getxattr(sandbox.path(INDEX), NAME, &mut found[..]).unwrap();
    assert_eq!(found, list);

    sandbox.chmod("d", 0o750);
    sandbox.run_with_umask("022", "index d");
    assert_eq!(sandbox.mode(INDEX), 0o600);
}
