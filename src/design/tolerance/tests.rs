use super::*;
use crate::design::alignment::Reading;
use crate::fullwave::{self, Settings};
use crate::network::{Level, Response, Sample};
use crate::numeric::evenly;
use crate::requirements::{Place, Quantity as Asked, Requirement, amplitude};
use crate::spec::Spec;

fn example(name: &str) -> Spec {
    let path = format!("{}/examples/{name}.yaml", env!("CARGO_MANIFEST_DIR"));
    Spec::from_yaml(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// Every spread zero, but for those given.
fn only(given: &[&str]) -> Vec<Cause> {
    let none = Cause::usual().into_iter().map(|cause| Cause { spread: 0.0, ..cause });
    none.chain(given.iter().map(|text| Cause::parse(text).unwrap())).collect()
}

#[test]
fn perfect_parts_all_pass_at_the_specs_figures() {
    for name in ["bandpass-3", "bandstop-2", "bandpass-2-tunable"] {
        let design = Design::quick(&example(name)).unwrap();
        let (found, filter) = (study(&design, &only(&[]), 3, 1, &|_| ()).unwrap(), &design.spec.filter);
        for stage in [found.as_assembled, found.after_tuning] {
            assert_eq!(stage.passed, 1.0, "{name}: {stage:?}");
            assert!((stage.own.centre_hz.unwrap()[1] / filter.centre.hz() - 1.0).abs() < 1e-5);
            assert!((stage.own.bandwidth_3db_hz.unwrap()[1] / filter.bandwidth.hz() - 1.0).abs() < 2e-3);
        }
    }
}

#[test]
fn a_lot_spreads_the_centre_by_half_its_permittivity_and_the_screws_bring_it_back() {
    let design = Design::quick(&example("bandpass-3")).unwrap();
    let found = study(&design, &only(&["ceramic-lot=0.3%"]), 4000, 7, &|_| ()).unwrap();
    // The frequency goes as the root of the permittivity, and a normal spread's 95th percentile is 1.645 σ.
    let (sigma, [low, _, high]) = (3.26e9 * 0.001 / 2.0, found.as_assembled.own.centre_hz.unwrap());
    assert!(((high - low) / (2.0 * 1.645 * sigma) - 1.0).abs() < 0.06, "{low} to {high}");
    // The centre's limit of 0.05 % is one σ, within which lie 68.3 %.
    assert!((found.as_assembled.passed - 0.683).abs() < 0.03, "{found}");
    assert_eq!((found.after_tuning.passed, found.out_of_travel), (1.0, 0.0));
    assert_eq!(found.causes[0].cause.name, "ceramic-lot");

    // A lot's standard deviation is 0.47 % in frequency. Discs reach three of them, and screws about one.
    let mut spec = example("bandpass-3");
    spec.adjusters.pucks = Some(crate::spec::OverPucks::Screws);
    let screws = Design::quick(&spec).unwrap();
    let [discs, screws] =
        [design, screws].map(|design| study(&design, &only(&["ceramic-lot=2.8"]), 400, 7, &|_| ()).unwrap());
    assert!(discs.out_of_travel == 0.0 && (0.2..0.45).contains(&screws.out_of_travel), "{discs}{screws}");
}

#[test]
fn a_circuit_with_couplings_that_the_filter_cannot_have_is_refused() {
    let mut design = Design::quick(&example("bandstop-2")).unwrap();
    design.circuit.couple(0, 1, -0.003);
    assert!(
        study(&design, &[], 1, 1, &|_| ())
            .unwrap_err()
            .message()
            .contains("couplings that its pucks do not have")
    );
}

#[test]
fn a_seed_gives_one_result_whatever_the_threads() {
    let design = Design::quick(&example("bandpass-2")).unwrap();
    let run = |seed, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| serde_json::to_value(study(&design, &[], 50, seed, &|_| ()).unwrap()).unwrap())
    };
    assert_eq!(run(1, 1), run(1, 3));
    assert_ne!(run(1, 1)["as_assembled"], run(2, 1)["as_assembled"]);
}

#[test]
fn a_spread_is_read_with_or_without_its_unit_or_refused_with_its_limits() {
    let spread = |text| Cause::parse(text).map(|cause| cause.limit()).map_err(|error| error.to_string());
    assert_eq!(["etch=0.02", "Etch = 20 um", "varactor=±2 %"].map(spread), [Ok(0.02), Ok(0.02), Ok(0.02)]);
    assert!(spread("ech=1").unwrap_err().contains("choose from ceramic-lot"));
    for text in ["etch", "etch=5%", "etch=-1", "etch=2 mm", "etch=nan"] {
        assert!(spread(text).unwrap_err().contains("from 0 to 1 mm"), "{text}");
    }
}

impl Workshop<'_> {
    /// What is read from the field solution of a geometry.
    fn solved<T>(&self, geometry: &Geometry, near_hz: f64, read: impl Fn(&Response) -> T) -> T {
        let settings = Settings { span: 0.1, ..Settings::near(near_hz / 1e9) };
        let solution = fullwave::solve(geometry, &settings, &|_| ()).unwrap();
        read(&Response::new(|hz| {
            let s = solution.s_parameters(hz.clamp(0.901 * near_hz, 1.099 * near_hz) / 1e9).unwrap();
            Sample { hz, s11: s[0][0], s21: s[1][0], s12: s[0][1], s22: s[1][1] }
        }))
    }

    fn reading(&self, response: &Response, near_hz: f64) -> Reading {
        let band = response.band(&self.design.spec.filter, near_hz, self.design.ideal_width()).unwrap();
        // The requirement's own span, at many more frequencies than the study's.
        let requirements = self.design.requirements();
        let is_leak =
            |each: &&Requirement| matches!(each.quantity, Asked::Depth | Asked::Level(Level::ReturnLoss));
        let leak = requirements.iter().find(is_leak).unwrap();
        let level = leak.level().unwrap_or(Level::Attenuation);
        let spans = leak.spans_hz(&Place::nominal(band.centre_hz)).into_iter();
        let worst =
            level.worst(response.at_each(spans.flat_map(|[from, to]| evenly(from, to, 101)))).unwrap();
        Reading { centre_hz: band.centre_hz, width_hz: band.width_hz, leak_db: level.db(&worst) }
    }
}

/// `DRFILTER_DESIGN` names a `design.json` to use in place of the three-pole example's.
#[test]
#[ignore = "solves ten filters"]
fn the_prediction_agrees_with_direct_solutions_of_five_samples() {
    let design = match std::env::var_os("DRFILTER_DESIGN") {
        Some(path) => Design::from_json(&std::fs::read_to_string(path).unwrap()).unwrap(),
        None => Design::build(&example("bandpass-3"), None, &|_, _| ()).unwrap(),
    };
    let (centre, width) = (design.spec.filter.centre.hz(), design.ideal_width());
    let (workshop, mut agree) = (Workshop::new(&design, design.adjusters().unwrap(), &[]).unwrap(), true);
    println!(
        "| Sample | Stage | Centre, MHz off | Solved | Width, MHz | Solved | Match or depth, dB | Solved |"
    );
    for (number, seed) in (1..).zip(seeds(1, 5)) {
        let errors = workshop.draw(seed);
        let built = workshop.build(&errors);
        for (index, stage) in ["as assembled", "tuned"].into_iter().enumerate() {
            let predicted = workshop.verdict(&built, index).readings[0].unwrap();
            let (geometry, near) = (workshop.geometry(&errors, &built.moves[index]), predicted.centre_hz);
            let solved = workshop.solved(&geometry, near, |response| workshop.reading(response, near));
            let cells =
                [predicted, solved].map(|r| [(r.centre_hz - centre) / 1e6, r.width_hz / 1e6, r.leak_db]);
            let cells: String =
                (0..3).map(|i| format!(" {:.2} | {:.2} |", cells[0][i], cells[1][i])).collect();
            println!("| {number} | {stage} |{cells}");
            agree &= (predicted.centre_hz - solved.centre_hz).abs() < 0.05 * width
                && (predicted.width_hz / solved.width_hz - 1.0).abs() < 0.03
                && (amplitude(predicted.leak_db) - amplitude(solved.leak_db)).abs() < 0.06;
        }
    }
    assert!(agree);
}
