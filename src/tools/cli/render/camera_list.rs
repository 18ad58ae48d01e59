//! `--write-cameras`.

use std::path::{Component, Path, PathBuf, absolute};

use super::Render;
use crate::base::error::Result;
use crate::image::output::transforms::save_transforms;
use crate::scene::sequence::Sequence;
use crate::tools::cli::scene_flags::Job;

impl Render {
    /// It lists every frame, whatever `--frames` says, so that runs which share a sequence agree.
    pub(super) fn write_cameras(
        &self,
        path: &Path,
        job: &Job,
        sequence: Option<&Sequence>,
    ) -> Result<()> {
        let Job { scene, camera, settings, .. } = job;
        let entry = |frame: u32| {
            let Some(sequence) = sequence else {
                let image = relative(&self.targets.output, path);
                return Ok((camera.resolve(scene, settings.size)?, image));
            };
            let (camera, size) = self.shot(frame, sequence, scene, (camera, settings.size))?;
            Ok((camera.resolve(scene, size)?, relative(&self.targets.numbered(frame).output, path)))
        };
        let entries = (0..sequence.map_or(1, Sequence::frame_count)).map(entry);
        save_transforms(path, &entries.collect::<Result<Vec<_>>>()?)
    }
}

/// The way to an image from the folder of a list, with forward slashes.
fn relative(image: &Path, list: &Path) -> String {
    let folder = |file: &Path| {
        let whole = absolute(file).unwrap_or_else(|_| file.into());
        let folder = whole.parent().unwrap_or(&whole);
        folder.canonicalize().unwrap_or_else(|_| folder.into())
    };
    let (to, from) = (folder(image), folder(list));
    let shared = to.components().zip(from.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let way = PathBuf::from_iter(up.chain(to.components().skip(shared)));
    let way = way.join(image.file_name().unwrap_or_default());
    way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
