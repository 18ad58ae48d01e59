//! `midline render`.

mod blank;
mod camera_list;
mod frames;
mod ledger;
mod targets;

use std::collections::HashSet;
use std::fs::File;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use clap::Args;

use super::inputs::Inputs;
use super::scene_flags::{Job, SceneFlags};
use super::values::{self, one_of};
use super::{Failure, progress, terminal};
use crate::base::error::{Error, Warning};
use crate::base::progress::Progress;
use crate::image::output::{Format, atomic, jpeg};
use crate::image::recipe::Recipe;
use crate::render::{Outputs, Rendering};
use crate::scene::camera::Camera;
use crate::scene::sequence::Sequence;
use crate::settings::{Background, Settings};
use crate::tools::inspect::Internal;
use frames::FrameFlags;
use ledger::Ledger;
use targets::Targets;

/// Draw a scene to an image file, or a sequence to numbered files
#[derive(Args)]
pub(super) struct Render {
    /// Draw only this part of the image, from its top left corner
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true, value_parser = values::region)]
    region: Option<[u32; 4]>,

    #[arg(long, value_name = "VIEW", help = show_help(), hide_possible_values = true)]
    #[arg(value_parser = one_of(Internal::ALL, Internal::name))]
    show: Option<Internal>,

    #[command(flatten)]
    flags: SceneFlags,

    #[command(flatten)]
    targets: Targets,

    #[command(flatten)]
    frames: FrameFlags,

    /// Whether `--size` overrides the sizes in a list of cameras.
    #[arg(skip)]
    has_size: bool,
}

impl Render {
    pub fn run(mut self) -> Result<(), Failure> {
        let format = self.targets.check()?;
        let is_svg = format == Format::Svg;
        let wrong = |why: &str| Err(Failure::Usage(Error::Settings(why.into())));
        if self.show.is_some() && is_svg {
            return wrong("`--show` draws pixels, so it cannot be written as SVG");
        }
        if (self.show.is_some() || is_svg) && self.outputs() != Outputs::default() {
            return wrong(
                "a region, depth, normals, ids, mattes and estimates go with neither `--show` nor SVG",
            );
        }
        let given = self.frames.sequence()?;
        self.has_size = self.flags.has_size();
        if let Some(size) = given.as_ref().and_then(Sequence::size) {
            self.flags.prefer_size(size);
        }
        let mut job = self.flags.load()?;
        Settings { region: self.region, ..job.settings.clone() }
            .validate()
            .map_err(Failure::Usage)?;
        if format == Format::Jpeg && job.settings.background == Background::Transparent {
            return wrong(jpeg::NO_ALPHA);
        }
        if self.frames.has_cameras() {
            // The scene file's convention describes only its own matrix, so the flag's is used.
            job.camera.convention = self.flags.camera.convention.unwrap_or_default();
        }
        let sequence = given.or_else(|| job.scene.sequence().cloned());
        let frames = self.frames.range(sequence.as_ref())?;
        if sequence.is_some() {
            self.targets.numbered(*frames.start()).check()?;
            self.targets.numbered(*frames.end()).check()?;
        }
        let inputs = Inputs::new(job.scene.files.iter().chain(&self.frames.cameras));
        for frame in frames.clone() {
            let targets = if sequence.is_some() {
                self.targets.numbered(frame)
            } else {
                self.targets.clone()
            };
            targets.files().try_for_each(|(_, path)| inputs.protect_from(path))?;
        }
        if let Some(path) = &self.frames.write_cameras {
            inputs.protect_from(path)?;
            atomic::check(path)?;
            self.write_cameras(path, &job, sequence.as_ref())?;
        }

        let (drawn, done) = (Arc::new(Progress::default()), AtomicU32::new(0));
        job.renderer.set_progress(Some(drawn.clone()));
        let count = frames.end() - frames.start() + 1;
        let fraction = || match count {
            1 => drawn.fraction(),
            _ => f64::from(done.load(Relaxed)) / f64::from(count),
        };
        let (warnings, kept) = progress::show_during("rendering", fraction, || match &sequence {
            Some(sequence) => self.draw_sequence(&mut job, sequence, frames, &done),
            None => Ok((self.draw(&mut job, &self.targets)?.0, 0)),
        })?;
        terminal::warn(&warnings);
        if kept > 0 {
            terminal::tell(&format!("{kept} of {count} frames were already there"));
        }
        Ok(())
    }

    fn outputs(&self) -> Outputs {
        self.targets.outputs(self.region)
    }

    /// The camera and the size of one frame, given those that the file and the flags ask for.
    fn shot(
        &self,
        frame: u32,
        sequence: &Sequence,
        scene: &crate::scene::Scene,
        (base, size): (&Camera, [u32; 2]),
    ) -> crate::base::error::Result<(Camera, [u32; 2])> {
        let size = sequence.frame_size(frame).filter(|_| !self.has_size).unwrap_or(size);
        let mut camera = sequence.camera(frame, scene, base, size)?;
        if self.flags.camera.has_projection() {
            camera.projection = base.projection;
        }
        Ok((camera, size))
    }

    /// Returns the warnings, and how many frames needed no drawing.
    fn draw_sequence(
        &self,
        job: &mut Job,
        sequence: &Sequence,
        frames: RangeInclusive<u32>,
        done: &AtomicU32,
    ) -> crate::base::error::Result<(Vec<Warning>, u32)> {
        let mut ledger = Ledger::open(&self.targets.output, &job.scene)?;
        let (base, size, mut kept) = (job.camera.clone(), job.settings.size, 0);
        let (mut warnings, mut told) = (Vec::new(), HashSet::new());
        for frame in frames {
            (job.camera, job.settings.size) =
                self.shot(frame, sequence, &job.scene, (&base, size))?;
            let settings = Settings { region: self.region, ..job.settings.clone() };
            let targets = self.targets.numbered(frame);
            let recipe = Recipe::of(Some(&job.camera), &settings);
            let recipe = |flag: &str| {
                format!("{flag} {:?} {:?} {}", self.show, targets.bit_depth, recipe.text())
            };
            if targets.files().all(|(flag, path)| ledger.has(&recipe(flag), path)) {
                kept += 1;
            } else {
                let (found, files) = self.draw(job, &targets)?;
                for warning in found {
                    if told.insert(warning.message.clone()) {
                        let message = format!("{} (first seen in frame {frame})", warning.message);
                        warnings.push(Warning { message, ..warning });
                    }
                }
                for ((flag, path), file) in targets.files().zip(files) {
                    ledger.add(&recipe(flag), path, file)?;
                }
            }
            done.fetch_add(1, Relaxed);
        }
        Ok((warnings, kept))
    }

    /// Returns the warnings, and the files that were written.
    fn draw(
        &self,
        job: &mut Job,
        targets: &Targets,
    ) -> crate::base::error::Result<(Vec<Warning>, Vec<File>)> {
        let Job { scene, camera, settings, renderer } = job;
        if Format::of(&targets.output)? == Format::Svg {
            let polygons = renderer.visible_polygons(scene, camera, settings)?;
            return polygons.write_svg(&targets.output).map(|file| (polygons.warnings, vec![file]));
        }
        let rendering = match self.show {
            Some(internal) => {
                let color = renderer.inspect(scene, camera, settings, internal)?;
                Rendering {
                    color,
                    depth: None,
                    normals: None,
                    ids: None,
                    mattes: None,
                    estimates: None,
                }
            }
            None => renderer.render_outputs(scene, camera, settings, &self.outputs())?,
        };
        let files = targets.save(&rendering, scene)?;
        // Someone who asks for data, or for a part of the picture, may well expect it to be dark.
        let is_plain = self.show.is_none() && self.outputs() == Outputs::default();
        let blank = if is_plain { blank::warning(&rendering.color, job)? } else { None };
        Ok((rendering.color.warnings.into_iter().chain(blank).collect(), files))
    }
}

fn show_help() -> String {
    let lines = Internal::ALL.iter().map(|view| format!("\n  {view}: {}", view.legend()));
    format!("Draw one of the renderer's internals instead{}", lines.collect::<String>())
}
