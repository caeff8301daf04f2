//! Footprints, which are written alike on the board and in the library.

use super::keep_out::{self, RuleArea};
use super::syntax::{VERSION, font, net_number, points, quoted, size, stamp, xy};
use crate::emit::{Job, identifier, uuid};
use crate::layout::{
    Hole, Layout, Mount, Nm, Part, PartKind, Rect, Region, Xy, decimal, difference, intersection, nm,
};
use crate::topology::plan::{ExitKind, GROUND};

/// An S-expression without its identity, its net and its closing bracket.
struct Item {
    text: String,
    net: Option<String>,
}

pub(super) struct Footprint {
    pub name: String,
    reference: String,
    value: String,
    description: String,
    attributes: &'static str,
    /// Where its origin lies in the layout.
    at: Xy,
    rotation: f64,
    /// Where its reference stands, and how tall.
    caption: (Xy, Nm),
    items: Vec<Item>,
    rule_areas: Vec<RuleArea>,
}

/// The pad number of a net: 1 input, 2 output, 3 ground, from 4 each bias line or a second output, and from 6 at least the others.
pub(super) fn pin(layout: &Layout, net: &str) -> usize {
    let exits = |kind| {
        let holes = layout.cover.mouse_holes.iter().filter(move |hole| hole.kind == kind);
        holes.map(|hole| Some(hole.net.as_str()))
    };
    let mut pins =
        vec![exits(ExitKind::Input).next().flatten(), exits(ExitKind::Output).next().flatten(), Some(GROUND)];
    let mut lines: Vec<_> = exits(ExitKind::Output).skip(1).chain(exits(ExitKind::Bias)).collect();
    lines.dedup();
    lines.resize(lines.len().max(2), None);
    pins.extend(lines);
    let others = layout.nets().into_iter().map(Some).filter(|net| !pins.contains(net));
    pins.iter().copied().chain(others).position(|name| name == Some(net)).map_or(0, |index| index + 1)
}

impl Footprint {
    fn new(job: &Job, name: String, reference: &str, value: &str, description: &str) -> Self {
        Self {
            name,
            reference: reference.to_owned(),
            value: value.to_owned(),
            description: [Some(description), job.mark()].into_iter().flatten().collect::<Vec<_>>().join(". "),
            attributes: "smd",
            at: Xy::default(),
            rotation: 0.0,
            caption: (Xy::default(), nm(1.0)),
            items: Vec::new(),
            rule_areas: Vec::new(),
        }
    }

    /// Everything under the cover, with the origin of the structure file.
    pub fn filter(job: &Job) -> Self {
        let (layout, cover) = (job.layout, &job.layout.cover);
        // The footprint may travel without the project, so it says what it needs of a board.
        let description = format!(
            "{}. Needs {} mm of permittivity {} over the ground plane. From KiCad 7 on, allow its solder mask bridges",
            layout.summary,
            decimal(layout.thickness),
            job.design.spec.substrate.permittivity
        );
        let mut this = Self::new(job, job.stem(), "FL1", &job.name(), &description);
        this.attributes = "through_hole exclude_from_pos_files exclude_from_bom";
        this.caption.0 = Xy::new(cover.outline.max.x - nm(2.0), cover.outline.max.y + nm(1.0));
        let area = [Region::from(cover.outline)];
        for (face, side) in [(&layout.top, 'F'), (&layout.bottom, 'B')] {
            for piece in &face.copper {
                for region in intersection(std::slice::from_ref(&piece.region), &area) {
                    this.copper(layout, &piece.net, &region, side);
                }
            }
            this.areas(&intersection(&face.bare, &[cover.seat().into()]), &format!("{side}.Mask"));
        }
        for hole in &cover.mouse_holes {
            let (number, at) = (pin(layout, &hole.net), xy(hole.terminal.centre()));
            let size = size([hole.terminal.length(), hole.terminal.width()]);
            this.pad(format!("\"{number}\" smd rect (at {at}) {size} (layers \"F.Cu\")"), &hole.net);
        }
        for hole in layout.holes.iter().filter(|hole| Self::filter_has(layout, hole)) {
            let (at, size, drill) = (xy(hole.at), size([hole.pad; 2]), decimal(hole.drill));
            let layers = "(layers *.Cu) (zone_connect 2)";
            this.pad(format!("\"3\" thru_hole circle (at {at}) {size} (drill {drill}) {layers}"), GROUND);
        }
        for part in layout.parts.iter().filter(|part| cover.cavity.meets(Rect::new(part.at, part.at))) {
            let lands: Vec<Region> = part.pads.iter().map(|pad| part.pad_outline(pad, 0).into()).collect();
            this.areas(&lands, "F.Paste");
        }
        for rect in
            [cover.outline, cover.cavity].into_iter().chain(cover.partitions.iter().map(|it| it.outline))
        {
            this.rectangle(rect, "F.Fab", 0.1);
        }
        for boundary in keep_out::courtyard(layout).iter().flat_map(Region::boundaries) {
            let corners = points(boundary, Xy::default());
            this.graphic(format!("fp_poly {corners} (layer \"F.CrtYd\") (width 0.05) (fill none)"));
        }
        this.rule_areas = keep_out::rule_areas(layout);
        for puck in &layout.pucks {
            for diameter in
                [puck.diameter, puck.spacer_diameter, puck.bore].into_iter().filter(|&diameter| diameter > 0)
            {
                let (centre, rim) = (xy(puck.at), xy(puck.at + Xy::new(diameter / 2, 0)));
                this.graphic(format!(
                    "fp_circle (center {centre}) (end {rim}) (layer \"F.Fab\") (width 0.1) (fill none)"
                ));
            }
            this.text(&puck.designator, puck.at, (puck.diameter / 16).max(nm(0.3)));
        }
        if let Some(mark) = layout.mark {
            this.text(mark.word(), Xy::new(cover.cavity.centre().x, cover.cavity.max.y - nm(1.0)), nm(1.0));
        }
        this
    }

    /// Whether a hole belongs to the filter's footprint.
    pub fn filter_has(layout: &Layout, hole: &Hole) -> bool {
        layout.cover.outline.meets(Rect::new(hole.at, hole.at))
    }

    /// The port lines, the bias bus and the bare areas outside the cover.
    pub fn feeds(job: &Job) -> Self {
        let layout = job.layout;
        let mut this = Self::new(job, "feeds".to_owned(), "TL1", "feeds", "Port lines and bias feed");
        this.attributes = "smd board_only exclude_from_pos_files exclude_from_bom";
        this.caption.0 = Xy::new(layout.outline.min.x + nm(2.5), layout.outline.max.y - nm(1.5));
        // The feeds overlap the filter's tracks, so that KiCad finds them joined.
        let inside = [Region::from(layout.cover.outline.grown(-nm(0.1)))];
        for piece in layout.top.copper.iter().filter(|piece| piece.net != GROUND) {
            for region in difference(std::slice::from_ref(&piece.region), &inside) {
                this.copper(layout, &piece.net, &region, 'F');
            }
        }
        for (face, layer) in [(&layout.top, "F.Mask"), (&layout.bottom, "B.Mask")] {
            this.areas(&difference(&face.bare, &inside), layer);
        }
        this
    }

    /// The name of a part's footprint. No stem has two underscores together, so this is never the filter's.
    pub fn name_of(part: &Part) -> String {
        let package: String = identifier(&part.package).chars().take(40).collect();
        format!("{}__{package}", part.kind.letter())
    }

    /// A soldered part.
    pub fn part(job: &Job, part: &Part) -> Self {
        let mut this = Self::new(job, Self::name_of(part), &part.designator, &part.value, &part.package);
        (this.at, this.rotation) = (part.at, part.rotation);
        this.caption = (part.body.centre(), (part.body.width().min(part.body.length()) / 2).min(nm(1.0)));
        let paste = if part.kind.is_reflowed() { " \"F.Paste\"" } else { "" };
        for pad in &part.pads {
            let (kind, layers) = match pad.mount {
                Mount::Top => ("smd", format!("(layers \"F.Cu\"{paste} \"F.Mask\")")),
                Mount::Bottom => ("smd", "(layers \"B.Cu\" \"B.Mask\")".to_owned()),
                Mount::Through(drill) => {
                    this.attributes = "through_hole";
                    ("thru_hole", format!("(drill {}) (layers *.Cu *.Mask)", decimal(drill)))
                }
            };
            let (shape, at) = (if pad.round { "circle" } else { "rect" }, xy(pad.at));
            this.pad(
                format!("\"{}\" {kind} {shape} (at {at}{TURN}) {} {layers}", pad.number, size(pad.size)),
                &pad.net,
            );
        }
        let side = if part.kind.is_underneath() { 'B' } else { 'F' };
        this.rectangle(part.body, &format!("{side}.Fab"), 0.05);
        this.rectangle(part.courtyard(), &format!("{side}.CrtYd"), 0.05);
        if part.kind == PartKind::Varactor {
            let band = Xy::new(part.body.min.x + part.body.length() / 8, part.body.max.y);
            this.rectangle(Rect::new(part.body.min, band), "F.Fab", 0.1);
        }
        this
    }

    fn graphic(&mut self, text: String) {
        self.items.push(Item { text, net: None });
    }

    fn pad(&mut self, text: String, net: &str) {
        self.items.push(Item { text: format!("pad {text}"), net: Some(net.to_owned()) });
    }

    fn rectangle(&mut self, rect: Rect, layer: &str, width: f64) {
        let (start, end) = (xy(rect.min), xy(rect.max));
        self.graphic(format!(
            "fp_rect (start {start}) (end {end}) (layer \"{layer}\") (width {width}) (fill none)"
        ));
    }

    fn text(&mut self, text: &str, at: Xy, height: Nm) {
        self.graphic(format!(
            "fp_text user {} (at {}) (layer \"F.Fab\") {}",
            quoted(text),
            xy(at),
            font(height, "")
        ));
    }

    fn areas(&mut self, regions: &[Region], layer: &str) {
        for polygon in regions.iter().flat_map(Region::simple_polygons) {
            let corners = points(&polygon, Xy::default());
            self.graphic(format!("fp_poly {corners} (layer \"{layer}\") (width 0) (fill solid)"));
        }
    }

    /// A piece of copper as one custom pad, whose round anchor hides inside it.
    fn copper(&mut self, layout: &Layout, net: &str, region: &Region, side: char) {
        let (anchor, depth) = region.heart();
        let polygons = region.simple_polygons().into_iter();
        let primitives: String = polygons
            .map(|polygon| format!("\n    (gr_poly {} (width 0) (fill yes))", points(&polygon, anchor)))
            .collect();
        let (at, size) = (xy(anchor), size([depth.clamp(1, nm(0.5)); 2]));
        // A diode's gap may be narrower than the rule of the board that takes the footprint.
        let is_enclosed = net != GROUND && layout.cover.mouse_holes.iter().all(|hole| hole.net != net);
        let own =
            if is_enclosed { format!(" (clearance {})", decimal(layout.rules.space)) } else { String::new() };
        let (number, options) = (
            pin(layout, net),
            format!("(zone_connect 2){own} (options (clearance outline) (anchor circle))"),
        );
        self.pad(
            format!("\"{number}\" smd custom (at {at}) {size} (layers \"{side}.Cu\") {options} (primitives{primitives})"),
            net,
        );
    }

    /// The text of its library file.
    pub fn for_library(&self) -> String {
        let header = format!("{} {VERSION} (layer \"F.Cu\")", quoted(&self.name));
        self.write(&header, "REF**", (Xy::default(), 0.0), &|_| String::new())
    }

    /// Its text on a board, where the layout's origin lies at `origin`.
    pub fn for_board(&self, library: Option<&str>, origin: Xy, nets: &[&str]) -> String {
        let name = library.map(|library| format!("{library}:")).unwrap_or_default() + &self.name;
        let (identity, at) = (stamp(&self.reference), xy(origin + self.at));
        // The path ties it to its symbol.
        let path = library.map(|_| format!(" (path \"/{}\")", uuid(&self.reference))).unwrap_or_default();
        let header =
            format!("{} locked (layer \"F.Cu\") {identity} (at {at} {}){path}", quoted(&name), self.rotation);
        self.write(&header, &self.reference, (origin, self.rotation), &|net| {
            format!(" (net {} {})", net_number(nets, net), quoted(net))
        })
    }

    fn write(
        &self,
        header: &str,
        reference: &str,
        (origin, rotation): (Xy, f64),
        net: &dyn Fn(&str) -> String,
    ) -> String {
        let caption = |field: &str, text: &str, hide: &str| {
            let (at, font) = (xy(self.caption.0), font(self.caption.1, ""));
            Item {
                text: format!(
                    "fp_text {field} {} (at {at} {rotation}) (layer \"F.Fab\"){hide} {font}",
                    quoted(text)
                ),
                net: None,
            }
        };
        let captions = [caption("reference", reference, ""), caption("value", &self.value, " hide")];
        let mut text = format!(
            "(footprint {header}\n  (descr {})\n  (attr {})\n",
            quoted(&self.description),
            self.attributes
        );
        for (index, item) in captions.iter().chain(&self.items).enumerate() {
            let identity = stamp(&format!("{}/{index}", self.reference));
            text += &match &item.net {
                Some(name) => format!(
                    "  ({}{} {identity})\n",
                    item.text.replace(TURN, &format!(" {rotation}")),
                    net(name)
                ),
                None => format!("  ({} {identity})\n", item.text),
            };
        }
        for (index, area) in self.rule_areas.iter().enumerate() {
            text += &area.write(&stamp(&format!("{}/area/{index}", self.reference)), origin);
        }
        text + ")\n"
    }
}

/// Stands for a pad's angle, which KiCad gives from the board's axes and not the footprint's.
const TURN: &str = " <angle>";
