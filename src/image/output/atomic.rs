//! Writing a file so that its name always holds either the old contents or all of the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::base::error::{Error, Result};
use crate::base::links::{self, folder_of};

/// What an encoder writes to.
pub(crate) type Sink<'a> = BufWriter<&'a File>;

/// Has `fill` write a draft beside `path`, then renames the draft to `path`. The file that is
/// returned keeps these contents, even if another run takes the name.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<File> {
    let attempt = || {
        let (draft, destination) = open_draft(path)?;
        fill_draft(&draft, fill)?;
        Ok(draft.persist(destination)?)
    };
    attempt().map_err(|cause| Error::Write { path: path.into(), cause })
}

/// As [`write()`], but under the first of `name(1)`, `name(2)` and so on that nothing has yet.
#[cfg(feature = "viewer")]
pub(crate) fn write_numbered(
    name: impl Fn(u32) -> PathBuf,
    fill: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> Result<PathBuf> {
    let attempt = || {
        let mut draft = draft_in(folder_of(&name(1)))?;
        fill_draft(&draft, fill)?;
        for path in (1..u32::MAX).map(&name) {
            match draft.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => draft = taken.file,
                Err(other) => return Err(other.error),
            }
        }
        Err(ErrorKind::AlreadyExists.into())
    };
    attempt().map_err(|cause| Error::Write { path: name(1), cause })
}

fn fill_draft(
    draft: &NamedTempFile,
    fill: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::new(draft.as_file());
    fill(&mut sink)?;
    sink.flush()?;
    // Without this, a power cut could leave the new name on contents that never reached the disk.
    draft.as_file().sync_all()
}

/// Finds out whether [`write()`] could start, before time is spent on the contents.
#[cfg(any(feature = "cli", test))]
pub(crate) fn check(path: &Path) -> Result<()> {
    open_draft(path).map(drop).map_err(|cause| Error::Write { path: path.into(), cause })
}

/// A file that deletes itself unless kept, and the name to keep it under.
fn open_draft(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    // Renaming onto a link would replace the link, not the file that it names.
    let destination = links::follow(path);
    let old = match fs::metadata(&destination) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        Ok(old) if old.permissions().readonly() => {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        Ok(old) => Some(old),
        Err(cause) if cause.kind() == ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let folder = folder_of(&destination);
    if !folder.is_dir() {
        let cause = format!("there is no folder {}", folder.display());
        return Err(io::Error::new(ErrorKind::NotFound, cause));
    }
    let draft = draft_in(folder)?;
    if let Some(old) = old {
        // Some file systems have no permissions to set, and that is no reason to lose an image.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    Ok((draft, destination))
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    // Made like any other file, since tempfile's own can be read by their owner alone.
    tempfile::Builder::new().prefix(".midline-").make_in(folder, |at| File::create_new(at))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_new(path: &Path) -> Result<()> {
        write(path, |file| file.write_all(b"new")).map(drop)
    }

    #[test]
    fn a_failure_midway_keeps_the_old_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("image");
        fs::write(&path, "old").unwrap();
        let outcome = write(&path, |file| {
            file.write_all(&[0; 100_000])?;
            assert_eq!(fs::read(&path).unwrap(), b"old");
            Err(io::Error::other("the disk is full"))
        });
        assert!(outcome.unwrap_err().to_string().ends_with("image: the disk is full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn checking_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        check(&folder.path().join("image")).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[cfg(unix)]
    #[test]
    fn permissions_are_those_of_any_new_file_or_of_the_old_one() {
        use std::os::unix::fs::PermissionsExt;
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        let folder = tempfile::tempdir().unwrap();
        let [plain, ours] = ["plain", "ours"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        write_new(&ours).unwrap();
        assert_eq!(mode(&ours), mode(&plain));

        fs::set_permissions(&ours, fs::Permissions::from_mode(0o640)).unwrap();
        write_new(&ours).unwrap();
        assert_eq!(mode(&ours), 0o640);

        fs::set_permissions(&ours, fs::Permissions::from_mode(0o444)).unwrap();
        assert!(write_new(&ours).unwrap_err().to_string().contains("read-only"));
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("image", &link).unwrap();
        write_new(&link).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(folder.path().join("image")).unwrap(), b"new");
    }
}
