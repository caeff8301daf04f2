mod choices;
mod mask;
mod properties;
mod requirements;
mod tuners;

use super::*;
use crate::ErrorKind;
use crate::network::{Band, Response};
use crate::numeric::extremes;
use crate::structure::curve::Xy;
use crate::structure::{Puck, Shape};
use crate::synthesis::Ideal;
use crate::topology::Dimensions;

impl Design {
    /// That of its first channel.
    pub(crate) fn response(&self, step: Option<usize>) -> Response<'_> {
        self.response_along(0, step)
    }

    /// That of its first channel.
    pub(crate) fn band(&self, step: Option<usize>) -> Option<Band> {
        self.channel(0).band(step)
    }
}

const BOARD: &str = "substrate: {permittivity: 2.17, thickness: 0.794 mm, loss_tangent: 0.0009}";
const THESIS_PUCK: &str = ", diameter: 17.145 mm, height: 7.722 mm";

/// The thesis's board and ceramic, with more keys for the filter, for the resonator and for the top level.
fn spec(filter: &str, resonator: &str, rest: &str) -> Spec {
    let ceramic = format!("resonator: {{permittivity: 36, qf: 40000 GHz{resonator}}}");
    Spec::from_yaml(&format!("filter: {{{filter}}}\n{ceramic}\n{BOARD}\n{rest}")).unwrap()
}

fn three_poles(centre: &str) -> String {
    format!("type: bandpass, centre: {centre}, bandwidth: 14 MHz, ripple: 0.01 dB, order: 3")
}

#[test]
fn the_estimate_is_near_the_filter_that_was_tuned_with_a_field_solver() {
    // The figures of tests/reference/bandpass-3.yaml.
    let rest = "housing: {width: 28 mm, height: 17 mm}\nspacer: {height: 1 mm, diameter: 6 mm, permittivity: 2.2}\nfeed: {arc_radius: 8.8 mm}";
    let design =
        Design::quick(&spec(&three_poles("3.26 GHz"), ", diameter: 18.07 mm, height: 8 mm", rest)).unwrap();
    let Dimensions { spacings, stations, feeds, .. } = &design.plan.row;
    assert!(spacings.iter().all(|spacing| (spacing - 34.069).abs() < 0.3), "{spacings:?}");
    assert!(feeds.iter().all(|feed| (feed.unwrap().angle - 101.068).abs() < 3.0), "{feeds:?}");
    let depths = stations.iter().zip([2.6, 3.082, 2.6]);
    assert!(
        depths.clone().all(|(station, depth)| (station.screw_depth - depth).abs() < 0.25),
        "{stations:?}"
    );
}

#[test]
fn the_stored_design_has_the_contracts_keys_and_reads_back_to_the_same_bytes() {
    let design = Design::quick(&spec(
        &three_poles("3.26 GHz"),
        "",
        "tuning: {varactor: SMV1405, tuner: loop, range: 20 MHz, bias: [0 V, 30 V], steps: 3}",
    ))
    .unwrap();
    let text = design.to_json();
    assert_eq!(Design::from_json(&text).unwrap().to_json(), text);
    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    let near =
        |path: &str, value: f64| (json.pointer(path).unwrap().as_f64().unwrap() / value - 1.0).abs() < 3e-4;
    assert_eq!((&json["fidelity"], &json["network"]["order"]), (&"estimate".into(), &3.into()));
    assert!(
        near("/network/g/2", 0.9703)
            && near("/network/couplings/1", 0.002928)
            && near("/network/external_q/0", 275.0)
    );
    assert!(near("/tuning/steps/0/varactor_pf", 2.66) && near("/tuning/steps/2/bias_v", 30.0));

    let schedule = design.tuning.as_ref().unwrap();
    let [low, high] = [0, 2].map(|i| schedule.steps[i].centre_hz);
    assert!(high - low >= 20e6 && ((low + high) / 2.0 - 3.26e9).abs() < 0.1e6, "{low} to {high}");
    let drawn =
        design.plan.structure.lumped.iter().filter(|part| part.varactor).map(|part| part.c_pf.unwrap());
    let law = 2.37 / (1.0 + schedule.centre_bias_v / 0.77).sqrt() + 0.29;
    assert_eq!(drawn.filter(|pf| (pf - law).abs() < 1e-9).count(), 6);
}

#[test]
fn a_bias_that_is_left_out_is_narrowed_to_suit_the_range_and_one_that_is_given_is_kept() {
    let [open, given] = ["", ", bias: [0 V, 30 V]"].map(|bias| {
        let asked = spec(
            &three_poles("3.26 GHz"),
            "",
            &format!("tuning: {{varactor: SMV1405, tuner: loop, range: 4 MHz{bias}}}"),
        );
        let stored = Design::from_json(&Design::quick(&asked).unwrap().to_json()).unwrap();
        assert_eq!(stored.spec.as_given(), asked);
        stored
    });
    let volts = |design: &Design| design.spec.tuning.as_ref().unwrap().bias.map(Voltage::volts);
    let range = |design: &Design| design.tuning.as_ref().unwrap().range_hz();
    assert!(volts(&given) == [0.0, 30.0] && range(&given) > 8e6, "{}", range(&given));
    assert!((4e6..6e6).contains(&range(&open)), "{}", range(&open));
    assert_eq!([0, 6].map(|step| open.bias(Some(step)).volts()), volts(&open));
    let worst = |design: &Design| extremes([0, 6].map(|step| design.band(Some(step)).unwrap().loss_db))[1];
    assert!(worst(&open) < worst(&given));
}

#[test]
fn a_narrower_bias_keeps_a_loop_off_its_own_resonance() {
    let with = |bias: &str| {
        let yaml = format!(
            "filter: {{type: bandpass, centre: 2.25 GHz, bandwidth: 10 MHz, order: 2}}
resonator: {{material: '(Ba,Pb)Nd2Ti5O14'}}
substrate: {{laminate: RT/duroid 5880, thickness: 3.175 mm}}
tuning: {{varactor: SMV1400, tuner: loop, range: 8 MHz{bias}}}"
        );
        Design::quick(&Spec::from_yaml(&yaml).unwrap())
    };
    assert!(with(", bias: [0 V, 30 V]").unwrap_err().message().contains("its own resonance"));
    assert!(with("").unwrap().warnings.is_empty());
}

#[test]
fn a_free_puck_leaves_its_screws_near_mid_travel() {
    let dimensions =
        Design::quick(&spec(&three_poles("3.26 GHz"), "", "adjusters: screws")).unwrap().plan.row;
    let [least, most] = dimensions.screw_travel;
    assert!(
        dimensions
            .stations
            .iter()
            .all(|s| (0.35..0.65).contains(&((s.screw_depth - least) / (most - least))))
    );
}

#[test]
fn the_thesis_puck_cannot_reach_3_05_ghz_and_can_reach_the_range_that_the_refusal_names() {
    let error = Design::quick(&spec(&three_poles("3.05 GHz"), THESIS_PUCK, "")).unwrap_err();
    assert_eq!((error.kind(), error.key()), (ErrorKind::Infeasible, Some("resonator.diameter")));
    let range = error.message().split_once("covers ").unwrap().1;
    let ghz: Vec<f64> = range.split(' ').filter_map(|word| word.parse().ok()).collect();
    // Only a disc puts it below the 3.322 GHz of the two-inch box in tests/reference/puck-large-box.yaml.
    assert!(ghz[0] < 3.26 && ghz[1] > 3.42, "{range}");
    for centre in [ghz[0] + 0.02, ghz[1] - 0.04] {
        let design = Design::quick(&spec(&three_poles(&format!("{centre} GHz")), THESIS_PUCK, "")).unwrap();
        assert_eq!(design.plan.row.puck.diameter, 17.145);
    }
}

#[test]
fn loss_in_a_notch_raises_a_free_order_beyond_the_ideals() {
    let spec = spec(
        "type: bandstop, response: butterworth, centre: 3.26 GHz, bandwidth: 5 MHz, rejection: [{offset: 0 MHz, at_least: 30 dB}]",
        "",
        "",
    );
    assert!(Ideal::of_order(&spec.filter, 1).attenuation_db(&spec.filter, 3.26e9 + 1.0) > 30.0);
    let design = Design::quick(&spec).unwrap();
    assert!(design.network.order == 2 && design.figures().iter().all(|figure| figure.met != Some(false)));
}

#[test]
fn a_bandstop_bends_only_when_it_must_and_alternates_when_asked() {
    let drawn = |keys: &str| {
        Design::quick(&spec(
            &format!("type: bandstop, centre: 3.3 GHz, ripple: 0.5 dB, order: 3, {keys}"),
            "",
            "",
        ))
        .unwrap()
        .plan
        .structure
    };
    let (narrow, wide) = (drawn("bandwidth: 8 MHz"), drawn("bandwidth: 30 MHz, sides: alternate"));
    assert!(matches!(narrow.copper[..], [Shape::Line { .. }]));
    assert!(wide.copper.iter().any(|shape| matches!(shape, Shape::Arc { .. })));
    let passes_below = |puck: &Puck| {
        let below = |step: u32| Xy::new(puck.at[0], puck.at[1] - f64::from(step) / 10.0);
        (0..200).any(|step| wide.copper.iter().any(|shape| shape.contains(below(step))))
    };
    assert_eq!(wide.pucks.iter().map(passes_below).collect::<Vec<_>>(), [true, false, true]);
}

#[test]
fn the_resonator_report_takes_a_stock_puck_at_its_own_frequency() {
    let rest = "housing: {width: 34 mm, height: 20 mm}\nscrews: {diameter: 0.5 mm}\nspacer: {height: 1 mm, diameter: 6 mm, permittivity: 2.2}";
    let report = resonator_report(&spec(&three_poles("2 GHz"), THESIS_PUCK, rest)).unwrap();
    let json = serde_json::to_value(&report).unwrap();
    // The pairs of tests/reference are in this section, with end walls that raise them a little.
    assert!((json["models"][4]["hz"].as_f64().unwrap() / 3.3498e9 - 1.0).abs() < 3e-3, "{}", json["models"]);
    let curve: Vec<[f64; 2]> = serde_json::from_value(json["coupling_by_spacing"].clone()).unwrap();
    let [a, b] = *curve.array_windows().find(|[_, b]| b[0] > 26.0).unwrap();
    let k = a[1] * (b[1] / a[1]).powf((26.0 - a[0]) / (b[0] - a[0]));
    assert!((k / 0.01127 - 1.0).abs() < 0.05, "{k}");
    assert!(report.to_string().contains("Itoh and Rudokas"));
}

#[test]
fn a_spacer_with_its_glue_mixed_in_has_the_frequency_and_the_q_of_the_layers() {
    use crate::fullwave::{Accuracy, Settings, solve};
    use crate::structure::Geometry;

    let bare = "housing: {length: 28, width: 28, height: 17}
substrate: {thickness: 0.8, permittivity: 2.2}
pucks:
- {x: 14, y: 14, diameter: 18, height: 8, permittivity: 36, loss_tangent: 0.00008,
   spacer: {diameter: 12, height: 1, permittivity: 9.8}}
";
    let layers = "bodies:
- {circle: {x: 14, y: 14, diameter: 12}, bottom: 0.8, top: 0.85, permittivity: 3, loss_tangent: 0.02}
- {circle: {x: 14, y: 14, diameter: 12}, bottom: 1.75, top: 1.8, permittivity: 3, loss_tangent: 0.02}";
    let [bare, layered] =
        [bare.to_owned(), bare.to_owned() + layers].map(|yaml| Geometry::from_yaml(yaml.as_bytes()).unwrap());
    let row = Design::quick(&spec(&three_poles("3.26 GHz"), "", "")).unwrap().plan.row;
    let mixed = Plan { glue: Some(0.05), ..Plan::new(bare.clone(), row) }.geometry();
    let [bare, layered, mixed] = [bare, layered, mixed].map(|geometry| {
        let settings = Settings { span: 0.08, accuracy: Accuracy::Draft, ..Settings::near(3.25) };
        let solution = solve(&geometry, &settings, &|_| ()).unwrap();
        let mode = solution.modes().iter().find(|mode| mode.te01d).unwrap();
        [mode.ghz, 1.0 / mode.q.unwrap()]
    });
    for i in 0..2 {
        // The field grows through the spacer, so an even mixture misses a little of what the glue does.
        assert!(
            (mixed[i] - layered[i]).abs() < 0.25 * (bare[i] - layered[i]).abs(),
            "{mixed:?}, {layered:?}"
        );
    }
}
