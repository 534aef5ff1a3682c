//! Places points on a line so that the springs between them are as short as their gaps allow.
//!
//! Both the choice of layers and the places within a layer are this problem. Its cost is convex, so
//! it is solved exactly by moving the best set of points by one stride, again and again, with ever
//! shorter strides. The best set is a minimum cut.

use std::collections::VecDeque;

/// Costs `weight` for each unit of distance between two points.
#[derive(Clone, Copy)]
pub struct Spring {
    pub ends: [usize; 2],
    pub weight: i64,
}

/// Keeps one point at least `least` after another.
#[derive(Clone, Copy)]
pub struct Gap {
    pub before: usize,
    pub after: usize,
    pub least: i64,
}

/// The capacity of an arc that no cut may cross. It leaves room for sums.
const INFINITE: i64 = i64::MAX / 4;

/// `places` must keep the gaps to begin with, and still does afterwards.
pub fn relax(places: &mut [i64], springs: &[Spring], gaps: &[Gap], mut stride: i64) {
    while stride > 0 {
        let moving = best_set(places, springs, gaps, stride);
        moving.iter().for_each(|&point| places[point] += stride);
        if moving.is_empty() {
            stride /= 2;
        }
    }
}

/// The smallest set of points whose move saves most. Cutting an arc from a point that moves to one
/// that stays costs what that does to the springs between them.
fn best_set(places: &[i64], springs: &[Spring], gaps: &[Gap], stride: i64) -> Vec<usize> {
    let (source, sink) = (places.len(), places.len() + 1);
    let mut network = Network { leaving: vec![Vec::new(); sink + 1], arcs: Vec::new() };
    let mut savings = vec![0; places.len()];
    for &Spring { ends: [one, other], weight } in springs {
        let (low, high) = if places[one] <= places[other] { (one, other) } else { (other, one) };
        let length = places[high] - places[low];
        let saving = weight * (length - (length - stride).abs()).max(0);
        savings[low] += saving;
        savings[high] -= saving;
        network.join(high, low, weight * stride - saving);
        network.join(low, high, weight * ((length - stride).abs() - length).max(0));
    }
    for gap in gaps.iter().filter(|it| places[it.after] - places[it.before] - stride < it.least) {
        network.join(gap.before, gap.after, INFINITE);
    }
    for (point, saving) in savings.into_iter().enumerate() {
        network.join(source, point, saving);
        network.join(point, sink, -saving);
    }
    network.cut(source, sink).into_iter().filter(|&point| point != source).collect()
}

/// Arcs come in pairs, each the reverse of the other: its head, and the room that it has left.
struct Network {
    leaving: Vec<Vec<usize>>,
    arcs: Vec<(usize, i64)>,
}

impl Network {
    fn join(&mut self, from: usize, to: usize, room: i64) {
        if room > 0 {
            self.leaving[from].push(self.arcs.len());
            self.leaving[to].push(self.arcs.len() + 1);
            self.arcs.extend([(to, room), (from, 0)]);
        }
    }

    /// Fills the network, and gives the points that can still be reached from the source.
    fn cut(&mut self, source: usize, sink: usize) -> Vec<usize> {
        loop {
            let arrivals = self.search(source);
            let last_arcs = self.leaving[sink].iter().map(|reverse| reverse ^ 1);
            if arrivals[sink].is_none() {
                return (0..sink).filter(|&point| arrivals[point].is_some()).collect();
            }
            for last in last_arcs {
                let earlier = |&arc: &usize| arrivals[self.arcs[arc ^ 1].0];
                let path: Vec<usize> = std::iter::successors(Some(last), earlier).collect();
                if path.last().is_some_and(|&first| self.arcs[first ^ 1].0 == source) {
                    let flow = path.iter().map(|&arc| self.arcs[arc].1).min().unwrap_or(0);
                    for arc in path {
                        self.arcs[arc].1 -= flow;
                        self.arcs[arc ^ 1].1 += flow;
                    }
                }
            }
        }
    }

    /// For each point, the arc by which a shortest path with room comes to it.
    fn search(&self, source: usize) -> Vec<Option<usize>> {
        let (mut arrivals, mut waiting) =
            (vec![None; self.leaving.len()], VecDeque::from([source]));
        while let Some(point) = waiting.pop_front() {
            for &arc in &self.leaving[point] {
                let (next, room) = self.arcs[arc];
                if room > 0 && next != source && arrivals[next].is_none() {
                    arrivals[next] = Some(arc);
                    waiting.push_back(next);
                }
            }
        }
        arrivals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stronger_spring_closes_and_the_gap_is_kept() {
        let springs = [Spring { ends: [0, 1], weight: 1 }, Spring { ends: [0, 2], weight: 3 }];
        let mut places = [-500, 0, 77];
        relax(&mut places, &springs, &[Gap { before: 1, after: 2, least: 30 }], 16);
        assert_eq!(places.map(|place| place - places[0]), [0, -30, 0]);
    }
}
