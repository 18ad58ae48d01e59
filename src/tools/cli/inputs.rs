//! Keeps a command from writing over a file that it has read.

use std::collections::HashMap;
use std::path::Path;

use super::Failure;
use crate::base::error::Error;

/// The files that exist, by their lengths, so that few have to be opened and compared.
pub(super) struct Inputs<'a>(HashMap<u64, Vec<&'a Path>>);

impl<'a> Inputs<'a> {
    pub fn new(paths: impl IntoIterator<Item = &'a (impl AsRef<Path> + 'a)>) -> Self {
        let mut by_length: HashMap<u64, Vec<&Path>> = HashMap::new();
        for path in paths.into_iter().map(AsRef::as_ref) {
            if let Some(length) = length_of(path) {
                by_length.entry(length).or_default().push(path);
            }
        }
        Self(by_length)
    }

    /// Refuses an output that is one of them under any name: by a link, or in another letter case.
    pub fn protect_from(&self, output: &Path) -> Result<(), Failure> {
        let mut alike = length_of(output).and_then(|it| self.0.get(&it)).into_iter().flatten();
        let Some(input) = alike.find(|it| same_file::is_same_file(it, output).unwrap_or(false))
        else {
            return Ok(());
        };
        let (output, input) = (output.display(), input.display());
        let fault =
            format!("writing {output} would replace the input {input}; choose another name");
        Err(Failure::Usage(Error::Settings(fault)))
    }
}

fn length_of(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(|it| it.is_file()).map(|it| it.len())
}
