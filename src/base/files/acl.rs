//! POSIX access lists, by which an owner lets in a user who shares no group, without root.
//!
//! The crates for these link to libacl, which many hosts lack. The kernel's own form is short:
//! a version, then a tag, rights and an id for each entry, in order.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{XattrFlags, fgetxattr, fsetxattr, getxattr};
use rustix::io::Errno;

const ACCESS: &str = "system.posix_acl_access";
const INHERITED: &str = "system.posix_acl_default";
const VERSION: [u8; 4] = 2u32.to_le_bytes();

const OWNER: u16 = 0x01;
const USER: u16 = 0x02;
const OWNING_GROUP: u16 = 0x04;
const GROUP: u16 = 0x08;
const MASK: u16 = 0x10;
const OTHERS: u16 = 0x20;
const NO_ID: u32 = u32::MAX;

pub fn has_access_lists(path: &Path) -> bool {
    getxattr(path, ACCESS, &mut [0; 4096]) != Err(Errno::NOTSUP)
}

/// Adds to what the list allows already: reading and writing, and for a folder also all that is made in it.
pub fn grant(file: &File, users: &[u32], group: Option<u32>) -> io::Result<()> {
    let meta = file.metadata()?;
    let rights_at = |shift: u32| (meta.mode() >> shift & 0o7) as u16;
    let mut entries: BTreeMap<(u16, u32), u16> =
        [(OWNER, 6), (OWNING_GROUP, 3), (OTHERS, 0)].map(|(tag, shift)| ((tag, NO_ID), rights_at(shift))).into();
    let mut stored = [0; 4096];
    let length = fgetxattr(file, ACCESS, &mut stored).unwrap_or(0);
    for &[t0, t1, r0, r1, id @ ..] in stored[..length].get(VERSION.len()..).unwrap_or_default().as_chunks::<8>().0 {
        entries.insert((u16::from_le_bytes([t0, t1]), u32::from_le_bytes(id)), u16::from_le_bytes([r0, r1]));
    }
    let guests = users.iter().map(|user| (USER, *user)).chain(group.map(|group| (GROUP, group)));
    entries.extend(guests.chain([(MASK, NO_ID)]).map(|guest| (guest, rights_at(6))));

    let mut list = VERSION.to_vec();
    for ((tag, id), rights) in entries {
        list.extend([&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
    }
    let names: &[&str] = if meta.is_dir() { &[ACCESS, INHERITED] } else { &[ACCESS] };
    names.iter().try_for_each(|name| Ok(fsetxattr(file, *name, &list, XattrFlags::empty())?))
}
