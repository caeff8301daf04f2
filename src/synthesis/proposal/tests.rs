use super::*;
use crate::network::{CouplingMatrix, Level, Prototype, loss_db};
use crate::numeric::evenly;
use crate::spec::Spec;
use crate::synthesis::Zeros;

const Q: f64 = 7000.0;

fn lossy(spec: &Spec) -> Demand<'_> {
    let mut demand = Demand::new(spec, 0);
    (demand.unloaded_q, demand.line_loss_db, demand.guard_hz) = (Q, 0.1, 3e5);
    demand
}

/// Whether a proposal's own coupling matrix meets each requirement.
fn holds(demand: &Demand, found: &Proposal) -> bool {
    let matrix = CouplingMatrix::new(&found.filter, &(&found.ideal).into(), Q);
    demand.requirements.iter().all(|each| {
        let (path, [from, to]) =
            ((usize::from(each.level() != Some(Level::ReturnLoss)), 0), demand.spans_hz(each)[0]);
        evenly(from, to, 401)
            .all(|hz| each.bound.unwrap().margin(loss_db(matrix.clamped(hz).schur(2)[path])) > 0.0)
    })
}

#[test]
fn zeros_save_resonators_and_each_network_meets_its_mask() {
    let pass = "pass: [{from: 3610 MHz, to: 3630 MHz, loss: 2 dB, return_loss: 15 dB}]";
    let (below, above) = (
        "{from: 3500 MHz, to: 3598 MHz, at_least: 30 dB}",
        "{from: 3642 MHz, to: 3750 MHz, at_least: 30 dB}",
    );
    // Without zeros, Chebyshev's formula gives n ≥ acosh(10^(47/20)) / acosh(2.2) = 4.3 for 17 dB of return loss.
    for (stops, allowed, expected) in [
        (format!("{below}, {above}"), &Zeros::ALL[..1], (5, 0)),
        (format!("{below}, {above}"), &Zeros::ALL[..], (4, 2)),
        (below.replace("30 dB", "25 dB"), &Zeros::ALL[..], (3, 1)),
        (above.replace("30 dB", "25 dB"), &Zeros::ALL[..], (3, 1)),
    ] {
        let spec = Spec::from_yaml(&format!("filter: {{{pass}, stop: [{stops}]}}")).unwrap();
        let demand = lossy(&spec);
        let each = (1..=12).flat_map(|order| allowed.iter().map(move |zeros| (order, zeros)));
        let mut proposals = each.filter_map(|(order, zeros)| {
            Some(propose(&demand, order, zeros.sections(&demand, order)?, Aim::Margin))
        });
        let found = proposals.find(|each| each.margin >= 0.0).unwrap();
        assert_eq!((found.ideal.order, found.ideal.zeros.hz.len()), expected, "{stops}");
        assert!(holds(&demand, &found), "{stops}");
    }
}

#[test]
fn the_gentlest_network_couples_less_and_still_meets_its_mask() {
    for filter in [
        "{pass: {from: 3600 MHz, to: 3640 MHz, return_loss: 12 dB}, stop: {from: 3800 MHz, to: 3850 MHz, at_least: 20 dB}}",
        "{pass: [3400-3550 MHz, 3700-3800 MHz], stop: {from: 3617 MHz, to: 3623 MHz, at_least: 25 dB}}",
    ] {
        let spec = Spec::from_yaml(&format!("filter: {filter}")).unwrap();
        let demand = lossy(&spec);
        let [ample, gentlest] = [Aim::Margin, Aim::Gentlest].map(|aim| propose(&demand, 3, Vec::new(), aim));
        let feed = |found: &Proposal| crate::network::Network::from(&found.ideal).strengths()[0];
        assert!(feed(&gentlest) < 0.95 * feed(&ample) && holds(&demand, &gentlest), "{filter}");
    }
}

#[test]
fn the_network_with_far_zeros_has_a_weaker_cross_coupling_and_still_meets_its_mask() {
    let yaml = "filter: {pass: {from: 3610 MHz, to: 3630 MHz, return_loss: 15 dB}, stop: {from: 3660 MHz, to: 3750 MHz, at_least: 35 dB}}";
    let spec = Spec::from_yaml(yaml).unwrap();
    let demand = lossy(&spec);
    let triplet = Zeros::ALL.iter().find_map(|zeros| zeros.sections(&demand, 3).filter(|it| it.len() == 1));
    let [ample, far] =
        [Aim::Margin, Aim::FarZeros].map(|aim| propose(&demand, 3, triplet.clone().unwrap(), aim));
    let weakest = |found: &Proposal| {
        Network::from(&found.ideal).couplings.iter().map(|each| each.k.abs()).fold(1.0, f64::min)
    };
    assert!(weakest(&far) < 0.8 * weakest(&ample) && holds(&demand, &far));
}

#[test]
fn a_notch_is_found_wherever_its_stopband_lies_between_the_passbands() {
    // Lossless, Chebyshev's formula gives n ≥ acosh(10^(49/20)) / acosh(4.3 / 1.1) = 3.1 for 15 dB of return loss.
    for stop in ["from: 1861.3 MHz, to: 1862.9 MHz", "from: 1874.4 MHz, to: 1876 MHz"] {
        let yaml = format!(
            "filter: {{pass: [1800-1857.5 MHz, 1879.8-1935 MHz], stop: {{{stop}, at_least: 33 dB}}}}"
        );
        let spec = Spec::from_yaml(&yaml).unwrap();
        let demand = lossy(&spec);
        let found = propose(&demand, 4, Vec::new(), Aim::Margin);
        assert!(found.margin >= 0.0 && holds(&demand, &found), "{stop}");
    }
}

#[test]
fn the_best_matched_network_reflects_less_and_still_meets_its_mask() {
    let yaml = "filter: {pass: {from: 3600 MHz, to: 3640 MHz, return_loss: 12 dB}, stop: {from: 3800 MHz, to: 3850 MHz, at_least: 20 dB}}";
    let spec = Spec::from_yaml(yaml).unwrap();
    let demand = lossy(&spec);
    let [ample, matched] = [Aim::Margin, Aim::Match].map(|aim| propose(&demand, 3, Vec::new(), aim));
    let return_loss = |found: &Proposal| Prototype::new(found.filter.response, 3).return_loss_db();
    assert!(return_loss(&matched) > return_loss(&ample) + 3.0 && holds(&demand, &matched));
}
