//! A filter as the closed forms have it: a design that can be written out, and the seeds of a full one.

use super::{Design, Fidelity, Schedule, Step};
use crate::Result;
use crate::layout::Layout;
use crate::models::microstrip::Microstrip;
use crate::models::wavenumber;
use crate::network::{Network, Scale, Value};
use crate::realisation::sizing::passes::{Sized, Sizer};
use crate::realisation::sizing::refusal::too_lossy;
use crate::realisation::{Brief, Fitted};
use crate::spec::{Spec, Supply};
use crate::synthesis::target::Target;
use crate::synthesis::{Aims, SPARE_RANGE, Synthesised};
use crate::units::Voltage;

#[derive(Clone)]
pub(crate) struct Estimate {
    /// What the seeds draw, with the closed forms' circuit.
    pub design: Design,
    /// Why it may not serve, beyond its figures: a sentence each. The field settles them.
    pub doubts: Vec<String>,
    pub(super) fitted: Fitted,
    pub(super) synthesised: Synthesised,
    /// Its range, over that with weak diodes, if it spares range for those.
    diode_allowance: f64,
}

impl Estimate {
    /// Sizes a filter for the spec that was `given`, and refuses one whose board cannot be made.
    pub fn new(given: &Spec, sizer: &Sizer) -> Result<Self> {
        let (spec, Sized { brief, synthesised, mut circuit, centres_hz, diode_allowance, choices, doubts }) =
            (sizer.spec, sizer.size()?);
        let tuning = spec.tuning.as_ref().map(|tuning| {
            let step = |(bias_v, &centre_hz): (f64, &f64)| Step {
                bias_v,
                varactor_pf: tuning.varactor.capacitance(Voltage::from_volts(bias_v)).pf(),
                centre_hz,
            };
            Schedule::new(brief.bias.volts(), tuning.step_volts().zip(&centres_hz).map(step).collect())
        });
        let fitted = Fitted::new(sizer.realisation, brief)?;
        let plan = fitted.draw(&fitted.seeds(), fitted.brief.bias)?;
        // A plug-in may have fitted another choke.
        if let Some(choke) = plan.choke_ohm(spec.filter.centre) {
            for tuner in circuit.tuners_mut() {
                tuner.choke_ohm = choke;
            }
        }
        let design = Design {
            format: Design::FORMAT,
            fidelity: Fidelity::Estimate,
            spec: spec.clone(),
            // A lone channel's ideal is its prototype, before any allowance for loss.
            network: match &sizer.responses.ideals[..] {
                [only] => Network::from(only),
                _ => synthesised.network.clone(),
            },
            tuning,
            trade: Vec::new(),
            warnings: Vec::new(),
            circuit,
            plan,
            choices,
            given: Some(Box::new(given.clone())),
            solved: None,
            sensitivities: None,
        };
        Layout::new(&design)?;
        Ok(Self { design, doubts, fitted, synthesised, diode_allowance })
    }

    /// The design as `build --quick` gives it, with its doubts as warnings.
    pub fn into_design(self) -> Result<Design> {
        let mut design = self.design;
        design.warnings.extend(self.doubts);
        design.warnings.extend(design.beyond_the_estimate());
        design.trade = design.loss_against_range(&self.synthesised.network).unwrap_or_default();
        design.circuit.port_lines = super::launch::mismatched_lines(&design)?;
        design.list_supplies();
        Ok(design)
    }

    /// What the design loop is to make of it.
    pub(super) fn target(&self, solved_hz: [f64; 2]) -> Result<Target> {
        let (spec, mut diode_allowance) = (&self.design.spec, self.diode_allowance);
        if let (Some(schedule), Some(tuning)) = (&self.design.tuning, &spec.tuning) {
            // No more is asked of the loop than the tuner was sized for.
            diode_allowance =
                diode_allowance.min(schedule.range_hz() / tuning.range.hz() / SPARE_RANGE).max(1.0);
        }
        Aims { spec, synthesised: &self.synthesised, diode_allowance, solved_hz }
            .target()
            .ok_or_else(|| too_lossy(spec))
    }

    /// Changes its brief, and draws its seeds again.
    pub(super) fn redraw(&mut self, change: impl FnOnce(&mut Brief)) -> Result<()> {
        let mut brief = self.fitted.brief.clone();
        change(&mut brief);
        self.fitted = self.fitted.with(brief)?;
        self.design.plan = self.fitted.draw(&self.fitted.seeds(), self.fitted.brief.bias)?;
        Ok(())
    }

    /// Gives its circuit the leads that it would have with another distance from each end wall to its puck.
    pub(super) fn lengthen_leads(&mut self, end: f64) {
        let (design, row) = (&mut self.design, &self.fitted.brief.row);
        let line = Microstrip::new(
            &design.plan.structure.substrate,
            row.line_width,
            wavenumber(design.spec.filter.centre.hz()),
        );
        let scale = Scale { fractional_bandwidth: 1.0, bias: design.bias(None) };
        for (lead, before) in row.ends.into_iter().enumerate() {
            design.circuit.adjust(Value::Phase(lead), line.phase * (end - before), scale);
        }
    }

    /// This estimate with a supply for each puck, if its spec leaves that open.
    pub(super) fn with_separate_supplies(&self) -> Option<Self> {
        let mut separate = self.clone();
        let tuning = separate
            .design
            .spec
            .tuning
            .as_mut()
            .filter(|it| it.supply.is_none() && self.design.network.order > 1)?;
        tuning.supply = Some(Supply::Separate);
        separate.fitted.brief.spec = separate.design.spec.clone();
        separate
            .design
            .choices
            .push("a supply for each puck, since with a common one the filter misses its spec".to_owned());
        Some(separate)
    }
}
