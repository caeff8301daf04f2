//! Every key of a spec, with its type, limits, default and meaning.
//!
//! The reader, the JSON Schema and `docs/spec.md` all come from this one table.

use std::ops::RangeInclusive;

use super::Filter;
use crate::parts::{Ceramic, Fab, Finish, Jack, Laminate, Metal, Package, Part, VaractorPart};
use crate::units::{
    Capacitance, Conductivity, Decibels, Dimension, Frequency, Inductance, Length, Power, Quantity,
    Resistance, Voltage, show_share,
};

pub(super) struct Key {
    pub name: &'static str,
    /// Another spelling of the name.
    pub alias: Option<&'static str>,
    pub kind: Kind,
    pub notation: Notation,
    pub presence: Presence,
    pub doc: &'static str,
}

pub(super) enum Presence {
    Required,
    /// Required, unless the section has one of these other keys.
    Unless(&'static [&'static str]),
    Optional,
    /// The value to take, as a user would type it.
    Default(&'static str),
}

/// What a value may be. Limits are inclusive, and in the base unit.
pub(super) enum Kind {
    /// Of at most this many characters.
    Text(usize),
    /// The spellings of each choice, the usual one first.
    Choice(&'static [&'static [&'static str]]),
    /// A name from a built-in table.
    Part(Table),
    Integer(usize, usize),
    Number(f64, f64),
    /// A fraction, which is usually written as a percentage.
    Share(f64, f64),
    Quantity(&'static Dimension, f64, f64),
    /// Of at most this many items.
    List(&'static Kind, usize),
    /// A list of two, and an example of one.
    Pair(&'static [Kind; 2], &'static str),
    Section(&'static [Key]),
    /// A section, or the value of its first key alone.
    Shorthand(&'static [Key]),
}

/// What a key's value is, as far as that bears on how it is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Plain,
    /// The frequency of which later values may be a share.
    Centre,
    /// Passbands, which give that centre.
    Passbands,
    /// An end of a band, which may be `DC`.
    Edge,
    /// A whole width: `±10 MHz`, `0.5 %` or `5000 ppm`.
    Width,
    /// The same, as a lower limit.
    LeastWidth,
    /// From the centre, to either side: `±35 MHz` or `1 %`.
    Offset,
    /// From peak to peak: `±0.05 dB`.
    Ripple,
    /// `-20 dB`, as S11 is written, or `VSWR 1.2` or `1.2:1`.
    ReturnLoss,
    /// `1.2:1`.
    Vswr,
    /// `-40 dBc`.
    Attenuation,
    /// The same, or `-40 dB` as S21 is written.
    Level,
    /// The most that may be lost: `1 dB max`, or `-1 dB` as S21 is written.
    Loss,
    /// `10000 @ 4 GHz`.
    Qf,
    /// A material's figure, with the frequency of its test: `0.0009 @ 10 GHz`, or `0.09 %`.
    Property,
    /// `3 ppm/°C`.
    Drift,
    /// `1 oz`.
    Copper,
    /// `100 mW` or `1 W`.
    Power,
    /// `M6`.
    Thread,
    /// `3 poles`.
    Poles,
}

/// A built-in table of parts.
#[derive(Clone, Copy)]
pub(super) struct Table {
    /// What its entries are called.
    pub noun: &'static str,
    /// The names of each, the usual one first.
    pub names: fn() -> Vec<Vec<&'static str>>,
    pub extra_words: &'static [&'static str],
    /// The usual name of the entry that some text names.
    pub find: fn(&str) -> Option<&'static str>,
    /// What to do for a part that it lacks.
    pub otherwise: &'static str,
}

impl Kind {
    /// The limits of a number or a quantity.
    pub fn range(&self) -> Option<RangeInclusive<f64>> {
        match *self {
            Self::Integer(least, most) => Some(least as f64..=most as f64),
            Self::Number(least, most) | Self::Share(least, most) | Self::Quantity(_, least, most) => {
                Some(least..=most)
            }
            _ => None,
        }
    }

    /// The limits of a number or a quantity, such as `1 to 12`.
    pub fn limits(&self) -> Option<String> {
        let [least, most] = match *self {
            Self::Integer(least, most) => [least, most].map(|limit| limit.to_string()),
            Self::Number(least, most) => [least, most].map(|limit| limit.to_string()),
            Self::Share(least, most) => [least, most].map(show_share),
            Self::Quantity(dimension, least, most) => [least, most].map(|limit| dimension.show(limit, 7)),
            _ => return None,
        };
        Some(format!("{least} to {most}"))
    }
}

/// Whether a section is a band, whose first two keys are its edges.
pub(super) fn is_band(keys: &[Key]) -> bool {
    matches!(keys, [from, to, ..] if from.notation == Notation::Edge && to.notation == Notation::Edge)
}

const fn optional(name: &'static str, kind: Kind, doc: &'static str) -> Key {
    Key { name, alias: None, kind, notation: Notation::Plain, presence: Presence::Optional, doc }
}

const fn required(name: &'static str, kind: Kind, doc: &'static str) -> Key {
    Key { presence: Presence::Required, ..optional(name, kind, doc) }
}

/// A section that may be left out, whose defaults then apply.
const fn section(name: &'static str, keys: &'static [Key], doc: &'static str) -> Key {
    optional(name, Kind::Section(keys), doc).default("{}")
}

impl Key {
    const fn default(self, value: &'static str) -> Self {
        Self { presence: Presence::Default(value), ..self }
    }

    const fn unless(self, others: &'static [&'static str]) -> Self {
        Self { presence: Presence::Unless(others), ..self }
    }

    const fn or(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    const fn written(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    pub fn is_optional(&self) -> bool {
        matches!(self.presence, Presence::Optional | Presence::Default(_))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.alias)
    }
}

const fn quantity<Q: Quantity>(least: f64, most: f64) -> Kind {
    Kind::Quantity(Q::DIMENSION, least, most)
}

const fn length(least: f64, most: f64) -> Kind {
    quantity::<Length>(least, most)
}

const fn part<T: Part>(otherwise: &'static str) -> Kind {
    Kind::Part(Table {
        noun: T::NOUN,
        names: || T::table().iter().map(|entry| entry.names().collect()).collect(),
        extra_words: T::EXTRA_WORDS,
        find: |name| T::find(name).map(T::name),
        otherwise,
    })
}

const MASKS: &[&str] = &["pass", "channels"];
const SPAN: Kind = quantity::<Frequency>(Filter::LEAST_WIDTH_HZ, 20e9);
const EDGE: Kind = quantity::<Frequency>(0.0, 60e9);
const RETURN_LOSS: Kind = quantity::<Decibels>(3.1, 46.0);
const ATTENUATION: Kind = quantity::<Decibels>(3.0, 200.0);
const BIAS: Kind = quantity::<Voltage>(0.0, 200.0);
const CAPACITANCE: Kind = quantity::<Capacitance>(0.01, 1000.0);
const CONDUCTIVITY: Kind = quantity::<Conductivity>(1e5, 1e12);
/// The yield is counted over a sample of filters, which cannot show that none will ever fail.
const YIELD: Kind = Kind::Share(0.0, 0.999);
const LOSS_TANGENT: Kind = Kind::Number(0.0, 0.1);

#[rustfmt::skip]
pub(super) const SPEC: &[Key] = &[
    optional("name", Kind::Text(200), "Titles the drawings, and names the KiCad files and the subcircuit.").default("filter"),
    required("filter", Kind::Section(FILTER), "The response."),
    section("resonator", RESONATOR,
        "The pucks, all alike. The default ceramic is (Zr,Sn)TiO4, or (Ba,Pb)Nd2Ti5O14 below 1 GHz. \
         If this section is left out, one of less loss is chosen where the match needs it."),
    section("substrate", SUBSTRATE, "The board. The default laminate is the fab's first, or RT/duroid 5880."),
    optional("tuning", Kind::Section(TUNING), "Electronic tuning. Leave it out for a fixed filter."),
    section("housing", HOUSING, "The cover. Its length is always chosen."),
    section("spacer", SPACER, "The support under each puck, by default of PTFE."),
    optional("adjusters", Kind::Shorthand(ADJUSTERS), "What is turned to tune it. By default, the cheapest set that gives a [good yield](adjusters.md)."),
    section("screws", SCREWS, "The tuning screw over each puck, or the rod of its disc."),
    section("feed", FEED, "The arcs that couple a bandpass filter's ports to its end pucks."),
    optional("yield", YIELD,
        "The least share of built filters that can be tuned into spec. Left out, the design aims for 95 %, and under 80 % is a miss."),
    optional("connector", part::<Jack>("put the filter's footprint on a board of your own"),
        "The edge-launch jack. The default is the first that takes the board and the band."),
    optional("fab", Kind::Shorthand(FAB), "The board house. Asking for what it does not sell gets a warning.").default("standard"),
];

#[rustfmt::skip]
const FILTER: &[Key] = &[
    required("type",
        Kind::Choice(&[&["bandpass", "BPF"], &["bandstop", "notch", "band-reject", "band-rejection", "BSF", "BRF"]]),
        "What happens to the band.").unless(MASKS),
    optional("response",
        Kind::Choice(&[
            &["chebyshev", "chebychev", "tchebyscheff", "tchebycheff", "equal-ripple", "equiripple"],
            &["butterworth", "maximally-flat"],
        ]),
        "The passband's shape.").default("chebyshev"),
    required("centre", quantity::<Frequency>(Filter::CENTRES_HZ[0], Filter::CENTRES_HZ[1]),
        "Midway between the 3 dB points, at the middle of any tuning range.").or("center").written(Notation::Centre)
        .unless(MASKS),
    required("bandwidth", SPAN, "The band's whole width.").written(Notation::Width).unless(MASKS),
    optional("pass", Kind::List(&Kind::Section(PASS), 32),
        "A mask, met in full. One band makes a bandpass; two, with a `stop` between, a bandstop.")
        .written(Notation::Passbands),
    optional("stop", Kind::List(&Kind::Section(STOP), 32), "Bands to reject, beside `pass` or `centre`."),
    optional("channels", Kind::List(&Kind::Section(CHANNEL), 2),
        "Two masks, which make a [diplexer](diplexers.md). Port 1 is common, and these are ports 2 and 3."),
    optional("bandwidth_at", Kind::Choice(&[&["3dB"], &["ripple"]]),
        "3 dB below a bandpass's peak or a bandstop's passband, loss included, by default; or the edge of the equal ripple."),
    optional("ripple", quantity::<Decibels>(0.0001, 3.0),
        "A Chebyshev filter's. Give this, `return_loss` or `vswr`; the default is that of a 20 dB return loss.")
        .written(Notation::Ripple),
    optional("return_loss", RETURN_LOSS,
        "The least in the passband: a requirement, for every filter.").written(Notation::ReturnLoss),
    optional("vswr", Kind::Number(1.011, 5.6), "The same, as the greatest VSWR.").written(Notation::Vswr),
    optional("order", Kind::Integer(1, Filter::MAX_ORDER),
        "The number of pucks. The default is the least that meets `stop` and `rejection`.").written(Notation::Poles),
    optional("rejection", Kind::List(&Kind::Section(REJECTION), 32),
        "Least attenuations. Each holds on both sides of the centre."),
    optional("impedance", quantity::<Resistance>(10.0, 200.0), "Of every port. The jacks are 50 ohm parts, so at any other the port lines are [matched to them](outputs.md).").default("50 ohm"),
    optional("lumped_form", Kind::Choice(&[&["inverters", "inverter"], &["norton"]]),
        "A bandpass filter's lumped equivalent, by default `inverters`. `norton` cannot have transmission zeros, so a mask \
         may need more pucks with it."),
    optional("sides", Kind::Choice(&[&["alternate", "type 1"], &["same", "type 2"]]),
        "The side of the line that each puck of a bandstop takes."),
    optional("topology", Kind::Text(64), "How the pucks and tracks are placed: `row`, `cavities`, `notch` or a plug-in."),
];

#[rustfmt::skip]
const CHANNEL: &[Key] = &[
    required("pass", Kind::List(&Kind::Section(PASS), 32), "The one band that it passes."),
    optional("stop", Kind::List(&Kind::Section(STOP), 32), "Bands that it rejects, such as the other channel's."),
    optional("order", Kind::Integer(Filter::LEAST_CHANNEL_ORDER, Filter::MAX_ORDER - Filter::LEAST_CHANNEL_ORDER),
        "Its number of pucks. The default is the least that meets `stop`.").written(Notation::Poles),
];

#[rustfmt::skip]
const PASS: &[Key] = &[
    required("from", EDGE, "Lower edge.").written(Notation::Edge),
    required("to", EDGE, "Upper edge.").written(Notation::Edge),
    optional("loss", quantity::<Decibels>(0.01, 30.0), "The most.").written(Notation::Loss),
    optional("return_loss", RETURN_LOSS, "The least, at both ports.").written(Notation::ReturnLoss),
];

#[rustfmt::skip]
const STOP: &[Key] = &[
    required("from", EDGE, "Lower edge, which may be `DC`.").written(Notation::Edge),
    required("to", EDGE, "Upper edge. To reject one frequency, give it as both edges.").written(Notation::Edge),
    required("at_least", ATTENUATION, "Below a perfect through.").written(Notation::Level),
];

#[rustfmt::skip]
const REJECTION: &[Key] = &[
    required("offset", quantity::<Frequency>(0.0, 20e9),
        "From the centre: over half the bandwidth for a bandpass, under half for a bandstop.").written(Notation::Offset),
    required("at_least", ATTENUATION, "The attenuation there.").written(Notation::Attenuation),
];

#[rustfmt::skip]
const RESONATOR: &[Key] = &[
    optional("material", part::<Ceramic>("give its `permittivity` and `qf` in place of this key"),
        "The next three keys override its figures."),
    optional("permittivity", Kind::Number(5.0, 150.0), "Relative.").written(Notation::Property),
    optional("qf", quantity::<Frequency>(100e9, 1e19),
        "Q times frequency. With only a `permittivity`, 40000 GHz is assumed.").written(Notation::Qf),
    optional("temperature_coefficient", Kind::Number(-1000.0, 1000.0),
        "Of the resonance, in ppm/K. The default is the material's nearest to zero.").written(Notation::Drift),
    optional("diameter", length(1.0, 150.0), "Of a stock puck. Give both this and `height`, or neither."),
    optional("height", length(0.3, 100.0), "Of a stock puck."),
];

#[rustfmt::skip]
const SUBSTRATE: &[Key] = &[
    optional("laminate", part::<Laminate>("give its `permittivity`, `loss_tangent` and `thickness` in place of this key"),
        "The next two keys override its figures."),
    optional("permittivity", Kind::Number(1.0, 15.0), "Relative.").written(Notation::Property),
    optional("loss_tangent", LOSS_TANGENT, "With only a `permittivity`, 0.001 is assumed.").written(Notation::Property),
    optional("thickness", length(0.05, 6.5),
        "Of the dielectric. A laminate's default is its stock thickness, from 0.25 to 1.6 mm, nearest a hundredth \
         of the wavelength."),
    optional("copper_thickness", length(0.001, 0.21), "On both sides.").default("35 um").written(Notation::Copper),
    optional("conductivity", CONDUCTIVITY, "Of the copper.").default("58 MS/m"),
];

#[rustfmt::skip]
const TUNING: &[Key] = &[
    required("range", SPAN, "The least span of the centre frequency.").written(Notation::LeastWidth),
    optional("varactor", Kind::Shorthand(VARACTOR), "The tuning diode. If it is left out, a built-in one is [chosen](tuners.md#what-is-chosen)."),
    optional("bias", Kind::Pair(&[BIAS, BIAS], "[0 V, 30 V]"), "The lowest and highest reverse bias."),
    optional("supply", Kind::Choice(&[&["common", "shared"], &["separate", "own"]]),
        "One bias for all the pucks, or [one for each](tuners.md#a-supply-for-each-puck). If it is left out, it is common unless that misses the spec."),
    optional("tuner", Kind::Text(64), "`loop`, `loop-1`, `loop-4`, `arc`, `line` or a plug-in. If it is left out, it is chosen."),
    optional("power", quantity::<Power>(-60.0, 50.0), "The most at the input, at any bias. It may be in `mW` or `W`.")
        .written(Notation::Power),
    optional("track_width", length(0.05, 10.0), "Of the tuner."),
    optional("steps", Kind::Integer(2, 41), "How many biases get a Touchstone file, both ends included.").default("7"),
];

#[rustfmt::skip]
const VARACTOR: &[Key] = &[
    optional("part", part::<VaractorPart>("write a section with its `resistance`, and `cjo`, `vj` and `m` or a `table`"),
        "The other keys override its figures."),
    optional("name", Kind::Text(64), "For the board and the bill of materials."),
    optional("manufacturer", Kind::Text(64), "Its maker."),
    optional("part_number", Kind::Text(64), "The maker's number."),
    optional("cjo", CAPACITANCE, "In the law `C(V) = cjo/(1+V/vj)^m + cp`. Give the law or a `table`."),
    optional("vj", quantity::<Voltage>(0.01, 1000.0), "The junction's potential."),
    optional("m", Kind::Number(0.01, 100.0), "The grading exponent."),
    optional("cp", quantity::<Capacitance>(0.0, 100.0), "The fixed capacitance, if any."),
    optional("table", Kind::List(&Kind::Pair(&[BIAS, CAPACITANCE], "[4 V, 1.2 pF]"), 256),
        "Capacitance against rising bias, joined by a monotone cubic."),
    optional("resistance", quantity::<Resistance>(0.0, 100.0), "In series. Needed with no `part`.").or("rs"),
    optional("inductance", quantity::<Inductance>(0.0, 20.0), "In series. The default is the package's.").or("ls"),
    optional("max_bias", BIAS, "The default is the end of the table, or of `bias`."),
    optional("package", part::<Package>("name one with the same pads, and give `inductance`"),
        "With no `part`, the default is SC-79."),
];

#[rustfmt::skip]
const HOUSING: &[Key] = &[
    optional("width", length(2.0, 500.0), "Inside, across the filter."),
    optional("height", length(1.0, 300.0), "Inside, from the ground plane to the lid."),
    optional("wall_thickness", length(1.0, 50.0), "Of the side walls."),
    optional("metal", part::<Metal>("name the most like it, and give `conductivity`"), "Of the cover and the screws.")
        .default("aluminium"),
    optional("conductivity", CONDUCTIVITY, "Overrides the metal's."),
];

#[rustfmt::skip]
const SPACER: &[Key] = &[
    optional("height", length(0.05, 50.0), "Of each, with the glue on its faces."),
    optional("diameter", length(0.5, 150.0), "Of each."),
    optional("permittivity", Kind::Number(1.0, 15.0), "Relative.").default("2.1").written(Notation::Property),
    optional("loss_tangent", LOSS_TANGENT, "Dielectric.").default("0.0002").written(Notation::Property),
];

const EXTRA: Kind = Kind::Choice(&[&["none", "no", "false"], &["fitted", "yes", "true"]]);

#[rustfmt::skip]
const ADJUSTERS: &[Key] = &[
    optional("pucks", Kind::Choice(&[&["discs", "disc", "disks", "disk"], &["screws", "screw"]]), "Over each puck. With screws, the rest are fitted only if you ask."),
    optional("couplings", EXTRA, "Plates between the pucks of a bandpass."),
    optional("feeds", EXTRA, "Plates over its port lines."),
    optional("trimmers", EXTRA, "A fine screw beside each disc."),
];

#[rustfmt::skip]
const SCREWS: &[Key] = &[
    optional("diameter", length(0.5, 150.0), "Of each. Without `adjusters.pucks`, it asks for screws.").written(Notation::Thread),
];

const FEED: &[Key] =
    &[optional("arc_radius", length(0.5, 150.0), "From the puck's axis to the middle of the track.")];

#[rustfmt::skip]
const FAB: &[Key] = &[
    optional("rules", part::<Fab>("write a section with its `min_track`, `min_space`, `min_drill` and `min_via_pad`"),
        "The other keys override its figures.").default("standard"),
    optional("finish", part::<Finish>("name the most like it, which is ENIG for any that has nickel"),
        "Its loss is counted. The default is the fab's first, or immersion silver."),
    optional("min_track", length(0.01, 2.0), "A track's width."),
    optional("min_space", length(0.01, 2.0), "The gap between pieces of copper."),
    optional("min_drill", length(0.05, 3.0), "A hole's diameter."),
    optional("min_via_pad", length(0.1, 5.0), "A via pad's diameter."),
];
