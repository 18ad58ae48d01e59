//! Blends the faces that let light through, front to back, sample by sample.

use glam::{BVec4A, Vec4};

use super::{Mixed, Sampling};
use crate::base::grid::{PIXELS, corner_of};
use crate::base::sort;
use crate::raster::{COPLANAR, NEAR_TIE, Pixels, Ties, Triangle};

/// A translucent fragment: the part of a translucent face or a cut-out in one pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub pixel: u32,
    pub triangle: u32,
    /// The shading point, in the tile.
    pub at: [f32; 2],
    /// The coverage mask: the samples at which the layer is in front of every opaque face.
    pub mask: u32,
    pub depth: f32,
    /// The opacity, if alpha testing has read it already.
    pub opacity: Option<f32>,
}

/// Sorts by pixel, then from near to far, with the later of two coplanar faces first.
pub(super) fn sort(layers: &mut Vec<Layer>, spare: &mut Vec<Layer>) {
    if layers.is_empty() {
        return;
    }
    // A counting sort by pixel leaves only each pixel's few layers to compare.
    sort::by_counting::<_, PIXELS>(layers.iter().copied(), |layer| layer.pixel as usize, spare);
    std::mem::swap(layers, spare);
    let coplanar = |a: &Layer, b: &Layer| b.depth >= a.depth * (1.0 - COPLANAR);
    for stack in layers.chunk_by_mut(|a, b| a.pixel == b.pixel).filter(|stack| stack.len() > 1) {
        // Positive floats sort as their bits do, so inverted bits put the nearest first.
        stack.sort_unstable_by_key(|layer| {
            !(u64::from(layer.depth.to_bits()) << 32 | u64::from(layer.triangle))
        });
        for tied in stack.chunk_by_mut(coplanar) {
            tied.sort_unstable_by_key(|layer| !layer.triangle);
        }
    }
}

/// Reorders sorted layers that nearly tie. A pixel's layers must all have the same shading point.
pub(super) fn settle_ties(layers: &mut [Layer], mut ties: Ties) {
    let tie = |a: &Layer, b: &Layer| a.pixel == b.pixel && b.depth >= a.depth * (1.0 - NEAR_TIE);
    for stack in layers.chunk_by_mut(tie) {
        // An insertion sort, since being coplanar is not transitive and other sorts may panic.
        for next in 1..stack.len() {
            let (Layer { triangle, at, .. }, before) = (stack[next], stack[..next].iter().rev());
            let passed = before
                .take_while(|it| ties.is_in_front([triangle, it.triangle], at.map(f64::from)))
                .count();
            stack[next - passed..=next].rotate_right(1);
        }
    }
}

/// Blends the sorted layers, which have these `colors`, over the pixels, and reduces the weights of
/// the opaque fragments behind them. The fragments must be sorted by pixel too.
pub(super) fn composite(
    mixed: &mut Mixed,
    colors: &[Vec4],
    triangles: &[Triangle],
    Sampling { mask_bits, points, .. }: Sampling,
    pixels: &mut Pixels,
) {
    let (per_sample, full) = (1.0 / mask_bits as f32, u32::MAX >> (32 - mask_bits));
    let (mut rest, mut at_sample) = (colors, Vec::new());
    let mut through = Transmittance { all: 1.0, each: [1.0; 32], is_uneven: false };
    let mut fragments = mixed.fragments.iter_mut().peekable();
    for stack in mixed.layers.chunk_by(|a, b| a.pixel == b.pixel) {
        let (pixel, colors) = (stack[0].pixel, &rest[..stack.len()]);
        rest = &rest[stack.len()..];
        if stack.len() == 1 && stack[0].mask == full && colors[0].w == 1.0 {
            // The common case for a cut-out: one opaque layer covers the whole pixel.
            pixels.set(pixel as usize, colors[0].into());
            while let Some(fragment) = fragments.next_if(|fragment| fragment.pixel <= pixel) {
                fragment.weight *= f32::from(fragment.pixel != pixel);
            }
            continue;
        }
        let visible = stack.iter().zip(colors).filter(|(_, color)| color.w > 0.0);
        let mut front = Vec4::ZERO;
        through.reset();
        if stack.len() > 1
            && !points.is_empty()
            && some_cross(visible.clone().map(|(layer, _)| layer), triangles)
        {
            let [left, top] = corner_of(pixel as usize).map(f64::from);
            let each = through.each();
            for (bit, ([x, y], through)) in points.iter().zip(each).enumerate() {
                at_sample.clear();
                for (layer, &color) in visible.clone().filter(|it| it.0.mask >> bit & 1 == 1) {
                    let depth = triangles[layer.triangle as usize].depth_at(left + x, top + y);
                    insert(&mut at_sample, depth as f32, color);
                }
                for &(_, color) in &at_sample {
                    front += color * (*through * per_sample);
                    *through *= 1.0 - color.w;
                }
            }
        } else {
            for (layer, &color) in visible {
                front += color * (through.sum(layer.mask) * per_sample);
                through.dim(layer.mask, full, 1.0 - color.w);
            }
        }
        let left = through.sum(full) * per_sample;
        pixels.set(pixel as usize, pixels.get(pixel as usize).map(|value| value * left));
        pixels.add(pixel as usize, front.into());
        while let Some(fragment) = fragments.next_if(|fragment| fragment.pixel <= pixel) {
            if fragment.pixel == pixel {
                fragment.weight = through.sum(fragment.mask) * per_sample;
            }
        }
    }
}

/// Whether any layer comes in front of an earlier layer somewhere in their pixel. Each layer is
/// compared with the two before it, since the one just before may cover other samples.
fn some_cross<'a>(layers: impl Iterator<Item = &'a Layer>, triangles: &[Triangle]) -> bool {
    let mut before: [Option<&Layer>; 2] = [None; 2];
    for layer in layers {
        for earlier in before.into_iter().flatten().filter(|it| it.mask & layer.mask != 0) {
            let [x, y] = corner_of(layer.pixel as usize).map(|corner| f64::from(corner) + 0.5);
            let plane = |of: &Layer| triangles[of.triangle as usize].depth;
            let lead = plane(layer) - plane(earlier);
            if lead.at(x, y) + lead.half_range() > f64::from(COPLANAR * layer.depth) {
                return true;
            }
        }
        before = [Some(layer), before[0]];
    }
    false
}

/// One step of an insertion sort from near to far, which keeps the order of coplanar layers.
fn insert(sorted: &mut Vec<(f32, Vec4)>, depth: f32, color: Vec4) {
    let behind =
        sorted.iter().rev().take_while(|(held, _)| depth > held * (1.0 + COPLANAR)).count();
    sorted.insert(sorted.len() - behind, (depth, color));
}

/// The fraction of light that passes through the layers so far, at each sample of a pixel.
struct Transmittance {
    /// A factor for every sample. Most layers cover the whole pixel, and change only this.
    all: f32,
    /// A further factor for each sample, once a layer has covered only some samples.
    each: [f32; 32],
    is_uneven: bool,
}

impl Transmittance {
    fn reset(&mut self) {
        (self.all, self.is_uneven) = (1.0, false);
    }

    fn each(&mut self) -> &mut [f32; 32] {
        if !std::mem::replace(&mut self.is_uneven, true) {
            self.each = [1.0; 32];
        }
        &mut self.each
    }

    #[inline(always)]
    fn dim(&mut self, mask: u32, full: u32, factor: f32) {
        if mask == full {
            self.all *= factor;
            return;
        }
        for (four, shift) in self.each().as_chunks_mut().0.iter_mut().zip((0..32).step_by(4)) {
            let factors = Vec4::select(four_bits(mask >> shift), Vec4::splat(factor), Vec4::ONE);
            *four = (Vec4::from(*four) * factors).into();
        }
    }

    #[inline(always)]
    fn sum(&self, mask: u32) -> f32 {
        if !self.is_uneven {
            return self.all * mask.count_ones() as f32;
        }
        let fours = self.each.as_chunks().0.iter().zip((0..32).step_by(4));
        let chosen = |(&four, shift): (&[f32; 4], u32)| {
            Vec4::select(four_bits(mask >> shift), four.into(), Vec4::ZERO)
        };
        let [a, b, c, d] = fours.map(chosen).sum::<Vec4>().to_array();
        self.all * ((a + b) + (c + d))
    }
}

/// The lowest four bits of a mask, as lanes.
#[inline(always)]
fn four_bits(mask: u32) -> BVec4A {
    const LANES: [BVec4A; 16] = {
        let (mut all, mut bits) = ([BVec4A::FALSE; 16], 0);
        while bits < 16 {
            all[bits] = BVec4A::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0, bits & 8 > 0);
            bits += 1;
        }
        all
    };
    LANES[mask as usize % 16]
}
