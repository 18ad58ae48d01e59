//! `midline explain`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::overwrites::Overwrites;
use super::scene_flags::{Job, SceneFlags};
use super::{Failure, report, terminal, values};
use crate::base::error::Error;
use crate::image::output::atomic;

/// Tell how one pixel got its colour, as an HTML page or as JSON
#[derive(Args)]
pub(super) struct Explain {
    /// The pixel's column and row, from 0,0 at the top left
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = values::pixel)]
    pixel: [u32; 2],

    /// The page to write, as one .html file. A line is printed with or without it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print every number of the page as one JSON object, in place of that line
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    flags: SceneFlags,
}

impl Explain {
    pub fn run(self) -> Result<(), Failure> {
        self.output.as_deref().map(report::check_page).transpose()?;
        let Job { scene, camera, settings, mut renderer } = self.flags.load()?;
        let mut overwrites = Overwrites::of_scene(&scene, []);
        self.output.iter().try_for_each(|page| overwrites.add_output("output", page))?;
        let explanation = match renderer.explain(&scene, &camera, &settings, self.pixel) {
            Err(error @ Error::Settings(_)) => return Err(Failure::Usage(error)),
            outcome => outcome?,
        };
        terminal::warn(&explanation.warnings);
        if let Some(path) = &self.output {
            let name = self.flags.scene.file_name().unwrap_or_default().to_string_lossy();
            let page = explanation.to_html(&name);
            atomic::write(path, |file| file.write_all(page.as_bytes()))?;
        }
        terminal::print(&if self.json {
            explanation.to_json().to_string()
        } else {
            explanation.summary()
        })
    }
}
