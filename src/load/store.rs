//! Where a model's other files are looked for: on the disk, or in the archive that it came from.

use std::ffi::OsString;
use std::path::Path;

use super::archive::Zip;
use super::confinement::{Confinement, Purpose};
use super::input::Input;
use crate::base::error::Result;

pub(super) enum Store {
    Disk(Confinement),
    Zip(Zip),
}

impl Store {
    /// An archive has only its own members to give, so the model may read any of them.
    pub fn permits(&self, path: &Path, purpose: Purpose) -> bool {
        match self {
            Self::Disk(confinement) => confinement.permits(path, purpose),
            Self::Zip(_) => true,
        }
    }

    pub fn exists(&self, path: &Path) -> bool {
        match self {
            Self::Disk(_) => path.exists(),
            Self::Zip(zip) => zip.has_file(path) || zip.entries(path).next().is_some(),
        }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        match self {
            Self::Disk(_) => path.is_file(),
            Self::Zip(zip) => zip.has_file(path),
        }
    }

    /// The names in a folder, in no order, and perhaps some twice.
    pub fn list(&self, folder: &Path) -> Vec<OsString> {
        match self {
            Self::Disk(_) => {
                let entries = Path::new(".").join(folder).read_dir().into_iter().flatten();
                entries.flatten().map(|entry| entry.file_name()).collect()
            }
            Self::Zip(zip) => zip.entries(folder).map(Into::into).collect(),
        }
    }

    pub fn open(&self, path: &Path) -> Result<Input> {
        match self {
            Self::Disk(_) => Input::on_disk(path),
            Self::Zip(zip) => zip.unpack(path),
        }
    }
}
