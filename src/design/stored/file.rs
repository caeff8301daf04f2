//! The keys of `design.json`, and how a design is put into them and taken out.

use serde::{Deserialize, Serialize};

use super::FIRST_WITH_YIELD;
use super::network::{StoredCircuit, StoredNetwork};
use super::plan::{StoredFittings, StoredPlan};
use super::spec::StoredSpec;
use crate::design::schedule::Separate;
use crate::design::sensitivity::Sensitivities;
use crate::design::solved::{Loss, LotSpot, Path, Solved, Wide};
use crate::design::{Design, Fidelity, Schedule, Step};
use crate::network::Rational;
use crate::topology::Dimensions;

#[derive(Serialize, Deserialize)]
pub(super) struct File {
    format: u32,
    fidelity: Fidelity,
    spec: StoredSpec,
    network: StoredNetwork,
    tuning: Option<StoredSchedule>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trade: Vec<[f64; 2]>,
    warnings: Vec<String>,
    dimensions: Dimensions,
    circuit: StoredCircuit,
    plan: StoredPlan,
    #[serde(default, skip_serializing_if = "StoredFittings::is_empty")]
    fittings: StoredFittings,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    choices: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    given: Option<StoredSpec>,
    solved: Option<StoredSolved>,
    sensitivities: Option<Sensitivities>,
}

impl File {
    /// In the format that the design was made in.
    pub fn of(design: &Design) -> Self {
        let format = design.format;
        Self {
            format,
            fidelity: design.fidelity,
            spec: StoredSpec::of(&design.spec, format),
            network: StoredNetwork::of(&design.network),
            tuning: design.tuning.as_ref().map(StoredSchedule::of),
            trade: design.trade.clone(),
            warnings: design.warnings.clone(),
            dimensions: design.plan.row.clone(),
            circuit: StoredCircuit::of(&design.circuit),
            plan: StoredPlan::of(&design.plan),
            fittings: StoredFittings::of(&design.plan),
            choices: design.choices.clone(),
            given: design.given.as_deref().map(|given| StoredSpec::of(given, format)),
            solved: design.solved.as_ref().map(|solved| StoredSolved::of(solved, format)),
            sensitivities: design.sensitivities.clone(),
        }
    }

    /// The design, or why there can be none.
    pub fn open(self) -> Result<Design, String> {
        Ok(Design {
            format: self.format,
            fidelity: self.fidelity,
            spec: self.spec.open(self.format),
            network: self.network.open()?,
            tuning: self.tuning.map(StoredSchedule::open),
            trade: self.trade,
            warnings: self.warnings,
            circuit: self.circuit.open()?,
            plan: self.plan.open(self.dimensions, self.fittings),
            choices: self.choices,
            given: self.given.map(|given| Box::new(given.open(self.format))),
            solved: self.solved.map(StoredSolved::open),
            sensitivities: self.sensitivities,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredSchedule {
    centre_bias_v: f64,
    #[serde(flatten)]
    centre: StoredSupplies,
    steps: Vec<StoredStep>,
}

#[derive(Serialize, Deserialize)]
struct StoredStep {
    bias_v: f64,
    varactor_pf: f64,
    centre_hz: f64,
    #[serde(flatten)]
    supplies: StoredSupplies,
}

#[derive(Default, Serialize, Deserialize)]
struct StoredSupplies {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    biases_v: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    varactors_pf: Vec<f64>,
}

impl StoredSchedule {
    fn of(schedule: &Schedule) -> Self {
        let mut separate = schedule.separate.iter().cloned();
        let mut next = || {
            let Separate { biases_v, varactors_pf } = separate.next().unwrap_or_default();
            StoredSupplies { biases_v, varactors_pf }
        };
        let centre = next();
        let step = |&Step { bias_v, varactor_pf, centre_hz }| StoredStep {
            bias_v,
            varactor_pf,
            centre_hz,
            supplies: next(),
        };
        Self {
            centre_bias_v: schedule.centre_bias_v,
            centre,
            steps: schedule.steps.iter().map(step).collect(),
        }
    }

    fn open(self) -> Schedule {
        let opened = |StoredSupplies { biases_v, varactors_pf }| Separate { biases_v, varactors_pf };
        let (mut steps, mut separate) = (Vec::new(), vec![opened(self.centre)]);
        for StoredStep { bias_v, varactor_pf, centre_hz, supplies } in self.steps {
            steps.push(Step { bias_v, varactor_pf, centre_hz });
            separate.push(opened(supplies));
        }
        Schedule { centre_bias_v: self.centre_bias_v, steps, separate }
    }
}

/// The first path has its keys here, and the others are in a list.
#[derive(Serialize, Deserialize)]
struct StoredSolved {
    meets_spec: bool,
    response: Rational,
    steps: Vec<Rational>,
    nearest_spurious_hz: Option<f64>,
    losses: Vec<Loss>,
    field_svg: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wide: Option<Wide>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    port_lines_db: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    others: Vec<StoredPath>,
    #[serde(default, rename = "yield", skip_serializing_if = "Option::is_none")]
    tuned_yield: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lots: Vec<LotSpot>,
}

#[derive(Serialize, Deserialize)]
struct StoredPath {
    response: Rational,
    wide: Option<Wide>,
}

impl StoredSolved {
    fn of(solved: &Solved, format: u32) -> Self {
        let Solved {
            meets_spec, mut paths, nearest_spurious_hz, losses, field_svg, port_lines_db, lots, ..
        } = solved.clone();
        let Path { response, steps, wide } = paths.remove(0);
        let others =
            paths.into_iter().map(|Path { response, wide, .. }| StoredPath { response, wide }).collect();
        // An earlier format's yield is found each time that it is opened.
        let tuned_yield = solved.tuned_yield.filter(|_| format >= FIRST_WITH_YIELD);
        Self {
            meets_spec,
            response,
            steps,
            nearest_spurious_hz,
            losses,
            field_svg,
            wide,
            port_lines_db,
            others,
            tuned_yield,
            lots,
        }
    }

    fn open(self) -> Solved {
        let Self {
            meets_spec,
            response,
            steps,
            nearest_spurious_hz,
            losses,
            field_svg,
            wide,
            port_lines_db,
            others,
            tuned_yield,
            lots,
        } = self;
        let others = others.into_iter().map(|StoredPath { response, wide }| Path {
            response,
            steps: Vec::new(),
            wide,
        });
        let paths = [Path { response, steps, wide }].into_iter().chain(others).collect();
        Solved {
            meets_spec,
            paths,
            nearest_spurious_hz,
            losses,
            field_svg,
            port_lines_db,
            tuned_yield,
            lots,
            awaits_wide: false,
        }
    }
}
