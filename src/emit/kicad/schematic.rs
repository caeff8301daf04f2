//! The `.kicad_sch` file, drawn from the nets of the board's pads. Coordinates are grid steps, with y down.
//!
//! ```text
//!    J1 ---- FL1 ---- J2
//!
//!            BIAS            Under the filter, each net that has parts of its own is a rail. Parts to
//!            [R1]            ground hang from it, and parts from another net stand on it.
//!    TUNE1 ---+-----+
//!            [D1]  [D2]
//! ```

use super::footprint::Footprint;
use super::symbol::{JACK, REACH, Symbol};
use super::syntax::{TEXT, grid, quoted, title_block};
use crate::emit::{Job, uuid};
use crate::layout::{Part, PartKind};
use crate::topology::plan::GROUND;

type At = [i32; 2];

/// Each sheet, with the right and the foot of the room that its frame and title block leave.
const SHEETS: [(&str, At); 4] =
    [("A4", [220, 128]), ("A3", [316, 196]), ("A2", [454, 294]), ("A1", [648, 430])];
const LEFT: i32 = 16;
/// The height of the filter's middle, that of the first rail, and from one rail to the next.
const FILTER: i32 = 36;
const FIRST_RAIL: i32 = 80;
const RAILS: i32 = 32;

/// A net, and the parts that are drawn on it.
struct Rail<'a> {
    net: &'a str,
    standing: Vec<&'a Part>,
    hanging: Vec<&'a Part>,
}

impl Rail<'_> {
    /// From one part to the next. A letter is about one step wide.
    fn pitch(&self) -> i32 {
        let values = self.standing.iter().chain(&self.hanging).map(|part| part.value.chars().count().min(30));
        values.max().unwrap_or(0).max(6) as i32 + 5
    }

    fn label_width(&self) -> i32 {
        self.net.len() as i32 + 4
    }

    fn width(&self) -> i32 {
        self.label_width() + 4 + self.pitch() * self.standing.len().max(self.hanging.len()) as i32
    }
}

fn rails<'a>(job: &Job<'a>) -> Vec<Rail<'a>> {
    let mut rails: Vec<Rail> = Vec::new();
    for part in &job.layout.parts {
        let [first, second] = &part.pads[..] else { continue };
        let net = if second.net == GROUND { &first.net } else { &second.net };
        let index = rails.iter().position(|rail| rail.net == net).unwrap_or_else(|| {
            rails.push(Rail { net, standing: Vec::new(), hanging: Vec::new() });
            rails.len() - 1
        });
        let grounded = first.net == GROUND || second.net == GROUND;
        if grounded { &mut rails[index].hanging } else { &mut rails[index].standing }.push(part);
    }
    rails
}

/// Where each rail starts, in rows as wide as `right` allows.
fn flow(rails: &[Rail], right: i32) -> Vec<At> {
    let mut next = [LEFT, FIRST_RAIL];
    let places = rails.iter().map(|rail| {
        let at =
            if next[0] + rail.width() > right && next[0] > LEFT { [LEFT, next[1] + RAILS] } else { next };
        next = [at[0] + rail.width(), at[1]];
        at
    });
    places.collect()
}

/// How a symbol is put on the sheet.
struct Placing<'a> {
    reference: &'a str,
    value: &'a str,
    /// Empty for a power symbol.
    footprint: String,
    part: Option<&'a Part>,
    at: At,
    /// Its angle, and any mirroring.
    pose: (u32, &'a str),
    /// Where its reference starts; its value is below.
    caption: At,
}

struct Sheet<'a> {
    job: &'a Job<'a>,
    symbols: Vec<Symbol>,
    items: Vec<String>,
    instances: Vec<String>,
}

impl Sheet<'_> {
    fn item(&mut self, text: String) {
        self.items.push(format!("({text} (uuid {}))\n", uuid(&format!("sheet/{}", self.items.len()))));
    }

    fn wire(&mut self, from: At, to: At) {
        let stroke = "(stroke (width 0) (type default) (color 0 0 0 0))";
        self.item(format!("wire (pts (xy {}) (xy {})) {stroke}", grid(from), grid(to)));
    }

    fn junction(&mut self, at: At) {
        self.item(format!("junction (at {}) (diameter 0) (color 0 0 0 0)", grid(at)));
    }

    /// A global label gives the net the very name that it has on the board.
    fn label(&mut self, net: &str, at: At, degrees: u32) {
        let (net, at, side) = (quoted(net), grid(at), if degrees < 180 { "left" } else { "right" });
        self.item(format!(
            "global_label {net} (shape passive) (at {at} {degrees}) (effects {TEXT} (justify {side}))"
        ));
    }

    fn place(&mut self, symbol: Symbol, placing: Placing) {
        let Placing { reference, value, footprint, part, at, pose: (degrees, mirror), caption } = placing;
        let (identity, in_bill) = (uuid(reference), if part.is_some() { "yes" } else { "no" });
        let mut text = format!(
            "(symbol (lib_id \"{}:{}\") (at {} {degrees}){mirror} (unit 1) (in_bom {in_bill}) (on_board yes) (uuid {identity})\n",
            self.job.stem(),
            symbol.name,
            grid(at)
        );
        let makers =
            part.iter().flat_map(|part| [("Manufacturer", &part.manufacturer), ("MPN", &part.part_number)]);
        let fields =
            [("Reference", reference), ("Value", value), ("Footprint", &footprint), ("Datasheet", "")];
        let fields =
            fields.into_iter().chain(makers.filter_map(|(key, value)| Some((key, value.as_deref()?))));
        // KiCad turns and mirrors a field's justification with its symbol.
        let side = if degrees == 0 && mirror.is_empty() { "left" } else { "right" };
        for (id, (key, value)) in (0..).zip(fields) {
            let hide = if id > 1 || symbol.is_power() { " hide" } else { "" };
            let (value, at) = (quoted(value), grid([caption[0], caption[1] + 2 * id.min(1)]));
            text += &format!(
                "  (property \"{key}\" {value} (id {id}) (at {at} 0) (effects {TEXT} (justify {side}){hide}))\n"
            );
        }
        self.items.push(text + ")\n");
        let [reference, value, footprint] = [reference, value, &footprint].map(quoted);
        self.instances.push(format!(
            "  (path \"/{identity}\" (reference {reference}) (unit 1) (value {value}) (footprint {footprint}))\n"
        ));
        if !self.symbols.contains(&symbol) {
            self.symbols.push(symbol);
        }
    }

    fn power(&mut self, symbol: Symbol, prefix: &str, at: At) {
        let (reference, value) = (&format!("{prefix}{:03}", self.instances.len() + 1), symbol.name);
        let footprint = String::new();
        self.place(
            symbol,
            Placing { reference, value, footprint, part: None, at, pose: (0, ""), caption: at },
        );
    }

    fn ground(&mut self, at: At) {
        self.power(Symbol::ground(), "#PWR", at);
    }

    fn part(&mut self, part: &Part, at: At, pose: (u32, &str), caption: At) {
        let footprint = format!("{}:{}", self.job.stem(), Footprint::name_of(part));
        let (reference, value) = (&part.designator, &part.value);
        self.place(
            Symbol::part(part.kind),
            Placing { reference, value, footprint, part: Some(part), at, pose, caption },
        );
    }

    /// The filter between its jacks.
    fn filter(&mut self, x: i32) {
        let (job, (symbol, terminals)) = (self.job, Symbol::filter(self.job.layout));
        let (value, footprint) = (&job.name(), format!("{0}:{0}", job.stem()));
        let end = |end: At| [x + end[0], FILTER - end[1]];
        let at = [x, FILTER];
        let caption = [x + 2, FILTER - 13];
        self.place(
            symbol,
            Placing { reference: "FL1", value, footprint, part: None, at, pose: (0, ""), caption },
        );
        for &(net, [x, y]) in terminals.iter().filter(|terminal| terminal.1[1] < -Symbol::TALL) {
            let (pin, beyond) = (end([x, y]), end([x, y - 2]));
            self.wire(pin, beyond);
            if net == GROUND {
                self.ground(beyond)
            } else {
                self.label(net, beyond, 270)
            }
            // A printed link with open ends is a net of one pin, which KiCad would take for a mistake.
            if !job.layout.parts.iter().flat_map(|part| &part.pads).any(|pad| pad.net == net) {
                self.item(format!("no_connect (at {})", grid(beyond)));
            }
        }
        let jacks = job.layout.parts.iter().filter(|part| part.kind == PartKind::Jack);
        for (jack, side) in jacks.zip([-1, 1, 1]) {
            let Some(&(net, pin)) = terminals.iter().find(|terminal| terminal.0 == jack.pads[0].net) else {
                continue;
            };
            let (pin, on_top) = (end(pin), pin[1] > Symbol::TALL);
            let (at, y) = (x + side * 50, if on_top { pin[1] - 6 } else { pin[1] });
            self.part(jack, [at, y], (0, if side > 0 { " (mirror y)" } else { "" }), [at - 1, y - 5]);
            self.ground([at, y + JACK]);
            self.wire([at - side * JACK, y], [pin[0], y]);
            if !on_top || side < 0 {
                self.label(net, [at - side * 10, y], 90);
            }
            if on_top && side < 0 {
                self.wire([pin[0], y], pin);
                self.junction([pin[0], y]);
            }
        }
    }

    fn rail(&mut self, rail: &Rail, [left, y]: At) {
        let mut from = [left + rail.label_width(), y];
        self.label(rail.net, from, 180);
        let columns = rail.standing.len().max(rail.hanging.len());
        for column in 0..columns {
            let x = from[0] + if column == 0 { 3 } else { rail.pitch() };
            self.wire(from, [x, y]);
            from = [x, y];
            let parts = [(rail.standing.get(column), -1), (rail.hanging.get(column), 1)];
            if column + 1 < columns || parts.iter().all(|part| part.0.is_some()) {
                self.junction(from);
            }
            for (part, way) in parts {
                let Some(part) = part else { continue };
                let (middle, far) = (y + way * (1 + REACH), [x, y + way * (1 + 2 * REACH)]);
                let degrees = if part.pads[0].net == GROUND { 180 } else { 0 };
                self.wire(from, [x, y + way]);
                self.part(part, [x, middle], (degrees, ""), [x + 2, middle - 1]);
                if way > 0 { self.ground(far) } else { self.label(&part.pads[0].net, far, 90) }
            }
        }
    }
}

/// The schematic, and the symbols that it uses.
pub(super) fn write(job: &Job) -> (String, Vec<Symbol>) {
    let rails = rails(job);
    let fits = |&(_, [right, foot]): &(&str, At)| {
        flow(&rails, right)
            .iter()
            .zip(&rails)
            .all(|(at, rail)| at[0] + rail.width() <= right && at[1] + 12 <= foot)
    };
    let (paper, [right, foot]) = SHEETS.into_iter().find(fits).unwrap_or(SHEETS[3]);
    let mut sheet = Sheet { job, symbols: Vec::new(), items: Vec::new(), instances: Vec::new() };
    sheet.filter((LEFT + right) / 2);
    rails.iter().zip(flow(&rails, right)).for_each(|(rail, at)| sheet.rail(rail, at));
    sheet.power(Symbol::flag(), "#FLG", [LEFT + 1, foot + 8]);
    sheet.ground([LEFT + 1, foot + 8]);
    let notes = [
        "FL1 is the copper, the pucks and the cover.",
        "bom.csv lists its pucks, spacers and screws with the parts on this sheet.",
    ];
    for (row, note) in (0..).zip(notes.into_iter().chain(job.mark())) {
        let at = grid([LEFT, foot + 16 + 3 * row]);
        sheet.item(format!("text {} (at {at} 0) (effects {TEXT} (justify left bottom))", quoted(note)));
    }

    let library = job.stem() + ":";
    let definitions: String = sheet.symbols.iter().map(|symbol| symbol.definition(job, &library)).collect();
    let text = format!(
        "(kicad_sch (version 20211123) (generator drfilter)\n(uuid {})\n(paper \"{paper}\")\n{}\
         (lib_symbols\n{definitions})\n{}(sheet_instances (path \"/\" (page \"1\")))\n(symbol_instances\n{})\n)\n",
        uuid("sheet"),
        title_block(job),
        sheet.items.concat(),
        sheet.instances.concat()
    );
    (text, sheet.symbols)
}
