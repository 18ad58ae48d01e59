//! Remembers which files of a sequence are finished, so that a killed run can resume.
//!
//! Each line of the ledger is one hash: of all that decides a file's contents, and of the bytes
//! that were written. So a file is trusted only if neither it, the scene nor any setting changed.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use crate::base::error::{Error, Result};
use crate::scene::Scene;

pub(super) struct Ledger {
    path: PathBuf,
    file: File,
    finished: HashSet<String>,
    /// The hash of this program's version and the scene's files, from which each line's hash starts.
    start: Xxh3,
}

impl Ledger {
    /// The ledger beside the files that are named after this pattern.
    pub fn open(pattern: &Path, scene: &Scene) -> Result<Self> {
        let name = OsString::from_iter([
            ".".as_ref(),
            pattern.file_name().unwrap_or_default(),
            ".done".as_ref(),
        ]);
        let path = pattern.with_file_name(name);
        let mut lines = Vec::new();
        let file = File::options().create(true).read(true).append(true).open(&path);
        let file = file.and_then(|mut file| file.read_to_end(&mut lines).map(|_| file));
        let file = file.map_err(|cause| Error::Write { path: path.clone(), cause })?;
        let finished = String::from_utf8_lossy(&lines).lines().map(String::from).collect();

        let mut start = Xxh3::new();
        start.update(env!("CARGO_PKG_VERSION").as_bytes());
        start.update(format!("{:?}", scene.options).as_bytes());
        for source in &scene.files {
            // A missing file counts too: the picture changes when it turns up.
            start.update(&hash_of(Xxh3::new(), source).unwrap_or(0).to_le_bytes());
        }
        Ok(Self { path, file, finished, start })
    }

    /// Whether this file was written by this recipe, and is as it was then.
    pub fn has(&self, recipe: &str, path: &Path) -> bool {
        self.line(recipe, path).is_ok_and(|line| self.finished.contains(&line))
    }

    pub fn add(&mut self, recipe: &str, path: &Path) -> Result<()> {
        let line =
            self.line(recipe, path).map_err(|cause| Error::Read { path: path.into(), cause })?;
        // The newline comes first, in case a killed run left the last line unfinished.
        let written = self.file.write_all(format!("\n{line}").as_bytes());
        written.map_err(|cause| Error::Write { path: self.path.clone(), cause })
    }

    fn line(&self, recipe: &str, path: &Path) -> io::Result<String> {
        let mut hash = self.start.clone();
        hash.update(recipe.as_bytes());
        Ok(format!("{:032x}", hash_of(hash, path)?))
    }
}

fn hash_of(mut hash: Xxh3, path: &Path) -> io::Result<u128> {
    if !path.metadata()?.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    io::copy(&mut File::open(path)?, &mut hash)?;
    Ok(hash.digest128())
}
