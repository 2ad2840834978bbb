//! Who may use a new file: the web server's user and WP-CLI's, whichever of them makes it.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use super::{Files, acl};

const ROOT: u32 = 0;

impl Files {
    /// For all below `folder`, as far as this user may change it. Links are not followed.
    pub fn share_tree(&self, folder: &Path) {
        self.share_one(folder);
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            match entry.file_type() {
                Ok(kind) if kind.is_dir() => self.share_tree(&entry.path()),
                Ok(kind) if kind.is_file() => self.share_one(&entry.path()),
                _ => {}
            }
        }
    }

    pub fn share_one(&self, path: &Path) {
        if let Ok(file) = OpenOptions::new().read(true).custom_flags(libc::O_NOFOLLOW).open(path)
            && file.metadata().is_ok_and(|meta| meta.is_dir() || meta.nlink() == 1)
        {
            self.let_others_in(&file, self.model().as_ref());
        }
    }

    pub(super) fn share(&self, file: &File, mut mode: u32) -> io::Result<()> {
        let model = self.model();
        if let Some(model) = &model {
            // Only root may give a file away, and only a member may choose its group.
            let _ =
                fchown(file, Some(model.uid()), Some(model.gid())).or_else(|_| fchown(file, None, Some(model.gid())));
            // Where anyone may write to the site, that is how its two users share it.
            if model.mode() & 0o002 != 0 {
                mode |= (mode & 0o070) >> 3;
            }
        }
        set_mode(file, mode)?;
        self.let_others_in(file, model.as_ref());
        Ok(())
    }

    /// The owners of the site's folders can run its code, and so can read the key anyway. Where the
    /// file system has no access lists, whoever is left out is told what to do.
    fn let_others_in(&self, file: &File, model: Option<&Metadata>) {
        let Ok(meta) = file.metadata() else { return };
        let owners = self.shared_like.iter().filter_map(|folder| Some(fs::metadata(folder).ok()?.uid()));
        let users: Vec<u32> = owners
            .chain(self.shared_with.iter().copied())
            .chain(model.map(Metadata::uid))
            .chain([meta.uid()])
            .filter(|user| *user != ROOT)
            .collect();
        let group = model.filter(|model| model.mode() & 0o020 != 0 && model.gid() != meta.gid()).map(Metadata::gid);
        if group.is_some() || users.iter().any(|user| *user != meta.uid()) {
            let _ = acl::grant(file, &users, group);
        }
    }

    fn model(&self) -> Option<Metadata> {
        fs::metadata(self.owner_like.as_ref()?).ok()
    }
}

/// Gives `file` the owner, group and mode of the one that it replaces, or at least locks neither out.
pub(super) fn succeed(file: &File, old: &Metadata) -> io::Result<()> {
    set_mode(file, old.mode())?;
    if fchown(file, Some(old.uid()), Some(old.gid())).is_ok() {
        return Ok(());
    }
    let kept_group = fchown(file, None, Some(old.gid()));
    let group = (kept_group.is_err() && old.mode() & 0o040 != 0).then(|| old.gid());
    acl::grant(file, &[old.uid()], group).or(kept_group)
}

/// A Windows share has one mode for all its files, and refuses any other.
fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    match file.set_permissions(Permissions::from_mode(mode)) {
        Err(error) if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome,
    }
}
