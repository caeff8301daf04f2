//! Reads the structure file.

use super::{
    Body, Cylinder, Footprint, Geometry, Housing, Lumped, Material, Point, Port, Puck, Screw, Shape,
    Substrate, Via,
};
use crate::yaml::{Document, Mapping, Node};
use crate::{Result, text};

/// The largest structure file, in bytes.
pub(crate) const MAX_BYTES: usize = 1 << 20;
const MAX_VALUES: usize = 50_000;
/// One ounce to the square foot.
const COPPER_THICKNESS: f64 = 0.035;

const SHAPES: [&str; 3] = ["line", "arc", "polygon"];
const SCREW: [&str; 5] = ["x", "y", "diameter", "depth", "adjuster"];
const CYLINDER: [&str; 4] = ["diameter", "height", "permittivity", "loss_tangent"];

fn number(map: &Mapping, key: &str) -> Result<f64> {
    map.require(key)?.number()
}

fn optional(map: &Mapping, key: &str) -> Result<Option<f64>> {
    map.get(key).map(|node| node.number()).transpose()
}

fn point(node: &Node) -> Result<Point> {
    let [x, y] = node.pair("[x, y]")?;
    Ok([x.number()?, y.number()?])
}

fn axis(map: &Mapping) -> Result<Point> {
    Ok([number(map, "x")?, number(map, "y")?])
}

fn cylinder(map: &Mapping) -> Result<Cylinder> {
    Ok(Cylinder {
        diameter: number(map, "diameter")?,
        height: number(map, "height")?,
        permittivity: number(map, "permittivity")?,
        loss_tangent: optional(map, "loss_tangent")?.unwrap_or(0.0),
    })
}

fn corners(polygon: &Node) -> Result<Vec<Point>> {
    let mut corners = polygon.items()?.iter().map(point).collect::<Result<Vec<_>>>()?;
    // Drawing programs repeat points, the first above all.
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    Ok(corners)
}

fn adjuster(map: &Mapping) -> Result<Option<String>> {
    let designator = |node: Node| {
        let text = node.text()?.to_owned();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
        if text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(is_plain) {
            return Ok(text);
        }
        Err(node
            .error("an adjuster needs a designator")
            .with_hint("use a letter, then letters and digits: TS1"))
    };
    map.get("adjuster").map(designator).transpose()
}

fn body(item: &Node, number_in_list: usize) -> Result<Body> {
    let keys = ["circle", "polygon", "bottom", "top", "metal", "permittivity", "loss_tangent", "adjuster"];
    let map = item.mapping(&keys)?;
    let refuse =
        |fault: &str, hint: &str| item.error(format!("body {number_in_list} {fault}")).with_hint(hint);
    let footprint = match (map.get("circle"), map.get("polygon")) {
        (Some(circle), None) => {
            let circle = circle.mapping(&["x", "y", "diameter"])?;
            Footprint::Circle { at: axis(&circle)?, diameter: number(&circle, "diameter")? }
        }
        (None, Some(polygon)) => Footprint::Polygon(corners(&polygon)?),
        _ => return Err(refuse("needs one shape", "give exactly one of: circle, polygon")),
    };
    let metal = map.get("metal").map_or(Ok(false), |node| node.boolean())?;
    let material = match (metal, optional(&map, "permittivity")?, optional(&map, "loss_tangent")?) {
        (true, None, None) => Material::Metal,
        (false, Some(permittivity), loss) => {
            Material::Dielectric { permittivity, loss_tangent: loss.unwrap_or(0.0) }
        }
        _ => {
            return Err(refuse(
                "needs one material",
                "give `metal: true`, or a `permittivity` and any `loss_tangent`",
            ));
        }
    };
    let (Some(bottom), Some(top)) = (optional(&map, "bottom")?, optional(&map, "top")?) else {
        return Err(refuse("needs `bottom` and `top`", "give both as heights above the ground plane"));
    };
    Ok(Body { footprint, bottom, top, material, adjuster: adjuster(&map)? })
}

/// An item that has one shape, of the first `kinds` of [`SHAPES`], and perhaps other keys.
fn shaped<'a>(item: &Node<'a>, kinds: usize, others: &[&str]) -> Result<(Shape, Mapping<'a>)> {
    let map = item.mapping(&[&SHAPES[..kinds], others].concat())?;
    let shape = match SHAPES.map(|kind| map.get(kind)) {
        [Some(line), None, None] => {
            let line = line.mapping(&["from", "to", "width"])?;
            let (from, to) = (point(&line.require("from")?)?, point(&line.require("to")?)?);
            Shape::Line { from, to, width: number(&line, "width")? }
        }
        [None, Some(arc), None] => {
            let arc = arc.mapping(&["centre", "center", "radius", "from", "to", "width"])?;
            Shape::Arc {
                centre: point(&arc.get("center").map_or_else(|| arc.require("centre"), Ok)?)?,
                radius: number(&arc, "radius")?,
                from: number(&arc, "from")?,
                to: number(&arc, "to")?,
                width: number(&arc, "width")?,
            }
        }
        [None, None, Some(polygon)] => Shape::Polygon(corners(&polygon)?),
        _ => {
            let remedy = format!("give exactly one of: {}", SHAPES[..kinds].join(", "));
            return Err(item.error("each item needs one shape").with_hint(remedy));
        }
    };
    Ok((shape, map))
}

fn list<T>(root: &Mapping, key: &str, read: impl FnMut(&Node) -> Result<T>) -> Result<Vec<T>> {
    root.get(key).map_or(Ok(Vec::new()), |node| node.items()?.iter().map(read).collect())
}

fn geometry(document: &Document) -> Result<Geometry> {
    let sections = ["housing", "substrate", "pucks", "screws", "bodies", "copper", "vias", "ports", "lumped"];
    let root = document.root().mapping(&sections)?;
    let housing = root.require("housing")?.mapping(&["length", "width", "height", "conductivity"])?;
    let board = ["thickness", "permittivity", "loss_tangent", "conductivity", "copper_thickness"];
    let board = root.require("substrate")?.mapping(&board)?;
    let mut structure = Geometry {
        housing: Housing {
            length: number(&housing, "length")?,
            width: number(&housing, "width")?,
            height: number(&housing, "height")?,
            conductivity: optional(&housing, "conductivity")?,
        },
        substrate: Substrate {
            thickness: number(&board, "thickness")?,
            permittivity: number(&board, "permittivity")?,
            loss_tangent: optional(&board, "loss_tangent")?.unwrap_or(0.0),
            conductivity: optional(&board, "conductivity")?,
            copper_thickness: optional(&board, "copper_thickness")?.unwrap_or(COPPER_THICKNESS),
        },
        pucks: list(&root, "pucks", |item| {
            let map = item.mapping(&[&["x", "y", "spacer"], &CYLINDER[..]].concat())?;
            let spacer = map.get("spacer").map(|node| cylinder(&node.mapping(&CYLINDER)?)).transpose()?;
            Ok(Puck { at: axis(&map)?, body: cylinder(&map)?, spacer })
        })?,
        screws: list(&root, "screws", |item| {
            let map = item.mapping(&SCREW)?;
            Ok(Screw { at: axis(&map)?, diameter: number(&map, "diameter")?, depth: number(&map, "depth")? })
        })?,
        copper: list(&root, "copper", |item| Ok(shaped(item, 3, &[])?.0))?,
        vias: list(&root, "vias", |item| {
            let map = item.mapping(&["x", "y", "diameter"])?;
            Ok(Via { at: axis(&map)?, diameter: number(&map, "diameter")? })
        })?,
        ports: list(&root, "ports", |item| {
            let (gap, map) = shaped(item, 1, &["impedance"])?;
            Ok(Port { gap, impedance: optional(&map, "impedance")?.unwrap_or(50.0) })
        })?,
        lumped: list(&root, "lumped", |item| {
            let (gap, map) = shaped(item, 2, &["r_ohm", "l_nh", "c_pf", "varactor"])?;
            Ok(Lumped {
                gap,
                r_ohm: optional(&map, "r_ohm")?.unwrap_or(0.0),
                l_nh: optional(&map, "l_nh")?.unwrap_or(0.0),
                c_pf: optional(&map, "c_pf")?,
                varactor: map.get("varactor").map_or(Ok(false), |node| node.boolean())?,
            })
        })?,
        bodies: Vec::new(),
        screw_adjusters: Vec::new(),
    };
    let mut screw_adjusters = list(&root, "screws", |item| adjuster(&item.mapping(&SCREW)?))?;
    screw_adjusters.truncate(screw_adjusters.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
    let mut numbers = 1..;
    structure.screw_adjusters = screw_adjusters;
    structure.bodies = list(&root, "bodies", |item| body(item, numbers.next().unwrap_or(0)))?;
    Ok(structure)
}

impl Geometry {
    /// Reads and checks a structure file, in any common encoding.
    pub fn from_yaml(bytes: &[u8]) -> Result<Self> {
        let document = Document::parse(&text::decode(bytes, MAX_BYTES)?, MAX_VALUES)?;
        let geometry = geometry(&document)?;
        geometry.check().map_err(|error| document.locate(error))?;
        Ok(geometry)
    }
}
