//! Gives each card of the board a cell of a grid, for good. Knows no sizes and no nodes.
//!
//! Pointers go along the top. Below them each structure is laid out as it was first linked, so a
//! list begins by reading from left to right.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

pub struct Item {
    pub is_pointer: bool,
    /// The items that its links first led to, the most alike first.
    pub leads_to: Vec<usize>,
}

struct Grid {
    columns: usize,
    cells: Vec<Option<Cell>>,
}

pub fn place(items: &[Item]) -> Vec<Cell> {
    let columns = (items.len() as f64 * 2.6).sqrt().ceil().clamp(5.0, 7.0) as usize;
    let mut grid = Grid { columns, cells: vec![None; items.len()] };
    let (pointers, others): (Vec<usize>, Vec<usize>) =
        (0..items.len()).partition(|&item| items[item].is_pointer);
    let top = pointers.len().div_ceil(columns);
    others.iter().for_each(|&item| grid.place_structure(items, item, top));
    for pointer in pointers {
        let target = items[pointer].leads_to.iter().find_map(|&target| grid.cells[target]);
        let near = Cell { row: top, column: target.map_or(0, |cell| cell.column) };
        grid.cells[pointer] = grid.nearest(near, 0..top);
    }
    grid.cells.into_iter().map(Option::unwrap_or_default).collect()
}

impl Grid {
    /// Places an item and all that is linked with it, each next to the one that led to it.
    fn place_structure(&mut self, items: &[Item], first: usize, top: usize) {
        let mut waiting = vec![(first, None)];
        while let Some((item, parent)) = waiting.pop() {
            if self.cells[item].is_some() || items[item].is_pointer {
                continue;
            }
            let first_free = || self.free(top..usize::MAX).next();
            let cell = parent.map_or_else(first_free, |it| self.nearest(it, top..self.rows() + 1));
            self.cells[item] = cell;
            let backward = (0..items.len()).filter(|&other| items[other].leads_to.contains(&item));
            let linked: Vec<usize> = items[item].leads_to.iter().copied().chain(backward).collect();
            waiting.extend(linked.into_iter().rev().map(|next| (next, cell)));
        }
    }

    fn rows(&self) -> usize {
        self.cells.iter().flatten().map(|cell| cell.row + 1).max().unwrap_or(0)
    }

    fn free(&self, rows: std::ops::Range<usize>) -> impl Iterator<Item = Cell> {
        let all = rows.flat_map(|row| (0..self.columns).map(move |column| Cell { row, column }));
        all.filter(|&cell| !self.cells.contains(&Some(cell)))
    }

    /// The best free cell: to the right, else to the left, else below.
    fn nearest(&self, to: Cell, rows: std::ops::Range<usize>) -> Option<Cell> {
        self.free(rows).min_by_key(|cell| {
            let distance = 4 * cell.column.abs_diff(to.column) + 6 * cell.row.abs_diff(to.row);
            distance + usize::from(cell.column < to.column)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_winds_along_under_its_pointer() {
        let item =
            |number: usize| Item { is_pointer: number == 0, leads_to: vec![(number + 1).min(7)] };
        let cells = place(&(0..8).map(item).collect::<Vec<_>>());
        let cells: Vec<_> = cells.iter().map(|cell| (cell.row, cell.column)).collect();
        assert_eq!(cells, [(0, 0), (1, 0), (1, 1), (1, 2), (1, 3), (1, 4), (2, 4), (2, 3)]);
    }
}
