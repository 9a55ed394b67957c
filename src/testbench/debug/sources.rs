//! Finds the source files that a `.cdb` names without their folders.

use std::collections::{HashMap, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

/// A firmware's tree is far smaller than this. A home directory is not.
const MOST_ENTRIES: usize = 20_000;

/// The files at and below the folder of `debug_file`, the working directory, and the parent of that
/// folder, by the names that SDCC would give them. Of several with one name, the nearest counts.
pub fn near(debug_file: &Path) -> HashMap<String, PathBuf> {
    let file = debug_file.canonicalize().unwrap_or_default();
    let (folder, parent) = (file.ancestors().nth(1), file.ancestors().nth(2));
    let working = std::env::current_dir().ok();
    let mut found = HashMap::new();
    for root in [folder, working.as_deref(), parent].into_iter().flatten() {
        let (mut folders, mut left) = (VecDeque::from([root.to_owned()]), MOST_ENTRIES);
        while let Some(folder) = folders.pop_front().filter(|_| left > 0) {
            let mut entries: Vec<_> =
                fs::read_dir(folder).into_iter().flatten().flatten().take(left).collect();
            entries.sort_by_key(fs::DirEntry::file_name);
            left -= entries.len();
            for entry in entries {
                let name = entry.file_name().to_string_lossy().into_owned();
                if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    found.entry(as_symbol(&name)).or_insert(entry.path());
                    found.entry(name).or_insert(entry.path());
                } else if !name.starts_with('.') {
                    folders.push_back(entry.path());
                }
            }
        }
    }
    found
}

fn as_symbol(name: &str) -> String {
    let keep = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'.';
    name.bytes().map(|byte| if keep(byte) { char::from(byte) } else { '_' }).collect()
}
