//! Finds the line along which a normal shrinks through zero length, and so flips.
//!
//! The colour has a step there. Quartering a patch halves the error of a step and doubles the
//! patches on it, which is far too slow. Strips that run along the step narrow it without that.

use glam::{Mat2, Vec2, Vec3};

use super::gauss::NODES;

/// Strips are of use while the normal's other changes are less than this fraction of its main one.
const STRAIGHT: f32 = 0.25;

/// How a patch is to be split if it errs by too much.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Flip {
    /// The normal keeps its length.
    #[default]
    None,
    /// It nears zero along a line that lies across this direction.
    Across(Vec2),
    /// It nears zero at a point, or along a curve.
    Winding,
}

impl Flip {
    /// From the places of a patch's 4×4 nodes, and the normals there before they were made unit.
    pub fn of(places: [Vec2; NODES], normals: [Vec3; NODES]) -> Self {
        // Along the two diagonals of the patch.
        let steps = [places[15] - places[0], places[12] - places[3]];
        let changes = [normals[15] - normals[0], normals[12] - normals[3]];
        let main = changes[usize::from(changes[1].length() > changes[0].length())];
        let rises = Vec2::from(changes.map(|change| change.dot(main) / main.length_squared()));
        let solver = Mat2::from_cols(steps[0], steps[1]).transpose();
        let gradient = solver.try_inverse().map_or(Vec2::ZERO, |it| it * rises);
        let is_straight = places.iter().zip(normals).all(|(&place, normal)| {
            let expected = normals[0] + main * gradient.dot(place - places[0]);
            normal.distance(expected) < STRAIGHT * main.length()
        });
        if is_straight { Self::Across(gradient) } else { Self::Winding }
    }
}
