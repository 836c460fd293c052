//! A bounding volume hierarchy for ray casting. obvhs builds a binary tree, which is collapsed to
//! four children a node so that SIMD tests a ray against all four at once.

use std::time::Duration;

use glam::{Vec3A, Vec4};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::builder::build_bvh2;

/// Marks a child as one of the boxes given, and not a node.
const LEAF: u32 = 1 << 31;
/// The size of the traversal stack. A deeper tree makes the traversal recurse.
const STACK: usize = 32;

#[derive(Clone)]
#[repr(align(64))]
struct Node {
    /// For each axis, the low and the high planes of the children's boxes. An unused slot has an
    /// inverted box.
    planes: [[Vec4; 2]; 3],
    children: [u32; 4],
}

#[derive(Default)]
pub struct Bvh {
    nodes: Vec<Node>,
}

/// A ray, prepared for the slab test.
struct Slabs {
    origin: [Vec4; 3],
    inverse: [Vec4; 3],
    /// Whether it meets the high side first.
    falling: [bool; 3],
}

impl Bvh {
    pub fn new(boxes: &[Aabb]) -> Self {
        if boxes.is_empty() {
            return Self::default();
        }
        let settings = BvhBuildParams { max_prims_per_leaf: 1, ..BvhBuildParams::medium_build() };
        let binary = build_bvh2(boxes, settings, &mut Duration::default());
        // Each node replaces one of the binary tree's, and takes its four largest descendants as
        // children.
        let empty = Node { planes: [[Vec4::INFINITY, Vec4::NEG_INFINITY]; 3], children: [0; 4] };
        let (mut nodes, mut unfilled) = (vec![empty.clone()], vec![(0, &binary.nodes[0])]);
        while let Some((index, root)) = unfilled.pop() {
            let mut members = vec![root];
            while members.len() < 4 {
                let inner = (0..members.len()).filter(|&slot| !members[slot].is_leaf());
                let area = |&slot: &usize| members[slot].aabb().half_area();
                let Some(slot) = inner.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
                let first = members.swap_remove(slot).first_index as usize;
                members.extend(&binary.nodes[first..first + 2]);
            }
            let mut node = empty.clone();
            for (slot, member) in members.into_iter().enumerate() {
                for (axis, [low, high]) in node.planes.iter_mut().enumerate() {
                    (low[slot], high[slot]) = (member.aabb().min[axis], member.aabb().max[axis]);
                }
                node.children[slot] = if member.is_leaf() {
                    LEAF | binary.primitive_indices[member.first_index as usize]
                } else {
                    unfilled.push((nodes.len(), member));
                    nodes.push(empty.clone());
                    nodes.len() as u32 - 1
                };
            }
            nodes[index] = node;
        }
        Self { nodes }
    }

    /// Calls `visit` with each box that the ray meets within `far`, the nearer ones first. It may
    /// shorten `far`; below zero, that ends the walk.
    #[inline(always)]
    pub fn walk(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        mut far: f32,
        mut visit: impl FnMut(u32, &mut f32),
    ) {
        // Finite, so that a ray in a box's side gives 0 and not NaN.
        let inverse = direction.recip().clamp(Vec3A::splat(-1e20), Vec3A::splat(1e20)).to_array();
        let slabs = Slabs {
            origin: origin.to_array().map(Vec4::splat),
            inverse: inverse.map(Vec4::splat),
            falling: inverse.map(|part| part < 0.0),
        };
        if !self.nodes.is_empty() {
            self.walk_from(0, &slabs, &mut far, &mut visit);
        }
    }

    fn walk_from(
        &self,
        mut next: u32,
        slabs: &Slabs,
        far: &mut f32,
        visit: &mut impl FnMut(u32, &mut f32),
    ) {
        let (mut stack, mut waiting) = ([(0u32, 0f32); STACK], 0);
        loop {
            if next & LEAF != 0 {
                visit(next & !LEAF, far);
            } else if waiting + 3 > STACK {
                self.walk_from(next, slabs, far, visit);
            } else {
                let node = &self.nodes[next as usize];
                let (mut met, distances) = node.meet(slabs, *far);
                if met != 0 {
                    let mut take = || {
                        let slot = met.trailing_zeros() as usize;
                        met &= met.wrapping_sub(1);
                        (slot < 4).then(|| (node.children[slot], distances[slot]))
                    };
                    let mut nearest = take().unwrap_or_default();
                    while let Some(mut other) = take() {
                        if other.1 < nearest.1 {
                            std::mem::swap(&mut other, &mut nearest);
                        }
                        stack[waiting] = other;
                        waiting += 1;
                    }
                    next = nearest.0;
                    continue;
                }
            }
            let Some(slot) = stack[..waiting].iter().rposition(|waiter| waiter.1 <= *far) else {
                return;
            };
            (next, waiting) = (stack[slot].0, slot);
        }
    }
}

impl Node {
    /// A bit for each child that the ray meets, and where it enters each.
    #[inline(always)]
    fn meet(&self, slabs: &Slabs, far: f32) -> (u32, [f32; 4]) {
        let (mut enters, mut leaves) = (Vec4::ZERO, Vec4::splat(far));
        for (axis, planes) in self.planes.iter().enumerate() {
            let reach =
                |high: bool| (planes[usize::from(high)] - slabs.origin[axis]) * slabs.inverse[axis];
            enters = enters.max(reach(slabs.falling[axis]));
            leaves = leaves.min(reach(!slabs.falling[axis]));
        }
        (enters.cmple(leaves).bitmask(), enters.to_array())
    }
}

#[test]
fn a_walk_visits_exactly_the_boxes_on_its_way() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut point = || Vec3A::new(random.f32(), random.f32(), random.f32());
    // Nested boxes make a tree deeper than the stack.
    let mut boxes: Vec<_> = (0..300)
        .map(|step| Aabb::new(Vec3A::ZERO, Vec3A::splat(1.1f32.powi(step - 200))))
        .collect();
    boxes.extend((0..2000).map(|_| point()).map(|low| Aabb::new(low, low + 0.1)));
    let bvh = Bvh::new(&boxes);
    for round in 0..100 {
        let origin = point() - 0.5;
        let direction = (if round % 2 == 0 { point() - origin } else { 1e-6 - origin }).normalize();
        let mut visited = Vec::new();
        bvh.walk(origin, direction, 1.0, |index, _| visited.push(index as usize));
        visited.sort();
        let ray = obvhs::ray::Ray::new_inf(origin, direction);
        assert!(
            visited
                .into_iter()
                .eq((0..boxes.len()).filter(|&index| boxes[index].intersect_ray(&ray) <= 1.0))
        );
    }
}
