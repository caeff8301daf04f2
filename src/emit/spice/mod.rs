//! The circuit as one SPICE subcircuit, and a test bench for it.
//!
//! Values have exponents and no suffixes, every node has a path to ground, and the subcircuit takes no
//! parameters. A name is the part's letter, what it does, and its label, so no two can run together.

mod varactor;

use super::{Artifact, Emitter, GENERATOR, Job, identifier};
use crate::Result;
use crate::network::circuit::{Line, Loop};
use crate::network::netlist::{GROUND, Kind, Netlist, Part, Rlc, cathode_name};
use crate::parts::Varactor;
use crate::units::Voltage;

pub(super) struct Spice;

/// Gives the ports a path for direct current, in ohms.
const BLEED: f64 = 1e9;
/// Some simulators raise any resistor under this.
const LEAST_OHMS: f64 = 1e-3;

impl Emitter for Spice {
    fn name(&self) -> &str {
        "spice"
    }

    fn description(&self) -> &str {
        "a SPICE subcircuit and its test bench"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        // The prefix keeps a name such as `gnd` or `3` from meaning something else.
        let name = format!("dr_{}", identifier(&job.stem()));
        // The title is never at either end of its line, where `#` or `\` would have a meaning.
        let header = |what: &str| {
            let mut lines = vec![format!("* {what} \"{}\", from {GENERATOR}", job.title())];
            lines.extend(job.mark().map(|mark| format!("* {mark}")));
            lines
        };
        let file = |path, lines: [Vec<String>; 2]| Artifact::new(path, lines.concat().join("\n") + "\n");
        Ok(vec![
            file("filter.cir", [header("Filter"), subcircuit(job, &name)]),
            file("bench.cir", [header("Test bench for"), bench(job, &name)]),
        ])
    }
}

/// Enough figures to place a resonance to a few hertz.
fn number(value: f64) -> String {
    format!("{value:.9e}")
}

/// The pin of each supply, and its bias at the centre.
fn supplies(job: &Job) -> Vec<(String, Voltage)> {
    let design = job.design;
    if !design.spec.has_separate_supplies() {
        return Vec::from_iter(design.tuning.as_ref().map(|_| ("bias".to_owned(), design.bias(None))));
    }
    design.biases(None).into_iter().zip(1..).map(|(bias, puck)| (format!("bias{puck}"), bias)).collect()
}

fn supply_pins(supplies: &[(String, Voltage)]) -> String {
    supplies.iter().map(|(pin, _)| format!(" {pin}")).collect()
}

fn subcircuit(job: &Job, name: &str) -> Vec<String> {
    let circuit = &job.design.circuit;
    let (netlist, diode) = (Netlist::new(circuit), circuit.varactor.as_ref());
    let (pins, named) = match netlist.spares.first() {
        Some(&third) => (vec!["in", "out", &netlist.nodes[third]], "common, channel 1, channel 2"),
        None => (vec!["in", "out"], "input, output"),
    };
    let (supplies, is_separate) = (supplies(job), job.design.spec.has_separate_supplies());
    let biases =
        if is_separate { ", the bias of each puck" } else { if diode.is_some() { ", bias" } else { "" } };
    let mut lines = vec![format!("* Pins: {named}, ground{biases}")];
    if let Some(tuning) = &job.design.spec.tuning {
        let ([low, high], whose) = (tuning.bias, if is_separate { "first puck's " } else { "" });
        lines.push(format!(
            "* The {whose}bias is {low} to {high}, and {} for the centre.",
            job.design.bias(None)
        ));
        lines.extend(is_separate.then(|| "* bias.csv gives the others.".to_owned()));
    }
    lines.extend(job.design.network.cross_couplings().map(|coupling| {
        let [first, last] = coupling.pucks;
        let (k, first, last) = (circuit.coupling(first, last), first + 1, last + 1);
        format!("* C{first}_{last} is a cross coupling of {k:+.5}, and has its sign.")
    }));
    lines.push(format!(".subckt {name} {} ref{}", pins.join(" "), supply_pins(&supplies)));
    lines.extend(pins.iter().map(|pin| format!("Rbleed_{pin} {pin} ref {BLEED:e}")));
    for part in &netlist.parts {
        lines.extend(cards(&netlist, part, diode));
    }
    lines.extend(diode.iter().flat_map(|diode| varactor::model(diode)));
    lines.push(format!(".ends {name}"));
    lines
}

fn cards(netlist: &Netlist, part: &Part, diode: Option<&Varactor>) -> Vec<String> {
    let ([a, b], label) = (part.nodes.map(|node| netlist.nodes[node].as_str()), &part.label);
    let plain = |letter: char, value: f64| vec![format!("{letter}{label} {a} {b} {}", number(value))];
    match part.kind {
        Kind::Resistor(ohms) => plain('R', ohms),
        Kind::Capacitor(farads) => plain('C', farads),
        Kind::Inductor(henries) if part.nodes[1] == GROUND => plain('L', henries),
        // A ring of ideal inductors has no operating point.
        Kind::Inductor(henries) => {
            vec![
                format!("L{label} {a} link{label} {}", number(henries)),
                format!("Rlink{label} link{label} {b} {LEAST_OHMS:e}"),
            ]
        }
        Kind::Tuned { henries, puck, k, ring } => {
            let pickups = netlist.parts.iter().filter_map(|part| match part.kind {
                Kind::Pickup { puck: of, k, .. } if of == puck => Some((part.label.as_str(), k)),
                _ => None,
            });
            let coils: Vec<_> = [(label.as_str(), k)].into_iter().chain(pickups).collect();
            [plain('L', henries), diode.map(|diode| tuning_loop(&coils, ring, diode)).unwrap_or_default()]
                .concat()
        }
        Kind::Pickup { henries, .. } => plain('L', henries),
        Kind::Stopper(Rlc { ohms, henries, farads }) => {
            let comment = "* A puck's hybrid modes, as they look from the band".to_owned();
            [vec![comment], plain('R', ohms), plain('L', henries), plain('C', farads)].concat()
        }
        Kind::Trap(Rlc { ohms, henries, farads }) => vec![
            format!("C{label} {a} {label}1 {}", number(farads)),
            format!("L{label} {label}1 {label}2 {}", number(henries)),
            format!("R{label} {label}2 {b} {}", number(ohms)),
        ],
        Kind::Line(line) => lossy_line(label, a, b, line),
        Kind::Transformer { tank, ratio } => {
            let (tank, ratio) = (&netlist.nodes[tank], number(ratio));
            vec![
                if part.nodes[1] == GROUND {
                    "* An ideal transformer gives S21 the sign that the turn of the feeds does".to_owned()
                } else {
                    format!("* An ideal transformer puts puck {label} in series with the line")
                },
                format!("Vtap{label} {a} sense{label} 0"),
                format!("Etap{label} sense{label} {b} {tank} ref {ratio}"),
                format!("Ftap{label} ref {tank} Vtap{label} {ratio}"),
            ]
        }
    }
}

/// A lossless line behind a matched pad.
fn lossy_line(
    label: &str,
    from: &str,
    to: &str,
    Line { impedance_ohm, delay_s, loss_db }: Line,
) -> Vec<String> {
    let line = |from: &str| {
        format!("T{label} {from} ref {to} ref Z0={} TD={}", number(impedance_ohm), number(delay_s))
    };
    let nepers = loss_db * std::f64::consts::LN_10 / 20.0;
    if impedance_ohm * nepers < LEAST_OHMS {
        return vec![line(from)];
    }
    let (series, shunt) =
        (number(impedance_ohm * nepers.sinh()), number(impedance_ohm / (nepers / 2.0).tanh()));
    vec![
        format!("* Line {label} and its loss of {loss_db:.3} dB"),
        format!("Rpad{label}a {from} ref {shunt}"),
        format!("Rpad{label}b {from} pad{label} {series}"),
        format!("Rpad{label}c pad{label} ref {shunt}"),
        line(&format!("pad{label}")),
    ]
}

/// Pairs of halves wound in opposite senses, each from ground through a diode to a choke. `coils` are the labels of
/// the inductors that they couple to, the puck's first, each with its coupling.
fn tuning_loop(coils: &[(&str, f64)], ring: Loop, diode: &Varactor) -> Vec<String> {
    let label = coils[0].0;
    let mut lines = vec![format!("* The tuner of puck {label}")];
    let (count, scales) = (2 * ring.pairs(), ring.scales());
    let halves: Vec<String> = ('a'..='d').take(count).map(|side| format!("{label}{side}")).collect();
    let (cathodes, share) = ([cathode_name(label), cathode_name(&format!("{label}b"))], 1.0 / count as f64);
    // ngspice complains of a set of coupled inductors in which a pair is left out.
    let mutual = |a: &str, b: &str, k: f64| format!("K{a}_{b} L{a} L{b} {}", number(k));
    for (i, (coil, _)) in coils.iter().enumerate() {
        lines.extend(coils[..i].iter().map(|(other, _)| mutual(other, coil, 0.0)));
    }
    for (i, half) in halves.iter().enumerate() {
        let (mut end, cathode) = (format!("ring{half}"), &cathodes[i / 2]);
        let (from, to) = if i % 2 == 0 { (end.as_str(), "ref") } else { ("ref", end.as_str()) };
        lines.push(format!("Lring{half} {from} {to} {}", number(ring.inductance_h * share)));
        lines.extend(coils.iter().map(|(coil, k)| mutual(coil, &format!("ring{half}"), k * share.sqrt())));
        lines.extend(
            halves[..i].iter().map(|other| mutual(&format!("ring{other}"), &format!("ring{half}"), 0.0)),
        );
        let scale = scales.get(i % 2);
        let own = scale.map_or([0.0; 2], |_| [diode.resistance.ohms(), diode.inductance.nh() * 1e-9]);
        let mut ohms = ring.resistance_ohm * share;
        if let Some(farads) = scale.and(ring.across_f) {
            if ohms > 0.0 {
                lines.push(format!("Rtrack{half} {end} land{half} {}", number(ohms)));
                (end, ohms) = (format!("land{half}"), 0.0);
            }
            lines.push(format!("Cacross{half} {end} {cathode} {}", number(farads)));
        }
        ohms += own[0];
        for (part, node, value) in [("Rloss", "lead", ohms), ("Llead", "anode", own[1])] {
            if value > 0.0 {
                let next = format!("{node}{half}");
                lines.push(format!("{part}{half} {end} {next} {}", number(value)));
                end = next;
            }
        }
        match scale {
            Some(&scale) => lines.extend(varactor::junction(diode, half, &end, cathode, scale)),
            None => {
                lines.extend(ring.blocking_f.map(|f| format!("Cblock{half} {end} {cathode} {}", number(f))))
            }
        }
    }
    let supply = if ring.tracking.is_some() { label } else { "" };
    lines.push(format!("Rchoke{label} bias{supply} {} {}", cathodes[0], number(ring.choke_ohm)));
    if count > 2 {
        lines.push(format!("Rchoke{label}b {} {} {}", cathodes[0], cathodes[1], number(ring.choke_ohm)));
    }
    if let Some(farads) = ring.shunt_f {
        let parts = [('C', Some(farads)), ('L', ring.shunt_h), ('R', ring.shunt_ohm)];
        let parts: Vec<_> = parts.into_iter().filter_map(|(letter, value)| Some((letter, value?))).collect();
        let mut from = cathodes[0].clone();
        for (place, (letter, value)) in (1..).zip(&parts) {
            let to = if place == parts.len() { "ref".to_owned() } else { format!("shunt{label}_{place}") };
            lines.push(format!("{letter}shunt{label} {from} {to} {}", number(*value)));
            from = to;
        }
    }
    lines
}

/// A source of 2 V makes the voltage at the output S21, and that at the input 1 + S11.
fn bench(job: &Job, name: &str) -> Vec<String> {
    let (design, (from, to, points)) = (job.design, job.design.grid());
    let (ohms, outputs) = (design.spec.filter.impedance.ohms(), &["s21", "s31"][..design.ports() - 1]);
    let mut lines = vec!["* Run it with: ngspice -b bench.cir".to_owned(), ".include filter.cir".to_owned()];
    let supplies = supplies(job);
    lines.extend(supplies.iter().map(|(pin, bias)| format!("V{pin} {pin} 0 DC {}", bias.volts())));
    lines.extend([
        "Vsource source 0 DC 0 AC 2".to_owned(),
        format!("Rsource source in {ohms}"),
        format!("Xfilter in {} 0{} {name}", outputs.join(" "), supply_pins(&supplies)),
    ]);
    lines
        .extend(outputs.iter().zip(["", "2"]).map(|(node, suffix)| format!("Rload{suffix} {node} 0 {ohms}")));
    lines.extend([
        "Vincident incident 0 DC 0 AC 1".to_owned(),
        "Ereflected s11 0 in incident 1".to_owned(),
        "* For a transient run: without this, the lines' echoes crowd the time steps".to_owned(),
        format!(".options minbreak={:.1e}", 0.004 / design.spec.filter.centre.hz()),
        format!(".ac lin {points} {} {}", number(from), number(to)),
    ]);
    // A third column would otherwise be printed as a table of its own.
    let printing: &[&str] = match outputs.len() {
        1 => &[".print ac vdb(s21) vdb(s11)", ".end"],
        _ => &[".width out=100", ".print ac vdb(s21) vdb(s11) vdb(s31)", ".end"],
    };
    lines.extend(printing.iter().map(|&line| line.to_owned()));
    lines
}
