//! A camera for each frame of a sequence.

mod keyframes;
mod shot;

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::camera::Camera;
use keyframes::{Key, Path};
pub(crate) use shot::Shot;

const MAX_FRAMES: u32 = 10_000_000;

/// A turntable, a path through keyframes, or a list of cameras. Frames count from zero.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Sequence(Kind);

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
enum Kind {
    Turntable(u32),
    Path(Path),
    List(Vec<Shot>),
}

/// The `[animation]` table of a scene file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an [animation] table")]
pub(crate) struct AnimationEntry {
    turntable: Option<u32>,
    smooth: Option<bool>,
    #[serde(default, rename = "key", skip_serializing_if = "Vec::is_empty")]
    keys: Vec<Key>,
}

impl Sequence {
    /// One turn of the camera around its target, counter-clockwise seen from above.
    pub fn turntable(frames: u32) -> Result<Self> {
        if !(1..=MAX_FRAMES).contains(&frames) {
            let fault = format!("`turntable` must be from 1 to {MAX_FRAMES} frames, not {frames}");
            return Err(Error::Settings(fault));
        }
        Ok(Self(Kind::Turntable(frames)))
    }

    /// A list of cameras. There must be at least one.
    pub(crate) fn of_shots(shots: Vec<Shot>) -> Self {
        Self(Kind::List(shots))
    }

    pub(crate) fn from_entry(entry: AnimationEntry) -> Result<Self> {
        let refuse = |why: &str| Err(Error::Settings(why.into()));
        match (entry.turntable, entry.keys.is_empty()) {
            (Some(_), true) if entry.smooth.is_some() => refuse("`smooth` applies only to keys"),
            (Some(frames), true) => Self::turntable(frames),
            (None, false) => {
                Ok(Self(Kind::Path(Path::new(entry.keys, entry.smooth.unwrap_or(false))?)))
            }
            _ => refuse("an animation has either `turntable` or [[animation.key]] tables"),
        }
    }

    /// At least one.
    pub fn frame_count(&self) -> u32 {
        match &self.0 {
            Kind::Turntable(frames) => *frames,
            Kind::Path(path) => path.frame_count(),
            Kind::List(shots) => shots.len() as u32,
        }
    }

    /// The size of image that a list of cameras asks for in its first frame, if it does.
    pub fn size(&self) -> Option<[u32; 2]> {
        self.frame_size(0)
    }

    /// The same for any frame, since they may differ.
    pub fn frame_size(&self, frame: u32) -> Option<[u32; 2]> {
        match &self.0 {
            Kind::List(shots) => shots.get(frame as usize)?.size,
            _ => None,
        }
    }

    /// The camera of a frame, for an image of this size. `base` gives what the sequence does not.
    pub fn camera(
        &self,
        frame: u32,
        scene: &Scene,
        base: &Camera,
        size: [u32; 2],
    ) -> Result<Camera> {
        if frame >= self.frame_count() {
            let last = self.frame_count() - 1;
            return Err(Error::Settings(format!("there is no frame {frame}: the last is {last}")));
        }
        let camera = match &self.0 {
            Kind::Turntable(frames) => {
                turned(f64::from(frame) / f64::from(*frames), scene, base, size)?
            }
            Kind::Path(path) => path.camera(frame, base, &base.pose(scene, size)?),
            Kind::List(shots) => shots[frame as usize].camera(base, size),
        };
        match camera.pose(scene, size) {
            Err(Error::Camera(why)) => Err(Error::Camera(format!("in frame {frame}, {why}"))),
            pose => pose.map(|_| camera),
        }
    }
}

fn turned(turns: f64, scene: &Scene, base: &Camera, size: [u32; 2]) -> Result<Camera> {
    let pose = base.pose(scene, size)?;
    let mut arm = pose.eye - pose.target;
    if base.eye.is_none() && base.world_to_camera.is_none() && pose.lens.perspective {
        // Far enough for every side, so that the model neither leaves the picture nor pulses.
        let reach = scene.mesh.positions.iter().map(|at| at.distance_squared(pose.target));
        let [slope_x, slope_y] = base.framing_slopes(size);
        let distance = reach.fold(0.0, f64::max).sqrt() / slope_x.min(slope_y).atan().sin();
        arm = arm.normalize() * distance;
    }
    let axis = base.up.map_or(DVec3::Y, DVec3::from).normalize();
    let turn = DQuat::from_axis_angle(axis, TAU * turns);
    Ok(base.aimed(pose.target + turn * arm, pose.target, turn * pose.up))
}
