//! Chooses the layers and orders of each column.
//!
//! A product of a planar function of order k and a profile of order q is kept if its likely share of the field
//! exceeds a tolerance. The share is that term of the Legendre series of a wave, or of the field near an edge.
//! The numbers here only decide which functions are offered to the solution. A poor choice wastes time or
//! converges more slowly; none can shift the limit.

use super::column::{Column, Layer};
use super::mesh::Mesh;
use super::ridges::{Ridge, ridges};
use super::scene::{Post, Scene};
use super::settings::Level;
use crate::structure::curve::{Curve, Xy, distance_to};
use crate::structure::solid::Item;

pub(super) const HIGHEST_ORDER: usize = 7;
/// The thinner part of a layer that is cut toward an edge.
const GRADING: f64 = 0.13;

/// Where a planar function lives.
pub(super) struct Site<'a> {
    /// The triangles on which it is not zero.
    pub support: &'a [usize],
    pub centre: Xy,
    /// The corners of its vertex, edge or triangle.
    pub corners: Vec<Xy>,
    pub size: f64,
    /// The most that its edges turn, in radians.
    pub turn: f64,
}

/// A field whose series falls off in a known way.
enum Source {
    Wave { number: f64, decay: f64, distance: f64, span: [f64; 2] },
    Ridge { height: f64, reach: f64, strength: f64, distance: f64, size: f64, splits: bool },
    Post { span: [f64; 2], reach: f64, distance: f64, number: f64 },
}

/// What one site must resolve.
pub(super) struct Demand {
    knots: Vec<f64>,
    sources: Vec<Source>,
    size: f64,
    turn: f64,
    tolerance: f64,
}

pub(super) struct Resolution<'a> {
    scene: &'a Scene,
    mesh: &'a Mesh,
    wavenumber: f64,
    tolerance: f64,
    pub ridges: Vec<Ridge>,
    posts: Vec<Post>,
}

/// The size of the term of degree n in the Legendre series of a wave, over a length of `phase` radians.
fn wave_term(n: usize, phase: f64) -> f64 {
    let product: f64 = (1..=n).map(|i| phase / 2.0 / (2 * i + 1) as f64).product();
    (product * ((2 * n + 1) as f64).sqrt()).min(1.0)
}

/// The ratio of successive Legendre terms, with a singularity `clearance` lengths away (Bernstein's ellipse,
/// averaged over directions).
fn falloff(clearance: f64) -> f64 {
    1.0 / (1.5 + 2.0 * clearance.sqrt() + 3.0 * clearance)
}

impl Source {
    /// The amplitude of the term of planar degree m and vertical degree n in a layer.
    fn term(&self, demand: &Demand, [low, high]: [f64; 2], m: usize, n: usize) -> f64 {
        let thickness = high - low;
        match *self {
            Self::Wave { number, decay, distance, span } => {
                let away = distance.hypot((span[0] - high).max(low - span[1]).max(0.0));
                let weight = (-decay * away).exp() * (number * thickness / 2.0).min(1.0).sqrt();
                // On a curved side even a uniform field is not a polynomial of the reference coordinates.
                let phase = (number * demand.size).hypot(1.2 * demand.turn);
                weight * wave_term(m, phase) * wave_term(n, number * thickness)
            }
            Self::Ridge { height, reach, strength, distance, size, .. } => {
                let above = (height - high).max(low - height).max(0.0);
                let away = distance.hypot(above);
                let share =
                    (size.min(thickness) / (reach + away)).min(1.0) * (reach / (reach + away)).powf(2.2);
                let across = falloff(distance.hypot(above + 0.1 * thickness) / size);
                strength * share.sqrt() * across.powi(m as i32) * falloff(away / thickness).powi(n as i32)
            }
            Self::Post { span, reach, distance, number } => {
                let away = distance.hypot((span[0] - high).max(low - span[1]).max(0.0));
                let share = (demand.size / (reach + away)).min(1.0) * (reach / (reach + away)).powf(1.5);
                0.7 * share.sqrt()
                    * falloff(away / demand.size).powi(m as i32)
                    * wave_term(n, number * thickness)
            }
        }
    }
}

impl Demand {
    fn order(&self, span: [f64; 2], level: usize) -> usize {
        let matters = |n: usize| {
            self.sources.iter().any(|source| source.term(self, span, level - 1, n) > self.tolerance)
        };
        (0..HIGHEST_ORDER).take_while(|&n| matters(n)).count()
    }

    /// Adds a layer, cut geometrically toward any metal edge that would otherwise need a high order.
    fn resolve(&self, [low, high]: [f64; 2], level: usize, layers: &mut Vec<Layer>) {
        for source in &self.sources {
            let &Source::Ridge { height, distance, splits: true, .. } = source else { continue };
            let gap = (height - high).max(low - height).max(0.0);
            if GRADING * (high - low) > distance.hypot(gap)
                && (height <= low || height >= high)
                && source.term(self, [low, high], level - 1, 3) > self.tolerance
            {
                let cut = low + (high - low) * if height <= low { GRADING } else { 1.0 - GRADING };
                self.resolve([low, cut], level, layers);
                return self.resolve([cut, high], level, layers);
            }
        }
        layers.push(Layer { low, high, order: self.order([low, high], level) });
    }

    /// The column of the site's planar functions of one order.
    pub fn column(&self, level: usize) -> Column {
        let mut layers = Vec::new();
        self.knots.windows(2).for_each(|pair| self.resolve([pair[0], pair[1]], level, &mut layers));
        // A function needs the next layer too, in which to fall to zero.
        let present: Vec<bool> = layers.iter().map(|layer| layer.order > 0).collect();
        for (i, layer) in layers.iter_mut().enumerate() {
            let beside = present[i.saturating_sub(1)..(i + 2).min(present.len())].contains(&true);
            layer.order = layer.order.max(usize::from(beside));
        }
        Column(layers)
    }
}

impl<'a> Resolution<'a> {
    pub fn new(scene: &'a Scene, mesh: &'a Mesh, wavenumber: f64, level: &Level) -> Self {
        Self {
            scene,
            mesh,
            wavenumber,
            tolerance: level.tolerance,
            ridges: ridges(scene, mesh, wavenumber, level),
            posts: scene.posts(),
        }
    }

    /// The edges of the copper.
    pub fn copper(&self) -> &[Curve] {
        &self.ridges[0].curves
    }

    /// The heights at which the materials change, at the site or near it.
    fn knots(&self, site: &Site) -> Vec<f64> {
        let mut knots = vec![0.0, self.scene.board, self.scene.lid];
        for (index, solid) in self.scene.solids.iter().enumerate() {
            let touches = site.support.iter().any(|&t| self.mesh.regions[t].solids.contains(&index));
            if touches
                || solid.footprint.distance(site.centre) < site.size / 2.0 + 0.4 * solid.footprint.breadth()
            {
                knots.extend([solid.bottom, solid.top]);
            }
        }
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        knots
    }

    /// What the polynomials of a site must resolve.
    pub fn smooth(&self, site: &Site) -> Demand {
        let scene = self.scene;
        // Between pucks the field is the housing's lowest evanescent mode, and its decay sets the coupling.
        let in_board = self.wavenumber * scene.structure.substrate.permittivity.sqrt();
        let number = in_board.max(4.0 / scene.lid.min(scene.structure.housing.width));
        let mut sources = vec![Source::Wave { number, decay: 0.0, distance: 0.0, span: [0.0, scene.lid] }];
        for (solid, fill) in scene.solids.iter().filter_map(|solid| Some((solid, solid.fill?))) {
            let least =
                if matches!(solid.item, Item::Puck(_)) { 6.0 / solid.footprint.breadth() } else { 0.0 };
            let own = (self.wavenumber * fill.permittivity.sqrt()).max(least);
            let distance = (solid.footprint.distance(site.centre) - 0.3 * site.size).max(0.0);
            if own > number && own * distance < 10.0 {
                sources.push(Source::Wave {
                    number: own,
                    decay: 0.6 * own,
                    distance,
                    span: [solid.bottom, solid.top],
                });
            }
        }
        for ridge in &self.ridges {
            let centre = distance_to(&ridge.curves, site.centre);
            if centre < site.size + 12.0 * ridge.reach {
                let nearest =
                    site.corners.iter().map(|&p| distance_to(&ridge.curves, p)).fold(centre, f64::min);
                let on_it = centre < scene.snap && !ridge.edges.is_empty();
                // On a metal edge, the narrowest steep function takes care of the last decade.
                let scales = ridge.steep.scales;
                let resolved = if on_it {
                    scales[0].min(8.0 * scales[scales.len() - 1]) * ridge.reach
                } else {
                    0.08 * site.size
                };
                sources.push(ridge.source((nearest + 0.33 * (centre - nearest)).max(resolved), site.size));
            }
        }
        for &Post { at, span, reach } in &self.posts {
            let nearest =
                site.corners.iter().map(|corner| (corner - at).norm()).fold(f64::INFINITY, f64::min);
            if nearest < site.size + 6.0 * reach {
                sources.push(Source::Post { span, reach, distance: nearest, number });
            }
        }
        Demand {
            knots: self.knots(site),
            sources,
            size: site.size,
            turn: site.turn,
            tolerance: self.tolerance,
        }
    }

    /// The scale and the column of each steep function that a site needs beside some ridges.
    pub fn steep(&self, site: &Site, ridges: &[usize]) -> Vec<(f64, Column)> {
        let ridges = || ridges.iter().map(|&ridge| &self.ridges[ridge]);
        let Some(steep) = ridges().map(|ridge| ridge.steep).max_by_key(|steep| steep.scales.len()) else {
            return Vec::new();
        };
        let column = |&scale: &f64| {
            let source =
                |ridge: &Ridge| ridge.source(scale * ridge.reach, ridge.spread * scale * ridge.reach);
            let (knots, sources) = (self.knots(site), ridges().map(source).collect());
            (
                scale,
                Demand { knots, sources, size: site.size, turn: 0.0, tolerance: steep.tolerance }.column(2),
            )
        };
        steep.scales.iter().map(column).collect()
    }
}

impl Ridge {
    fn source(&self, distance: f64, size: f64) -> Source {
        let Self { height, reach, strength, .. } = *self;
        Source::Ridge { height, reach, strength, distance, size, splits: !self.edges.is_empty() }
    }
}
