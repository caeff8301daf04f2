//! The drill file. Every number has its decimal point, so no reader has to guess a format.

use std::collections::BTreeMap;

use super::Sheet;
use crate::emit::{GENERATOR, Job};
use crate::layout::{Layout, Nm, Xy, mm};

/// The holes of each diameter, smallest first.
pub(super) fn tools(layout: &Layout) -> BTreeMap<Nm, Vec<Xy>> {
    let mut tools: BTreeMap<Nm, Vec<Xy>> = BTreeMap::new();
    layout.drills().for_each(|(at, drill)| tools.entry(drill).or_default().push(at));
    tools
}

pub(super) fn holes(job: &Job) -> Sheet {
    let tools = tools(job.layout);
    // Readers take hints on the format from comments, so the user's words stay out of them.
    let mut text = format!("M48\n; {GENERATOR}\n");
    text.extend(job.mark().map(|mark| format!("; {mark}\n")));
    text += "; #@! TF.FileFunction,Plated,1,2,PTH\nFMAT,2\nMETRIC\n";
    text.extend((1..).zip(tools.keys()).map(|(tool, &drill)| format!("T{tool}C{:.3}\n", mm(drill))));
    text += "%\nG05\n";
    for (tool, places) in (1..).zip(tools.values()) {
        text += &format!("T{tool}\n");
        text.extend(places.iter().map(|at| format!("X{:.4}Y{:.4}\n", mm(at.x), mm(at.y))));
    }
    Sheet { name: format!("{}-PTH.drl", job.stem()), purpose: "Plated holes, Excellon", text: text + "M30\n" }
}
