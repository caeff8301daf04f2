//! Chooses the layers and orders of each column.
//!
//! A product of a planar function of order k and a profile of order q is kept if its likely share of the field
//! exceeds a tolerance. The share is that term of the Legendre series of a wave, or of the field near an edge.
//! The numbers here only decide which functions are offered to the solution. A poor choice wastes time or
//! converges more slowly; none can shift the limit.

use std::f64::consts::FRAC_PI_2;

use super::column::{Column, Layer};
use super::mesh::Mesh;
use super::scene::{Scene, Sheet};
use crate::structure::Shape;
use crate::structure::curve::{Curve, Xy, distance_to};
use crate::structure::solid::Item;

pub(super) const HIGHEST_ORDER: usize = 7;
/// The thinner part of a layer that is cut toward an edge.
const GRADING: f64 = 0.13;
/// The usual [`Ridge::spread`].
const SPREAD: f64 = 80.0;

/// A level edge, of metal or dielectric, at which the field is not smooth.
pub(super) struct Ridge {
    pub curves: Vec<Curve>,
    pub height: f64,
    /// The distance over which its field dies away.
    reach: f64,
    /// Its field's amplitude, that of a track being 1.
    strength: f64,
    /// How far a steep function beside it is felt, over the least distance that it resolves.
    spread: f64,
    /// The mesh edges on it, if it is of metal and so gets steep functions.
    pub edges: Vec<usize>,
}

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
    /// The widths of the steep functions, as fractions of their triangles, the narrowest last.
    pub steep: &'a [f64],
    pub ridges: Vec<Ridge>,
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

/// Those of some edges that lie on a straight side of the copper, a quarter of a wavelength long or more.
fn long_sides(scene: &Scene, mesh: &Mesh, wavenumber: f64, edges: &[usize]) -> Vec<usize> {
    let quarter = FRAC_PI_2 / (wavenumber * scene.structure.substrate.permittivity.sqrt());
    let sides = scene.structure.copper.iter().flat_map(Shape::edges);
    let sides: Vec<Curve> = sides.filter(|side| side.sweep == 0.0 && side.length() >= quarter).collect();
    let on_one = |&edge: &usize| distance_to(&sides, mesh.curve(edge).at(0.5)) < 2.0 * scene.snap;
    edges.iter().copied().filter(on_one).collect()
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
    pub fn new(scene: &'a Scene, mesh: &'a Mesh, wavenumber: f64, tolerance: f64, steep: &'a [f64]) -> Self {
        let parting = |inside: &dyn Fn(usize) -> bool| -> Vec<usize> {
            let parts = |sides: &[usize]| matches!(*sides, [a, b] if inside(a) != inside(b));
            (0..mesh.edges.len()).filter(|&edge| parts(&mesh.edges[edge].sides)).collect()
        };
        let curves = |edges: &[usize]| edges.iter().map(|&edge| mesh.curve(edge)).collect();
        let on_board = |curves, strength, edges| Ridge {
            curves,
            height: scene.board,
            reach: scene.board,
            strength,
            spread: SPREAD,
            edges,
        };
        let copper = parting(&|t| mesh.regions[t].sheet == Sheet::Copper);
        let gaps = parting(&|t| matches!(mesh.regions[t].sheet, Sheet::Gap(_)));
        let long = long_sides(scene, mesh, wavenumber, &copper);
        let mut ridges =
            vec![on_board(curves(&copper), 1.0, copper), on_board(curves(&gaps), 0.5, gaps.clone())];
        if !long.is_empty() {
            // The triangles beside a long track are the largest that touch copper. A field that is cut short there
            // lowers its impedance by several per cent, which its length turns into reflection.
            ridges.push(Ridge {
                reach: 2.0 * scene.board,
                spread: 400.0,
                ..on_board(curves(&long), 1.0, long)
            });
        }
        for (index, solid) in scene.solids.iter().enumerate() {
            let rim = |height, reach, strength, edges| Ridge {
                curves: solid.rim(),
                height,
                reach,
                strength,
                spread: SPREAD,
                edges,
            };
            let reach = solid.diameter / 4.0;
            match solid.item {
                Item::Screw(_) => {
                    let edges = parting(&|t| mesh.regions[t].solids.contains(&index));
                    ridges.push(rim(solid.bottom, reach, 0.7, edges));
                }
                Item::Puck(_) => {
                    ridges.extend([solid.bottom, solid.top].map(|z| rim(z, reach, 0.15, Vec::new())))
                }
                Item::Via(_) => ridges.push(rim(scene.board / 2.0, scene.board, 1.0, Vec::new())),
                Item::Spacer(_) => {}
            }
        }
        Self { scene, mesh, wavenumber, tolerance, steep, ridges }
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
            if touches || solid.distance(site.centre) < site.size / 2.0 + 0.4 * solid.diameter {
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
            let least = if matches!(solid.item, Item::Puck(_)) { 6.0 / solid.diameter } else { 0.0 };
            let own = (self.wavenumber * fill.permittivity.sqrt()).max(least);
            let distance = (solid.distance(site.centre) - 0.3 * site.size).max(0.0);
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
                let resolved = if on_it {
                    self.finest(ridge, self.steep.last().copied().unwrap_or(0.1))
                } else {
                    0.08 * site.size
                };
                sources.push(ridge.source((nearest + 0.33 * (centre - nearest)).max(resolved), site.size));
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

    /// The least distance from a ridge that a steep function of this scale resolves.
    fn finest(&self, ridge: &Ridge, scale: f64) -> f64 {
        scale * ridge.reach
    }

    /// What a steep function of this scale must resolve, beside the given ridges.
    pub fn sharp(&self, site: &Site, ridges: &[usize], scale: f64) -> Demand {
        let source =
            |ridge: &Ridge| ridge.source(self.finest(ridge, scale), ridge.spread * self.finest(ridge, scale));
        let sources = ridges.iter().map(|&ridge| source(&self.ridges[ridge])).collect();
        Demand { knots: self.knots(site), sources, size: site.size, turn: 0.0, tolerance: self.tolerance }
    }
}

impl Ridge {
    fn source(&self, distance: f64, size: f64) -> Source {
        let Self { height, reach, strength, .. } = *self;
        Source::Ridge { height, reach, strength, distance, size, splits: !self.edges.is_empty() }
    }
}
