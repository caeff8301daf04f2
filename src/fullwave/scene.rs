//! The geometry as the solver sees it: a plan of regions, each with one stack of materials from floor to lid.

use super::mirror;
use crate::structure::curve::{Curve, Xy, xy};
use crate::structure::solid::{Dielectric, Solid};
use crate::structure::{Footprint, Geometry};

/// What lies on the top face of the board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sheet {
    Bare,
    Copper,
    /// A port or lumped part, by its place in [`Geometry::gaps`].
    Gap(usize),
}

/// What stands over a point of the floor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Region {
    pub solids: Vec<usize>,
    pub sheet: Sheet,
}

/// An upright edge of metal or ceramic that juts into the field, which is singular there.
pub(super) struct Post {
    pub at: Xy,
    /// Its lowest and its highest point.
    pub span: [f64; 2],
    /// The distance over which its field dies away.
    pub reach: f64,
}

pub(super) struct Scene {
    pub structure: Geometry,
    /// Heights that differ by less than `snap` are made equal, so that they may be compared exactly.
    pub solids: Vec<Solid>,
    /// Every height at which a material changes, rising from the floor to the lid.
    pub levels: Vec<f64>,
    /// The [`faces`] before any were made equal.
    pub true_faces: Vec<f64>,
    /// The height of the copper.
    pub board: f64,
    pub lid: f64,
    pub snap: f64,
    /// Whether only the half that is nearer to x = 0 is solved.
    pub mirrored: bool,
}

/// The height of every level surface: floor, board and lid, and then both faces of each solid.
pub(super) fn faces(structure: &Geometry, solids: &[Solid]) -> Vec<f64> {
    let ends = solids.iter().flat_map(|solid| [solid.bottom, solid.top]);
    [0.0, structure.substrate.thickness, structure.housing.height].into_iter().chain(ends).collect()
}

impl Scene {
    pub fn new(structure: &Geometry) -> Self {
        let (board, lid, snap) = (structure.substrate.thickness, structure.housing.height, structure.snap());
        let mut solids = structure.solids();
        let true_faces = faces(structure, &solids);
        let mut levels = vec![0.0, board, lid];
        for z in solids.iter_mut().flat_map(|solid| [&mut solid.bottom, &mut solid.top]) {
            match levels.iter().find(|known| (**known - *z).abs() < snap / 10.0) {
                Some(known) => *z = *known,
                None => levels.push(*z),
            }
        }
        levels.sort_by(f64::total_cmp);
        let mirrored = mirror::is_symmetric(structure, &solids);
        Self { structure: structure.clone(), solids, levels, true_faces, board, lid, snap, mirrored }
    }

    /// The greatest x and y of the part that is solved.
    pub fn extent(&self) -> Xy {
        let housing = &self.structure.housing;
        Xy::new(if self.mirrored { housing.length / 2.0 } else { housing.length }, housing.width)
    }

    /// The boundary of that part.
    pub fn walls(&self) -> [Curve; 4] {
        let Xy { re: x, im: y } = self.extent();
        let corners = [Xy::ZERO, Xy::new(x, 0.0), Xy::new(x, y), Xy::new(0.0, y)];
        std::array::from_fn(|i| Curve::straight(corners[i], corners[(i + 1) % 4]))
    }

    /// `None` outside the part that is solved.
    pub fn region(&self, point: Xy) -> Option<Region> {
        let extent = self.extent();
        ((0.0..=extent.re).contains(&point.re) && (0.0..=extent.im).contains(&point.im))
            .then(|| self.over(point))
    }

    /// What stands over any point of the housing. A gap cuts the copper that it overlaps.
    pub fn over(&self, point: Xy) -> Region {
        let sheet = match self.structure.gaps().position(|gap| gap.contains(point)) {
            Some(gap) => Sheet::Gap(gap),
            None if self.structure.copper.iter().any(|shape| shape.contains(point)) => Sheet::Copper,
            None => Sheet::Bare,
        };
        let solids = (0..self.solids.len()).filter(|&i| self.solids[i].footprint.contains(point)).collect();
        Region { solids, sheet }
    }

    /// The solid that fills a height that is not an interface.
    pub fn holder(&self, region: &Region, z: f64) -> Option<&Solid> {
        region.solids.iter().rev().map(|&i| &self.solids[i]).find(|solid| solid.spans(z))
    }

    /// The material at a height that is not an interface. `None` is metal, as is all beyond the floor and the lid.
    pub fn fill(&self, region: &Region, z: f64) -> Option<Dielectric> {
        let board = &self.structure.substrate;
        match self.holder(region, z) {
            Some(solid) => solid.fill,
            None if z < 0.0 || z > self.lid => None,
            None if z < self.board => {
                Some(Dielectric { permittivity: board.permittivity, loss_tangent: board.loss_tangent })
            }
            None => Some(Dielectric { permittivity: 1.0, loss_tangent: 0.0 }),
        }
    }

    /// The materials just below and just above a level.
    pub fn either_side(&self, region: &Region, level: f64) -> [Option<Dielectric>; 2] {
        [-1.0, 1.0].map(|side| self.fill(region, level + side * self.snap / 40.0))
    }

    /// The corners of solids round which metal or ceramic fills less than a half turn.
    pub fn posts(&self) -> Vec<Post> {
        const DIRECTIONS: u32 = 24;
        let mut posts = Vec::new();
        for solid in &self.solids {
            let Footprint::Polygon(corners) = &solid.footprint else { continue };
            let reach =
                (solid.footprint.breadth() / 2.0).min(self.structure.housing.width.min(self.lid) / 6.0);
            for at in corners.iter().copied().map(xy) {
                let direction =
                    |i: u32| Xy::cis((f64::from(i) + 0.5) / f64::from(DIRECTIONS) * std::f64::consts::TAU);
                let round: Vec<Option<Region>> =
                    (0..DIRECTIONS).map(|i| self.region(at + direction(i) * 8.0 * self.snap)).collect();
                let juts = |span: &[f64; 2]| {
                    let fill =
                        |region: &Option<Region>| self.fill(region.as_ref()?, (span[0] + span[1]) / 2.0);
                    let hard =
                        round.iter().filter(|region| fill(region).is_none_or(|f| f.permittivity > 10.0));
                    (1..DIRECTIONS as usize / 2 - 1).contains(&hard.count())
                };
                let layers = self.levels.windows(2).map(|pair| [pair[0], pair[1]]);
                let mut spans = layers.filter(|span| solid.spans((span[0] + span[1]) / 2.0)).filter(juts);
                let lowest = spans.next();
                posts.extend(lowest.map(|[low, high]| Post {
                    at,
                    span: [low, spans.next_back().map_or(high, |s| s[1])],
                    reach,
                }));
            }
        }
        posts
    }

    /// The closed ranges of height that are metal: floor, lid, copper and solids.
    pub fn metal(&self, region: &Region) -> Vec<[f64; 2]> {
        let mut ranges = vec![[0.0; 2], [self.lid; 2]];
        ranges.extend((region.sheet == Sheet::Copper).then_some([self.board; 2]));
        let layers = self.levels.windows(2).map(|pair| [pair[0], pair[1]]);
        ranges.extend(layers.filter(|[low, high]| self.fill(region, (low + high) / 2.0).is_none()));
        ranges
    }
}
