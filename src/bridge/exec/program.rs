//! Looks at the user's program before the chip is started, so that a wrong name fails at once.

use std::env;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

/// Finds a program as `execvp` does.
pub fn find_program(name: &OsStr) -> io::Result<PathBuf> {
    let check = |path: PathBuf| -> io::Result<PathBuf> {
        access(&path, Access::EXEC_OK)?;
        if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(path) }
    };
    if name.as_encoded_bytes().contains(&b'/') {
        return check(name.into());
    }
    let folders = env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
    (env::split_paths(&folders).find_map(|folder| check(folder.join(name)).ok()))
        .ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "it is not on the PATH"))
}

/// Whether the program is a 64-bit ELF file that names no dynamic loader, and so preloads nothing.
pub fn is_static(program: &Path) -> bool {
    has_loader(program).is_ok_and(|has_loader| has_loader == Some(false))
}

fn has_loader(program: &Path) -> io::Result<Option<bool>> {
    let file = File::open(program)?;
    if read(&file, 0)? != *b"\x7fELF\x02" {
        return Ok(None);
    }
    let table = u64::from_ne_bytes(read(&file, 0x20)?);
    let entry_size = u64::from(u16::from_ne_bytes(read(&file, 0x36)?));
    for index in 0..u64::from(u16::from_ne_bytes(read(&file, 0x38)?)) {
        let kind = u32::from_ne_bytes(read(&file, table.saturating_add(index * entry_size))?);
        if kind == libc::PT_INTERP {
            return Ok(Some(true));
        }
    }
    Ok(Some(false))
}

fn read<const N: usize>(file: &File, offset: u64) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact_at(&mut bytes, offset)?;
    Ok(bytes)
}
