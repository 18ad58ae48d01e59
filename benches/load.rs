//! Times `Scene::open` beside tobj alone, on generated meshes, and reports the peak memory. The
//! binary PLY is set beside tobj on the same mesh as an OBJ.
//!
//! `cargo bench --bench load -- [TRIANGLES]...`; by default 300 000 and 3 000 000. Each load runs
//! in a process of its own, so that its peak is its own. Memory is reported on Linux only.

use std::error::Error;
use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

type Outcome<T> = Result<T, Box<dyn Error>>;

const RUNS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Positions only, as from a scanner: normals have to be made.
    Bare,
    /// Positions, texture coordinates and normals.
    Full,
    /// The same, with the faces in no order.
    Shuffled,
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    if let [flag, loader, path] = &arguments[..]
        && flag == "--child"
    {
        return load_once(loader, path);
    }
    let mut sizes = arguments.iter().map(|size| size.parse()).collect::<Result<Vec<usize>, _>>()?;
    if sizes.is_empty() {
        sizes = vec![300_000, 3_000_000];
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("torus.obj");
    println!("mesh      triangles  midline s   tobj s  ratio  peak bytes a triangle");
    for size in sizes {
        for kind in [Kind::Bare, Kind::Full, Kind::Shuffled] {
            let triangles = write_torus(&path, size, kind)?;
            let [theirs, _] = median("tobj", &path)?;
            let mut files = vec![(format!("{kind:?}"), path.clone())];
            if kind == Kind::Bare {
                files.push(("Bare PLY".into(), convert_to_ply(&path)?));
            }
            for (name, path) in files {
                let [ours, peak] = median("midline", &path)?;
                let (ratio, bytes) = (ours / theirs, peak / triangles as f64);
                println!(
                    "{name:<9} {triangles:>9} {ours:>10.3} {theirs:>8.3} {ratio:>6.2} {bytes:>22.0}"
                );
            }
        }
    }
    Ok(())
}

/// The seconds and peak bytes of the run with the median time.
fn median(loader: &str, path: &Path) -> Outcome<[f64; 2]> {
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        let mut child = Command::new(std::env::current_exe()?);
        let output = child.args(["--child", loader]).arg(path).output()?;
        let text = String::from_utf8(output.stdout)?;
        let failure = || String::from_utf8_lossy(&output.stderr).into_owned();
        let (seconds, peak) = text.trim().split_once(' ').ok_or_else(failure)?;
        runs.push([seconds.parse::<f64>()?, peak.parse()?]);
    }
    runs.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(runs[RUNS / 2])
}

fn load_once(loader: &str, path: &str) -> Outcome<()> {
    let start = Instant::now();
    let seconds = if loader == "tobj" {
        let options = tobj::LoadOptions { triangulate: true, ..Default::default() };
        tobj::load_obj(path, &options).map(|_models| start.elapsed())?
    } else {
        midline::Scene::open(path).map(|_scene| start.elapsed())?
    };
    println!("{} {}", seconds.as_secs_f64(), peak_bytes().unwrap_or(f64::NAN));
    Ok(())
}

fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split("VmHWM:").nth(1)?.split_whitespace().next()?;
    Some(1024.0 * kibibytes.parse::<f64>().ok()?)
}

/// Writes a torus of about `triangles` triangles, and returns how many it has.
fn write_torus(path: &Path, triangles: usize, kind: Kind) -> Outcome<usize> {
    let side = (triangles / 2).isqrt().max(3);
    let mut file = BufWriter::new(File::create(path)?);
    for vertex in 0..side * side {
        let [u, v] = [vertex % side, vertex / side].map(|step| step as f64 / side as f64);
        let ((sin_u, cos_u), (sin_v, cos_v)) = ((TAU * u).sin_cos(), (TAU * v).sin_cos());
        let radius = 3.0 + cos_v;
        writeln!(file, "v {:.6} {:.6} {sin_v:.6}", radius * cos_u, radius * sin_u)?;
        if kind != Kind::Bare {
            writeln!(file, "vt {u:.6} {v:.6}")?;
            writeln!(file, "vn {:.4} {:.4} {sin_v:.4}", cos_v * cos_u, cos_v * sin_u)?;
        }
    }
    let mut order: Vec<usize> = (0..2 * side * side).collect();
    if kind == Kind::Shuffled {
        order.sort_by_key(|&face| (face as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    }
    for &face in &order {
        let (x, y) = (face / 2 % side, face / 2 / side);
        let corners = [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]][face % 2];
        let [a, b, c] = corners.map(|(dx, dy)| 1 + (y + dy) % side * side + (x + dx) % side);
        match kind {
            Kind::Bare => writeln!(file, "f {a} {b} {c}")?,
            _ => writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?,
        }
    }
    file.flush()?;
    Ok(order.len())
}

/// Writes a binary PLY beside a bare OBJ, with its vertices in the same order.
fn convert_to_ply(obj: &Path) -> Outcome<PathBuf> {
    let (mut body, mut vertices, mut faces) = (Vec::new(), 0, 0);
    for line in std::fs::read_to_string(obj)?.lines() {
        let words = line.split(' ').skip(1);
        if line.starts_with('v') {
            vertices += 1;
            for word in words {
                body.extend(word.parse::<f32>()?.to_le_bytes());
            }
        } else {
            faces += 1;
            body.push(3);
            for word in words {
                body.extend((word.parse::<i32>()? - 1).to_le_bytes());
            }
        }
    }
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\n\
         property float x\nproperty float y\nproperty float z\n\
         element face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
    );
    let path = obj.with_extension("ply");
    std::fs::write(&path, [header.into_bytes(), body].concat())?;
    Ok(path)
}
