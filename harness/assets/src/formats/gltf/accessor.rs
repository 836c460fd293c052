//! glTF accessors: typed arrays within buffers. Bounds are checked once, when an accessor is
//! opened.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::container::Container;
use super::schema::{self, entry};

/// An accessor without a view takes no room in the file, so nothing else bounds its count.
const ELEMENTS_WITHOUT_DATA: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn of(code: u32) -> Result<Self, String> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(format!("{code} is not a component type")),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The value that stands for 1 when normalised.
    fn one(self) -> f64 {
        [127.0, 255.0, 32767.0, 65535.0, u32::MAX.into(), 1.0][self as usize]
    }

    fn read(self, b: &[u8]) -> f64 {
        match self {
            Self::I8 => (b[0] as i8).into(),
            Self::U8 => b[0].into(),
            Self::I16 => i16::from_le_bytes([b[0], b[1]]).into(),
            Self::U16 => u16::from_le_bytes([b[0], b[1]]).into(),
            Self::U32 => u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
            Self::F32 => f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
        }
    }
}

/// Elements that are known to lie within their bytes.
struct Elements<'a> {
    bytes: Cow<'a, [u8]>,
    stride: usize,
}

impl<'a> Elements<'a> {
    fn new(
        container: &'a Container,
        (view, offset): (usize, usize),
        count: usize,
        size: usize,
    ) -> Result<Self, String> {
        let (bytes, stride) = container.view(view)?;
        let stride = stride.unwrap_or(size);
        if stride < size {
            return Err(format!("its elements of {size} bytes overlap at a stride of {stride}"));
        }
        let needed = match count {
            0 => 0,
            _ => (count - 1).saturating_mul(stride).saturating_add(size),
        };
        let elements = bytes.get(offset..).and_then(|rest| rest.get(..needed));
        elements.map(|bytes| Self { bytes: bytes.into(), stride }).ok_or_else(|| {
            let length = bytes.len();
            format!(
                "its count of {count} runs past the end of buffer view {view}, of {length} bytes"
            )
        })
    }

    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..]
    }
}

pub struct Accessor<'a> {
    pub count: usize,
    component: Component,
    /// The number of components in an element.
    pub width: usize,
    pub normalized: bool,
    /// The elements in the buffer view. Without a view, every element is zero.
    dense: Option<Elements<'a>>,
    /// The rising indices of the elements that are replaced, and what replaces them.
    sparse: Option<(Vec<u32>, Elements<'a>)>,
}

impl<'a> Accessor<'a> {
    /// `widths` are the numbers of components that make sense for `role`.
    pub fn open(
        container: &'a Container,
        index: usize,
        role: &str,
        widths: RangeInclusive<usize>,
    ) -> Result<Self, String> {
        let accessor = entry(&container.root.accessors, index, "accessor");
        let accessor = accessor.map_err(|cause| format!("{role}: {cause}"))?;
        Self::new(container, accessor, widths)
            .map_err(|cause| format!("{role} (accessor {index}): {cause}"))
    }

    fn new(
        container: &'a Container,
        accessor: &schema::Accessor,
        widths: RangeInclusive<usize>,
    ) -> Result<Self, String> {
        let shapes = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
        let shape = shapes.iter().find(|(name, w)| *name == accessor.shape && widths.contains(w));
        let width = shape.ok_or_else(|| format!("it cannot be of type {:?}", accessor.shape))?.1;
        let (component, count) = (Component::of(accessor.component_type)?, accessor.count);
        let size = width * component.size();
        let dense = accessor.buffer_view.map(|view| (view, accessor.byte_offset));
        let dense = dense.map(|start| Elements::new(container, start, count, size)).transpose()?;
        let sparse = accessor.sparse.as_ref();
        let sparse = sparse.map(|sparse| replaced(container, sparse, count, size)).transpose()?;
        let stored = sparse.as_ref().map_or(0, |(indices, _)| indices.len());
        if dense.is_none() && count - stored > ELEMENTS_WITHOUT_DATA {
            let limit = ELEMENTS_WITHOUT_DATA;
            return Err(format!("it has a count of {count} and no data; the limit is {limit}"));
        }
        Ok(Self { count, component, width, normalized: accessor.normalized, dense, sparse })
    }

    /// Over tightly packed elements that a decoder gave.
    pub fn decoded(bytes: Vec<u8>, component: Component, width: usize) -> Self {
        let stride = width * component.size();
        let (count, dense) = (bytes.len() / stride, Some(Elements { bytes: bytes.into(), stride }));
        Self { count, component, width, normalized: false, dense, sparse: None }
    }

    pub fn is_unsigned(&self) -> bool {
        matches!(self.component, Component::U8 | Component::U16 | Component::U32)
    }

    /// An element below `count`. A component that the accessor lacks is 1, as a colour's alpha is.
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced = self.sparse.as_ref().and_then(|(indices, values)| {
            indices.binary_search(&(index as u32)).ok().map(|at| values.get(at))
        });
        let bytes = replaced.or_else(|| self.dense.as_ref().map(|dense| dense.get(index)));
        let component = self.component;
        std::array::from_fn(|at| {
            if at >= self.width {
                return 1.0;
            }
            let value = bytes.map_or(0.0, |bytes| component.read(&bytes[at * component.size()..]));
            let is_scaled = self.normalized && component != Component::F32;
            if is_scaled { (value / component.one()).max(-1.0) } else { value }
        })
    }
}

fn replaced<'a>(
    container: &'a Container,
    sparse: &schema::Sparse,
    count: usize,
    size: usize,
) -> Result<(Vec<u32>, Elements<'a>), String> {
    let component = Component::of(sparse.indices.component_type)?;
    let open = |part: &schema::SparsePart, size| {
        Elements::new(container, (part.buffer_view, part.byte_offset), sparse.count, size)
    };
    let (stored, values) = (open(&sparse.indices, component.size())?, open(&sparse.values, size)?);
    let indices: Vec<u32> =
        (0..sparse.count).map(|at| component.read(stored.get(at)) as u32).collect();
    if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
        return Err(format!("the sparse index {index} is out of range: it has {count} elements"));
    }
    if !indices.is_sorted_by(|a, b| a < b) {
        return Err("its sparse indices do not rise".into());
    }
    Ok((indices, values))
}
