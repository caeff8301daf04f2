//! From a measured response to the turns of the screws that bring a built filter to its design.
//!
//! ```text
//! Sweep --Data--> a few dozen points --diagnose--> Diagnosis, in the circuit's terms --advise--> Advice
//! ```

mod advice;
mod data;
mod diagnosis;
#[cfg(test)]
mod tests;

pub(crate) use advice::Advice;

use crate::design::Design;
use crate::measure::Sweep;
use crate::network::Scale;
use crate::units::{Frequency, Voltage};
use crate::{Error, Result};

/// How the filter was set when it was measured.
#[derive(Debug, Clone, Default)]
pub(crate) struct State {
    /// `None` is the centre bias.
    pub bias_v: Option<f64>,
    /// The depth of each screw in mm, if known.
    pub depths: Vec<f64>,
}

pub(crate) fn tune(design: &Design, sweep: &Sweep, state: &State) -> Result<Advice> {
    let (filter, order, width) = (&design.spec.filter, design.network.order, design.ideal_width());
    design.require_true_circuit()?;
    let sensitivities = design.sensitivities()?;
    let deepest = sensitivities.depths()[1];
    if !(state.depths.is_empty()
        || state.depths.len() == order && state.depths.iter().all(|depth| (0.0..=deepest).contains(depth)))
    {
        return Err(Error::input(format!(
            "--depths needs {order} depths from 0 to {deepest:.2} mm, one for each screw"
        )));
    }
    let bias = state.bias_v.map_or(design.bias(None), Voltage::from_volts);
    if let Some([low, high]) = design.spec.tuning.as_ref().map(|tuning| tuning.bias)
        && !(low.volts()..=high.volts()).contains(&bias.volts())
    {
        return Err(Error::input(format!("a bias of {bias} is outside the design's {low} to {high}")));
    }
    if sweep.ohms.iter().flatten().any(|ohms| (ohms / filter.impedance.ohms() - 1.0).abs() > 0.01) {
        return Err(Error::input(format!(
            "the measurement is not referred to the design's {}",
            filter.impedance
        ))
        .with_hint("set the analyser's port impedance to that, and save it again"));
    }
    let mean = |bias| (0..order).map(|puck| design.circuit.tuned_hz(puck, bias)).sum::<f64>() / order as f64;
    let centre = Frequency::from_hz(filter.centre.hz() + mean(bias) - mean(design.bias(None)));
    let scale = Scale { fractional_bandwidth: width / filter.centre.hz(), bias };
    let diagnosis = diagnosis::diagnose(design, &data::Data::new(sweep, centre, width)?, scale)?;
    Ok(Advice::new(design, &sensitivities, &diagnosis, &state.depths))
}
