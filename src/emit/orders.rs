//! Order sheets, as plain text: for the ceramics maker, for the parts that are turned or bought, and for the jig.
//!
//! Each supplier sees only its own files, so each tolerance stands in the file of the one who must hold it.

use super::{Artifact, Emitter, GENERATOR, Job, one_line};
use crate::Result;
use crate::design::fixture::POST_PERMITTIVITY;
use crate::layout::{GLUE, HoleKind, Nm, ROD_STOCK, TuningScrew, asked_centres, nm, rounded};
use crate::parts::tolerances::{self, GROUND, LOT, PLACEMENT, SPACER, TURNED, WITHIN_LOT};
use crate::units::Frequency;

/// The width of a line, and of the column of headings.
const WIDTH: usize = 100;
const HEADINGS: usize = 26;

pub(super) struct Orders;

/// Headings with their words.
type Rows = Vec<(&'static str, String)>;

struct Sheet(String);

impl Sheet {
    fn new(job: &Job, what: &str) -> Self {
        let mark = job.mark().map(|mark| format!("{mark}\n")).unwrap_or_default();
        let about = "Sizes are in mm, and quantities are for one filter.";
        Self(format!(
            "{what} for {}, a {}{}\n{mark}Made by {GENERATOR}. {about}\n",
            job.name(),
            job.layout.summary,
            job.design.spec.filter.after_noun()
        ))
    }

    fn section(&mut self, title: &str, rows: Rows) {
        self.0 += &format!("\n{title}\n");
        for (heading, words) in rows {
            let mut line = format!("  {heading:<HEADINGS$}");
            for word in one_line(&words).split(' ') {
                if line.chars().count() + word.chars().count() >= WIDTH {
                    self.0 += &(std::mem::replace(&mut line, " ".repeat(HEADINGS + 2)) + "\n");
                }
                line += &format!(" {word}");
            }
            self.0 += &(line + "\n");
        }
    }

    /// A section for each kind of piece, with like pieces together.
    fn pieces(&mut self, noun: &str, pieces: impl IntoIterator<Item = (String, Rows)>) {
        let mut kinds: Vec<(Vec<String>, Rows)> = Vec::new();
        for (designator, rows) in pieces {
            match kinds.iter_mut().find(|kind| kind.1 == rows) {
                Some(kind) => kind.0.push(designator),
                None => kinds.push((vec![designator], rows)),
            }
        }
        for (designators, rows) in kinds {
            self.section(&format!("{} x {noun}: {}", designators.len(), designators.join(", ")), rows);
        }
    }
}

fn within(size: Nm, tolerance: f64) -> String {
    format!("{} +/-{tolerance}", rounded(size))
}

fn ceramics(job: &Job) -> String {
    let (design, layout, ceramic) = (job.design, job.layout, &job.design.spec.resonator);
    let mut sheet = Sheet::new(job, "Ceramics");
    let fixtures: Vec<_> = (0..layout.pucks.len()).map(|puck| design.fixture(puck)).collect();
    let (coefficient, near) = (tolerances::COEFFICIENT, asked_centres(&design.spec));
    let chip = rounded(
        layout.pucks.first().map_or(0, |puck| puck.diameter / 100 / nm(0.01) * nm(0.01)).max(nm(0.05)),
    );
    sheet.section("Material, for every piece", vec![
        ("Ceramic", ceramic.material.clone().map_or("Any with".to_owned(), |name| name + ", or any with") + " the figures below. All the pieces of a filter from one lot."),
        ("Permittivity", format!("{} +/-{LOT} % for the lot; each piece within {WITHIN_LOT} % of the lot's mean", ceramic.permittivity)),
        ("Q x f", format!("At least {} GHz, near {near}", ceramic.qf.ghz())),
        ("Temperature coefficient", match ceramic.temperature_coefficient {
            Some(ppm) => format!("{ppm:+} +/-{coefficient} ppm/K of frequency, near 25 C"),
            None => format!("Your stock grade nearest to 0 ppm/K; state it, to +/-{coefficient}"),
        }),
        ("Finish", format!("Ground all over to Ra 0.8 um, faces parallel within {GROUND}. No chamfer, and no chip over {chip}. No metal, ink or other mark.")),
        ("Packing", "Clean and dry, each size in a bag of its own, labelled with its designators".to_owned()),
    ]);
    sheet.pieces(
        "resonator",
        layout.pucks.iter().zip(&fixtures).map(|(puck, fixture)| {
            let [lot, own] = fixture.spreads.map(|share| (1e4 * share).ceil() / 100.0);
            let mut rows =
                vec![("Diameter", within(puck.diameter, GROUND)), ("Height", within(puck.height, GROUND))];
            rows.push((
                "Bore",
                match puck.bore {
                    0 => "None".to_owned(),
                    bore => format!("{}, through, concentric within {}", within(bore, GROUND), 2.0 * GROUND),
                },
            ));
            let hz = Frequency::from_hz(fixture.hz);
            rows.push((
                "Frequency in the fixture",
                format!("{hz:.5} +/-{lot} % for the lot; each piece within {own} % of the lot's own figure"),
            ));
            (puck.designator.clone(), rows)
        }),
    );
    sheet.pieces(
        "tuning disc",
        layout.tuning_screws.iter().filter_map(|tuner| {
            let disc = tuner.disc.filter(|disc| !disc.is_metal)?;
            let rows = vec![
                ("Diameter", within(disc.diameter, GROUND)),
                ("Thickness", within(disc.thickness, GROUND)),
                ("Bore", "None".to_owned()),
                ("Frequency", "Not tested".to_owned()),
            ];
            Some((tuner.carried_designator(), rows))
        }),
    );
    if let Some(fixture) = fixtures.first() {
        let [across, high] = fixture.post;
        sheet.section("Fixture", vec![
            ("Cavity", format!("A closed copper or silver-plated cylinder, {} across and {} high inside", fixture.diameter, fixture.height)),
            ("Support", format!("A solid post of PTFE (permittivity {POST_PERMITTIVITY}), {across} across and {high} high, on the axis. The resonator lies on it with no glue.")),
            ("Measurement", "The TE01-delta mode at 25 C, with two loops and at least 30 dB of insertion loss. A fixture of your own will do, if you correlate it with this.".to_owned()),
            ("Which governs", "Grind to the sizes, and not to the frequency, which is a check on the material. Report it for each piece.".to_owned()),
        ]);
    }
    sheet.0
}

fn threaded(tuner: &TuningScrew, metal: &str) -> Rows {
    let thread = ("Thread", format!("{}-6g, right-hand, the whole length", tuner.screw.thread()));
    let ends =
        format!("One flat, and square to the axis within {TURNED}. The other with a screwdriver slot.");
    let material =
        if tuner.disc.is_some() { format!("{ROD_STOCK}. Not metal or nylon.") } else { metal.to_owned() };
    vec![
        ("Material", material),
        thread,
        ("Length", within(tuner.screw.length, 0.3)),
        ("Ends", ends),
        ("Finish", "Deburred and degreased".to_owned()),
    ]
}

fn hardware(job: &Job) -> String {
    let (layout, spec, glue) = (job.layout, &job.design.spec, job.design.plan.glue);
    let (mut sheet, metal) = (Sheet::new(job, "Turned and bought parts"), spec.housing.metal.stock());
    sheet.pieces(
        "spacer",
        layout.pucks.iter().zip(1..).filter(|(puck, _)| puck.spacer_height > 0).map(|(puck, number)| {
            let rows = vec![
                ("Material", spec.spacer.stock()),
                ("Diameter", within(puck.spacer_diameter, TURNED)),
                (
                    "Height",
                    format!("{}, faces parallel within {SPACER}", within(puck.bare_spacer_height(), SPACER)),
                ),
                ("Finish", "As turned, deburred and degreased".to_owned()),
            ];
            (format!("SP{number}"), rows)
        }),
    );
    for (noun, is_rod) in [("tuning screw", false), ("rod", true)] {
        let tuners = layout.tuning_screws.iter().filter(|tuner| tuner.disc.is_some() == is_rod);
        sheet.pieces(noun, tuners.map(|tuner| (tuner.designator.clone(), threaded(tuner, &metal))));
    }
    sheet.pieces(
        "plate",
        layout.tuning_screws.iter().filter_map(|tuner| {
            let disc = tuner.disc.filter(|disc| disc.is_metal)?;
            let rows = vec![
                ("Material", metal.clone()),
                ("Diameter", within(disc.diameter, TURNED) + ", with no hole"),
                ("Thickness", within(disc.thickness, TURNED) + ", flat within 0.02"),
                ("Finish", "Ra 0.8 um, deburred. No anodising, paint or nickel.".to_owned()),
            ];
            Some((tuner.carried_designator(), rows))
        }),
    );
    let (screw, fixings) =
        (layout.cover.screw, layout.holes.iter().filter(|hole| hole.kind == HoleKind::Screw).count());
    let mut bought = vec![(
        "Cover screws",
        format!(
            "{fixings} x ISO 4762 {} x {}, stainless A2, each with an ISO 7092 washer",
            screw.thread(),
            rounded(screw.length)
        ),
    )];
    let mut threads: Vec<_> = layout
        .tuning_screws
        .iter()
        .filter(|tuner| tuner.has_nut)
        .map(|tuner| (tuner.screw.thread(), tuner.nut()))
        .collect();
    threads.sort();
    bought.extend(
        threads
            .chunk_by(|a, b| a == b)
            .map(|alike| ("Lock nuts", format!("{} x {}, {}", alike.len(), alike[0].0, alike[0].1))),
    );
    let nutless: Vec<&str> = layout
        .tuning_screws
        .iter()
        .filter(|tuner| !tuner.has_nut)
        .map(|tuner| tuner.designator.as_str())
        .collect();
    if !nutless.is_empty() {
        bought.push((
            "No room for a nut",
            format!("{}: once tuned, lock with a drop of the glue outside the lid", nutless.join(", ")),
        ));
    }
    let line =
        glue.map(|mm| format!(". Each line is {}: press the joint home.", within(nm(mm), tolerances::GLUE)));
    bought.push(("Glue", GLUE.to_owned() + &line.unwrap_or_default()));
    sheet.section("Bought", bought);
    sheet.section(
        "Made from its own files",
        vec![("Cover", format!("cover.step, with the tolerances of cover.svg; {metal}"))],
    );
    sheet.0
}

/// The sheet that goes with the jig's models, which cannot carry a tolerance.
pub(super) fn jig(job: &Job) -> String {
    let (jig, mut sheet) = (&job.layout.jig, Sheet::new(job, "Assembly jig"));
    let process = || ("Process", "Printed in resin or milled, full size, with no supports".to_owned());
    sheet.section(
        "Jig: jig.stl or jig.step",
        vec![
            process(),
            ("Bores", format!("{} x {} across", job.layout.pucks.len(), rounded(jig.bore))),
            ("Pins", format!("{} x {} across", jig.pins.len(), rounded(jig.pin_diameter))),
            (
                "Tolerance",
                format!("Measured from the pins, each bore must place its puck within +/-{PLACEMENT}."),
            ),
        ],
    );
    if jig.ring.is_some() {
        sheet.section(
            "Centring ring: centring-ring.stl or centring-ring.step",
            vec![process(), ("Tolerance", format!("Its two bores concentric within {TURNED}."))],
        );
    }
    sheet.0
}

impl Emitter for Orders {
    fn name(&self) -> &str {
        "orders"
    }

    fn description(&self) -> &str {
        "Order sheets for the ceramics and the turned parts, with their tolerances"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        Ok(vec![
            Artifact::new("orders/ceramics.txt", ceramics(job)),
            Artifact::new("orders/hardware.txt", hardware(job)),
        ])
    }
}
