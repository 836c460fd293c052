//! Reads the triangles and the vertex attributes of one glTF mesh primitive.

use std::ops::RangeInclusive;

use glam::{DVec2, DVec3, DVec4};

use super::accessor::Accessor;
use super::container::Container;
use super::draco::Decoded;
use super::schema::{Primitive, entry};
use crate::asset::Geometry;

const UNUSED: u32 = u32::MAX;

/// The limit on morph targets with a weight. Each costs a pass over the vertices, and a small file
/// could list one accessor a million times.
const WEIGHTED_TARGETS: usize = 256;

/// A vertex attribute, and the displacements that morph targets add to it, with their weights.
struct Attribute<'a> {
    base: Accessor<'a>,
    displacements: Vec<(f64, Accessor<'a>)>,
}

impl Attribute<'_> {
    fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let mut value = self.base.get(index);
        for (weight, accessor) in &self.displacements {
            // A tangent's displacement has no fourth component.
            let parts = value.iter_mut().zip(accessor.get::<N>(index)).take(accessor.width);
            parts.for_each(|(part, displacement)| *part += weight * displacement);
        }
        value
    }
}

#[derive(Clone, Copy)]
enum Topology {
    List,
    Strip,
    Fan,
}

/// A primitive that is checked and counted, and not yet read.
pub struct Triangles<'a> {
    container: &'a Container<'a>,
    primitive: &'a Primitive,
    /// The weight of each morph target.
    weights: &'a [f64],
    topology: Topology,
    /// The index of the accessor.
    positions: usize,
    /// As the accessors declare it.
    pub count: usize,
}

impl Topology {
    fn triangles(self, corners: usize) -> usize {
        match self {
            Self::List => corners / 3,
            Self::Strip | Self::Fan => corners.saturating_sub(2),
        }
    }
}

impl<'a> Triangles<'a> {
    /// `None` for points and lines, and for a primitive without positions.
    pub fn open(
        container: &'a Container,
        primitive: &'a Primitive,
        weights: &'a [f64],
    ) -> Result<Option<Self>, String> {
        let topology = match primitive.mode.unwrap_or(4) {
            0..=3 => return Ok(None),
            4 => Topology::List,
            5 => Topology::Strip,
            6 => Topology::Fan,
            mode => return Err(format!("{mode} is not a primitive mode")),
        };
        let Some(&positions) = primitive.attributes.get("POSITION") else { return Ok(None) };
        let mut triangles = Self { container, primitive, weights, topology, positions, count: 0 };
        let corners = match primitive.extensions.draco {
            Some(_) => triangles.declared(primitive.indices.unwrap_or(positions))?,
            None => Reader::new(&triangles, None)?.corner_count(),
        };
        triangles.count = topology.triangles(corners);
        Ok(Some(triangles))
    }

    fn declared(&self, accessor: usize) -> Result<usize, String> {
        Ok(entry(&self.container.root.accessors, accessor, "accessor")?.count)
    }

    /// `renumbered` is working space, kept between calls.
    pub fn read(&self, renumbered: &mut Vec<u32>) -> Result<Geometry, String> {
        let vertices = self.declared(self.positions)?;
        let decode = |draco| Decoded::new(self.container, draco, self.count, vertices);
        let decoded = self.primitive.extensions.draco.as_ref().map(decode).transpose()?;
        Reader::new(self, decoded.as_ref())?.read(renumbered)
    }

    /// The accessor of an attribute, from the Draco stream if that holds it.
    fn accessor(
        &self,
        decoded: Option<&Decoded>,
        (name, index): (&str, usize),
        widths: RangeInclusive<usize>,
    ) -> Result<Accessor<'a>, String> {
        let declared = entry(&self.container.root.accessors, index, "accessor");
        let declared = declared.map_err(|cause| format!("{name}: {cause}"))?;
        match decoded.map(|it| it.attribute(name, widths.clone())).transpose()?.flatten() {
            Some(mut accessor) => {
                accessor.normalized = declared.normalized;
                Ok(accessor)
            }
            None if decoded.is_some() && declared.buffer_view.is_none() && name == "POSITION" => {
                Err("its Draco stream has no POSITION".into())
            }
            None => Accessor::open(self.container, index, name, widths),
        }
    }
}

/// A primitive whose positions and indices are open.
struct Reader<'a> {
    source: &'a Triangles<'a>,
    decoded: Option<&'a Decoded<'a>>,
    topology: Topology,
    vertex_count: usize,
    indices: Option<Accessor<'a>>,
}

impl<'a> Reader<'a> {
    fn new(source: &'a Triangles, decoded: Option<&'a Decoded>) -> Result<Self, String> {
        let vertex_count = source.accessor(decoded, ("POSITION", source.positions), 3..=3)?.count;
        let open = |index| Accessor::open(source.container, index, "indices", 1..=1);
        let (topology, indices) = match decoded {
            Some(decoded) => (Topology::List, Some(decoded.indices())),
            None => (source.topology, source.primitive.indices.map(open).transpose()?),
        };
        if indices.as_ref().is_some_and(|indices| !indices.is_unsigned() || indices.normalized) {
            return Err("its indices are not unsigned integers".into());
        }
        Ok(Self { source, decoded, topology, vertex_count, indices })
    }

    fn corner_count(&self) -> usize {
        self.indices.as_ref().map_or(self.vertex_count, |indices| indices.count)
    }

    fn corners(&self, triangle: usize) -> [usize; 3] {
        let corners = match self.topology {
            Topology::List => [0, 1, 2].map(|step| 3 * triangle + step),
            Topology::Strip => [0, 1 + triangle % 2, 2 - triangle % 2].map(|step| triangle + step),
            Topology::Fan => [triangle + 1, triangle + 2, 0],
        };
        let indexed = |indices: &Accessor| corners.map(|at| indices.get::<1>(at)[0] as usize);
        self.indices.as_ref().map_or(corners, indexed)
    }

    fn attribute(
        &self,
        name: &str,
        widths: RangeInclusive<usize>,
    ) -> Result<Option<Attribute<'a>>, String> {
        let Triangles { container, primitive, weights, .. } = *self.source;
        let Some(&index) = primitive.attributes.get(name) else { return Ok(None) };
        let base = self.source.accessor(self.decoded, (name, index), widths.clone())?;
        let base = self.per_vertex(base, name)?;
        let mut displacements = Vec::new();
        let widths = 3.min(*widths.start())..=*widths.end();
        for (target, &weight) in primitive.targets.iter().zip(weights) {
            if let Some(&index) = target.get(name).filter(|_| weight != 0.0) {
                let role = format!("a morph target's {name}");
                let accessor = Accessor::open(container, index, &role, widths.clone())?;
                displacements.push((weight, self.per_vertex(accessor, &role)?));
            }
            if displacements.len() > WEIGHTED_TARGETS {
                return Err(format!(
                    "it has more than the limit of {WEIGHTED_TARGETS} morph targets with a weight"
                ));
            }
        }
        Ok(Some(Attribute { base, displacements }))
    }

    /// An accessor that must have an element for each vertex.
    fn per_vertex(&self, accessor: Accessor<'a>, role: &str) -> Result<Accessor<'a>, String> {
        let (count, positions) = (accessor.count, self.vertex_count);
        if count < positions {
            return Err(format!("{role} has {count} elements, and POSITION has {positions}"));
        }
        Ok(accessor)
    }

    /// Reads only the vertices that are used: many primitives may share one long list.
    fn read(&self, renumbered: &mut Vec<u32>) -> Result<Geometry, String> {
        let positions = self.attribute("POSITION", 3..=3)?;
        let normals = self.attribute("NORMAL", 3..=3)?;
        // Tangents mean nothing without the normals that they were made for.
        let tangents = self.attribute("TANGENT", 4..=4)?.filter(|_| normals.is_some());
        let uvs = [self.attribute("TEXCOORD_0", 2..=2)?, self.attribute("TEXCOORD_1", 2..=2)?];
        let mut colors = self.attribute("COLOR_0", 3..=4)?;
        colors.iter_mut().for_each(|colors| colors.base.normalized = true);

        let count = self.vertex_count;
        renumbered.resize(renumbered.len().max(count), UNUSED);
        let (mut used, mut triangles) = (Vec::<u32>::new(), Vec::new());
        for triangle in 0..self.topology.triangles(self.corner_count()) {
            let corners = self.corners(triangle);
            if let Some(index) = corners.iter().find(|&&index| index >= count) {
                return Err(format!("the index {index} is out of range: it has {count} vertices"));
            }
            triangles.push(corners.map(|index| {
                if renumbered[index] == UNUSED {
                    renumbered[index] = used.len() as u32;
                    used.push(index as u32);
                }
                renumbered[index]
            }));
        }
        used.iter().for_each(|&index| renumbered[index as usize] = UNUSED);

        // Exporters write NaN for what a face with no area leaves undefined.
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let vec3 = |v: [f64; 3]| DVec3::from(v).as_vec3();
        let vec4 = |v: [f64; 4]| DVec4::from(v.map(finite)).as_vec4();
        Ok(Geometry {
            positions: gather(positions.as_ref(), &used, vec3),
            normals: gather(normals.as_ref(), &used, |v| vec3(v.map(finite))),
            uvs: uvs
                .map(|uvs| gather(uvs.as_ref(), &used, |v| DVec2::from(v.map(finite)).as_vec2())),
            colors: gather(colors.as_ref(), &used, |v| vec4(v.map(|c| c.clamp(0.0, 1.0)))),
            tangents: gather(tangents.as_ref(), &used, vec4),
            triangles,
        })
    }
}

fn gather<const N: usize, T>(
    attribute: Option<&Attribute>,
    used: &[u32],
    convert: impl Fn([f64; N]) -> T,
) -> Vec<T> {
    let read = |attribute: &Attribute| {
        used.iter().map(|&at| convert(attribute.get(at as usize))).collect()
    };
    attribute.map(read).unwrap_or_default()
}
