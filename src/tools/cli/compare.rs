//! `midline compare`.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use clap::Args;
use serde_json::{Value, json};

use super::inputs::Inputs;
use super::{Failure, terminal};
use crate::base::error::Error;
use crate::image::Frame;
use crate::image::measure::{Comparison, compare};
use crate::image::output::{Format, atomic};

/// Score an image against a reference: RMSE, PSNR, worst error, SSIM and FLIP
#[derive(Args)]
#[command(after_help = "RMSE, PSNR and the worst error are in linear light, unclamped. \
    SSIM and FLIP see the images clamped, in sRGB. Transparent images count as laid over black.")]
pub(super) struct Compare {
    /// The true image: a PNG, read as sRGB, or an EXR, read as linear
    reference: PathBuf,

    /// The image to score, of the same size
    test: PathBuf,

    /// The layer or the part to read of the reference, if it is an EXR that has several
    #[arg(long, value_name = "NAME")]
    reference_layer: Option<String>,

    /// The same for the image to score
    #[arg(long, value_name = "NAME")]
    test_layer: Option<String>,

    /// Print one JSON object, with rmse, psnr, ssim, flip, max_error, max_alpha_error and hints
    #[arg(long)]
    json: bool,

    /// Write a heat map of each pixel's error, as .png or .exr
    #[arg(long, value_name = "FILE")]
    error_map: Option<PathBuf>,

    /// Write a heat map of each pixel's FLIP, as .png or .exr
    #[arg(long, value_name = "FILE")]
    flip_map: Option<PathBuf>,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Limits (the exit status is 1 if any is broken)")]
struct Limits {
    /// Fail if the RMSE is above this
    #[arg(long, value_name = "X", value_parser = limit, allow_negative_numbers = true)]
    max_rmse: Option<f64>,

    /// Fail if the PSNR is below this
    #[arg(long, value_name = "DB", value_parser = limit, allow_negative_numbers = true)]
    min_psnr: Option<f64>,

    /// Fail if the worst error of a colour is above this
    #[arg(long, value_name = "X", value_parser = limit, allow_negative_numbers = true)]
    max_error: Option<f64>,

    /// Fail if the SSIM is below this
    #[arg(long, value_name = "X", value_parser = limit, allow_negative_numbers = true)]
    min_ssim: Option<f64>,

    /// Fail if the mean FLIP is above this
    #[arg(long, value_name = "X", value_parser = limit, allow_negative_numbers = true)]
    max_flip: Option<f64>,

    /// Fail if the worst error of alpha is above this
    #[arg(long, value_name = "X", value_parser = limit, allow_negative_numbers = true)]
    max_alpha_error: Option<f64>,
}

/// A limit of NaN could never be broken.
fn limit(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("expected a number, zero or more")
}

impl Compare {
    pub fn run(self) -> Result<(), Failure> {
        for map in self.error_map.iter().chain(&self.flip_map) {
            if !matches!(Format::of(map), Ok(Format::Png | Format::Exr)) {
                let fault = format!("the map {} must be a .png or an .exr", map.display());
                return Err(Failure::Usage(Error::Settings(fault)));
            }
            Inputs::new([&self.reference, &self.test]).protect_from(map)?;
            atomic::check(map)?;
        }
        let reference = open_layer(&self.reference, self.reference_layer.as_deref())?;
        let test = open_layer(&self.test, self.test_layer.as_deref())?;
        let found = compare(&reference, &test).with_context(|| {
            format!("cannot compare {} with {}", self.reference.display(), self.test.display())
        })?;
        terminal::print(&if self.json { as_json(&found).to_string() } else { as_text(&found) })?;
        for hint in &found.hints {
            terminal::tell(&format!("hint: {hint}"));
        }
        if let Some(path) = &self.error_map {
            found.error_map().save(path)?;
        }
        if let Some(path) = &self.flip_map {
            found.flip_map().save(path)?;
        }
        match self.limits.broken_by(&found).as_slice() {
            [] => Ok(()),
            broken => Err(anyhow!("{}", broken.join("; ")).into()),
        }
    }
}

impl Limits {
    fn broken_by(&self, found: &Comparison) -> Vec<String> {
        let above = |name: &str, value: f64, limit: Option<f64>| {
            let limit = limit.filter(|&limit| value > limit)?;
            Some(format!("{name} is {value}, above the limit of {limit}"))
        };
        let below = |name: &str, value: f64, limit: Option<f64>| {
            let limit = limit.filter(|&limit| value < limit)?;
            Some(format!("{name} is {value}, below the limit of {limit}"))
        };
        let broken = [
            above("rmse", found.rmse, self.max_rmse),
            below("psnr", found.psnr, self.min_psnr),
            above("max_error", found.max_error, self.max_error),
            below("ssim", found.ssim, self.min_ssim),
            above("flip", found.flip, self.max_flip),
            above("max_alpha_error", found.max_alpha_error, self.max_alpha_error),
        ];
        broken.into_iter().flatten().collect()
    }
}

/// Reads an image and shows its warnings.
pub(super) fn open(path: &Path) -> crate::base::error::Result<Frame> {
    open_layer(path, None)
}

fn open_layer(path: &Path, layer: Option<&str>) -> crate::base::error::Result<Frame> {
    Frame::read(path, layer).inspect(|frame| terminal::warn(frame.warnings()))
}

/// JSON has no infinity, so the PSNR of equal images is `null`.
pub(super) fn as_json(found: &Comparison) -> Value {
    let hints = found.hints.iter();
    let hints = hints.map(|hint| json!({ "kind": hint.name(), "message": hint.to_string() }));
    json!({
        "rmse": found.rmse,
        "psnr": found.psnr.is_finite().then_some(found.psnr),
        "max_error": found.max_error,
        "ssim": found.ssim,
        "flip": found.flip,
        "max_alpha_error": found.max_alpha_error,
        "hints": hints.collect::<Value>(),
    })
}

fn as_text(found: &Comparison) -> String {
    // A tiny error must not be shown as none.
    let error = |value: f64| match value {
        f64::MIN_POSITIVE..1e-4 => format!("{value:.2e}"),
        _ => format!("{value:.6}"),
    };
    let lines = [
        ("rmse", error(found.rmse)),
        ("psnr", format!("{:.2} dB", found.psnr)),
        ("max_error", error(found.max_error)),
        ("ssim", format!("{:.6}", found.ssim)),
        ("flip", error(found.flip)),
        ("max_alpha_error", error(found.max_alpha_error)),
    ];
    lines.map(|(name, value)| format!("{name:<16} {value}")).join("\n")
}
