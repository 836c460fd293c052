//! Subdivides a triangle for radiosity: into rows parallel to its shortest edge, and each row into
//! cells. A long, thin triangle then gets few cells, and a point finds its cell without a search.

use glam::{DVec2, DVec3};

use crate::geometry::Triangle;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The corner opposite the shortest edge.
    apex: u8,
    pub rows: u32,
    /// The cells of the last row.
    columns: u32,
}

impl Grid {
    /// Cells with sides of at most `size`.
    pub fn new(triangle: &Triangle, size: f64) -> Self {
        let [a, b, c] = triangle.corners();
        let lengths = DVec3::new(b.distance(c), c.distance(a), a.distance(b));
        // The small offset gives equal edges equal counts, however they round.
        let steps = |length: f64| ((length / size - 1e-6).ceil() as u32).max(1);
        Self {
            apex: lengths.min_position() as u8,
            rows: steps(lengths.max_element()),
            columns: steps(lengths.min_element()),
        }
    }

    /// The cells, to within one a row, without visiting the rows.
    pub fn least_cells(&self) -> f64 {
        let rows = f64::from(self.rows);
        (f64::from(self.columns) * (rows + 1.0) / 2.0).max(rows)
    }

    /// The steps along a line between rows. Line 0 is the apex.
    fn steps(&self, line: u32) -> u32 {
        (u64::from(self.columns) * u64::from(line)).div_ceil(self.rows.into()) as u32
    }

    pub fn cells_in(&self, row: u32) -> u32 {
        self.steps(row + 1)
    }

    /// One cell's fraction of the triangle's area.
    pub fn fraction(&self, row: u32) -> f64 {
        f64::from(2 * row + 1) / f64::from(self.rows).powi(2) / f64::from(self.cells_in(row))
    }

    /// The barycentrics of a point, from how far it is down from the apex and across, each from 0
    /// to 1.
    fn barycentrics(&self, down: f64, across: f64) -> DVec3 {
        let mut barycentrics = [1.0 - down, down * (1.0 - across), down * across];
        barycentrics.rotate_right(self.apex.into());
        barycentrics.into()
    }

    /// The row, how far down it, and how far across.
    #[inline]
    fn locate(&self, barycentrics: DVec3) -> (u32, f64, f64) {
        let (left, right) = match self.apex {
            0 => (barycentrics.y, barycentrics.z),
            1 => (barycentrics.z, barycentrics.x),
            _ => (barycentrics.x, barycentrics.y),
        };
        let (row, within) = split(left + right, self.rows);
        (row, within, (right / (left + right).max(1e-300)).clamp(0.0, 1.0))
    }

    /// The row and column that hold a point.
    #[inline]
    pub fn cell_at(&self, barycentrics: DVec3) -> (u32, u32) {
        let (row, _, across) = self.locate(barycentrics);
        (row, split(across, self.cells_in(row)).0)
    }

    /// The barycentrics of a point in a cell. It is uniform over the cell if `within` is uniform
    /// over the unit square.
    pub fn in_cell(&self, row: u32, column: u32, within: DVec2) -> DVec3 {
        let down = (f64::from(row).powi(2) + within.x * f64::from(2 * row + 1)).sqrt();
        let across = (f64::from(column) + within.y) / f64::from(self.cells_in(row));
        self.barycentrics(down / f64::from(self.rows), across)
    }

    /// The four nodes around a point, as line and step, each with its interpolation weight.
    pub fn nodes_around(&self, barycentrics: DVec3) -> [([u32; 2], f64); 4] {
        let (row, down, across) = self.locate(barycentrics);
        let on = |line: u32, fraction: f64| {
            let steps = self.steps(line);
            let (step, along) = split(across, steps.max(1));
            [
                ([line, step], fraction * (1.0 - along)),
                ([line, steps.min(step + 1)], fraction * along),
            ]
        };
        let ([a, b], [c, d]) = (on(row, 1.0 - down), on(row + 1, down));
        [a, b, c, d]
    }

    pub fn node(&self, [line, step]: [u32; 2]) -> DVec3 {
        let across = f64::from(step) / f64::from(self.steps(line).max(1));
        self.barycentrics(f64::from(line) / f64::from(self.rows), across)
    }
}

/// Which of `count` equal parts of 0 to 1 holds the value, and how far into it.
#[inline]
fn split(value: f64, count: u32) -> (u32, f64) {
    let scaled = value * f64::from(count);
    let part = (scaled as u32).min(count - 1);
    (part, (scaled - f64::from(part)).clamp(0.0, 1.0))
}

#[test]
fn cells_tile_the_triangle_and_nodes_give_back_the_point() {
    for (apex, rows, columns) in [(0, 1, 1), (1, 7, 5), (2, 30, 1)] {
        let grid = Grid { apex, rows, columns };
        let mut area = 0.0;
        for row in 0..rows {
            for column in 0..grid.cells_in(row) {
                area += grid.fraction(row);
                let point = grid.in_cell(row, column, DVec2::new(0.3, 0.8));
                assert_eq!(grid.cell_at(point), (row, column));
                let nodes =
                    grid.nodes_around(point).map(|(node, fraction)| grid.node(node) * fraction);
                assert!(nodes.iter().sum::<DVec3>().abs_diff_eq(point, 1e-12));
            }
        }
        approx::assert_abs_diff_eq!(area, 1.0, epsilon = 1e-12);
    }
}
