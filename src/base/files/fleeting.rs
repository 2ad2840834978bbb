//! Tells storage that ends with a deployment or a restart from storage that lasts.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// Overlay, aufs, tmpfs and ramfs.
const FLEETING_KINDS: [u32; 4] = [0x794c_7630, 0x6175_6673, 0x0102_1994, 0x8584_58f6];

/// What Docker and Podman leave in a container.
const CONTAINER_MARKS: [&str; 2] = ["/.dockerenv", "/run/.containerenv"];

/// `path` need not exist yet.
pub fn is_fleeting(path: &Path) -> bool {
    let Some(path) = path.ancestors().find_map(|path| path.canonicalize().ok()) else { return false };
    // The number's width differs between C libraries, and each of these has 32 bits.
    let is_fleeting_kind = rustix::fs::statfs(&path).is_ok_and(|kind| FLEETING_KINDS.contains(&(kind.f_type as u32)));
    let device = |path: &Path| path.metadata().ok().map(|meta| meta.dev());
    let is_in_container =
        CONTAINER_MARKS.iter().any(|mark| Path::new(mark).exists()) && device(&path) == device(Path::new("/"));
    is_fleeting_kind || is_in_container || is_in_one_release(&path)
}

/// Capistrano and its kin put each deployment in `releases/<name>/`, and link `current` to the newest.
fn is_in_one_release(path: &Path) -> bool {
    path.ancestors().any(|folder| folder.ends_with("releases") && folder.with_file_name("current").is_symlink())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn memory_is_fleeting() {
        assert!(is_fleeting(Path::new("/dev/shm/absent/data")));
    }

    #[test]
    fn a_release_is_known_by_the_link_beside_its_folder() {
        let site = tempfile::tempdir().unwrap();
        let data = site.path().join("releases/7/wp-content");
        fs::create_dir_all(&data).unwrap();
        assert!(!is_in_one_release(&data));
        std::os::unix::fs::symlink("releases/7", site.path().join("current")).unwrap();
        assert!(is_in_one_release(&data));
        assert!(!is_in_one_release(&site.path().join("shared/data")));
    }
}
