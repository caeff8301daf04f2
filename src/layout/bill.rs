//! Everything to buy or have made.

use super::Layout;
use super::geometry::{nm, round_up, rounded};
use super::summary::asked_centre;
use super::types::{HoleKind, Part, PartKind};
use crate::spec::{Filter, Spec};

pub(crate) const GLUE: &str = "Loctite 406 cyanoacrylate, with Loctite SF 770 primer on any PTFE";
pub(crate) const ROD_STOCK: &str = "Cross-linked polystyrene (Rexolite 1422)";

/// A line of the bill of materials.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Item {
    /// One for each piece.
    pub designators: Vec<String>,
    /// What it is.
    pub description: String,
    /// Its value, or its size.
    pub value: String,
    /// The package of a soldered part.
    pub package: String,
    /// Who makes it, where that is known.
    pub manufacturer: Option<String>,
    /// The maker's number, where that is known.
    pub part_number: Option<String>,
}

fn item(designator: String, description: impl Into<String>, value: String) -> Item {
    Item { designators: vec![designator], description: description.into(), value, ..Item::default() }
}

fn soldered(part: &Part) -> Item {
    let description = match part.kind {
        PartKind::Varactor => "Varactor diode".to_owned(),
        PartKind::Resistor => "Resistor".to_owned(),
        PartKind::Inductor => "Inductor".to_owned(),
        PartKind::Capacitor => "Ceramic capacitor".to_owned(),
        PartKind::Jack => "Edge-launch SMA jack".to_owned(),
        PartKind::Header => "Pin header".to_owned(),
        PartKind::Link => {
            format!("Insulated wire, {} mm long", rounded(round_up(part.body.width() + nm(8.0), nm(5.0))))
        }
    };
    Item {
        package: part.package.clone(),
        manufacturer: part.manufacturer.clone(),
        part_number: part.part_number.clone(),
        ..item(part.designator.clone(), description, part.value.clone())
    }
}

/// The laminate as one orders it.
pub(super) fn laminate(spec: &Spec) -> String {
    let board = &spec.substrate;
    format!(
        "{}permittivity {}, loss tangent {}, {} mm dielectric, {} mm copper",
        board.laminate.as_ref().map(|name| format!("{name}, ")).unwrap_or_default(),
        board.permittivity,
        board.loss_tangent,
        rounded(nm(board.thickness.mm())),
        rounded(nm(board.copper_thickness.mm()))
    )
}

/// The filter that a puck belongs to. A diplexer's pucks are counted through each channel in turn.
fn channel_of(filter: &Filter, puck: usize) -> &Filter {
    let mut owners = filter.channels.iter().flat_map(|own| std::iter::repeat_n(own, own.order.unwrap_or(0)));
    owners.nth(puck).unwrap_or(filter)
}

fn mechanical(layout: &Layout, spec: &Spec) -> Vec<Item> {
    let (ceramic, cover, metal) = (&spec.resonator, &layout.cover, &spec.housing.metal.name);
    let size =
        |sizes: &[i64]| sizes.iter().map(|&size| rounded(size)).collect::<Vec<_>>().join(" x ") + " mm";
    let mut items = Vec::new();
    let drift = ceramic.temperature_coefficient.map(|ppm| format!(", {ppm:+} ppm/K")).unwrap_or_default();
    let material = format!(
        "{}permittivity {}, Qf {} GHz{drift}",
        ceramic.material.as_ref().map(|name| format!("{name}, ")).unwrap_or_default(),
        ceramic.permittivity,
        ceramic.qf.ghz(),
    );
    for (index, puck) in layout.pucks.iter().enumerate() {
        let (shape, sizes) = match puck.bore {
            0 => ("diameter x height", size(&[puck.diameter, puck.height])),
            bore => ("ring, diameter x bore x height", size(&[puck.diameter, bore, puck.height])),
        };
        let description = format!(
            "Dielectric resonator, {shape}; {material}; TE01d near {} in this housing",
            asked_centre(channel_of(&spec.filter, index))
        );
        items.push(item(puck.designator.clone(), description, sizes));
        if puck.spacer_height > 0 {
            let description = format!("Spacer, diameter x height; {}", spec.spacer.stock());
            items.push(item(
                format!("SP{}", index + 1),
                description,
                size(&[puck.spacer_diameter, puck.bare_spacer_height()]),
            ));
        }
    }
    for (index, tuner) in layout.tuning_screws.iter().enumerate() {
        let value = format!("{} x {} mm", tuner.screw.thread(), rounded(tuner.screw.length));
        if let Some(disc) = tuner.disc {
            let rod = format!("Tuning rod, threaded, one end flat and one slotted; {ROD_STOCK}, not metal");
            items.push(item(tuner.designator.clone(), rod, value));
            let (noun, of) = if disc.is_metal { ("Plate", metal) } else { ("Tuning disc", &material) };
            let description = format!("{noun}, diameter x thickness; {of}");
            items.push(item(tuner.carried_designator(), description, size(&[disc.diameter, disc.thickness])));
        } else {
            items.push(item(tuner.designator.clone(), format!("Tuning screw, flat end; {metal}"), value));
        }
        items.extend(tuner.has_nut.then(|| {
            item(format!("TN{}", index + 1), format!("Lock nut, {}", tuner.nut()), tuner.screw.thread())
        }));
    }
    items.push(item("G1".to_owned(), "Glue for the spacers, pucks and discs", GLUE.to_owned()));
    let outside = size(&[cover.outline.length(), cover.outline.width(), cover.height]);
    let inside = size(&[cover.cavity.length(), cover.cavity.width(), cover.depth]);
    let divided = if cover.partitions.is_empty() { "" } else { " with partitions" };
    items.push(item("MP1".to_owned(), format!("Milled cover, cavity {inside}{divided}; {metal}"), outside));
    for index in 1..=layout.holes.iter().filter(|hole| hole.kind == HoleKind::Screw).count() {
        let value = format!("{} x {} mm", cover.screw.thread(), rounded(cover.screw.length));
        items.push(item(
            format!("H{index}"),
            "Cap screw (ISO 4762) with flat washer (ISO 7092), for the cover",
            value,
        ));
    }
    let board = size(&[layout.outline.length(), layout.outline.width()]);
    items.push(item(
        "PCB1".to_owned(),
        format!("Two-layer board; {}; finish: {}", laminate(spec), spec.fab.finish.name),
        board,
    ));
    items
}

/// The soldered parts and then the rest, with like pieces on one line.
pub(super) fn items(layout: &Layout, spec: &Spec) -> Vec<Item> {
    let mut parts: Vec<&Part> = layout.parts.iter().collect();
    parts.sort_by_key(|part| part.kind);
    let mut lines: Vec<(Item, Vec<String>)> = Vec::new();
    for mut piece in parts.into_iter().map(soldered).chain(mechanical(layout, spec)) {
        let designators = std::mem::take(&mut piece.designators);
        match lines.iter_mut().find(|line| line.0 == piece) {
            Some(line) => line.1.extend(designators),
            None => lines.push((piece, designators)),
        }
    }
    lines.into_iter().map(|(item, designators)| Item { designators, ..item }).collect()
}
