//! The user's cache folder, for what is slow to make and safe to delete.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

/// Our folder in the cache. It need not exist yet.
pub fn folder() -> Result<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    Ok(cache.context("there is no cache folder: set XDG_CACHE_HOME or HOME")?.join("softfx2"))
}

/// A name for content, and a way to tell that it is whole.
pub fn checksum(bytes: &[u8]) -> String {
    static CRC: crc::Crc<u128> = crc::Crc::<u128>::new(&crc::CRC_82_DARC);
    format!("{:021x}", CRC.checksum(bytes))
}
