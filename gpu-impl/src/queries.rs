//! Timestamp queries, and which pass of a submission writes which.

use wgpu::BufferUsages;

/// A device's one pair of timestamp queries. Metal allows only 32 query sets at a time.
#[derive(Clone)]
pub struct Queries {
    pub set: wgpu::QuerySet,
    /// Where they are resolved to.
    pub ticks: wgpu::Buffer,
}

impl Queries {
    pub fn new(device: &wgpu::Device) -> Option<Self> {
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            set: device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            }),
            ticks: device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: 2 * u64::from(wgpu::QUERY_SIZE),
                usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                mapped_at_creation: false,
            }),
        })
    }
}

/// The timestamps that a pass writes: one before a submission's first, and one after its last.
#[derive(Clone, Copy, Default)]
pub struct Timestamps<'a> {
    set: Option<&'a wgpu::QuerySet>,
    beginning: Option<u32>,
    end: Option<u32>,
}

impl<'a> Timestamps<'a> {
    /// Those of a whole submission.
    pub fn new(queries: Option<&'a Queries>) -> Self {
        Self { set: queries.map(|queries| &queries.set), beginning: Some(0), end: Some(1) }
    }

    /// Those of one of `count` parts, which run in order.
    pub fn of_part(self, index: usize, count: usize) -> Self {
        let beginning = self.beginning.filter(|_| index == 0);
        let end = self.end.filter(|_| index + 1 == count);
        Self { set: self.set.filter(|_| beginning.or(end).is_some()), beginning, end }
    }

    pub fn render(self) -> Option<wgpu::RenderPassTimestampWrites<'a>> {
        self.set.map(|query_set| wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: self.beginning,
            end_of_pass_write_index: self.end,
        })
    }

    pub fn compute(self) -> Option<wgpu::ComputePassTimestampWrites<'a>> {
        self.set.map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: self.beginning,
            end_of_pass_write_index: self.end,
        })
    }
}
