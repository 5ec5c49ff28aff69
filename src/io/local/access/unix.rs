//! Working out who may read some data from Unix modes and groups, and admitting nobody else.
//!
//! To read a file, a user must be let through each folder above it, and then into the file itself.
//! Each of these is a *gate*. A gate that also stands before the new file, such as a shared parent
//! folder, protects both. The effect of the other gates is put into the new file's group and mode:
//!
//! | Gates before the data alone                       | The new file  |
//! |---------------------------------------------------|---------------|
//! | file `0644`                                       | `0644`        |
//! | folder `0750` of `cms`, file `0644`               | `0640`, `cms` |
//! | folder `0750` of `cms`, file `0640` of `atlas`    | `0600`        |
//!
//! In the last row, a reader has to be in two groups, which no mode can say. A user who is not in
//! `cms` cannot give a file to that group, and so gets `0600` for the second row too.

use super::acl::{self, Acl};
use crate::io::local::abandoned::with_own_name;
use crate::io::path::folder_of;
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

const READ: u32 = 0o4;
const WRITE: u32 = 0o2;
const SEARCH: u32 = 0o1;

/// A file or a folder on the way to the data, and which classes of users are all sure to pass it.
///
/// Its owner is left out of account, since an owner can always change the mode.
#[derive(Clone, Copy, Debug)]
struct Gate {
    group: u32,
    admits_group: bool,
    admits_others: bool,
}

impl Gate {
    /// `bits` are the permissions that a user needs in order to pass.
    fn of(metadata: &Metadata, acl: Option<&Acl>, bits: u32) -> Self {
        let allows = |shift: u32| metadata.mode() >> shift & bits == bits;
        // With a list, the mode's group bits are a mask on the list's entries. A user whom the list
        // shuts out by name may or may not be in the group, so neither class is then sure to pass.
        let admits_named = acl.is_none_or(|acl| allows(3) && acl.allows_all_named(bits));
        let has_group_entry = acl.is_none_or(|acl| acl.allows_owning_group(bits));
        Self {
            group: metadata.gid(),
            admits_group: allows(3) && has_group_entry && admits_named,
            admits_others: allows(0) && admits_named,
        }
    }

    fn is_open(&self) -> bool {
        self.admits_group && self.admits_others
    }
}

/// The users who may read some data.
pub(crate) struct Audience {
    /// The gates that shut someone out, from the data upwards.
    gates: Vec<Gate>,
    /// The data's own access control list, if it has one and no folder above it shuts anyone out.
    acl: Option<Acl>,
}

impl Audience {
    /// The users who may read the file `data`. The new file will be in `folder`, so the gates on
    /// the way to `folder` are not counted.
    pub(crate) fn of_file(data: &Path, folder: &Path) -> io::Result<Self> {
        Self::of(data, READ, folder)
    }

    fn of(data: &Path, bits: u32, folder: &Path) -> io::Result<Self> {
        let identity = |metadata: &Metadata| (metadata.dev(), metadata.ino());
        let folder = folder.canonicalize().unwrap_or_default();
        let shared = folder.ancestors().filter_map(|above| above.metadata().ok());
        let mut counted: Vec<_> = shared.map(|metadata| identity(&metadata)).collect();

        let own_acl = acl::read(data);
        let mut gates = vec![Gate::of(&data.metadata()?, own_acl.as_ref(), bits)];
        // If the path has a link in it, a reader passes the folders of its target as well.
        for path in [std::path::absolute(data)?, data.canonicalize()?] {
            for above in path.ancestors().skip(1) {
                let metadata = above.metadata()?;
                if !counted.contains(&identity(&metadata)) {
                    counted.push(identity(&metadata));
                    gates.push(Gate::of(&metadata, acl::read(above).as_ref(), SEARCH));
                }
            }
        }
        let acl = own_acl.filter(|_| gates[1..].iter().all(Gate::is_open));
        gates.retain(|gate| !gate.is_open());
        Ok(Self { gates, acl })
    }

    /// The group and other bits of a mode for a new file that belongs to `group`. Each of the two
    /// classes gets `bits` if all of its users pass every gate, and otherwise nothing.
    fn mode(&self, group: u32, bits: u32) -> u32 {
        let admits = |class: fn(&Gate) -> bool| {
            self.gates.iter().all(|gate| gate.group == group && class(gate))
        };
        u32::from(admits(|gate| gate.admits_group)) * (bits << 3)
            + u32::from(admits(|gate| gate.admits_others)) * bits
    }

    /// Creates a file that only this audience can open. It starts private and is then opened up,
    /// so there is no moment at which anyone else could open it.
    pub(crate) fn create_file(&self, path: &Path) -> io::Result<File> {
        let mode = if self.gates.is_empty() { 0o644 } else { 0o600 };
        let file = File::options().read(true).write(true).create_new(true).mode(mode).open(path)?;
        if let Some(group) = self.take_group(&file)
            && !self.copy_acl(&file, group)
        {
            open_up(&file, path, self.mode(group, READ));
        }
        Ok(file)
    }

    /// Copies the data's list to a new file that belongs to `group`, and returns whether it did.
    /// The list means the same on both files only if they belong to the same group.
    fn copy_acl(&self, file: &File, group: u32) -> bool {
        self.acl
            .as_ref()
            .is_some_and(|acl| group == self.gates[0].group && acl::write(file, Some(acl)))
    }

    /// Tries to give a new file the group of the first closed gate, the only group whose members
    /// could all be admitted. Returns the group that the file then has, or `None` if no gate is
    /// closed.
    fn take_group(&self, file: &File) -> Option<u32> {
        let _ = fchown(file, None, Some(self.gates.first()?.group));
        file.metadata().ok().map(|metadata| metadata.gid())
    }
}

/// Adds `bits` to a private file's mode, as far as the umask lets them. If that fails, it stays
/// private.
fn open_up(file: &File, path: &Path, bits: u32) {
    let attempt = || {
        // The umask cannot be read without setting it, so create an empty file with these bits and
        // see which of them it gets.
        let probe = with_own_name(|builder| {
            builder.permissions(Permissions::from_mode(bits)).tempfile_in(folder_of(path))
        })?;
        let mode = file.metadata()?.mode() | probe.as_file().metadata()?.mode() & bits;
        file.set_permissions(Permissions::from_mode(mode & 0o7777))
    };
    // An inherited list must go first, or the group bits would admit everyone whom it names.
    if bits != 0 && acl::write(file, None) {
        let _: io::Result<()> = attempt();
    }
}

/// The users who may list a folder, and those who may at least pass through it.
struct FolderAudience {
    listers: Audience,
    searchers: Audience,
}

impl FolderAudience {
    /// The users whom all of `data_folders` admit. `folder` is the new folder that will mirror
    /// them.
    fn of(data_folders: &[&Path], folder: &Path) -> io::Result<Self> {
        let audience = |bits| {
            let mut all = Audience { gates: Vec::new(), acl: None };
            for data_folder in data_folders {
                let Audience { gates, acl } = Audience::of(data_folder, bits, folder_of(folder))?;
                all.gates.extend(gates);
                all.acl = acl.filter(|_| data_folders.len() == 1);
            }
            io::Result::Ok(all)
        };
        Ok(Self { listers: audience(READ | SEARCH)?, searchers: audience(SEARCH)? })
    }

    fn mode(&self, group: u32) -> u32 {
        self.listers.mode(group, READ | WRITE) | self.searchers.mode(group, SEARCH)
    }
}

/// Creates a folder that is as private as each of `data_folders`.
///
/// Even the names in it need protecting: they repeat those of the data's files and folders, and a
/// Hive folder's name holds a value.
pub(crate) fn create_folder(folder: &Path, data_folders: &[&Path]) -> io::Result<()> {
    let audience = FolderAudience::of(data_folders, folder)?;
    let listers = &audience.listers;
    DirBuilder::new().mode(if listers.gates.is_empty() { 0o777 } else { 0o700 }).create(folder)?;
    let opened = File::open(folder)?;
    if let Some(group) = listers.take_group(&opened)
        && !listers.copy_acl(&opened, group)
    {
        open_up(&opened, folder, audience.mode(group));
    }
    Ok(())
}

/// Removes from a folder's mode the permissions that `data_folder` does not give, if this user may.
pub(crate) fn narrow_folder(folder: &Path, data_folder: &Path) {
    let attempt = || {
        let (audience, opened) = (FolderAudience::of(&[data_folder], folder)?, File::open(folder)?);
        let (found, own_acl) = (opened.metadata()?, acl::read(folder));
        let has_same_acl = own_acl.is_some() && own_acl == audience.listers.acl;
        if found.mode() & 0o077 & !audience.mode(found.gid()) == 0 || has_same_acl {
            return Ok(());
        }
        let allowed =
            audience.listers.take_group(&opened).map_or(0o077, |group| audience.mode(group));
        let allowed = if own_acl.is_some() { 0 } else { allowed };
        opened.set_permissions(Permissions::from_mode(found.mode() & (0o7700 | allowed)))
    };
    let _: io::Result<()> = attempt();
}

/// Makes a file readable by its owner alone, if this user may change its mode.
pub(crate) fn make_private(file: &Path) {
    let _ = fs::set_permissions(file, Permissions::from_mode(0o600));
}

/// Whether someone may read `file` who may not read `data`. It is false if that cannot be told.
pub(crate) fn is_more_readable_than(file: &Path, data: &Path) -> bool {
    let judge = || {
        let found = file.metadata()?;
        let readable = found.mode() & (READ << 3 | READ);
        let audience = Audience::of_file(data, folder_of(file))?;
        io::Result::Ok(match (audience.gates.first(), acl::read(file)) {
            (None, _) => false,
            (Some(gate), acl @ Some(_)) if acl == audience.acl => gate.group != found.gid(),
            (Some(_), Some(_)) => readable != 0,
            (Some(_), None) => readable & !audience.mode(found.gid(), READ) != 0,
        })
    };
    judge().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries every pair of gates against every kind of user. A user is a bit set of the groups 0, 1
    /// and 2 that they are in.
    #[test]
    fn a_mode_lets_in_nobody_whom_a_gate_shuts_out() {
        let gate =
            |n: u32| Gate { group: n / 4, admits_group: n & 1 > 0, admits_others: n & 2 > 0 };
        let mut admitted = 0;
        for gates in (0..8).flat_map(|a| (0..8).map(move |b| [gate(a), gate(b)])) {
            let closed = gates.into_iter().filter(|gate| !gate.is_open()).collect();
            let audience = Audience { gates: closed, acl: None };
            for (group, user) in (0..3).flat_map(|group| (0..8).map(move |user| (group, user))) {
                let is_in = |group: u32| user >> group & 1 == 1;
                let passes =
                    |g: &Gate| if is_in(g.group) { g.admits_group } else { g.admits_others };
                if audience.mode(group, READ) & if is_in(group) { 0o040 } else { 0o004 } != 0 {
                    assert!(gates.iter().all(passes), "{gates:?} {group} {user}");
                    admitted += 1;
                }
            }
        }
        assert!(admitted > 100);
    }
}
