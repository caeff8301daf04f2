//! The order of elimination: nested dissection of the plan mesh, down to single prisms.

use std::ops::Range;

use super::mesh::Mesh;
use super::space::Space;
use crate::structure::curve::{Xy, dot};

/// A set of prisms, and the unknowns eliminated once all of them are joined.
pub(super) struct Tree {
    pub parts: Parts,
    /// Every unknown eliminated here or below. Those eliminated here come last.
    pub inside: Range<usize>,
    pub pivots: usize,
    /// The unknowns shared with other prisms, in increasing order.
    pub border: Vec<u32>,
}

pub(super) enum Parts {
    Prism(usize),
    Halves(Box<[Tree; 2]>),
}

/// Triangles as vertices, joined by the number of unknowns that they share.
struct Graph {
    centres: Vec<Xy>,
    links: Vec<Vec<(usize, f64)>>,
}

impl Graph {
    fn new(mesh: &Mesh, space: &Space) -> Self {
        let mut links: Vec<Vec<(usize, f64)>> = vec![Vec::new(); mesh.triangles.len()];
        for edge in &mesh.edges {
            if let [a, b] = edge.sides[..] {
                links[a].push((b, 1.0));
                links[b].push((a, 1.0));
            }
        }
        for node in &space.nodes {
            // A cut through a corner crosses two of the edges that meet there.
            let weight = node.profiles.len() as f64 / if node.parts.len() > 2 { 2.0 } else { 1.0 };
            for &(triangle, _) in &node.parts {
                let shared = |link: &&mut (usize, f64)| node.parts.iter().any(|part| part.0 == link.0);
                links[triangle].iter_mut().filter(shared).for_each(|link| link.1 += weight);
            }
        }
        Self { centres: (0..mesh.triangles.len()).map(|t| mesh.centroid(t)).collect(), links }
    }

    /// Splits a sorted set of triangles in two: the best of several straight cuts, each improved by moving
    /// triangles across it (Fiduccia and Mattheyses).
    fn bisect(&self, set: &[usize]) -> [Vec<usize>; 2] {
        let count = set.len();
        let within = |&(other, weight): &(usize, f64)| Some((set.binary_search(&other).ok()?, weight));
        let links: Vec<Vec<(usize, f64)>> =
            set.iter().map(|&t| self.links[t].iter().filter_map(within).collect()).collect();
        let change = |left: &[bool], i: usize| -> f64 {
            links[i].iter().map(|&(j, weight)| if left[i] == left[j] { weight } else { -weight }).sum()
        };
        let cost = |cut: f64, size: usize| {
            let smaller = size.min(count - size);
            if 5 * smaller < count { f64::INFINITY } else { (cut + 1.0) / (size * (count - size)) as f64 }
        };
        let mut best = (f64::INFINITY, Vec::new());
        for direction in (0..8).map(|i| Xy::cis(f64::from(i) * std::f64::consts::PI / 8.0)) {
            let mut order: Vec<usize> = (0..count).collect();
            order.sort_by(|&a, &b| {
                dot(self.centres[set[a]], direction).total_cmp(&dot(self.centres[set[b]], direction))
            });
            let (mut left, mut cut, mut chosen) = (vec![false; count], 0.0, (f64::INFINITY, 0.0, 0));
            for (size, &i) in (1..count).zip(&order) {
                cut += change(&left, i);
                left[i] = true;
                if cost(cut, size) < chosen.0 {
                    chosen = (cost(cut, size), cut, size);
                }
            }
            let (mut least, mut cut, mut size) = chosen;
            order[size..].iter().for_each(|&i| left[i] = false);
            let (mut moved, mut kept) = (Vec::new(), 0);
            while moved.len() < kept + 24 {
                let on_cut = (0..count)
                    .filter(|&i| links[i].iter().any(|l| left[l.0] != left[i]) && !moved.contains(&i));
                let moves =
                    on_cut.map(|i| (i, cut + change(&left, i), if left[i] { size - 1 } else { size + 1 }));
                let Some(step) = moves.min_by(|a, b| cost(a.1, a.2).total_cmp(&cost(b.1, b.2))) else {
                    break;
                };
                (left[step.0], cut, size) = (!left[step.0], step.1, step.2);
                moved.push(step.0);
                if cost(cut, size) < least {
                    (least, kept) = (cost(cut, size), moved.len());
                }
            }
            moved[kept..].iter().for_each(|&i| left[i] = !left[i]);
            if least < best.0 {
                best = (least, left);
            }
        }
        [true, false]
            .map(|side| set.iter().zip(&best.1).filter(|(_, left)| **left == side).map(|(&t, _)| t).collect())
    }
}

/// A tree in the making, with nodes in place of unknowns.
struct Draft {
    parts: Result<Box<[Draft; 2]>, usize>,
    pivots: Vec<usize>,
    /// Each shared node, with the number of its triangles that are in the set.
    border: Vec<(usize, usize)>,
}

impl Draft {
    fn new(set: &[usize], graph: &Graph, space: &Space, nodes: &[Vec<usize>]) -> Self {
        let (parts, mut seen): (_, Vec<(usize, usize)>) = if let [prism] = *set {
            (Err(prism), nodes[prism].iter().map(|&node| (node, 1)).collect())
        } else {
            let [a, b] = graph.bisect(set);
            let (a, b) =
                rayon::join(|| Self::new(&a, graph, space, nodes), || Self::new(&b, graph, space, nodes));
            let seen = [&a.border[..], &b.border].concat();
            (Ok(Box::new([a, b])), seen)
        };
        seen.sort_unstable();
        let merged =
            seen.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum()));
        let (pivots, border): (Vec<_>, Vec<_>) = merged.partition(|&(node, count)| {
            count == space.nodes[node].parts.len() && !space.nodes[node].on_mirror
        });
        Self { parts, pivots: pivots.into_iter().map(|(node, _)| node).collect(), border }
    }

    fn number(&self, space: &mut Space, next: &mut usize) {
        self.parts.iter().flat_map(|halves| halves.iter()).for_each(|half| half.number(space, next));
        for &node in &self.pivots {
            space.nodes[node].first = *next;
            *next += space.nodes[node].profiles.len();
        }
    }

    fn finish(self, space: &Space, start: usize) -> Tree {
        let (parts, middle) = match self.parts {
            Err(prism) => (Parts::Prism(prism), start),
            Ok(halves) => {
                let [a, b] = *halves;
                let a = a.finish(space, start);
                let b = b.finish(space, a.inside.end);
                let end = b.inside.end;
                (Parts::Halves(Box::new([a, b])), end)
            }
        };
        let unknowns =
            |node: usize| space.nodes[node].first..space.nodes[node].first + space.nodes[node].profiles.len();
        let pivots = self.pivots.into_iter().flat_map(unknowns).count();
        let mut border: Vec<u32> =
            self.border.into_iter().flat_map(|(node, _)| unknowns(node)).map(|i| i as u32).collect();
        border.sort_unstable();
        Tree { parts, inside: start..middle + pivots, pivots, border }
    }
}

impl Tree {
    /// Dissects the mesh, and numbers the unknowns of the space in the order of their elimination.
    pub fn new(mesh: &Mesh, space: &mut Space) -> Self {
        let all: Vec<usize> = (0..mesh.triangles.len()).collect();
        let nodes: Vec<Vec<usize>> = space
            .by_triangle(all.len())
            .into_iter()
            .map(|list| list.into_iter().map(|(node, _)| node).collect())
            .collect();
        let mut draft = Draft::new(&all, &Graph::new(mesh, space), space, &nodes);
        // All that is left lies in the mirror plane, and comes last.
        draft.pivots.extend(draft.border.drain(..).map(|(node, _)| node));
        draft.number(space, &mut 0);
        let tree = draft.finish(space, 0);
        space.nodes.sort_by_key(|node| node.first);
        tree
    }

    /// Folds a measure of each front, from its numbers of pivots and border unknowns.
    pub fn fold(&self, measure: &impl Fn(f64, f64) -> f64, join: fn(f64, f64) -> f64) -> f64 {
        let own = measure(self.pivots as f64, self.border.len() as f64);
        match &self.parts {
            Parts::Prism(_) => own,
            Parts::Halves(halves) => halves.iter().map(|half| half.fold(measure, join)).fold(own, join),
        }
    }
}
