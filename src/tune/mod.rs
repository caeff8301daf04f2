//! From a measured response to the turns of the screws that bring a built filter to its design.
//!
//! ```text
//! Sweep --Data--> a few dozen points --diagnose--> Diagnosis, in the circuit's terms --advise--> Advice
//! ```

mod advice;
mod data;
mod diagnosis;
mod problem;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod trial;

pub(crate) use advice::Advice;

use crate::design::Design;
use crate::measure::Sweep;
use crate::network::Scale;
use crate::spec::FilterKind;
use crate::units::{Frequency, Voltage};
use crate::{Error, Result};

/// A band that is this many bandwidths from its place is fitted where it lies.
const FAR: f64 = 1.0;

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
    let [shallowest, deepest] = sensitivities.depths();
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

    let (mended, strays) = sweep.without_strays().unzip();
    let sweep = mended.as_ref().unwrap_or(sweep);
    let misnamed = filter.kind == FilterKind::Bandpass && sweep.is_lone_peak();
    let (renamed, renaming) = misnamed.then(|| sweep.as_transmission()).flatten().unzip();
    let sweep = renamed.as_ref().unwrap_or(sweep);

    let offset_hz = data::band_hz(sweep, filter.kind, centre, width).map_or(0.0, |hz| hz - centre.hz());
    let data = |shift_hz: f64| data::Data::new(sweep, Frequency::from_hz(centre.hz() + shift_hz), width);
    let round = |shift_hz: f64| {
        let middle = (shift_hz / centre.hz()).ln_1p() / scale.fractional_bandwidth;
        diagnosis::diagnose(design, &data(shift_hz)?, scale, middle).map_err(|misfit| {
            poor_fit(misfit, shift_hz, sensitivities.rise_hz(deepest) > sensitivities.rise_hz(shallowest))
        })
    };
    // One puck that is far out draws the centroid after it, so the fit may be tried in both places.
    let diagnosis = match offset_hz.abs() / width {
        widths if widths > FAR => round(offset_hz).or_else(|error| {
            // What stands out in a sweep that misses the design's band need not be the filter's band.
            data(0.0)?;
            if widths < 2.0 * FAR { round(0.0).or(Err(error)) } else { Err(error) }
        }),
        widths if widths > FAR / 2.0 => round(0.0).or_else(|error| round(offset_hz).or(Err(error))),
        _ => round(0.0),
    }?;
    let mut advice = Advice::new(design, &sensitivities, &diagnosis, &state.depths);
    advice.warnings.extend(strays.into_iter().chain(renaming).map(|warning| warning.message().to_owned()));
    Ok(advice)
}

/// Such as `40.0 MHz high`.
fn high_or_low(offset_hz: f64) -> String {
    format!("{:.1} MHz {}", offset_hz.abs() / 1e6, if offset_hz > 0.0 { "high" } else { "low" })
}

fn poor_fit(misfit: f64, offset_hz: f64, deeper_is_higher: bool) -> Error {
    let cause = format!(
        "the design's circuit does not fit the measurement: they differ by {misfit:.3} in S, so no advice would be sound"
    );
    if offset_hz == 0.0 {
        return Error::infeasible(cause).with_hint(
            "set the screws to the drawing's depths; check that the design and the bias are this filter's, and then the calibration",
        );
    }
    let way = if (offset_hz > 0.0) == deeper_is_higher { "out" } else { "in" };
    let size = if offset_hz > 0.0 { "larger" } else { "smaller" };
    Error::infeasible(format!("the band is about {}, and {cause}", high_or_low(offset_hz))).with_hint(
        format!("check that the design and the bias are this filter's; then turn every screw {way}, or fit {size} pucks"),
    )
}
