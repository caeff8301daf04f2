//! What a [`Plan`](super::Plan) has no place for: walls inside the cavity, bores, glue and adjusters.
//!
//! The solver sees them as bodies, and the layout makes parts of them. Both start from here.

use serde::{Deserialize, Serialize};

use super::Dimensions;
use super::clearance::AIR;
use crate::structure::{Body, Cylinder, Footprint, Geometry, Material, Point, Puck};

/// The rods are of cross-linked polystyrene, such as Rexolite 1422.
const ROD: Material = Material::Dielectric { permittivity: 2.53, loss_tangent: 6.6e-4 };
/// A cyanoacrylate. These are nominal figures, since its maker gives none at microwaves.
const GLUE_PERMITTIVITY: f64 = 3.0;
const GLUE_LOSS_TANGENT: f64 = 0.02;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fittings {
    /// They may touch each other and the outer walls, but do not overlap.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub partitions: Vec<Partition>,
    /// The diameter of a hole through every puck, which makes a ring of it. The spacers are solid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bore: Option<f64>,
    /// One over each puck in place of a screw, or none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub discs: Vec<Disc>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub plates: Vec<Plate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trimmers: Vec<Trimmer>,
    /// The thickness of the glue on each face of a spacer, whose height includes both. It is solved as part of the spacer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub glue: Option<f64>,
    /// The widths of a port's track in the inner and the outer part of its mouse hole, if they were matched in the field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub port_widths: Option<[f64; 2]>,
}

/// A block of the cover inside the cavity, square to its walls. Vias carry it down through the board.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// Its corners of least and of greatest x and y.
    pub min: Point,
    pub max: Point,
    /// If it is the roof of a mouse hole, the height of its underside above the ground plane. The board under it is
    /// then whole, and a track may cross there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub underside: Option<f64>,
}

impl Partition {
    /// From a point to its nearest side, in plan.
    pub fn distance(&self, at: Point) -> f64 {
        let [x, y] = [0, 1].map(|i| (self.min[i] - at[i]).max(at[i] - self.max[i]).max(0.0));
        x.hypot(y)
    }
}

/// A disc that is glued to the end of a threaded plastic rod, which passes through the lid. Over a puck it is of the
/// puck's ceramic.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Disc {
    pub diameter: f64,
    pub thickness: f64,
    /// From the lid to its underside.
    pub depth: f64,
    /// The least and the greatest depth that it is meant to take.
    pub travel: [f64; 2],
    pub rod_diameter: f64,
}

impl Disc {
    fn bodies(&self, at: Point, lid: f64, material: Material, designator: String) -> [Body; 2] {
        let faces = [lid - self.depth, lid - self.depth + self.thickness];
        [round(at, self.diameter, faces, material), round(at, self.rod_diameter, [faces[1], lid], ROD)]
            .map(|body| Body { adjuster: Some(designator.clone()), ..body })
    }
}

/// A metal disc. It touches no other metal, so unlike a deep screw it has no resonance near the band.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plate {
    pub seat: Seat,
    pub disc: Disc,
}

/// A thin metal screw beside a puck's disc. It moves the puck so little that it can take out what a hand leaves of the disc.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trimmer {
    /// Counted from 0.
    pub puck: usize,
    /// From that puck's axis.
    pub offset: Point,
    pub diameter: f64,
    pub depth: f64,
    pub travel: [f64; 2],
}

/// Where a plate hangs. Pucks and ports count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Seat {
    /// Midway between two pucks, which couple harder as it goes deeper.
    Between(usize, usize),
    /// Over a port's line, some way from its wall. It loads the line, and so changes the external Q.
    OverFeed { port: usize, inset: f64 },
}

impl Seat {
    /// Its axis, if the structure has its pucks or its port.
    pub fn at(self, structure: &Geometry) -> Option<Point> {
        match self {
            Self::Between(first, second) => {
                let [a, b] = [structure.pucks.get(first)?.at, structure.pucks.get(second)?.at];
                Some([0, 1].map(|i| (a[i] + b[i]) / 2.0))
            }
            Self::OverFeed { port, inset } => {
                let x = if port == 0 { inset } else { structure.housing.length - inset };
                Some([x, structure.ports.get(port)?.gap.middle().im])
            }
        }
    }
}

fn round(at: Point, diameter: f64, span: [f64; 2], material: Material) -> Body {
    Body::new(Footprint::Circle { at, diameter }, span, material)
}

/// From the lid to the top of a puck.
pub(crate) fn headroom(structure: &Geometry, puck: &Puck) -> f64 {
    structure.housing.height - structure.substrate.thickness - puck.lift() - puck.body.height
}

/// The designator of the screw or the disc at a place in its list.
pub(crate) fn tuning_designator(index: usize) -> String {
    format!("TS{}", index + 1)
}

impl Fittings {
    /// The thickness of a glue line, where the spacer is high enough.
    pub const GLUE_LINE: f64 = 0.02;

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the pucks are solid and stand in one open cavity, as the closed forms of a row take them to.
    pub fn is_open_row(&self) -> bool {
        self.partitions.is_empty() && self.bore.is_none() && self.plates.is_empty()
    }

    /// These, with the glue and the adjusters of a model. A disc takes the place of the screw over each puck, and keeps
    /// the gap and the travel that the screw would have over the puck of the `row`.
    pub fn equipped(mut self, model: &Self, row: &Dimensions, structure: &mut Geometry) -> Self {
        let hang = |puck: &Puck| {
            let (disc, taller) = (model.discs.first()?, puck.body.height - row.puck.height);
            let depth = structure.screws[structure.screw_over(puck)?].depth - taller;
            let [shallow, deep] = row.screw_travel.map(|end| end - taller);
            Some(Disc { depth, travel: [shallow.max(disc.thickness + AIR / 2.0), deep], ..*disc })
        };
        let discs = structure.pucks.iter().map(hang).collect::<Option<Vec<_>>>();
        if let Some(discs) = discs.filter(|discs| discs.len() == structure.screws.len()) {
            self.discs = discs;
            structure.screws.clear();
        }
        (self.glue, self.plates, self.trimmers) = (model.glue, model.plates.clone(), model.trimmers.clone());
        for Plate { seat, disc } in &mut self.plates {
            if let Seat::Between(first, second) = *seat {
                let pucks = [first, second].into_iter().filter_map(|puck| structure.pucks.get(puck));
                disc.travel[1] =
                    pucks.fold(disc.travel[1], |deep, puck| deep.min(headroom(structure, puck) - AIR));
            }
        }
        self
    }

    /// Each plate with its designator and its axis: `CS1` onward between the pucks, and `FS1` and `FS2` over the feeds.
    pub fn seated<'a>(&'a self, structure: &'a Geometry) -> impl Iterator<Item = (String, Point, &'a Plate)> {
        self.plates.iter().zip(1..).filter_map(|(plate, number)| {
            let designator = match plate.seat {
                Seat::Between(..) => format!("CS{number}"),
                Seat::OverFeed { port, .. } => format!("FS{}", port + 1),
            };
            Some((designator, plate.seat.at(structure)?, plate))
        })
    }

    /// Each trimmer with its designator and its axis: `VS1` is the vernier of puck 1.
    pub fn placed<'a>(
        &'a self,
        structure: &'a Geometry,
    ) -> impl Iterator<Item = (String, Point, &'a Trimmer)> {
        self.trimmers.iter().filter_map(|trimmer| {
            let axis = structure.pucks.get(trimmer.puck)?.at;
            Some((format!("VS{}", trimmer.puck + 1), [0, 1].map(|i| axis[i] + trimmer.offset[i]), trimmer))
        })
    }

    /// A structure with these in it.
    pub fn geometry(&self, structure: &Geometry) -> Geometry {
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
        for (designator, at, plate) in self.seated(structure) {
            bodies.extend(plate.disc.bodies(at, lid, Material::Metal, designator));
        }
        for (designator, at, trimmer) in self.placed(structure) {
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
