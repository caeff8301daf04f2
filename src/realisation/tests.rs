use super::*;
use crate::design::Design;
use crate::layout::Layout;
use crate::topology::plan::ComponentKind;
use crate::topology::tuners::Family;

#[test]
fn every_realisation_is_drawn_with_every_tuner_that_it_takes() {
    let (tuners, mut drawn) = (topology::TUNERS.all(), 0);
    let pairs =
        REALISATIONS.all().into_iter().flat_map(|each| tuners.iter().map(move |&tuner| (each, tuner)));
    for (realisation, tuner) in pairs {
        let (topology, name) = (realisation.name(), tuner.name());
        let with = |kind: &str| {
            let filter =
                format!("type: {kind}, centre: 3.3 GHz, bandwidth: 16 MHz, order: 2, topology: {topology}");
            let tuning = format!("tuner: {name}, varactor: SMV1405, range: 6 MHz, steps: 3");
            Design::quick(&Spec::from_yaml(&format!("filter: {{{filter}}}\ntuning: {{{tuning}}}")).unwrap())
        };
        let designs: Vec<Design> = ["bandpass", "bandstop"].into_iter().flat_map(with).collect();
        assert_eq!(designs.len(), usize::from(realisation.takes_tuner(tuner)), "{topology} with {name}");
        for design in designs {
            let diodes = design.plan.components.iter().filter(|part| part.kind == ComponentKind::Varactor);
            assert_eq!(
                diodes.count(),
                2 * Family::named(tuner.sized_as()).unwrap().diodes(),
                "{topology} with {name}"
            );
            assert_eq!(design.geometry().check(), Ok(()), "{topology} with {name}");
            assert_eq!(Layout::new(&design).err(), None, "{topology} with {name}");
            drawn += 1;
        }
    }
    assert!(drawn >= 14, "{drawn}");
}
