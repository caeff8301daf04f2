//! The structure as the solver sees it: a plan of regions, each with one stack of materials from floor to lid.

use crate::structure::Structure;
use crate::structure::curve::{Curve, Xy};
use crate::structure::solid::{Dielectric, Solid};

/// What lies on the top face of the board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sheet {
    Bare,
    Copper,
    /// A port or lumped part, by its place in [`Structure::gaps`].
    Gap(usize),
}

/// What stands over a point of the floor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Region {
    pub solids: Vec<usize>,
    pub sheet: Sheet,
}

pub(super) struct Scene {
    pub structure: Structure,
    /// Heights that differ by less than `snap` are made equal, so that they may be compared exactly.
    pub solids: Vec<Solid>,
    /// The height of the copper.
    pub board: f64,
    pub lid: f64,
    pub snap: f64,
}

impl Scene {
    pub fn new(structure: &Structure) -> Self {
        let (board, lid, snap) = (structure.substrate.thickness, structure.housing.height, structure.snap());
        let mut solids = structure.solids();
        let mut heights = vec![0.0, board, lid];
        for z in solids.iter_mut().flat_map(|solid| [&mut solid.bottom, &mut solid.top]) {
            match heights.iter().find(|known| (**known - *z).abs() < snap / 10.0) {
                Some(known) => *z = *known,
                None => heights.push(*z),
            }
        }
        Self { structure: structure.clone(), solids, board, lid, snap }
    }

    pub fn walls(&self) -> [Curve; 4] {
        let (x, y) = (self.structure.housing.length, self.structure.housing.width);
        let corners = [Xy::ZERO, Xy::new(x, 0.0), Xy::new(x, y), Xy::new(0.0, y)];
        std::array::from_fn(|i| Curve::straight(corners[i], corners[(i + 1) % 4]))
    }

    /// `None` outside the walls. A gap cuts the copper that it overlaps.
    pub fn region(&self, point: Xy) -> Option<Region> {
        let housing = &self.structure.housing;
        if point.re < 0.0 || point.im < 0.0 || point.re > housing.length || point.im > housing.width {
            return None;
        }
        let sheet = match self.structure.gaps().position(|gap| gap.contains(point)) {
            Some(gap) => Sheet::Gap(gap),
            None if self.structure.copper.iter().any(|shape| shape.contains(point)) => Sheet::Copper,
            None => Sheet::Bare,
        };
        let solids = (0..self.solids.len()).filter(|&i| self.solids[i].distance(point) < 0.0).collect();
        Some(Region { solids, sheet })
    }

    pub fn solids_of<'a>(&'a self, region: &'a Region) -> impl Iterator<Item = &'a Solid> {
        region.solids.iter().map(|&i| &self.solids[i])
    }

    /// The material at a height that is not an interface; `None` is metal.
    pub fn fill(&self, region: &Region, z: f64) -> Option<Dielectric> {
        let board = &self.structure.substrate;
        match self.solids_of(region).find(|solid| solid.bottom < z && z < solid.top) {
            Some(solid) => solid.fill,
            None if z < self.board => {
                Some(Dielectric { permittivity: board.permittivity, loss_tangent: board.loss_tangent })
            }
            None => Some(Dielectric { permittivity: 1.0, loss_tangent: 0.0 }),
        }
    }

    /// The closed ranges of height that are metal: floor, lid, copper, screws and vias.
    pub fn metal(&self, region: &Region) -> Vec<[f64; 2]> {
        let mut ranges = vec![[0.0; 2], [self.lid; 2]];
        ranges.extend((region.sheet == Sheet::Copper).then_some([self.board; 2]));
        ranges.extend(self.solids_of(region).filter(|s| s.fill.is_none()).map(|s| [s.bottom, s.top]));
        ranges
    }
}
