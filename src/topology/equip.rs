//! Fits adjusters to any [`Plan`], and gives the whole geometry that a plan stands for.
//!
//! The solver sees the adjusters as bodies, and the layout makes parts of them. Both start from here.

use super::adjusters::{Disc, Equipment, Plate, Seat, Trimmer, headroom, tuning_designator};
use super::clearance::AIR;
use super::plan::{Partition, Plan};
use crate::structure::{Body, Cylinder, Footprint, Geometry, Material, Point, Puck};

/// The rods are of cross-linked polystyrene, such as Rexolite 1422.
const ROD: Material = Material::Dielectric { permittivity: 2.53, loss_tangent: 6.6e-4 };
/// A cyanoacrylate. These are nominal figures, since its maker gives none at microwaves.
const GLUE_PERMITTIVITY: f64 = 3.0;
const GLUE_LOSS_TANGENT: f64 = 0.02;

fn round(at: Point, diameter: f64, span: [f64; 2], material: Material) -> Body {
    Body::new(Footprint::Circle { at, diameter }, span, material)
}

impl Disc {
    fn bodies(&self, at: Point, lid: f64, material: Material, designator: String) -> [Body; 2] {
        let faces = [lid - self.depth, lid - self.depth + self.thickness];
        [round(at, self.diameter, faces, material), round(at, self.rod_diameter, [faces[1], lid], ROD)]
            .map(|body| Body { adjuster: Some(designator.clone()), ..body })
    }
}

impl Plan {
    /// Whether the pucks are solid and stand in one open cavity, as the closed forms of a row take them to.
    pub(crate) fn is_open_row(&self) -> bool {
        self.partitions.is_empty() && self.bore.is_none() && self.plates.is_empty()
    }

    /// What it was fitted with.
    pub(crate) fn equipment(&self) -> Equipment {
        let (plates, trimmers) = (self.plates.clone(), self.trimmers.clone());
        Equipment { bore: self.bore, disc: self.discs.first().copied(), glue: self.glue, plates, trimmers }
    }

    /// Fits the bores, the glue and the adjusters. A disc keeps the gap and the travel that the screw would have over the
    /// puck of the `row`.
    pub(crate) fn equip(&mut self, equipment: &Equipment) {
        let (structure, row) = (&mut self.structure, &self.row);
        let hang = |puck: &Puck| {
            let (disc, taller) = (equipment.disc?, puck.body.height - row.puck.height);
            let depth = structure.screws[structure.screw_over(puck)?].depth - taller;
            let [shallow, deep] = row.screw_travel.map(|end| end - taller);
            Some(Disc { depth, travel: [shallow.max(disc.thickness + AIR / 2.0), deep], ..disc })
        };
        let discs = structure.pucks.iter().map(hang).collect::<Option<Vec<_>>>();
        if let Some(discs) = discs.filter(|discs| discs.len() == structure.screws.len()) {
            self.discs = discs;
            structure.screws.clear();
        }
        (self.bore, self.glue) = (equipment.bore, equipment.glue);
        (self.plates, self.trimmers) = (equipment.plates.clone(), equipment.trimmers.clone());
        for Plate { seat, disc } in &mut self.plates {
            if let Seat::Between(first, second) = *seat {
                let pucks = [first, second].into_iter().filter_map(|puck| structure.pucks.get(puck));
                disc.travel[1] =
                    pucks.fold(disc.travel[1], |deep, puck| deep.min(headroom(structure, puck) - AIR));
            }
        }
    }

    /// Each plate with its designator and its axis: `CS1` onward between the pucks, and `FS1` and `FS2` over the feeds.
    pub(crate) fn seated(&self) -> impl Iterator<Item = (String, Point, &Plate)> {
        self.plates.iter().zip(1..).filter_map(|(plate, number)| {
            let designator = match plate.seat {
                Seat::Between(..) => format!("CS{number}"),
                Seat::OverFeed { port, .. } => format!("FS{}", port + 1),
            };
            Some((designator, plate.seat.at(&self.structure)?, plate))
        })
    }

    /// Each trimmer with its designator and its axis: `VS1` is the vernier of puck 1.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (String, Point, &Trimmer)> {
        let structure = &self.structure;
        self.trimmers.iter().filter_map(|trimmer| {
            let axis = structure.pucks.get(trimmer.puck)?.at;
            Some((format!("VS{}", trimmer.puck + 1), [0, 1].map(|i| axis[i] + trimmer.offset[i]), trimmer))
        })
    }

    /// Its `structure` with the walls, bores, glue and adjusters in it, as the field solver takes it.
    pub(crate) fn geometry(&self) -> Geometry {
        let structure = &self.structure;
        let (board, lid) = (structure.substrate.thickness, structure.housing.height);
        let wall = |&Partition { min, max, underside }: &Partition| {
            let corners = vec![min, [max[0], min[1]], max, [min[0], max[1]]];
            Body::new(Footprint::Polygon(corners), [underside.unwrap_or(0.0), lid], Material::Metal)
        };
        let mut bodies: Vec<Body> = self.partitions.iter().map(wall).collect();
        for (index, puck) in structure.pucks.iter().enumerate() {
            let (bottom, air) =
                (board + puck.lift(), Material::Dielectric { permittivity: 1.0, loss_tangent: 0.0 });
            bodies
                .extend(self.bore.map(|bore| round(puck.at, bore, [bottom, bottom + puck.body.height], air)));
            let (permittivity, loss_tangent) = (puck.body.permittivity, puck.body.loss_tangent);
            let ceramic = Material::Dielectric { permittivity, loss_tangent };
            let disc = self.discs.get(index).into_iter();
            bodies.extend(disc.flat_map(|disc| disc.bodies(puck.at, lid, ceramic, tuning_designator(index))));
        }
        for (designator, at, plate) in self.seated() {
            bodies.extend(plate.disc.bodies(at, lid, Material::Metal, designator));
        }
        for (designator, at, trimmer) in self.placed() {
            let screw = round(at, trimmer.diameter, [lid - trimmer.depth, lid], Material::Metal);
            bodies.push(Body { adjuster: Some(designator), ..screw });
        }
        let screw_adjusters =
            (0..structure.screws.len()).map(|index| Some(tuning_designator(index))).collect();
        let mut structure = structure.clone();
        for spacer in structure.pucks.iter_mut().filter_map(|puck| puck.spacer.as_mut()) {
            *spacer = self.glue.map_or(*spacer, |line| glued(*spacer, line));
        }
        Geometry { bodies, screw_adjusters, ..structure }
    }
}

/// A spacer with a line of glue on each face, as one material, since a tetrahedral mesher fails on so thin a disc.
///
/// The electric field of TE01δ lies in the layers, so their complex permittivities add by thickness.
fn glued(spacer: Cylinder, line: f64) -> Cylinder {
    let share = 2.0 * line / spacer.height;
    let (glue, rest) = (share * GLUE_PERMITTIVITY, (1.0 - share) * spacer.permittivity);
    let permittivity = glue + rest;
    let loss_tangent = (glue * GLUE_LOSS_TANGENT + rest * spacer.loss_tangent) / permittivity;
    Cylinder { permittivity, loss_tangent, ..spacer }
}
