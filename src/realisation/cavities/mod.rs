//! A cavity for each puck. Irises join them, the row folds for each zero, and channels meet at a junction.

mod junction;
mod openings;
mod parameters;

use super::sizing::frame::tidy;
use super::{Brief, Cell, Parameter, Realisation, Sizing};
use crate::network::Network;
use crate::topology::cavities::{Cavities, Opening, Span};
use crate::topology::tuners::Family;
use crate::topology::{Plan, Station, Tuner};
use crate::{Error, Result};
use openings::Openings;

pub(super) struct InCavities;

impl Realisation for InCavities {
    fn name(&self) -> &'static str {
        "cavities"
    }

    fn supports(&self, network: &Network) -> bool {
        !network.has_line() && network.order() > 1 && network.ports() <= 3
    }

    fn takes_tuner(&self, tuner: &dyn Tuner) -> bool {
        // A tuning line is longer than a cavity.
        Family::named(tuner.sized_as()).is_ok_and(|family| family != Family::Line)
    }

    fn takes_rings(&self) -> bool {
        true
    }

    fn size(&self, cell: &Cell, network: &Network) -> Result<Sizing> {
        let (mut sizing, wall) = (cell.fed_row(network)?, cell.thinnest_wall());
        let arms = junction::arms(cell, network, &mut sizing)?;
        sizing.row.stations =
            vec![Station { screw_depth: cell.frame.mid_travel(), tuner: None }; network.order];
        let folds: Vec<[usize; 2]> = network.cross_couplings().map(|coupling| coupling.pucks).collect();
        let span = Span { pitch: tidy(sizing.row.width + wall), wall };
        let mut cavities = Cavities::new(sizing.row.clone(), &folds, span);
        cavities.mirrored = network.is_mirrored();
        if let Some((tee, gap)) = arms {
            cavities.join(gap, tee);
        }

        let wanted = cavities.gaps.iter().map(|gap| network.coupling(gap.pucks[0], gap.pucks[1])).collect();
        let mut openings = Openings { cell, cavities, wanted, wall };
        openings.fit()?;
        for (pull, cavity) in sizing.pulls.iter_mut().zip(openings.cavities.cavities()) {
            *pull += cell.wall_pull(&cavity);
        }
        for gap in &openings.cavities.gaps {
            for (puck, pull) in gap.pucks.into_iter().zip(openings.effect(gap).1) {
                sizing.pulls[puck] += pull;
            }
        }
        let cavities = openings.cavities;
        Ok(Sizing { row: cavities.as_row(), takes_heights: true, choices: choices(&cavities), ..sizing }
            .with(cavities))
    }

    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>> {
        Ok(parameters::listed(brief, &seeds(brief)?).into_iter().map(|(_, parameter)| parameter).collect())
    }

    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan> {
        let mut cavities = seeds(brief)?;
        for ((dimension, _), &value) in parameters::listed(brief, &cavities).into_iter().zip(values) {
            cavities.set(dimension, value);
        }
        cavities.draw(&brief.spec)
    }
}

/// The cavities that were sized, with the brief's pucks and end walls.
fn seeds(brief: &Brief) -> Result<Cavities> {
    let sized: &Cavities = brief.own().ok_or_else(|| Error::input("these cavities were not sized"))?;
    let heights = brief.heights.clone().unwrap_or_else(|| vec![brief.row.puck.height; brief.order()]);
    Ok(Cavities { row: brief.row.clone(), heights, ..sized.clone() })
}

fn choices(cavities: &Cavities) -> Vec<String> {
    let is_walled = cavities.gaps.iter().any(|gap| !matches!(gap.opening, Opening::Clear | Opening::Tee(_)));
    let mut choices = vec![if is_walled {
        "a cavity for each puck, since irises keep the housing's own modes far above the band".to_owned()
    } else {
        "no irises, since the pucks must all but touch to couple so hard".to_owned()
    }];
    for fold in cavities.folds() {
        let [first, last] = fold.pucks.map(|puck| puck + 1);
        let by = if matches!(fold.opening, Opening::Link(_)) { "a printed link" } else { "an iris" };
        let (name, gives) =
            if last - first == 2 { ("triplet", "one zero") } else { ("quadruplet", "a zero on each side") };
        choices.push(format!("a {name}, with {by} from puck {first} to puck {last}, for {gives}"));
    }
    if let Some((_, pucks)) = cavities.tee() {
        let [first, second] = pucks.map(|puck| puck + 1);
        choices.push(format!(
            "a junction between pucks {first} and {second}, whose arms each look open in the other's band"
        ));
    }
    choices
}
