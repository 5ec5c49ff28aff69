//! The interface of `io`, tried on real files and checked with the standard library's own calls.

use super::*;
use crate::error::Error;
use std::collections::BTreeSet;
use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::{TempDir, tempdir};
use twox_hash::XxHash3_128;

/// Bytes with a period of 251, so that a read from a wrong offset shows.
fn content(len: usize) -> Vec<u8> {
    (0..len).map(|at| (at % 251) as u8).collect()
}

fn file_with(bytes: &[u8]) -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("file");
    fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn names_in(folder: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_range_is_that_slice_of_the_file_or_an_error() {
    let bytes = content(40);
    let (_folder, path) = file_with(&bytes);
    let handle = Handle::open(&path).unwrap();
    for (start, len) in (0..43).flat_map(|start| (0..43).map(move |len| (start, len))) {
        let read = handle.read_range(start as u64, len).map_err(|error| error.kind());
        let expected = bytes.get(start..start + len).ok_or(ErrorKind::UnexpectedEof);
        assert_eq!(read, expected.map(<[u8]>::to_vec), "{len} bytes at {start}");
    }
    // Allocating either of these would end the process.
    assert!(handle.read_range(0, usize::MAX).is_err());
    assert!(handle.read_range(u64::MAX, usize::MAX).is_err());
}

#[test]
fn readers_of_one_file_do_not_move_each_other() {
    let bytes = content(600);
    let (_folder, path) = file_with(&bytes);
    let handle = Handle::open(&path).unwrap();
    let (mut first, mut second) = (handle.at(10), handle.at(500));
    let (mut head, mut tail, mut rest) = ([0; 5], Vec::new(), Vec::new());
    first.read_exact(&mut head).unwrap();
    second.read_to_end(&mut tail).unwrap();
    first.read_to_end(&mut rest).unwrap();
    assert_eq!([&head[..], &rest, &tail], [&bytes[10..15], &bytes[15..], &bytes[500..]]);
}

#[test]
fn the_content_hash_is_the_hash_of_the_hashes_of_each_mebibyte() {
    for len in [0, 1, 1 << 20, (2 << 20) + 1] {
        let bytes = content(len);
        let (_folder, path) = file_with(&bytes);
        let pieces = bytes.chunks(1 << 20).flat_map(|p| XxHash3_128::oneshot(p).to_le_bytes());
        let expected = XxHash3_128::oneshot(&pieces.collect::<Vec<u8>>());
        assert_eq!(Handle::open(&path).unwrap().content_hash().unwrap(), expected, "{len}");
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_restores_the_size_and_the_time_still_changes_the_stamp() {
    let (_folder, path) = file_with(b"before");
    let handle = Handle::open(&path).unwrap();
    assert_eq!(stamp(&path).unwrap(), handle.stamp());
    handle.check_unchanged().unwrap();

    handle.stamp().settle();
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    fs::write(&path, b"after!").unwrap();
    fs::File::open(&path).unwrap().set_modified(modified).unwrap();
    let now = stamp(&path).unwrap();
    assert_eq!((now.size, now.modified), (6, handle.stamp().modified));
    assert!(matches!(handle.check_unchanged(), Err(Error::DataChanged { .. })));
    assert!(matches!(handle.content_hash(), Err(Error::DataChanged { .. })));
}

#[test]
fn a_mapping_is_the_whole_file_and_its_start_is_no_more_than_there_is() {
    for len in [0, 3, 5000] {
        let bytes = content(len);
        let (_folder, path) = file_with(&bytes);
        assert_eq!(map_file(&path).unwrap(), bytes);
        assert_eq!(read_start(&path, 4).unwrap(), bytes[..len.min(4)]);
    }
}

#[test]
fn a_file_that_cannot_be_opened_is_named() {
    let (folder, file) = file_with(b"");
    let path = folder.path().join("absent");
    for error in [Handle::open(&path).err(), map_file(&path).err(), stamp(&path).err()] {
        let message = error.unwrap().to_string();
        assert!(message.starts_with(&format!("cannot read {}: ", path.display())), "{message}");
    }
    assert!(is_absence(&status(&path).unwrap_err()));
    assert!(is_absence(&status(&file.join("below")).unwrap_err()));
}

#[test]
#[cfg(unix)]
fn a_listing_shows_links_as_links_and_a_status_follows_them() {
    use FileKind::{File, Folder, Link};
    let (folder, _) = file_with(b"x");
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("folder")).unwrap();
    for (name, target) in [("to file", "file"), ("to folder", "folder"), ("broken", "gone")] {
        std::os::unix::fs::symlink(target, at(name)).unwrap();
    }
    let expected = [
        ("broken", Link, None),
        ("file", File, Some(File)),
        ("folder", Folder, Some(Folder)),
        ("to file", Link, Some(File)),
        ("to folder", Link, Some(Folder)),
    ];
    let mut listed: Vec<_> = list(folder.path()).unwrap().map(Result::unwrap).collect();
    listed.sort_by(|a, b| a.name.cmp(&b.name));
    assert_eq!(listed, expected.map(|(name, kind, _)| FolderEntry { name: name.into(), kind }));
    assert_eq!(list_names(folder.path()).unwrap().count(), expected.len());
    for (name, own, target) in expected {
        assert_eq!(link_status(&at(name)).unwrap().kind, own, "{name}");
        assert_eq!(status(&at(name)).ok().map(|found| found.kind), target, "{name}");
    }
    assert_eq!(status(Path::new("/dev/null")).unwrap().kind, FileKind::Special);
}

#[test]
#[cfg(unix)]
fn a_normal_path_keeps_a_link_unless_it_climbs_out_of_it() {
    let folder = tempdir().unwrap();
    let root = fs::canonicalize(folder.path()).unwrap();
    fs::create_dir_all(root.join("a/b")).unwrap();
    std::os::unix::fs::symlink("a/b", root.join("link")).unwrap();
    assert_eq!(normal_path(&root.join("./link/x")).unwrap(), root.join("link/x"));
    assert_eq!(normal_path(&root.join("link/../x")).unwrap(), root.join("a/x"));
    assert_eq!(file_identity(&root.join("link")), file_identity(&root.join("a/b")));
    assert_ne!(file_identity(&root.join("link")), file_identity(&root.join("a")));
}

#[test]
fn a_file_appears_when_it_is_committed_and_is_left_alone_until_then() {
    let folder = tempdir().unwrap();
    let (target, foreign) = (folder.path().join("out"), folder.path().join("notes.tmp"));
    fs::write(&foreign, "x").unwrap();
    let live = AtomicFile::create_from(&target, &foreign).unwrap();
    (&live).write_all(b"whole").unwrap();
    assert_eq!(remove_abandoned(folder.path()), 0);
    assert!(!target.exists() && foreign.exists());
    assert_eq!(live.read_back().unwrap().read_range(1, 4).unwrap(), b"hole");
    live.commit().unwrap();
    assert_eq!(fs::read(&target).unwrap(), b"whole");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_failure_at_any_step_leaves_the_old_file_or_the_new_one_and_nothing_else() {
    // The creation, the write, the sync and the rename; then the sync of the folder; then none.
    for (steps, expected) in ["old", "old", "old", "old", "new", "new"].into_iter().enumerate() {
        let (folder, path) = file_with(b"old");
        fault::arm(folder.path(), steps);
        let outcome = AtomicFile::create(&path).and_then(|file| {
            (&file).write_all(b"new").map_err(Error::io("write", &path))?;
            file.commit()
        });
        assert_eq!((outcome.is_ok(), fault::disarm(folder.path())), (steps == 5, steps == 5));
        assert_eq!(fs::read_to_string(&path).unwrap(), expected, "step {steps}");
        assert_eq!(names_in(folder.path()), ["file".to_owned()].into(), "step {steps}");
    }
}

#[test]
fn a_folder_appears_whole_and_replaces_none_that_holds_anything() {
    let root = tempdir().unwrap();
    let target = root.path().join("out");
    let write = |name: &str| {
        let folder = AtomicFolder::create_from(&target, root.path()).unwrap();
        fs::write(folder.path().join(name), "x").unwrap();
        folder
    };
    drop(write("dropped"));
    assert!(names_in(root.path()).is_empty());
    write("first").commit().unwrap();
    assert!(write("second").commit().is_err());
    assert_eq!(names_in(root.path()), ["out".to_owned()].into());
    assert_eq!(names_in(&target), ["first".to_owned()].into());
}

#[test]
fn a_background_writer_keeps_the_order_of_its_buffers() {
    for buffers in [0, 1, 50] {
        let (_folder, path) = file_with(b"old");
        let bytes = content(buffers * 100 + 7);
        let mut writer = BackgroundWriter::new(AtomicFile::create(&path).unwrap());
        let (body, last) = bytes.split_at(buffers * 100);
        let mut buffer = Vec::new();
        for chunk in body.chunks(100) {
            buffer.extend_from_slice(chunk);
            writer.write(&mut buffer).unwrap();
        }
        writer.finish(last).unwrap().commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn a_background_write_that_fails_is_reported_by_the_end() {
    let folder = tempdir().unwrap();
    let mut writer = BackgroundWriter::new(AtomicFile::create(&folder.path().join("f")).unwrap());
    fault::arm(folder.path(), 1);
    // Which of these calls first hears of the failure depends on the worker's pace.
    (0..3).for_each(|_| drop(writer.write(&mut vec![0; 10])));
    assert_eq!(writer.finish(b"end").err().map(|error| error.kind()), Some(ErrorKind::StorageFull));
    assert!(names_in(folder.path()).is_empty());
}

#[test]
#[cfg(unix)]
fn a_mirror_is_as_private_as_its_original_and_only_an_own_folder_is_narrowed() {
    use std::os::unix::fs::PermissionsExt;
    let root = tempdir().unwrap();
    let at = |name: &str| root.path().join(name);
    for (name, mode) in [("data", 0o700), ("data/day=1", 0o755), ("own", 0o755), ("user", 0o755)] {
        fs::create_dir(at(name)).unwrap();
        fs::set_permissions(at(name), fs::Permissions::from_mode(mode)).unwrap();
    }
    let is_own: fn(&Path) -> bool = |path| path.ends_with("own");
    let shared_bits = |name: &str| fs::metadata(at(name)).unwrap().permissions().mode() & 0o077;
    for (name, expected) in [("new", 0), ("own", 0), ("user", 0o055)] {
        let below = format!("{name}/day=1");
        mirror_folders(&at(&below), &at("data/day=1"), is_own).unwrap();
        assert_eq!((shared_bits(name), shared_bits(&below)), (expected, 0), "{name}");
    }
}
