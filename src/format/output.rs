//! Writing files without ever leaving half of one.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::SAVED_MAGIC;
use crate::base::{Error, Place, Result, refuse};

/// Writes under a temporary name in the same folder, then renames.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    if holds_solutions(path) && !bytes.starts_with(SAVED_MAGIC) {
        refuse!(&Place::named(path.display().to_string()), "this file holds saved solutions, which would be lost");
    }
    let write = || -> io::Result<()> {
        // A rename would replace a link or a device, and not write through it.
        let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return std::fs::write(path, bytes);
        }
        let mut file = temporary_beside(path)?;
        existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
        file.write_all(bytes)?;
        file.persist(path).map(drop).map_err(|failed| failed.error)
    };
    write().map_err(|error| unwritable(path, &error))
}

/// Fails early if [`write_file`] is likely to fail. It changes no file.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let tried = match path.metadata() {
        Ok(existing) if existing.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(existing) if !existing.is_file() => Ok(()),
        _ => temporary_beside(&path.canonicalize().unwrap_or_else(|_| path.to_owned())).map(drop),
    };
    tried.map_err(|error| unwritable(path, &error))
}

pub(crate) fn holds_solutions(path: &Path) -> bool {
    let mut start = [0; SAVED_MAGIC.len()];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == SAVED_MAGIC
}

/// A name beside `path` that no file has: for `a.synth`, perhaps `a.old.synth`, or else `a.old-2.synth`.
pub(crate) fn unused_path(path: &Path, tag: &str, extension: &str) -> PathBuf {
    let mut unused = path.with_extension(format!("{tag}.{extension}"));
    let mut number = 1;
    while unused.symlink_metadata().is_ok() {
        number += 1;
        unused = path.with_extension(format!("{tag}-{number}.{extension}"));
    }
    unused
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile<File>> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    tempfile::Builder::new().prefix(".synth-").make_in(folder, |name| File::create_new(name))
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::Output(format!("cannot write {}: {error}", path.display()))
}
