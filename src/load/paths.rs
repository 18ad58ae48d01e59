//! Finds the file that a model means, though its path was written on another machine.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::diagnostics::Diagnostics;
use super::store::Store;
use super::text::{decode, folded, respellings, without_comment, without_quotes};

/// Folders in which downloaded models often keep their images.
pub(super) const TEXTURE_FOLDERS: &[&str] = &["textures", "../textures"];

/// How many of a path's last folders are tried when the whole of it leads nowhere.
const DEEPEST_TAIL: usize = 4;

pub(super) struct Finder<'a> {
    store: &'a Store,
    usual_folders: &'static [&'static str],
    /// The entries of each folder that has been listed, by their lower-case names.
    listings: HashMap<PathBuf, HashMap<String, OsString>>,
}

impl<'a> Finder<'a> {
    pub fn new(store: &'a Store, usual_folders: &'static [&'static str]) -> Self {
        Self { store, usual_folders, listings: HashMap::new() }
    }

    /// Finds a regular file, from each of `folders` in turn: by the path as written, then by ever
    /// shorter tails of it, then in the usual folders; each in any letter case, and then in other
    /// code pages. If there is none, says where it looked.
    pub fn find(
        &mut self,
        written: &str,
        folders: &[&Path],
        diagnostics: &mut Diagnostics,
    ) -> Result<PathBuf, String> {
        self.find_as_spelled(written, folders, diagnostics).or_else(|why| {
            let mut others = respellings(written).into_iter();
            others.find_map(|it| self.find_as_spelled(&it, folders, diagnostics).ok()).ok_or(why)
        })
    }

    fn find_as_spelled(
        &mut self,
        written: &str,
        folders: &[&Path],
        diagnostics: &mut Diagnostics,
    ) -> Result<PathBuf, String> {
        let mut tried: Vec<PathBuf> = Vec::new();
        for spelling in [written, without_comment(written)] {
            let unescaped = without_quotes(spelling).replace("\\ ", " ").replace("%20", " ");
            let name = unescaped.replace('\\', "/");
            let as_written = without_quotes(spelling).to_owned();
            // Opening a path that starts with two slashes would ask the network for it on Windows.
            let is_local = |path: &String| !path.replace('\\', "/").starts_with("//");
            let whole = [as_written, name.clone()].into_iter().filter(is_local);
            let parts: Vec<&str> = name.split('/').filter(|part| !part.is_empty()).collect();
            let tails = (parts.len().saturating_sub(DEEPEST_TAIL + 1)..parts.len())
                .filter(|&first| !parts[first].ends_with(':'))
                .map(|first| parts[first..].join("/"));
            let usual = (parts.last().into_iter()).flat_map(|file| {
                self.usual_folders.iter().map(move |folder| format!("{folder}/{file}"))
            });
            for relative in whole.chain(tails).chain(usual).collect::<Vec<_>>() {
                for folder in folders {
                    let path = folder.join(&relative);
                    if tried.contains(&path) {
                        continue;
                    }
                    diagnostics.depend_on(&path);
                    if let Some(found) = self.in_any_case(folder, Path::new(&relative)) {
                        diagnostics.depend_on(&found);
                        return Ok(found);
                    }
                    tried.push(path);
                }
            }
        }
        Err(match tried.iter().find(|path| self.store.exists(path)) {
            Some(path) => format!("{} is not a regular file", shown(path)),
            None => {
                let places: Vec<String> = tried.iter().map(|path| shown(path)).collect();
                format!("looked for {}", places.join(", "))
            }
        })
    }

    fn in_any_case(&mut self, folder: &Path, relative: &Path) -> Option<PathBuf> {
        let mut path = folder.to_path_buf();
        for part in relative {
            if self.store.exists(&path.join(part)) {
                path.push(part);
            } else {
                let listing =
                    self.listings.entry(path.clone()).or_insert_with(|| list(self.store, &path));
                path.push(listing.get(&key(part))?);
            }
        }
        self.store.is_file(&path).then_some(path)
    }
}

fn list(store: &Store, folder: &Path) -> HashMap<String, OsString> {
    let mut names = store.list(folder);
    // The order decides between names that differ only in case, so it must not be left to chance.
    names.sort();
    names.dedup();
    // An archive from another country may be unpacked with its names still in that code page.
    let others = names.iter().flat_map(|name| {
        let spellings = respellings(&decode(name.as_encoded_bytes())).into_iter();
        spellings.map(|spelling| (folded(&spelling), name.clone()))
    });
    others.chain(names.iter().map(|name| (key(name), name.clone()))).collect()
}

/// Decodes a name on the disk as one in a model is, so that the same bytes match in any code page.
fn key(name: &OsStr) -> String {
    folded(&decode(name.as_encoded_bytes()))
}

pub(super) fn shown(path: &Path) -> String {
    path.display().to_string().replace(char::is_control, "\u{FFFD}")
}

/// The folder that the paths in a file start from.
pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}
