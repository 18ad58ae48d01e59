//! `midline report`.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Context;
use clap::{Args, value_parser};
use serde_json::{Value, json};

use super::inputs::Inputs;
use super::scene_flags::{Job, SceneFlags};
use super::{Failure, compare, progress, terminal};
use crate::base::error::Error;
use crate::image::output::atomic;
use crate::image::{Frame, measure};
use crate::tools::report;
use crate::tools::report::{Entry, Request};

/// The size for a model with no scene file. A page holds two pictures of each method, and should
/// stay quick and small.
const DEFAULT_SIZE: [u32; 2] = [960, 540];

/// Score every method against `exact`, as a table and an HTML page
#[derive(Args)]
#[command(after_help = "Each flag goes to every method that takes it. \
    With no --size, a model is drawn at 960x540, or as large as the first --with image.")]
pub(super) struct Report {
    /// The page to write, as one .html file. The table is printed with or without it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Add your own PNG or EXR of the same view, under this name. May be repeated
    #[arg(long, value_name = "NAME=IMAGE", value_parser = guest)]
    with: Vec<(String, PathBuf)>,

    /// How many camera moves, about one pixel in all, score crawling and popping; 0 for none
    #[arg(long, value_name = "N", default_value_t = 8, allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(0..=64))]
    sweep: u32,

    /// Print the table as one JSON object, in place of Markdown
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    flags: SceneFlags,
}

/// Parses `NAME=IMAGE`. Either half may hold `=`, so the split is the first that names a file.
fn guest(text: &str) -> Result<(String, PathBuf), &'static str> {
    let splits = text.match_indices('=').map(|(at, _)| (&text[..at], Path::new(&text[at + 1..])));
    let mut splits = splits.filter(|(name, path)| !name.is_empty() && *path != "");
    let split = splits.clone().find(|(_, path)| path.exists()).or(splits.next());
    let (name, path) = split.ok_or("expected a name and an image, such as mine=out.png")?;
    Ok((name.into(), path.into()))
}

fn usage(fault: String) -> Failure {
    Failure::Usage(Error::Settings(fault))
}

/// Finds out, before any long work, whether a page could be written here.
pub(super) fn check_page(page: &Path) -> Result<(), Failure> {
    let end = page.extension().unwrap_or_default().to_ascii_lowercase();
    if end != "html" && end != "htm" {
        return Err(usage(format!("the page {} must end in .html", page.display())));
    }
    Ok(atomic::check(page)?)
}

impl Report {
    pub fn run(mut self) -> Result<(), Failure> {
        self.output.as_deref().map(check_page).transpose()?;
        let images = self.with.iter().map(|(_, path)| compare::open(path));
        let images = images.collect::<crate::base::error::Result<Vec<_>>>()?;
        if !self.flags.is_scene_file() {
            self.flags.prefer_size(images.first().map_or(DEFAULT_SIZE, Frame::size));
        }
        let Job { scene, camera, settings, mut renderer } = self.flags.load_for_every_method()?;
        let inputs = Inputs::new(scene.files.iter().chain(self.with.iter().map(|(_, path)| path)));
        self.output.iter().try_for_each(|page| inputs.protect_from(page))?;

        let mut names = report::method_names(&settings);
        let mut guests = Vec::new();
        for ((name, path), image) in self.with.into_iter().zip(images) {
            if names.contains(&name) {
                return Err(usage(format!("two rows would have the name `{name}`")));
            }
            measure::check_test(settings.size, &image)
                .with_context(|| format!("cannot score {}", path.display()))?;
            names.push(name.clone());
            guests.push((name, image));
        }
        let request = Request {
            scene: &scene,
            camera: &camera,
            settings: &settings,
            moves: self.sweep,
            guests,
        };
        let done = AtomicU64::new(0);
        let note = |fraction: f64| done.store(fraction.to_bits(), Relaxed);
        let report = progress::show_during(
            "scoring",
            || f64::from_bits(done.load(Relaxed)),
            || report::Report::make(request, &mut renderer, note),
        )?;
        for warning in report.warnings() {
            terminal::tell(&format!("warning: {warning}"));
        }
        if let Some(page) = &self.output {
            let name = self.flags.scene.file_name().unwrap_or_default().to_string_lossy();
            report.save_page(&name, page)?;
        }
        terminal::print(&if self.json { as_json(&report) } else { report.markdown_table() })
    }
}

fn as_json(report: &report::Report) -> String {
    let row = |Entry { name, settings, scores, median_ms, motion, .. }: &Entry| {
        let mut row = compare::as_json(scores);
        row["name"] = json!(name);
        row["method"] = json!(settings.as_ref().map(|it| it.method));
        row["samples"] = json!(settings.as_ref().map(|it| it.sample_count()));
        row["crawl"] = json!(motion.map(|it| it.crawl));
        row["pop"] = json!(motion.map(|it| it.pop));
        row["median_ms"] = json!(median_ms);
        row
    };
    let all = json!({
        "rows": report.entries.iter().map(row).collect::<Value>(),
        "size": report.settings.size,
        "sweep": report.moves,
        "triangles": report.triangles,
        "threads": report.threads,
        "version": env!("CARGO_PKG_VERSION"),
    });
    all.to_string()
}
