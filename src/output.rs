//! Writes a set of files completely or not at all.
//!
//! Each file is written under a temporary name beside its destination. Whatever can fail (a full
//! disk, a folder in the way, a missing permission) fails then, and what remains is to rename.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// Files that appear together on [`commit`](Self::commit), or leave no trace when dropped.
#[derive(Default)]
pub struct OutputFiles {
    staged: Vec<(NamedTempFile, PathBuf)>,
    /// Parents before their children.
    new_folders: Vec<PathBuf>,
}

impl OutputFiles {
    /// Stages `content` for `path`. A file that has this content already keeps its date.
    pub fn write(&mut self, path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
        let content = content.as_ref();
        if path.is_file() && fs::read(path).is_ok_and(|old| old == content) {
            return Ok(());
        }
        self.create(path)?.write_all(content).with_context(|| cannot_write(path))
    }

    /// Opens a file that becomes `path`. Flush any buffer on it before committing.
    ///
    /// A pipe or a device cannot be staged, and is opened itself.
    pub fn create(&mut self, path: &Path) -> Result<File> {
        self.stage(path).with_context(|| cannot_write(path))
    }

    /// Gives every file its name.
    pub fn commit(mut self) -> Result<()> {
        for (file, path) in self.staged.drain(..) {
            file.persist(&path).map_err(|failure| failure.error).context(cannot_write(&path))?;
        }
        self.new_folders.clear();
        Ok(())
    }

    fn stage(&mut self, path: &Path) -> io::Result<File> {
        let mut path = std::path::absolute(path)?;
        let mut permissions = None;
        if path.exists() {
            // Renaming would replace a read-only file, and would find a folder too late.
            let existing = OpenOptions::new().write(true).open(&path)?;
            let metadata = existing.metadata()?;
            if !metadata.is_file() {
                return Ok(existing);
            }
            permissions = Some(metadata.permissions());
            path = path.canonicalize()?;
        }
        let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
        self.create_folder(folder)?;
        // A plain `open` leaves the mode to the umask; tempfile's own would make the file private.
        let open = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
        let file = tempfile::Builder::new().prefix(".softfx2-").make_in(folder, open)?;
        if let Some(permissions) = permissions {
            file.as_file().set_permissions(permissions)?;
        }
        let handle = file.as_file().try_clone()?;
        self.staged.push((file, path));
        Ok(handle)
    }

    fn create_folder(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|path| !path.exists()).collect();
        for path in missing.into_iter().rev() {
            // `a/..` exists as soon as `a` does.
            if !path.exists() {
                fs::create_dir(path)?;
                self.new_folders.push(path.to_owned());
            }
        }
        Ok(())
    }
}

impl Drop for OutputFiles {
    fn drop(&mut self) {
        self.staged.clear();
        for folder in self.new_folders.iter().rev() {
            // A folder that something else has filled meanwhile stays.
            let _ = fs::remove_dir(folder);
        }
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Writes one file, whole or not at all.
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let mut files = OutputFiles::default();
    files.write(path, content)?;
    files.commit()
}
