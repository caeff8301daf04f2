//! The structure file: what it refuses, and that it is written as it is read.

use drfilter::fullwave::{Settings, solve};
use drfilter::structure::Geometry;

const SOUND: &str = "housing: {length: 34, width: 34, height: 20}
substrate: {thickness: 0.8, permittivity: 2.2}
pucks:
- {x: 17, y: 17, diameter: 16, height: 8, permittivity: 36, loss_tangent: 8e-5,
   spacer: {diameter: 6, height: 1, permittivity: 2.2}}
screws:
- {x: 17, y: 17, diameter: 10, depth: 3}
copper:
- line: {from: [0.3, 5], to: [20, 5], width: 2}
- arc: {centre: [17, 17], radius: 5, from: 10, to: 350, width: 1}
- polygon: [[25, 25], [30, 25], [30, 30], [25, 30], [25, 25]]
vias:
- {x: 27, y: 27, diameter: 0.5}
ports:
- line: {from: [0, 5], to: [0.3, 5], width: 2}
lumped:
- {arc: {centre: [17, 17], radius: 5, from: -10, to: 10, width: 1}, c_pf: 1, varactor: true}
";

#[test]
fn a_structure_reads_back_whole_in_any_encoding() {
    let structure = Geometry::from_yaml(SOUND.as_bytes()).unwrap();
    assert_eq!(structure.pucks[0].body.loss_tangent, 0.00008);
    let text = structure.to_yaml().replace('\n', "\r\n");
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(Geometry::from_yaml(&utf16).unwrap(), structure);
}

#[test]
fn each_fault_names_its_item_and_line() {
    let second_port = "ports:\n- line: {from: [0, 5.5], to: [0.3, 5.5], width: 1}";
    for (old, new, line, words) in [
        ("depth: 3", "depth: 11", 7, "screw 1 overlaps puck 1"),
        ("depth: 3", "depth: -1", 7, "screw 1 has `depth` -1"),
        ("x: 17, y: 17, diameter: 16", "x: 7, y: 17, diameter: 16", 4, "puck 1 reaches outside"),
        ("height: 8", "height: 19", 4, "through the lid"),
        ("diameter: 6,", "diameter: 0,", 5, "the spacer of puck 1 has `diameter` 0"),
        ("permittivity: 36", "permittivity: 0.5", 4, "puck 1 has `permittivity` 0.5"),
        ("thickness: 0.8", "thickness: 20", 2, "the substrate has `thickness` 20"),
        ("x: 27", "x: 33.9", 13, "via 1 reaches outside"),
        ("to: [20, 5]", "to: [0.3, 5]", 9, "copper shape 1 is degenerate"),
        ("to: [20, 5]", "to: [35, 5]", 9, "copper shape 1 reaches outside"),
        ("radius: 5, from: 10", "radius: 0.5, from: 10", 10, "copper shape 2 is degenerate"),
        ("radius: 5, from: 10", "radius: 17, from: 10", 10, "copper shape 2 reaches outside"),
        ("[30, 30], [25, 30]", "[25, 30], [30, 30]", 11, "copper shape 3 crosses itself"),
        ("[30, 30], [25, 30]", "[28, 25]", 11, "copper shape 3 is degenerate"),
        ("from: [0.3, 5]", "from: [0.4, 5]", 15, "port 1 touches no metal at its `to` end"),
        ("from: [0, 5]", "from: [0.1, 5]", 15, "port 1 touches no metal at its `from` end"),
        ("ports:", second_port, 16, "port 2 overlaps port 1"),
        ("from: -10", "from: -5", 17, "lumped part 1 touches no metal"),
        ("c_pf: 1", "c_pf: 0", 17, "lumped part 1 has `c_pf` 0"),
        ("c_pf: 1", "c_pf: .nan", 17, "not a finite number"),
        ("vias:", "via:", 12, "unknown key `via`"),
    ] {
        let error = Geometry::from_yaml(SOUND.replacen(old, new, 1).as_bytes()).unwrap_err();
        assert!(
            error.message().contains(words) && error.line() == Some(line) && error.hint().is_some(),
            "{new}: {error}"
        );
    }
}

const BODIES: &str = "bodies:
- {circle: {x: 17, y: 17, diameter: 4}, bottom: 1.8, top: 9.8, permittivity: 1}
- {polygon: [[3, 0], [5, 0], [5, 9], [3, 9]], bottom: 2, top: 20, metal: true, adjuster: NO}
";

#[test]
fn bodies_and_adjusters_read_back_whole_and_are_never_dropped() {
    let text = SOUND.replace("depth: 3", "depth: 3, adjuster: TS1") + BODIES;
    let geometry = Geometry::from_yaml(text.as_bytes()).unwrap();
    assert_eq!(geometry.bodies[1].adjuster.as_deref(), Some("NO"));
    assert!(geometry.to_yaml().contains("depth: 3, adjuster: \"TS1\""));
    assert_eq!(Geometry::from_yaml(geometry.to_yaml().as_bytes()).unwrap(), geometry);
}

#[test]
fn each_fault_of_a_body_names_it_and_its_line() {
    for (old, new, line, words) in [
        ("top: 9.8", "top: 1", 19, "body 1 has its top at 1 mm"),
        ("top: 9.8", "top: 21", 19, "body 1 reaches 21 mm high"),
        ("bottom: 1.8, ", "", 19, "body 1 needs `bottom` and `top`"),
        ("bottom: 1.8", "bottom: -1", 19, "body 1 has `bottom` -1"),
        ("diameter: 4", "diameter: 0", 19, "body 1 has `diameter` 0"),
        ("x: 17", "x: 1", 19, "body 1 reaches outside"),
        ("permittivity: 1", "permittivity: 0.5", 19, "body 1 has `permittivity` 0.5"),
        (", permittivity: 1", "", 19, "body 1 needs one material"),
        ("metal: true", "metal: true, permittivity: 3", 20, "body 2 needs one material"),
        ("{polygon", "{circle: {x: 4, y: 4, diameter: 1}, polygon", 20, "body 2 needs one shape"),
        ("[5, 9], [3, 9]", "[3, 9], [5, 9]", 20, "body 2 crosses itself"),
        ("bottom: 2,", "bottom: 0,", 20, "body 2 is metal, and covers copper shape 1"),
        (
            "[[3, 0], [5, 0], [5, 9], [3, 9]], bottom: 2",
            "[[0, 0], [5, 0], [0, 9]], bottom: 0.8",
            20,
            "covers port 1",
        ),
        ("adjuster: NO", "adjuster: 'T 1'", 20, "needs a designator"),
    ] {
        let error =
            Geometry::from_yaml((SOUND.to_owned() + &BODIES.replacen(old, new, 1)).as_bytes()).unwrap_err();
        assert!(
            error.message().contains(words) && error.line() == Some(line) && error.hint().is_some(),
            "{new}: {error}"
        );
    }
}

#[test]
fn a_structure_too_large_for_memory_is_refused_with_the_estimate() {
    let structure = Geometry::from_yaml(SOUND.as_bytes()).unwrap();
    let refusal =
        |settings: Settings| solve(&structure, &settings, &|_| panic!("it began")).err().unwrap().to_string();
    let mut small = Settings::near(3.3);
    small.memory = Some(50_000_000);
    assert!(refusal(small).contains("GB of memory, more than the 0.05 GB available"), "{}", refusal(small));
    assert!(refusal(Settings::near(3300.0)).contains("GB of memory"));
}
