//! What is chosen for a mask, and what is left alone.

use crate::design::*;
use crate::layout::{Layout, PartKind};
use crate::search::Search;
use crate::spec::LumpedForm;
use crate::topology::plan::GROUND;

const PASS: &str = "pass: {from: 3610 MHz, to: 3630 MHz, loss: 2 dB, return_loss: 15 dB}";
const BELOW: &str = "{from: 3500 MHz, to: 3598 MHz, at_least: 30 dB}";
const ABOVE: &str = "{from: 3642 MHz, to: 3750 MHz, at_least: 30 dB}";

fn estimated(yaml: &str) -> crate::Result<Design> {
    Design::quick(&Spec::from_yaml(yaml).unwrap())
}

fn meets(design: &Design) -> bool {
    design.figures().iter().all(|figure| figure.met != Some(false))
}

#[test]
fn the_sign_of_a_cross_coupling_follows_the_side_of_its_zero_and_a_negative_one_is_printed() {
    for (stops, order, signs) in [
        (BELOW.replace("30 dB", "25 dB"), 3, [1.0]),
        (ABOVE.replace("30 dB", "25 dB"), 3, [-1.0]),
        (format!("{BELOW}, {ABOVE}"), 4, [-1.0]),
    ] {
        let design = estimated(&format!("filter: {{{PASS}, stop: [{stops}]}}")).unwrap();
        let found: Vec<f64> = design.network.cross_couplings().map(|coupling| coupling.k.signum()).collect();
        assert_eq!((design.network.order, &found[..]), (order, &signs[..]), "{stops}");
        let is_printed = design.plan.nets.iter().any(|net| net == GROUND || net.starts_with("LINK"));
        assert!(meets(&design) && (is_printed || signs[0] > 0.0), "{stops}: {:#?}", design.figures());
        assert!(design.geometry().check().is_ok() && Layout::new(&design).is_ok());
        assert_eq!(Design::from_json(&design.to_json()).unwrap().geometry(), design.geometry());
    }
}

#[test]
fn discs_over_pucks_of_unlike_heights_keep_the_same_gaps() {
    let plan = estimated(include_str!("../../../examples/mask-triplet.yaml")).unwrap().plan;
    let sizes = &plan.row;
    assert!(plan.structure.pucks.iter().any(|puck| (puck.body.height - sizes.puck.height).abs() > 0.1));
    for (puck, disc) in plan.structure.pucks.iter().zip(&plan.discs) {
        assert!((puck.body.height + disc.travel[1] - sizes.puck.height - sizes.screw_travel[1]).abs() < 1e-9);
    }
}

#[test]
fn what_the_spec_fixes_stays_fixed() {
    let fixed = "resonator: {material: BaTi4O9}\nsubstrate: {laminate: RO3003, thickness: 0.762 mm}\nhousing: {height: 15 mm}";
    let spec =
        Spec::from_yaml(&format!("filter: {{{PASS}, stop: [{BELOW}, {ABOVE}], order: 6}}\n{fixed}")).unwrap();
    let design = Design::quick(&spec).unwrap();
    assert!(meets(&design) && design.network.order == 6 && !design.network.has_zeros());
    assert_eq!((&design.spec.resonator, &design.spec.substrate), (&spec.resonator, &spec.substrate));
    assert_eq!((design.plan.structure.housing.height, design.given_like(&spec)), (15.0, spec));
}

#[test]
fn a_shallow_notch_gets_a_better_ceramic_unless_the_spec_names_one() {
    let open = "filter: {type: bandstop, response: butterworth, centre: 7 GHz, bandwidth: 16 MHz, order: 1}";
    let named = format!("{open}\nresonator: {{material: '(Zr,Sn)TiO4'}}\nspacer: {{height: 0.44 mm}}");
    let [open, named] = [open, &named].map(|yaml| estimated(yaml).unwrap());
    assert!(meets(&open) && !meets(&named) && named.spec.resonator.qf < open.spec.resonator.qf);
    assert!(open.choices.iter().any(|choice| choice.contains("the depth is tight")), "{:?}", open.choices);
}

#[test]
fn a_board_that_was_chosen_does_not_pass_for_one_that_the_spec_names() {
    let open = include_str!("../../../examples/mask-3500.yaml");
    let (design, usual) = (estimated(open).unwrap(), Spec::from_yaml(open).unwrap());
    assert!(design.spec.substrate.thickness > usual.substrate.thickness && design.plan.bore.is_some());
    let named =
        Spec::from_yaml(&format!("{open}substrate: {{thickness: {}}}", usual.substrate.thickness)).unwrap();
    assert!(design.given_like(&usual) == usual && design.given_like(&named) != named);
    let named = Spec::from_yaml(&format!("{open}connector: {}", usual.connector.name)).unwrap();
    assert!(design.spec.connector != usual.connector && design.given_like(&named) != named);
    let own =
        Spec::from_yaml(&format!("{open}substrate: {{thickness: {}}}", design.spec.substrate.thickness))
            .unwrap();
    assert_eq!(design.given_like(&own), own);
}

#[test]
fn a_jack_that_is_named_stays_though_it_is_the_default() {
    let named = include_str!("../../../tests/faults/connector-swapped.yaml");
    let (open, _) = named.split_once("connector:").unwrap();
    assert_eq!(Spec::from_yaml(open).unwrap().connector, Spec::from_yaml(named).unwrap().connector);
    for (yaml, number) in [(named, "142-0701-881"), (open, "142-0701-801")] {
        let layout = Layout::new(&estimated(yaml).unwrap()).unwrap();
        let jacks = layout.parts.iter().filter(|part| part.kind == PartKind::Jack);
        assert_eq!(jacks.map(|jack| jack.part_number.as_deref()).collect::<Vec<_>>(), [Some(number); 2]);
    }
}

#[test]
fn a_norton_ladder_that_is_asked_for_is_not_given_up_for_a_zero() {
    let design =
        estimated(&format!("filter: {{{PASS}, stop: [{BELOW}, {ABOVE}], lumped_form: norton}}")).unwrap();
    assert!(meets(&design) && design.circuit.form == LumpedForm::Norton);
}

#[test]
fn a_stop_from_dc_and_a_stop_of_one_frequency_are_built() {
    let design = estimated(include_str!("../../../tests/faults/spot-and-dc.yaml")).unwrap();
    let response = design.response(None);
    for hz in [1e6, 1e9, 2500e6, 2660e6] {
        assert!(crate::network::loss_db(response.at(hz).s21) >= 30.0, "{hz}");
    }
    assert!(meets(&design) && Design::from_json(&design.to_json()).is_ok());
}

#[test]
fn a_stop_beside_a_centre_keeps_the_3_db_points() {
    let design =
        estimated(&format!("filter: {{type: bandpass, centre: 3620 MHz, bandwidth: 24 MHz, stop: {ABOVE}}}"))
            .unwrap();
    let band = design.band(None).unwrap();
    assert!(
        design.network.has_zeros()
            && (band.centre_hz - 3620e6).abs() < 0.2e6
            && (band.width_hz - 24e6).abs() < 0.2e6,
        "{band:?}"
    );
}

#[test]
fn a_filter_that_holds_its_shape_with_one_tuner_is_not_given_up_when_the_tuner_is_open() {
    let filter =
        "filter: {type: bandstop, response: butterworth, centre: 2.828 GHz, bandwidth: 18.3 MHz, order: 1}";
    for tuner in [", tuner: line", ""] {
        let design = estimated(&format!("{filter}\ntuning: {{range: 54.5 MHz{tuner}}}")).unwrap();
        assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:?}", design.warnings);
        assert!(design.choices.iter().any(|choice| choice.starts_with("a board 1.575 mm thick")));
    }
}

#[test]
fn discs_over_pucks_of_unlike_heights_keep_the_same_gaps_when_drawn_again() {
    let spec = Spec::from_yaml(include_str!("../../../examples/mask-triplet.yaml")).unwrap();
    let (_, estimate) = Search::new(&spec).unwrap().best().unwrap().unwrap();
    let drawing = drawing::Realised::new(&estimate).unwrap();
    let plan = drawing.plan(&drawing.seeds(), estimate.design.bias(None)).unwrap();
    let (pucks, sizes) = (&plan.structure.pucks, &estimate.design.plan.row);
    assert!(pucks.iter().any(|puck| (puck.body.height - sizes.puck.height).abs() > 0.1));
    assert_eq!(plan.discs.len(), pucks.len());
    for (puck, disc) in pucks.iter().zip(&plan.discs) {
        assert!((puck.body.height + disc.travel[1] - sizes.puck.height - sizes.screw_travel[1]).abs() < 1e-9);
    }
}

#[test]
fn only_a_miss_beyond_the_error_of_the_estimate_is_refused_beforehand() {
    for (filter, range, is_refused) in [
        ("response: butterworth, centre: 6.203 GHz, bandwidth: 13.1 MHz, order: 2", 93.0, false),
        (
            "response: chebyshev, ripple: 0.01 dB, centre: 4.441 GHz, bandwidth: 10.9 MHz, order: 1",
            59.3,
            true,
        ),
    ] {
        let yaml = format!("filter: {{type: bandpass, {filter}}}\ntuning: {{range: {range} MHz}}");
        let spec = Spec::from_yaml(&yaml).unwrap();
        let mut search = Search::new(&spec).unwrap();
        let (choice, _) = search.best().unwrap().unwrap();
        assert_eq!(search.is_hopeless(choice), is_refused, "{filter}");
    }
}
