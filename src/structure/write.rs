//! Writes the structure file, one item to a line.
//!
//! Numbers are plain decimals of the shortest form that reads back exactly: YAML 1.1 readers take `8e-5` for
//! text, and a rounded angle would open a crack between a track and its pad.

use super::{Body, Cylinder, Footprint, Geometry, Material, Point, Shape};

fn point(p: Point) -> String {
    format!("[{}, {}]", p[0], p[1])
}

fn axis(p: Point) -> String {
    format!("x: {}, y: {}", p[0], p[1])
}

fn optional(key: &str, value: Option<f64>) -> String {
    value.map(|value| format!(", {key}: {value}")).unwrap_or_default()
}

fn cylinder(c: &Cylinder) -> String {
    format!(
        "diameter: {}, height: {}, permittivity: {}, loss_tangent: {}",
        c.diameter, c.height, c.permittivity, c.loss_tangent
    )
}

fn shape(shape: &Shape) -> String {
    match shape {
        Shape::Line { from, to, width } => {
            format!("line: {{from: {}, to: {}, width: {width}}}", point(*from), point(*to))
        }
        Shape::Arc { centre, radius, from, to, width } => {
            format!(
                "arc: {{centre: {}, radius: {radius}, from: {from}, to: {to}, width: {width}}}",
                point(*centre)
            )
        }
        Shape::Polygon(corners) => polygon(corners),
    }
}

fn polygon(corners: &[Point]) -> String {
    format!("polygon: [{}]", corners.iter().copied().map(point).collect::<Vec<_>>().join(", "))
}

/// Quoted, so that no reader takes a designator such as `NO` for a boolean.
fn adjuster(designator: Option<&String>) -> String {
    designator.map(|name| format!(", adjuster: {name:?}")).unwrap_or_default()
}

fn body(body: &Body) -> String {
    let footprint = match &body.footprint {
        Footprint::Circle { at, diameter } => format!("circle: {{{}, diameter: {diameter}}}", axis(*at)),
        Footprint::Polygon(corners) => polygon(corners),
    };
    let material = match body.material {
        Material::Metal => "metal: true".to_owned(),
        Material::Dielectric { permittivity, loss_tangent } => {
            format!("permittivity: {permittivity}, loss_tangent: {loss_tangent}")
        }
    };
    format!(
        "{footprint}, bottom: {}, top: {}, {material}{}",
        body.bottom,
        body.top,
        adjuster(body.adjuster.as_ref())
    )
}

fn list<T>(key: &str, items: &[T], fields: impl Fn(&T) -> String) -> String {
    let rows: String = items.iter().map(|item| format!("- {{{}}}\n", fields(item))).collect();
    if rows.is_empty() { rows } else { format!("{key}:\n{rows}") }
}

impl Geometry {
    /// The text of a structure file.
    pub fn to_yaml(&self) -> String {
        let (screw_adjusters, bodies) = (&self.screw_adjusters, &self.bodies);
        let screws: Vec<_> =
            self.screws.iter().zip(screw_adjusters.iter().chain(std::iter::repeat(&None))).collect();
        let (housing, board) = (&self.housing, &self.substrate);
        [
            format!(
                "housing: {{length: {}, width: {}, height: {}{}}}\n",
                housing.length,
                housing.width,
                housing.height,
                optional("conductivity", housing.conductivity)
            ),
            format!(
                "substrate: {{thickness: {}, permittivity: {}, loss_tangent: {}{}, copper_thickness: {}}}\n",
                board.thickness,
                board.permittivity,
                board.loss_tangent,
                optional("conductivity", board.conductivity),
                board.copper_thickness
            ),
            list("pucks", &self.pucks, |puck| {
                let spacer =
                    puck.spacer.map(|s| format!(", spacer: {{{}}}", cylinder(&s))).unwrap_or_default();
                format!("{}, {}{spacer}", axis(puck.at), cylinder(&puck.body))
            }),
            list("screws", &screws, |(s, name)| {
                format!(
                    "{}, diameter: {}, depth: {}{}",
                    axis(s.at),
                    s.diameter,
                    s.depth,
                    adjuster(name.as_ref())
                )
            }),
            list("bodies", bodies, body),
            list("copper", &self.copper, shape),
            list("vias", &self.vias, |via| format!("{}, diameter: {}", axis(via.at), via.diameter)),
            list("ports", &self.ports, |port| format!("{}, impedance: {}", shape(&port.gap), port.impedance)),
            list("lumped", &self.lumped, |part| {
                let (gap, capacitor) = (shape(&part.gap), optional("c_pf", part.c_pf));
                let varactor = if part.varactor { ", varactor: true" } else { "" };
                format!("{gap}, r_ohm: {}, l_nh: {}{capacitor}{varactor}", part.r_ohm, part.l_nh)
            }),
        ]
        .concat()
    }
}
