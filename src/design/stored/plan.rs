//! A plan as `design.json` has it, under `plan` and `fittings`.

use serde::{Deserialize, Serialize};

use crate::structure::{Geometry, Housing, Lumped, Port, Puck, Screw, Shape, Substrate, Via};
use crate::topology::adjusters::{Disc, Plate, Trimmer};
use crate::topology::plan::{Component, Dimension, Exit, Partition};
use crate::topology::{Dimensions, Plan};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredPlan {
    structure: StoredStructure,
    nets: Vec<String>,
    components: Vec<Component>,
    exits: Vec<Exit>,
    dimensions: Vec<Dimension>,
}

#[derive(Serialize, Deserialize)]
struct StoredStructure {
    housing: Housing,
    substrate: Substrate,
    pucks: Vec<Puck>,
    screws: Vec<Screw>,
    copper: Vec<Shape>,
    vias: Vec<Via>,
    ports: Vec<Port>,
    lumped: Vec<Lumped>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredFittings {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    partitions: Vec<Partition>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bore: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    discs: Vec<Disc>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    plates: Vec<Plate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trimmers: Vec<Trimmer>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    glue: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    port_widths: Option<[f64; 2]>,
}

impl StoredFittings {
    pub fn of(plan: &Plan) -> Self {
        let Plan { partitions, bore, discs, plates, trimmers, glue, port_widths, .. } = plan.clone();
        Self { partitions, bore, discs, plates, trimmers, glue, port_widths }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl StoredPlan {
    pub fn of(plan: &Plan) -> Self {
        let Plan { structure, nets, components, exits, dimensions, .. } = plan.clone();
        let Geometry { housing, substrate, pucks, screws, copper, vias, ports, lumped, .. } = structure;
        let structure = StoredStructure { housing, substrate, pucks, screws, copper, vias, ports, lumped };
        Self { structure, nets, components, exits, dimensions }
    }

    /// Its sites are not stored, since its tuners are drawn already.
    pub fn open(self, row: Dimensions, fittings: StoredFittings) -> Plan {
        let Self { structure, nets, components, exits, dimensions } = self;
        let StoredStructure { housing, substrate, pucks, screws, copper, vias, ports, lumped } = structure;
        let StoredFittings { partitions, bore, discs, plates, trimmers, glue, port_widths } = fittings;
        let structure =
            Geometry { pucks, screws, copper, vias, ports, lumped, ..Geometry::empty(housing, substrate) };
        Plan {
            nets,
            components,
            exits,
            dimensions,
            partitions,
            bore,
            discs,
            plates,
            trimmers,
            glue,
            port_widths,
            ..Plan::new(structure, row)
        }
    }
}
