//! The schematic's symbols. Their coordinates are steps of KiCad's 1.27 mm grid, with y up.

use super::footprint::{covered_nets, pin};
use super::syntax::{SYMBOL_FORMAT, TEXT, grid, quoted, stroke};
use crate::emit::Job;
use crate::layout::{Layout, PartKind};
use crate::topology::plan::{ExitKind, GROUND};

/// From the middle of a two-terminal symbol to the end of each pin. Pin 1 is the upper.
pub(super) const REACH: i32 = 3;
/// From the middle of a jack to the end of each pin.
pub(super) const JACK: i32 = 4;

#[derive(Clone, PartialEq)]
pub(super) struct Symbol {
    pub name: &'static str,
    /// How its references start.
    prefix: String,
    /// Whether it is the filter itself, and not a part that is bought.
    is_filter: bool,
    options: &'static str,
    items: Vec<String>,
}

/// A pin of the filter's symbol: its net, and where its end lies.
pub(super) type Terminal<'a> = (&'a str, [i32; 2]);

impl Symbol {
    fn new(name: &'static str, prefix: impl ToString) -> Self {
        let options = "(pin_numbers (hide yes)) (pin_names (offset 0) (hide yes))";
        Self { name, prefix: prefix.to_string(), is_filter: false, options, items: Vec::new() }
    }

    fn figure(mut self, shape: String, fill: &str) -> Self {
        self.items.push(format!("({shape} {} (fill (type {fill})))", stroke(0.2)));
        self
    }

    fn lines(self, chains: &[&[[f64; 2]]]) -> Self {
        chains.iter().fold(self, |this, chain| {
            let points: String = chain.iter().map(|&at| format!(" (xy {})", grid(at))).collect();
            this.figure(format!("polyline (pts{points})"), "none")
        })
    }

    fn circle(self, at: [f64; 2], radius: f64) -> Self {
        self.figure(format!("circle (center {}) (radius {:.3})", grid(at), radius * 1.27), "none")
    }

    fn block(self, [x, y]: [f64; 2], fill: &str) -> Self {
        self.figure(format!("rectangle (start {}) (end {})", grid([-x, y]), grid([x, -y])), fill)
    }

    /// `towards` is the direction from its end to the body, in degrees.
    fn pin(
        mut self,
        kind: &str,
        number: usize,
        name: &str,
        end: [i32; 2],
        towards: u32,
        length: f64,
    ) -> Self {
        let (at, name) = (grid(end), quoted(name));
        self.items.push(format!(
            "(pin {kind} line (at {at} {towards}) (length {:.3}) (name {name} (effects {TEXT})) \
             (number \"{number}\" (effects {TEXT})))",
            length * 1.27
        ));
        self
    }

    /// Adds the pins of a body that reaches `half` above and below the middle.
    fn two_pins(self, names: [&str; 2], half: f64) -> Self {
        let length = f64::from(REACH) - half;
        self.pin("passive", 1, names[0], [0, REACH], 270, length).pin(
            "passive",
            2,
            names[1],
            [0, -REACH],
            90,
            length,
        )
    }

    pub fn part(kind: PartKind) -> Self {
        let new = |name| Self::new(name, kind.letter());
        let plates: &[&[[f64; 2]]] = &[&[[-1.5, 0.5], [1.5, 0.5]], &[[-1.5, -0.5], [1.5, -0.5]]];
        match kind {
            PartKind::Resistor => new("Resistor").block([0.8, 2.0], "none").two_pins(["~"; 2], 2.0),
            PartKind::Inductor => new("Inductor").block([0.6, 2.0], "outline").two_pins(["~"; 2], 2.0),
            PartKind::Capacitor => new("Capacitor").lines(plates).two_pins(["~"; 2], 0.5),
            PartKind::Varactor => {
                let anode = [[-1.0, -1.2], [1.0, -1.2], [0.0, 0.6], [-1.0, -1.2]];
                let shape: [&[_]; 3] = [&anode, &[[-1.0, 0.6], [1.0, 0.6]], &[[-1.0, 1.2], [1.0, 1.2]]];
                new("Varactor").lines(&shape).two_pins(["K", "A"], 1.2)
            }
            PartKind::Header => {
                let pins = new("Header")
                    .block([1.0, 2.0], "background")
                    .circle([0.0, 1.0], 0.4)
                    .circle([0.0, -1.0], 0.4);
                let plus: [&[_]; 2] = [&[[-2.1, 1.3], [-1.3, 1.3]], &[[-1.7, 0.9], [-1.7, 1.7]]];
                pins.lines(&plus).two_pins(["+", "-"], 1.4)
            }
            PartKind::Link => {
                let wire = [[0.0, 1.2], [-0.8, 0.6], [-0.8, -0.6], [0.0, -1.2]];
                new("Link")
                    .circle([0.0, 1.5], 0.3)
                    .circle([0.0, -1.5], 0.3)
                    .lines(&[&wire])
                    .two_pins(["~"; 2], 1.8)
            }
            PartKind::Jack => {
                let rings = new("Jack").circle([0.0; 2], 1.5).circle([0.0; 2], 0.4);
                rings.pin("passive", 1, "Signal", [JACK, 0], 180, 3.6).pin(
                    "passive",
                    2,
                    "Shell",
                    [0, -JACK],
                    90,
                    2.5,
                )
            }
        }
    }

    pub fn ground() -> Self {
        let outline = [[0.0, 0.0], [0.0, -1.0], [1.0, -1.0], [0.0, -2.0], [-1.0, -1.0], [0.0, -1.0]];
        Self::new(GROUND, "#PWR").lines(&[&outline]).pin("power_in", 1, "~", [0, 0], 270, 0.0)
    }

    /// Tells the electrical rule check that the ground comes from somewhere.
    pub fn flag() -> Self {
        let outline = [[0.0, 0.0], [0.0, 1.0], [-0.8, 1.5], [0.0, 2.0], [0.8, 1.5], [0.0, 1.0]];
        Self::new("PWR_FLAG", "#FLG").lines(&[&outline]).pin("power_out", 1, "~", [0, 0], 90, 0.0)
    }

    /// Half the height of the filter's block.
    pub const TALL: i32 = 9;

    /// Everything under the cover, with a pin for each pad number of its footprint.
    ///
    /// A bandpass has a port on each side, a diplexer both channels on its right, and a bandstop its one line on top. The
    /// other pins are below.
    pub fn filter(layout: &Layout) -> (Self, Vec<Terminal<'_>>) {
        let ports = layout.cover.mouse_holes.iter().filter(|hole| hole.kind != ExitKind::Bias);
        let mut ports: Vec<&str> = ports.map(|hole| hole.net.as_str()).collect();
        ports.dedup();
        let mut others = covered_nets(layout);
        others.retain(|net| !ports.contains(net));
        others.sort_by_key(|net| pin(layout, net));
        let (count, tall) = (others.len() as i32, Self::TALL);
        let wide = (3 * count / 2 + 6).max(12);
        let sides = match ports.len() {
            1 => vec![([0, tall + 2], 270)],
            2 => vec![([-wide - 2, 0], 0), ([wide + 2, 0], 180)],
            _ => vec![([-wide - 2, 0], 0), ([wide + 2, tall - 2], 180), ([wide + 2, 2 - tall], 180)],
        };
        let below = (0..count).map(|index| ([3 * index - 3 * (count - 1) / 2, -tall - 2], 90));

        let mut symbol =
            Self { is_filter: true, options: "(pin_names (offset 1.016))", ..Self::new("Filter", "FL") };
        symbol = symbol.block([wide, tall].map(f64::from), "background");
        // The shape of the response.
        let [skirt, band] = if ports.len() == 1 { [5.5, 2.5] } else { [2.5, 5.5] };
        let shape = [[-5.0, skirt], [-2.0, skirt], [-1.0, band], [1.0, band], [2.0, skirt], [5.0, skirt]];
        symbol = symbol.lines(&[&shape]);
        let mut terminals = Vec::new();
        for (net, (end, towards)) in ports.into_iter().chain(others).zip(sides.into_iter().chain(below)) {
            symbol = symbol.pin("passive", pin(layout, net), net, end, towards, 2.0);
            terminals.push((net, end));
        }
        (symbol, terminals)
    }

    pub fn is_power(&self) -> bool {
        self.prefix.starts_with('#')
    }

    /// Whether a bill of materials lists it. The filter is copper, and its footprint is left out too.
    pub fn in_bill(&self) -> &'static str {
        if self.is_filter { "no" } else { "yes" }
    }

    /// Its definition. In a schematic its name starts with `library`, which is otherwise empty.
    pub fn definition(&self, job: &Job, library: &str) -> String {
        let (name, power) = (self.name, if self.is_power() { "(power) " } else { "" });
        let (value, footprint) = if self.is_filter {
            (job.name(), format!("{0}:{0}", job.stem()))
        } else {
            (name.to_owned(), String::new())
        };
        let fields = [
            ("Reference", &*self.prefix, self.is_power()),
            ("Value", &value, false),
            ("Footprint", &footprint, true),
            ("Datasheet", "", true),
            ("Description", job.mark().unwrap_or(name), true),
        ];
        let mut text = format!(
            "(symbol \"{library}{name}\" {power}{} (exclude_from_sim no) (in_bom {}) (on_board yes)\n",
            self.options,
            self.in_bill()
        );
        for (row, (key, value, hidden)) in (0..).zip(fields) {
            let top = if self.is_filter { [-8, 13 - 2 * row] } else { [5, 1 - 2 * row] };
            let (value, at, hide) = (quoted(value), grid(top), if hidden { " (hide yes)" } else { "" });
            text += &format!("  (property \"{key}\" {value} (at {at} 0) (effects {TEXT}{hide}))\n");
        }
        text + &format!("  (symbol \"{name}_1_1\"\n    {}\n  )\n)\n", self.items.join("\n    "))
    }
}

/// The `.kicad_sym` file.
pub(super) fn library(job: &Job, symbols: &[Symbol]) -> String {
    let definitions: String = symbols.iter().map(|symbol| symbol.definition(job, "")).collect();
    format!("(kicad_symbol_lib {SYMBOL_FORMAT}\n{definitions})\n")
}
