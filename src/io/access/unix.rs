//! Who may read a file, by the modes and groups on the way to it.
//!
//! A reader has to pass a *gate* at each folder and at the file. The gates that also stand before
//! the index need no thought. The others become the index's own group and mode:
//!
//! | Gates before the data alone                       | The index     |
//! |---------------------------------------------------|---------------|
//! | file `0644`                                       | `0644`        |
//! | folder `0750` of `cms`, file `0644`               | `0640`, `cms` |
//! | folder `0750` of `cms`, file `0640` of `atlas`    | `0600`        |
//!
//! A builder who is not in `cms` cannot give a file to that group, and gets `0600` too.

use super::acl::{self, Acl};
use crate::io::abandoned::with_own_name;
use crate::source::locate::folder_of;
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

const READ: u32 = 0o4;
const WRITE: u32 = 0o2;
const SEARCH: u32 = 0o1;

/// A file or a folder, and who is sure to pass it. Its owner always can, by changing its mode.
#[derive(Clone, Copy, Debug)]
struct Gate {
    group: u32,
    admits_group: bool,
    admits_others: bool,
}

impl Gate {
    fn of(metadata: &Metadata, acl: Option<&Acl>, bits: u32) -> Self {
        let allows = |shift: u32| metadata.mode() >> shift & bits == bits;
        // With a list, the mode's group bits are a limit on all of its entries. Whoever is shut
        // out by name may be in the group, or not.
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

/// Those who may read some data.
pub(crate) struct Readers {
    /// The gates that shut someone out, from the data upwards.
    gates: Vec<Gate>,
    /// The data's own access control list, if nothing else shuts anyone out.
    acl: Option<Acl>,
}

impl Readers {
    /// `folder` is where something that is made of the data will lie.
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
        // Through a link, there are the folders of two paths to pass.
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

    /// `bits` as a mode's group and other bits, for those of the two classes in which everyone
    /// passes every gate. `group` is that of the file which is to have the mode.
    fn mode(&self, group: u32, bits: u32) -> u32 {
        let admits = |class: fn(&Gate) -> bool| {
            self.gates.iter().all(|gate| gate.group == group && class(gate))
        };
        u32::from(admits(|gate| gate.admits_group)) * (bits << 3)
            + u32::from(admits(|gate| gate.admits_others)) * bits
    }

    /// Creates a file that none but these readers can open, at any moment.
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

    /// Gives a file of this group the data's list, if that means the same there. Returns whether it did.
    fn copy_acl(&self, file: &File, group: u32) -> bool {
        self.acl
            .as_ref()
            .is_some_and(|acl| group == self.gates[0].group && acl::write(file, Some(acl)))
    }

    /// Tries to give a new file the group that can let most readers in, and returns the one that it
    /// then has. `None` if there is nobody to shut out.
    fn take_group(&self, file: &File) -> Option<u32> {
        let _ = fchown(file, None, Some(self.gates.first()?.group));
        file.metadata().ok().map(|metadata| metadata.gid())
    }
}

/// Adds `bits` to a private file's mode, as far as the umask lets them. If that fails, it stays private.
fn open_up(file: &File, path: &Path, bits: u32) {
    let attempt = || {
        // The umask cannot be read without setting it, so an empty file shows what it leaves.
        let probe = with_own_name(|builder| {
            builder.permissions(Permissions::from_mode(bits)).tempfile_in(folder_of(path))
        })?;
        let mode = file.metadata()?.mode() | probe.as_file().metadata()?.mode() & bits;
        file.set_permissions(Permissions::from_mode(mode & 0o7777))
    };
    // The group's bits would also let in those whom a list from the folder names.
    if bits != 0 && acl::write(file, None) {
        let _: io::Result<()> = attempt();
    }
}

/// Those who may look into a folder, and those who may only pass through it.
struct Visitors {
    listers: Readers,
    searchers: Readers,
}

impl Visitors {
    /// Those whom all of `data_folders` admit. `folder` is what will mirror them.
    fn of(data_folders: &[&Path], folder: &Path) -> io::Result<Self> {
        let readers = |bits| {
            let mut all = Readers { gates: Vec::new(), acl: None };
            for data_folder in data_folders {
                let Readers { gates, acl } = Readers::of(data_folder, bits, folder_of(folder))?;
                all.gates.extend(gates);
                all.acl = acl.filter(|_| data_folders.len() == 1);
            }
            io::Result::Ok(all)
        };
        Ok(Self { listers: readers(READ | SEARCH)?, searchers: readers(SEARCH)? })
    }

    fn mode(&self, group: u32) -> u32 {
        self.listers.mode(group, READ | WRITE) | self.searchers.mode(group, SEARCH)
    }
}

/// Creates a folder that is as private as each of `data_folders`.
///
/// The names in it will be those of the data's files and folders, in which Hive keeps values.
pub(crate) fn create_folder(folder: &Path, data_folders: &[&Path]) -> io::Result<()> {
    let visitors = Visitors::of(data_folders, folder)?;
    let listers = &visitors.listers;
    DirBuilder::new().mode(if listers.gates.is_empty() { 0o777 } else { 0o700 }).create(folder)?;
    let opened = File::open(folder)?;
    if let Some(group) = listers.take_group(&opened)
        && !listers.copy_acl(&opened, group)
    {
        open_up(&opened, folder, visitors.mode(group));
    }
    Ok(())
}

/// Takes from a folder's mode what `data_folder` does not give, as far as this user may.
pub(crate) fn narrow_folder(folder: &Path, data_folder: &Path) {
    let attempt = || {
        let (visitors, opened) = (Visitors::of(&[data_folder], folder)?, File::open(folder)?);
        let (found, own_acl) = (opened.metadata()?, acl::read(folder));
        let has_same_acl = own_acl.is_some() && own_acl == visitors.listers.acl;
        if found.mode() & 0o077 & !visitors.mode(found.gid()) == 0 || has_same_acl {
            return Ok(());
        }
        let allowed =
            visitors.listers.take_group(&opened).map_or(0o077, |group| visitors.mode(group));
        let allowed = if own_acl.is_some() { 0 } else { allowed };
        opened.set_permissions(Permissions::from_mode(found.mode() & (0o7700 | allowed)))
    };
    let _: io::Result<()> = attempt();
}

/// Leaves a file to its owner alone, if this user may.
pub(crate) fn make_private(file: &Path) {
    let _ = fs::set_permissions(file, Permissions::from_mode(0o600));
}

/// Whether someone may read `index` who may not read `data`.
pub(crate) fn is_too_open(index: &Path, data: &Path) -> bool {
    let judge = || {
        let found = index.metadata()?;
        let readable = found.mode() & (READ << 3 | READ);
        let readers = Readers::of_file(data, folder_of(index))?;
        io::Result::Ok(match (readers.gates.first(), acl::read(index)) {
            (None, _) => false,
            (Some(gate), acl @ Some(_)) if acl == readers.acl => gate.group != found.gid(),
            (Some(_), Some(_)) => readable != 0,
            (Some(_), None) => readable & !readers.mode(found.gid(), READ) != 0,
        })
    };
    judge().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every pair of gates, against every user: one for each set of the groups 0, 1 and 2.
    #[test]
    fn a_mode_lets_in_nobody_whom_a_gate_shuts_out() {
        let gate =
            |n: u32| Gate { group: n / 4, admits_group: n & 1 > 0, admits_others: n & 2 > 0 };
        let mut admitted = 0;
        for gates in (0..8).flat_map(|a| (0..8).map(move |b| [gate(a), gate(b)])) {
            let closed = gates.into_iter().filter(|gate| !gate.is_open()).collect();
            let readers = Readers { gates: closed, acl: None };
            for (group, user) in (0..3).flat_map(|group| (0..8).map(move |user| (group, user))) {
                let is_in = |group: u32| user >> group & 1 == 1;
                let passes =
                    |g: &Gate| if is_in(g.group) { g.admits_group } else { g.admits_others };
                if readers.mode(group, READ) & if is_in(group) { 0o040 } else { 0o004 } != 0 {
                    assert!(gates.iter().all(passes), "{gates:?} {group} {user}");
                    admitted += 1;
                }
            }
        }
        assert!(admitted > 100);
    }
}
