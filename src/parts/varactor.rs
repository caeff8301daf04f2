//! Tuning diodes: capacitance against reverse bias, in series with a resistance and an inductance.

use serde::{Deserialize, Serialize};

use super::{Package, Part};
use crate::units::{Capacitance, Inductance, Resistance, Voltage};

/// A tuning diode.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Varactor {
    /// As a schematic shows it.
    pub name: String,
    /// Who makes it, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) manufacturer: Option<String>,
    /// The maker's number, where one is known.
    pub part_number: Option<String>,
    /// Its capacitance against bias, which always falls.
    pub law: CapacitanceLaw,
    /// In series.
    pub resistance: Resistance,
    /// In series, the package's included.
    pub inductance: Inductance,
    /// The greatest reverse bias.
    pub max_bias: Voltage,
    /// Its body and pads.
    pub package: Package,
}

/// How a diode's capacitance follows its reverse bias.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CapacitanceLaw {
    /// C(V) = `cjo` / (1 + V / `vj`)^`m` + `cp`.
    Junction {
        /// The junction's capacitance with no bias.
        cjo: Capacitance,
        /// The junction's potential.
        vj: Voltage,
        /// The grading exponent.
        m: f64,
        /// The fixed capacitance beside the junction.
        cp: Capacitance,
    },
    /// Points in rising order of bias, joined by a monotone cubic and held level beyond the ends.
    Table(Vec<(Voltage, Capacitance)>),
}

impl Varactor {
    /// The forward voltage at which a silicon junction begins to conduct. One of GaAs bears more.
    pub(crate) const KNEE_V: f64 = 0.3;

    /// How far it may swing from a bias, in volts: forward until it conducts, and backward to its rating.
    pub(crate) fn room(&self, bias: Voltage) -> [f64; 2] {
        [bias.volts() + Self::KNEE_V, self.max_bias.volts() - bias.volts()]
    }

    /// The capacitance at a reverse bias. A forward bias counts as none.
    pub fn capacitance(&self, bias: Voltage) -> Capacitance {
        let volts = bias.volts().max(0.0);
        Capacitance::from_pf(match &self.law {
            CapacitanceLaw::Junction { cjo, vj, m, cp } => {
                cjo.pf() / libm::pow(1.0 + volts / vj.volts(), *m) + cp.pf()
            }
            CapacitanceLaw::Table(points) => interpolate(points, volts),
        })
    }

    /// Multiplies its capacitance at every bias.
    pub(crate) fn scale(&mut self, factor: f64) {
        let scale =
            |capacitance: &mut Capacitance| *capacitance = Capacitance::from_pf(capacitance.pf() * factor);
        match &mut self.law {
            CapacitanceLaw::Junction { cjo, cp, .. } => [cjo, cp].into_iter().for_each(scale),
            CapacitanceLaw::Table(points) => points.iter_mut().for_each(|point| scale(&mut point.1)),
        }
    }
}

/// Hermite interpolation with the slopes of Fritsch and Butland (1984), which cannot overshoot.
fn interpolate(points: &[(Voltage, Capacitance)], volts: f64) -> f64 {
    let (x, y) = (|i: usize| points[i].0.volts(), |i: usize| points[i].1.pf());
    let above = points.partition_point(|point| point.0.volts() <= volts);
    if above == 0 || above == points.len() {
        return points.get(above.saturating_sub(1)).map_or(f64::NAN, |point| point.1.pf());
    }
    let width = |i: usize| x(i + 1) - x(i);
    let secant = |i: usize| (y(i + 1) - y(i)) / width(i);
    // At an end, the slope of the parabola through three points, kept from turning the curve back.
    let end_slope = |near: usize, far: usize| {
        let slope = secant(near) + (secant(near) - secant(far)) * width(near) / (width(near) + width(far));
        if slope * secant(near) > 0.0 { slope } else { 0.0 }
    };
    let slope = |i: usize| match i {
        _ if points.len() == 2 => secant(0),
        0 => end_slope(0, 1),
        _ if i + 1 == points.len() => end_slope(i - 1, i - 2),
        _ if secant(i - 1) * secant(i) <= 0.0 => 0.0,
        _ => {
            let (left, right) = (2.0 * width(i) + width(i - 1), width(i) + 2.0 * width(i - 1));
            (left + right) / (left / secant(i - 1) + right / secant(i))
        }
    };
    let i = above - 1;
    let t = (volts - x(i)) / width(i);
    let bulge = (1.0 - t) * (slope(i) - secant(i)) - t * (slope(i + 1) - secant(i));
    y(i) + width(i) * t * (secant(i) + (1.0 - t) * bulge)
}

/// A row of the built-in table, which names its package.
#[derive(Debug, Deserialize)]
pub(crate) struct VaractorPart {
    pub name: String,
    pub manufacturer: String,
    pub part_number: String,
    pub law: CapacitanceLaw,
    pub resistance: Resistance,
    pub max_bias: Voltage,
    pub package: String,
    /// What a user of this part should be told.
    pub caveat: Option<String>,
    /// Whether it is no longer made, and so is never chosen.
    #[serde(default)]
    pub obsolete: bool,
}

impl VaractorPart {
    /// The diode, with its package looked up.
    pub fn varactor(&self) -> Varactor {
        let package = Package::find(&self.package).expect("a test resolves every built-in varactor");
        Varactor {
            name: self.name.clone(),
            manufacturer: Some(self.manufacturer.clone()),
            part_number: Some(self.part_number.clone()),
            law: self.law.clone(),
            resistance: self.resistance,
            inductance: package.inductance.unwrap_or(Inductance::from_nh(0.0)),
            max_bias: self.max_bias,
            package: package.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pf(name: &str, volts: f64) -> f64 {
        VaractorPart::find(name).unwrap().varactor().capacitance(Voltage::from_volts(volts)).pf()
    }

    #[test]
    fn the_thesis_diode_matches_its_table_4_6() {
        assert!((pf("SMV1400-04", 4.0) - 1.0).abs() < 0.005);
        assert!((pf("SMV1400-04", 0.0) / pf("SMV1400-04", 30.0) - 3.5).abs() < 0.02);
    }

    #[test]
    fn a_table_passes_through_its_points_and_agrees_with_scipy_between_them() {
        assert_eq!([0.0, 7.0, 20.0, 25.0].map(|v| pf("SMV2019", v)), [2.22, 0.48, 0.30, 0.30]);
        // From scipy.interpolate.PchipInterpolator on the same table.
        for (volts, expected) in
            [(0.3, 1.9600588235), (4.5, 0.7309435096), (10.7, 0.3683067258), (19.0, 0.305)]
        {
            assert!((pf("SMV2019", volts) - expected).abs() < 1e-9, "{volts} V");
        }
    }

    #[test]
    fn every_built_in_capacitance_falls_with_bias() {
        for entry in VaractorPart::table() {
            let at = |step: u32| pf(&entry.part.name, entry.part.max_bias.volts() * f64::from(step) / 500.0);
            assert!((0..500).all(|step| at(step + 1) < at(step)), "{}", entry.part.name);
        }
    }
}
