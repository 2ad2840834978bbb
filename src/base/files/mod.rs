//! Files that the web server's user and WP-CLI's user can both use, and that no web server reveals.

mod acl;
mod fleeting;
mod sharing;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::base::error::{Error, Result};

pub use acl::has_access_lists;
pub use fleeting::is_fleeting;

/// First line of every small file. Each is named `*.php`, so a request for it prints nothing.
pub const GUARD: &str = "<?php http_response_code(404); exit; ?>\n";

/// The same for a file of other people's text, in which PHP must not even look for code.
pub const DATA_GUARD: &str = "<?php http_response_code(404); exit; __halt_compiler();\n";

/// Creates files with the owner and group of a folder that the site already writes to.
#[derive(Clone, Default)]
pub struct Files {
    owner_like: Option<PathBuf>,
    shared_like: Vec<PathBuf>,
    shared_with: Vec<u32>,
}

impl Files {
    pub fn owned_like(folder: Option<PathBuf>) -> Self {
        Self { owner_like: folder, ..Self::default() }
    }

    /// The owners of these folders are given access too, and so are these users.
    pub fn shared_with(self, folders: Vec<PathBuf>, users: Vec<u32>) -> Self {
        Self { shared_like: folders, shared_with: users, ..self }
    }

    /// Makes `folder` and its missing parents, each closed to web requests.
    pub fn make_folder(&self, folder: &Path) -> Result<()> {
        if folder.is_dir() {
            return Ok(());
        }
        if let Some(parent) = folder.parent() {
            self.make_folder(parent)?;
        }
        match fs::create_dir(folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && folder.is_dir() => return Ok(()),
            outcome => outcome.map_err(Error::at(folder))?,
        }
        File::open(folder).and_then(|handle| self.share(&handle, 0o2770)).map_err(Error::at(folder))?;
        for (name, text) in [("index.php", GUARD), (".htaccess", "Require all denied\n")] {
            let path = folder.join(name);
            self.create(&path)?.write_all(text.as_bytes()).map_err(Error::at(&path))?;
        }
        Ok(())
    }

    /// Creates `path`, which must not exist.
    pub fn create(&self, path: &Path) -> Result<File> {
        self.make_folder(folder_of(path))?;
        let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path).map_err(Error::at(path))?;
        self.share(&file, 0o660).map_err(Error::at(path))?;
        Ok(file)
    }

    /// Opens `path` for writing in place, or creates it. A link planted there is not followed.
    pub fn open_or_create(&self, path: &Path) -> Result<File> {
        let open = || OpenOptions::new().write(true).custom_flags(libc::O_NOFOLLOW).open(path);
        match open() {
            // Another process may create it at the same moment.
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.create(path).or_else(|error| open().or(Err(error)))
            }
            outcome => outcome.map_err(Error::at(path)),
        }
    }

    /// Replaces `path` in one step.
    pub fn replace_guarded(&self, path: &Path, text: &str) -> Result<()> {
        self.stage(path, text)?.persist(path).map(drop).map_err(|failure| Error::at(path)(failure.error))
    }

    /// Replaces `path` in one step and durably, and keeps its owner, group and mode.
    pub fn rewrite_guarded(&self, path: &Path, text: &str) -> Result<()> {
        let path = &path.canonicalize().map_err(Error::at(path))?;
        let (old, staged) = (path.metadata().map_err(Error::at(path))?, self.stage(path, text)?);
        let file = staged.as_file();
        sharing::succeed(file, &old).and_then(|()| file.sync_all()).map_err(Error::at(path))?;
        staged.persist(path).map_err(|failure| Error::at(path)(failure.error))?;
        sync_folder_of(path)
    }

    /// Puts `path` in place whole and durably, unless it exists already.
    pub fn publish_guarded(&self, path: &Path, text: &str) -> Result<()> {
        let staged = self.stage(path, text)?;
        staged.as_file().sync_all().map_err(Error::at(path))?;
        match staged.persist_noclobber(path) {
            Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(Error::at(path)(failure.error)),
            _ => sync_folder_of(path),
        }
    }

    /// Puts what `write` writes in place whole and durably, over any file of that name.
    pub fn save<T>(&self, path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>) -> Result<T> {
        let staged = self.stage_empty(path)?;
        let mut buffered = BufWriter::new(staged.as_file());
        let written = write(&mut buffered)?;
        buffered.flush().and_then(|()| staged.as_file().sync_all()).map_err(Error::at(path))?;
        drop(buffered);
        staged.persist(path).map_err(|failure| Error::at(path)(failure.error))?;
        sync_folder_of(path).map(|()| written)
    }

    /// Copies `from` to a `*.php` file that a web server runs, and so does not hand out.
    pub fn save_guarded_copy(&self, from: &Path, to: &Path) -> Result<()> {
        let mut source = open_data(from).map_err(Error::at(from))?;
        self.save(to, |file| {
            file.write_all(DATA_GUARD.as_bytes())
                .and_then(|()| io::copy(&mut source, file))
                .map(drop)
                .map_err(Error::at(to))
        })
    }

    fn stage(&self, path: &Path, text: &str) -> Result<NamedTempFile> {
        let mut staged = self.stage_empty(path)?;
        staged.write_all(GUARD.as_bytes()).and_then(|()| staged.write_all(text.as_bytes())).map_err(Error::at(path))?;
        Ok(staged)
    }

    fn stage_empty(&self, path: &Path) -> Result<NamedTempFile> {
        self.make_folder(folder_of(path))?;
        let staged = tempfile::Builder::new().prefix(".ht").suffix(".php").tempfile_in(folder_of(path));
        staged.and_then(|staged| self.share(staged.as_file(), 0o660).map(|()| staged)).map_err(Error::at(path))
    }
}

/// The text after the guard line, or `None` where there is no such file.
pub fn read_guarded(path: &Path) -> Result<Option<String>> {
    match fs::read_to_string(path) {
        Ok(mut text) => {
            text.drain(..guard_length(&text));
            Ok(Some(text))
        }
        Err(error) if is_absent(&error) => Ok(None),
        Err(error) => Err(Error::at(path)(error)),
    }
}

/// An editor or a password manager may have put a byte order mark in front, or joined the lines.
fn guard_length(text: &str) -> usize {
    let rest = text.trim_start_matches(|first: char| first == '\u{feff}' || first.is_whitespace());
    let line = rest.split_inclusive('\n').next().filter(|line| line.starts_with("<?php")).unwrap_or_default();
    let joined = line.find("?>").map(|end| end + 2).filter(|end| !line[*end..].trim().is_empty());
    text.len() - rest.len() + joined.unwrap_or(line.len())
}

/// Whether a web server that runs this PHP file would print it.
pub fn lacks_guard(path: &Path) -> bool {
    let mut start = [0; 5];
    path.extension().is_some_and(|ending| ending == "php")
        && File::open(path).and_then(|mut file| io::Read::read_exact(&mut file, &mut start)).is_ok()
        && start != *b"<?php"
}

/// Opens a file for reading, past its `DATA_GUARD` if it has one.
pub fn open_data(path: &Path) -> io::Result<BufReader<File>> {
    let mut reader = BufReader::new(File::open(path)?);
    if reader.fill_buf()?.starts_with(DATA_GUARD.as_bytes()) {
        reader.consume(DATA_GUARD.len());
    }
    Ok(reader)
}

/// Whether the plugin made this folder.
pub fn is_ours(folder: &Path) -> bool {
    fs::read(folder.join("index.php")).is_ok_and(|text| text == GUARD.as_bytes())
}

pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// Makes a new file survive a power loss, unless it is gone.
pub fn sync(path: &Path) -> Result<()> {
    match File::open(path) {
        Err(error) if is_absent(&error) => Ok(()),
        file => file.and_then(|file| file.sync_all()).map_err(Error::at(path)).and_then(|()| sync_folder_of(path)),
    }
}

/// Makes a new file's name survive a power loss.
pub fn sync_folder_of(path: &Path) -> Result<()> {
    match File::open(folder_of(path)).and_then(|folder| folder.sync_all()) {
        // Some network file systems sync only files.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome.map_err(Error::at(path)),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("/"))
}

#[cfg(test)]
mod tests {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    use super::*;

    #[test]
    fn others_get_access_only_where_the_site_gives_it_to_them() {
        for (site_mode, expected) in [(0o755, 0o660), (0o777, 0o666)] {
            let site = tempfile::tempdir().unwrap();
            fs::set_permissions(site.path(), Permissions::from_mode(site_mode)).unwrap();
            let path = site.path().join("data/note.php");
            Files::owned_like(Some(site.path().into())).replace_guarded(&path, "text").unwrap();
            assert_eq!(fs::metadata(&path).unwrap().mode() & 0o777, expected);
        }
    }

    #[test]
    fn publishing_never_overwrites() {
        let site = tempfile::tempdir().unwrap();
        let path = site.path().join("key.php");
        Files::default().publish_guarded(&path, "first").unwrap();
        Files::default().publish_guarded(&path, "second").unwrap();
        assert_eq!(read_guarded(&path).unwrap().as_deref(), Some("first"));
    }
}
