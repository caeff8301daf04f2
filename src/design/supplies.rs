//! The bias of each puck, where each has a supply of its own.

use super::Design;
use super::schedule::Separate;
use crate::network::Tracking;
use crate::units::Voltage;

/// A bias is listed to this many steps in a volt.
const STEPS_PER_VOLT: f64 = 1e3;

impl Design {
    /// Each puck's bias at a step, or with `None` at the centre setting. It is empty if the supply is common.
    pub(crate) fn biases(&self, step: Option<usize>) -> Vec<Voltage> {
        let listed =
            |bias: Voltage| Voltage::from_volts((bias.volts() * STEPS_PER_VOLT).round() / STEPS_PER_VOLT);
        let pucks = (0..self.network.order).filter(|_| self.spec.has_separate_supplies());
        pucks.map(|puck| listed(self.circuit.own_bias(puck, self.bias(step)))).collect()
    }

    /// Gives the tuners their tracking, from the first puck's on.
    pub(super) fn track(&mut self, tracking: &[Tracking]) {
        for (tuner, &own) in self.circuit.tuners_mut().zip(tracking) {
            tuner.tracking = Some(own);
        }
    }

    /// Writes each puck's bias and each varactor's capacitance into the schedule, if the supplies are separate.
    pub(super) fn list_supplies(&mut self) {
        let at = |step: Option<usize>| {
            let structure =
                self.plan.structure.with_varactors_of_pucks(&self.circuit.varactors_pf(self.bias(step)));
            Separate {
                biases_v: self.biases(step).into_iter().map(Voltage::volts).collect(),
                varactors_pf: structure
                    .lumped
                    .iter()
                    .filter(|it| it.varactor)
                    .filter_map(|it| it.c_pf)
                    .collect(),
            }
        };
        if self.spec.has_separate_supplies() {
            let separate: Vec<_> = self.settings().map(at).collect();
            self.tuning.iter_mut().for_each(|schedule| schedule.separate.clone_from(&separate));
        }
    }
}
