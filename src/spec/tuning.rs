//! Resolves the `tuning` section: a diode from the table or from the user, and a bias that it can take.

use serde::Deserialize;

use super::refusal::{built_in, refuse};
use super::types::Supply;
use super::{Spec, Tuning};
use crate::numeric::evenly;
use crate::parts::{CapacitanceLaw, FabRules, Package, Part, Varactor, VaractorPart};
use crate::units::{Capacitance, Frequency, Inductance, Length, Power, Resistance, Voltage};
use crate::{Error, Result};

const DIODE: &str = "tuning.varactor";
/// What a spec holds until the designer has chosen.
const USUAL_DIODE: &str = "SMV1405";
const USUAL_TUNER: &str = "loop";
/// The share of the bias at which one more point leaves room for a swing.
const NEAR_THE_TOP: f64 = 0.9;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenTuning {
    range: Frequency,
    varactor: Option<GivenVaractor>,
    bias: Option<[Voltage; 2]>,
    supply: Option<Supply>,
    tuner: Option<String>,
    power: Option<Power>,
    track_width: Option<Length>,
    steps: usize,
}

impl GivenTuning {
    pub fn resolve(self, centre: Frequency, fab: &FabRules, warnings: &mut Vec<Error>) -> Result<Tuning> {
        if self.range >= centre {
            let cause = format!("{} is not less than the centre, {centre}", self.range);
            return Err(refuse(
                "tuning.range",
                cause,
                "give the span of the centre, which is seldom over 1 %",
            ));
        }
        if let Some(width) = self.track_width.filter(|width| *width < fab.min_track) {
            let cause = format!("{width} is below the fab's limit of {}", fab.min_track);
            return Err(refuse("tuning.track_width", cause, "widen the track, or lower `fab.min_track`"));
        }
        let varactor = match self.varactor {
            Some(given) => given.resolve(self.bias.map(|[_, high]| high), warnings)?,
            None => built_in::<VaractorPart>(USUAL_DIODE)?.varactor(),
        };
        let (bias, tuner) =
            (bias(self.bias, &varactor)?, self.tuner.as_deref().unwrap_or(USUAL_TUNER).trim().to_lowercase());
        let bias_limits = self.bias.is_none().then_some(bias);
        let Self { range, track_width, steps, power, supply, .. } = self;
        Ok(Tuning { tuner, varactor, bias, bias_limits, range, track_width, steps, power, supply })
    }
}

impl Tuning {
    /// This with each built-in diode that takes its bias, and whose pads a fab can etch.
    pub(crate) fn with_each_diode(&self, fab: &FabRules) -> Vec<Self> {
        let given = (self.bias_limits != Some(self.bias)).then_some(self.bias);
        let with = |varactor: Varactor| {
            let (Package { pad, pitch, .. }, bias) = (&varactor.package, bias(given, &varactor).ok()?);
            let is_etched = pitch.mm() - pad[0].mm() >= fab.min_space.mm() && pad[1] >= fab.min_track;
            let bias_limits = self.bias_limits.map(|_| bias);
            is_etched.then(|| Self { varactor, bias, bias_limits, ..self.clone() })
        };
        let made = VaractorPart::table().iter().filter(|entry| !entry.part.obsolete);
        made.filter_map(|entry| with(entry.part.varactor())).collect()
    }

    /// The biases whose responses are written out.
    pub(crate) fn step_volts(&self) -> impl Iterator<Item = f64> {
        evenly(self.bias[0].volts(), self.bias[1].volts(), self.steps)
    }

    /// A few biases across all that the filter may use, closest at the low end, where the capacitance changes fastest.
    pub(crate) fn bias_points(&self) -> Vec<Voltage> {
        let [low, high] = self.bias_limits.unwrap_or(self.bias).map(Voltage::volts);
        let shares = evenly(0.0, 1.0, 9).map(|share| share * share).chain(self.power.map(|_| NEAR_THE_TOP));
        let inner = shares.map(|share| ((low + (high - low) * share) * 10.0).round() / 10.0);
        let mut points: Vec<f64> = inner.filter(|&volts| low < volts && volts < high).collect();
        points.dedup();
        [&[low], &points[..], &[high]].concat().into_iter().map(Voltage::from_volts).collect()
    }

    /// Those of them that lie within its bias.
    pub(crate) fn used_points(&self) -> Vec<Voltage> {
        self.bias_points().into_iter().filter(|point| (self.bias[0]..=self.bias[1]).contains(point)).collect()
    }
}

impl Spec {
    pub(crate) fn has_separate_supplies(&self) -> bool {
        self.tuning.as_ref().is_some_and(|tuning| tuning.supply == Some(Supply::Separate))
    }
}

fn bias(given: Option<[Voltage; 2]>, varactor: &Varactor) -> Result<[Voltage; 2]> {
    let [least, most] = match table_span(&varactor.law) {
        Some([first, last]) if last < varactor.max_bias => [first, last],
        Some([first, _]) => [first, varactor.max_bias],
        None => [Voltage::from_volts(0.0), varactor.max_bias],
    };
    let [low, high] = given.unwrap_or([least, most]);
    let (cause, remedy) = if low >= high {
        (format!("the bias runs from {low} to {high}"), "give a lower voltage, then a higher".to_owned())
    } else if high > varactor.max_bias {
        let cause = format!("{high} is above the diode's limit of {}", varactor.max_bias);
        (cause, format!("end the bias at {most} or less, or choose another varactor"))
    } else if low < least || high > most {
        let cause = format!("the diode's table covers only {least} to {most}");
        (cause, "keep the bias within it, or extend the table".to_owned())
    } else if varactor.capacitance(high) >= varactor.capacitance(low) {
        let cause = format!("the diode's capacitance does not change between {low} and {high}");
        (cause, "widen the bias, or check the diode's figures".to_owned())
    } else {
        return Ok([low, high]);
    };
    Err(refuse("tuning.bias", cause, remedy))
}

fn table_span(law: &CapacitanceLaw) -> Option<[Voltage; 2]> {
    let CapacitanceLaw::Table(points) = law else { return None };
    Some([points.first()?.0, points.last()?.0])
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenVaractor {
    part: Option<String>,
    name: Option<String>,
    manufacturer: Option<String>,
    part_number: Option<String>,
    cjo: Option<Capacitance>,
    vj: Option<Voltage>,
    m: Option<f64>,
    cp: Option<Capacitance>,
    table: Option<Vec<(Voltage, Capacitance)>>,
    resistance: Option<Resistance>,
    inductance: Option<Inductance>,
    max_bias: Option<Voltage>,
    package: Option<String>,
}

impl GivenVaractor {
    fn resolve(self, highest_bias: Option<Voltage>, warnings: &mut Vec<Error>) -> Result<Varactor> {
        let part = self.part.as_deref().map(built_in::<VaractorPart>).transpose()?;
        let law = self.law(part.map(|part| &part.law))?;
        let own_package = part.map(|part| part.package.as_str());
        let package: &Package = built_in(self.package.as_deref().or(own_package).unwrap_or("SC-79"))?;
        if let (Some(VaractorPart { name, caveat: Some(caveat), .. }), None) = (part, &self.package) {
            warnings.push(refuse(
                DIODE,
                format!("{name}: {caveat}"),
                "give its `package`, and its `inductance` if that differs",
            ));
        }
        // A maker's number names the package too, so it does not carry over to another.
        let own_number =
            part.filter(|part| part.package == package.name).map(|part| part.part_number.clone());
        let name = self.name.or(part.map(|part| part.name.clone())).or(self.part_number.clone());
        // Another number may be another maker's, though the figures are the built-in diode's.
        let made_as = self.part_number.as_deref().map_or(part, VaractorPart::find);
        let max_bias = self.max_bias.or(part.map(|part| part.max_bias));
        Ok(Varactor {
            name: name.unwrap_or_else(|| "varactor".to_owned()),
            manufacturer: self.manufacturer.or(made_as.map(|part| part.manufacturer.clone())),
            part_number: self.part_number.or(own_number),
            resistance: self
                .resistance
                .or(part.map(|part| part.resistance))
                .ok_or_else(|| missing("resistance"))?,
            inductance: self.inductance.or(package.inductance).ok_or_else(|| missing("inductance"))?,
            max_bias: (max_bias.or(table_span(&law).map(|[_, last]| last)).or(highest_bias))
                .ok_or_else(|| missing("max_bias"))?,
            package: package.clone(),
            law,
        })
    }

    fn law(&self, base: Option<&CapacitanceLaw>) -> Result<CapacitanceLaw> {
        let has_junction = self.cjo.is_some() || self.vj.is_some() || self.m.is_some() || self.cp.is_some();
        match (&self.table, base) {
            (Some(_), _) if has_junction => Err(refuse(
                "tuning.varactor.table",
                "both a table and a law give the capacitance",
                "keep `table`, or `cjo`, `vj`, `m` and `cp`",
            )),
            (Some(points), _) => table(points),
            (None, Some(law)) if !has_junction => Ok(law.clone()),
            (None, Some(&CapacitanceLaw::Junction { cjo, vj, m, cp })) => Ok(CapacitanceLaw::Junction {
                cjo: self.cjo.unwrap_or(cjo),
                vj: self.vj.unwrap_or(vj),
                m: self.m.unwrap_or(m),
                cp: self.cp.unwrap_or(cp),
            }),
            (None, None) if !has_junction => Err(refuse(
                DIODE,
                "the diode has no capacitance",
                "give a `part`, a `table`, or `cjo`, `vj` and `m`",
            )),
            (None, _) => Ok(CapacitanceLaw::Junction {
                cjo: self.cjo.ok_or_else(|| missing("cjo"))?,
                vj: self.vj.ok_or_else(|| missing("vj"))?,
                m: self.m.ok_or_else(|| missing("m"))?,
                cp: self.cp.unwrap_or(Capacitance::from_pf(0.0)),
            }),
        }
    }
}

fn missing(key: &str) -> Error {
    refuse(DIODE, format!("`{key}` is missing"), "add it from the diode's data sheet")
}

fn table(points: &[(Voltage, Capacitance)]) -> Result<CapacitanceLaw> {
    if points.len() < 2 {
        let remedy = "write it as [[0 V, 2.2 pF], [20 V, 0.3 pF]], with more points between";
        return Err(refuse("tuning.varactor.table", "a table needs at least 2 points", remedy));
    }
    for (i, &[(last_bias, last), (bias, capacitance)]) in points.array_windows().enumerate() {
        let cause = if bias <= last_bias {
            format!("{bias} does not come after {last_bias}")
        } else if capacitance > last {
            format!("{capacitance} at {bias} is more than {last} at {last_bias}")
        } else {
            continue;
        };
        let remedy = "list the points by rising bias; a varactor's capacitance then falls";
        return Err(refuse(&format!("tuning.varactor.table[{}]", i + 1), cause, remedy));
    }
    Ok(CapacitanceLaw::Table(points.to_vec()))
}
