//! Orders the members of each layer so that few lines cross.
//!
//! It sorts each layer by where its neighbours are and swaps adjacent members, from several starts,
//! and keeps the best. The starts are fixed, so a picture is the same every time.

const SWEEPS: usize = 6;
const SWAP_PASSES: usize = 12;
/// This divided by a graph's number of members is how many starting orders are tried for it.
const RESTART_BUDGET: usize = 2500;

struct Order {
    layers: Vec<Vec<usize>>,
    /// Where each member is in its layer.
    places: Vec<usize>,
    /// Each member's neighbours in the layer before, and in the layer after.
    neighbours: Vec<[Vec<usize>; 2]>,
}

/// `lines` join members of one layer to members of the next.
pub fn untangle(
    layers: Vec<Vec<usize>>,
    lines: impl Iterator<Item = [usize; 2]>,
) -> Vec<Vec<usize>> {
    let count = layers.iter().map(Vec::len).sum();
    let mut order =
        Order { layers, places: vec![0; count], neighbours: vec![Default::default(); count] };
    for [from, to] in lines {
        order.neighbours[from][1].push(to);
        order.neighbours[to][0].push(from);
    }
    order.sort_all(|_| 0);
    let mut best = (order.crossings(), order.layers.clone());
    for start in 0..(RESTART_BUDGET / count.max(1)).clamp(2, 30) {
        for sweep in 0..SWEEPS {
            if best.0 == 0 {
                return best.1;
            }
            order.sweep(sweep % 2);
            order.swap_adjacent(sweep % 4 >= 2);
            let crossings = order.crossings();
            if crossings < best.0 {
                best = (crossings, order.layers.clone());
            }
        }
        order.sort_all(|member| scrambled(member + start * count));
    }
    best.1
}

fn scrambled(number: usize) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (number as u64).wrapping_mul(ODD);
    (mixed ^ mixed >> 29).wrapping_mul(ODD)
}

impl Order {
    fn sort_all(&mut self, key: impl Fn(usize) -> u64) {
        for layer in 0..self.layers.len() {
            self.layers[layer].sort_by_key(|&member| key(member));
            self.number(layer);
        }
    }

    fn number(&mut self, layer: usize) {
        for (place, &member) in self.layers[layer].iter().enumerate() {
            self.places[member] = place;
        }
    }

    /// Sorts each layer by its neighbours on one side. A member that has none keeps its place.
    fn sweep(&mut self, side: usize) {
        for turn in 0..self.layers.len() {
            let layer = if side == 0 { turn } else { self.layers.len() - 1 - turn };
            let is_tied = |member: &usize| !self.neighbours[*member][side].is_empty();
            let mut tied: Vec<usize> = self.layers[layer].iter().copied().filter(is_tied).collect();
            tied.sort_by_cached_key(|&member| {
                let around = &self.neighbours[member][side];
                around.iter().map(|&it| self.places[it] * 720).sum::<usize>() / around.len()
            });
            let spots = self.layers[layer].iter_mut().filter(|member| is_tied(member));
            spots.zip(tied).for_each(|(spot, member)| *spot = member);
            self.number(layer);
        }
    }

    /// Swaps members while that helps. Swaps that change nothing can lead out of a dead end.
    fn swap_adjacent(&mut self, mut even_in_vain: bool) {
        for _ in 0..SWAP_PASSES {
            let mut helped = false;
            for layer in 0..self.layers.len() {
                for place in 1..self.layers[layer].len() {
                    let (left, right) = (self.layers[layer][place - 1], self.layers[layer][place]);
                    let cost =
                        |one, other| self.between(one, other, 0) + self.between(one, other, 1);
                    let (now, swapped) = (cost(left, right), cost(right, left));
                    if swapped < now || even_in_vain && swapped == now && now > 0 {
                        self.layers[layer].swap(place - 1, place);
                        self.places.swap(left, right);
                        helped |= swapped < now;
                    }
                }
            }
            if !helped {
                break;
            }
            even_in_vain = false;
        }
    }

    /// How many lines of two members cross on one side, if they are in this order.
    fn between(&self, left: usize, right: usize, side: usize) -> usize {
        let rights = &self.neighbours[right][side];
        let passed =
            |&one: &usize| rights.iter().filter(|&&it| self.places[it] < self.places[one]).count();
        self.neighbours[left][side].iter().map(passed).sum()
    }

    fn crossings(&self) -> usize {
        let pairs = self.layers.iter().flat_map(|layer| {
            (0..layer.len())
                .flat_map(move |place| layer[..place].iter().map(move |&it| (it, layer[place])))
        });
        pairs.map(|(left, right)| self.between(left, right, 1)).sum()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_needless_crossing_is_undone() {
        let layers = super::untangle(vec![vec![0, 1], vec![2, 3]], [[0, 3], [1, 2]].into_iter());
        assert_eq!(layers, [[0, 1], [3, 2]]);
    }
}
