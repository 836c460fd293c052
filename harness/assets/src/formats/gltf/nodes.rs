//! Walks glTF's node tree, to find which nodes are drawn and their world transforms.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use lighting_core::scene::limits;

use super::accessor::Accessor;
use super::container::Container;
use super::schema::{Node, Root, entry};

/// A node may be listed under several parents, so a small file can describe a vast tree.
const REPEATED_NODES: usize = 4 * limits::OBJECTS;

fn compose(scale: [f64; 3], rotation: [f64; 4], translation: [f64; 3]) -> DAffine3 {
    let rotation = DVec4::from(rotation).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DAffine3::from_scale_rotation_translation(scale.into(), rotation, translation.into())
}

fn from_columns(columns: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(columns))
}

fn local(node: &Node) -> DAffine3 {
    node.matrix.as_ref().map(from_columns).unwrap_or_else(|| {
        compose(node.scale.unwrap_or([1.0; 3]), node.rotation.unwrap_or_default(), node.translation)
    })
}

pub struct Tree {
    /// The nodes of the scene that is shown, depth first, each with its transform to the world.
    pub shown: Vec<(usize, DAffine3)>,
    /// The same transform for every node of the file, by way of its last parent.
    world: Vec<DAffine3>,
}

impl Tree {
    pub fn new(root: &Root) -> Result<Self, String> {
        let nodes = &root.nodes;
        let mut parents = vec![0usize; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                entry(nodes, child, "child node").map_err(|e| format!("node {index}: {e}"))?;
                parents[child] += 1;
            }
        }
        let tops: Vec<usize> = (0..nodes.len()).filter(|&index| parents[index] == 0).collect();

        // A node's transform is final once all its parents' are, which never happens within a
        // cycle.
        let mut world: Vec<DAffine3> = nodes.iter().map(local).collect();
        let mut ready = tops.clone();
        while let Some(parent) = ready.pop() {
            for &child in &nodes[parent].children {
                parents[child] -= 1;
                if parents[child] == 0 {
                    world[child] = world[parent] * world[child];
                    ready.push(child);
                }
            }
        }
        if let Some(index) = parents.iter().position(|&waiting| waiting > 0) {
            return Err(format!("the nodes form a cycle, at or above node {index}"));
        }

        let first = match root.scene {
            None if root.scenes.is_empty() => &tops,
            scene => &entry(&root.scenes, scene.unwrap_or(0), "scene")?.nodes,
        };
        let mut waiting: Vec<_> = first.iter().rev().map(|&n| (n, DAffine3::IDENTITY)).collect();
        let (mut shown, limit) = (Vec::new(), nodes.len() + REPEATED_NODES);
        while let Some((index, parent)) = waiting.pop() {
            let node = entry(nodes, index, "node")?;
            let transform = parent * local(node);
            shown.push((index, transform));
            if shown.len() + waiting.len() + node.children.len() > limit {
                return Err(format!("repeats nodes more than the limit of {REPEATED_NODES} times"));
            }
            waiting.extend(node.children.iter().rev().map(|&child| (child, transform)));
        }
        Ok(Self { shown, world })
    }

    /// The transform to the world of each copy of a node's mesh.
    pub fn copies(
        &self,
        container: &Container,
        node: &Node,
        transform: DAffine3,
    ) -> Result<Vec<DAffine3>, String> {
        let transform = self.skin_at_rest(container, node)?.unwrap_or(transform);
        let Some(instancing) = &node.extensions.instancing else { return Ok(vec![transform]) };
        let open = |name, width| {
            let index = instancing.attributes.get(name);
            index.map(|&index| Accessor::open(container, index, name, width..=width)).transpose()
        };
        let parts = [open("SCALE", 3)?, open("ROTATION", 4)?, open("TRANSLATION", 3)?];
        let count = parts.iter().flatten().map(|accessor| accessor.count).min().unwrap_or(1);
        if count > limits::OBJECTS {
            return Err(format!("has {count} instances; the limit is {}", limits::OBJECTS));
        }
        let [scale, rotation, translation] = &parts;
        let copy = |at| {
            let scale = scale.as_ref().map_or(DVec3::ONE.into(), |scale| scale.get(at));
            let rotation = rotation.as_ref().map(|rotation| rotation.get(at));
            let translation = translation.as_ref().map(|translation| translation.get(at));
            transform
                * compose(scale, rotation.unwrap_or_default(), translation.unwrap_or_default())
        };
        Ok((0..count).map(copy).collect())
    }

    /// The transform of a skinned mesh, which comes from its joints and not from its node. In the
    /// bind pose all joints give the same one, so the first is used.
    fn skin_at_rest(&self, container: &Container, node: &Node) -> Result<Option<DAffine3>, String> {
        let Some(skin) = node.skin else { return Ok(None) };
        let skin = entry(&container.root.skins, skin, "skin")?;
        let Some(&joint) = skin.joints.first() else { return Ok(None) };
        let open = |index| Accessor::open(container, index, "inverseBindMatrices", 16..=16);
        let matrices = skin.inverse_bind_matrices.map(open).transpose()?.filter(|m| m.count > 0);
        let inverse_bind = matrices.map_or(DAffine3::IDENTITY, |m| from_columns(&m.get(0)));
        Ok(Some(*entry(&self.world, joint, "joint node")? * inverse_bind))
    }
}
