//! The temporary folder whose files stand in for `/dev/bus/usb` and `/sys/bus/usb`.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, process};

use anyhow::{Context, Result};
use tempfile::TempDir;

/// Tells the keeper and the preload library where the folder is.
pub const FOLDER_VARIABLE: &str = "SOFTFX2_BRIDGE";

/// Only its owner can enter it, and it is removed when dropped.
pub struct Folder {
    directory: TempDir,
    handle: File,
}

impl Folder {
    pub fn create() -> Result<Self> {
        Self::lay_out()
            .with_context(|| format!("cannot make a folder in {}", env::temp_dir().display()))
    }

    fn lay_out() -> io::Result<Self> {
        let private = Permissions::from_mode(0o700);
        let directory = tempfile::Builder::new()
            .prefix("softfx2-")
            .permissions(private)
            .tempdir_in(env::temp_dir().canonicalize()?)?;
        let folder = Self { handle: File::open(directory.path())?, directory };
        fs::create_dir_all(folder.stand_in("/dev/bus/usb/001"))?;
        fs::create_dir_all(folder.stand_in("/sys/bus/usb/devices"))?;
        // The client lists this folder in place of the machine's, which may lack `usb`.
        for bus in fs::read_dir("/sys/bus").into_iter().flatten().flatten() {
            if bus.file_name() != "usb" {
                symlink(bus.path(), folder.stand_in("/sys/bus").join(bus.file_name()))?;
            }
        }
        Ok(folder)
    }

    /// The file that takes the place of an absolute path.
    pub fn stand_in(&self, path: &str) -> PathBuf {
        self.directory.path().join(path.trim_start_matches('/'))
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    /// A name for the folder that fits a socket's address, wherever the folder is.
    pub fn short_path(&self) -> PathBuf {
        path_through_proc(&self.handle)
    }
}

/// The name under which other processes can reach a file, for as long as it is open here.
pub fn path_through_proc(file: &impl AsRawFd) -> PathBuf {
    Path::new("/proc").join(format!("{}/fd/{}", process::id(), file.as_raw_fd()))
}
