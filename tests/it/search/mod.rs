//! The search, as its users meet it: what it chooses, what it refuses, and what it offers instead.

mod cases;
mod draws;
mod edges;
mod properties;

use drfilter::design::Design;
use drfilter::spec::Spec;
use drfilter::{Error, Result};
use serde_json::Value;

fn estimated(yaml: &str) -> Result<Design> {
    Design::quick(&Spec::from_yaml(yaml).unwrap_or_else(|error| panic!("{error}\n{yaml}")))
}

fn meets(design: &Design) -> bool {
    design.figures().iter().all(|figure| figure.met != Some(false))
}

fn pucks(design: &Design) -> usize {
    design.plan.structure.pucks.len()
}

fn stored(design: &Design) -> Value {
    serde_json::from_str(&design.to_json()).unwrap()
}

/// Whether two designs have the same parts, with each dimension alike within two micrometres.
fn are_alike(first: &Design, second: &Design) -> bool {
    let [first, second] = [first, second].map(|design| design.geometry().to_yaml());
    let [first, second] =
        [&first, &second].map(|text| text.split([' ', ',', '[', ']', '}', '\n']).collect::<Vec<_>>());
    let is_alike = |(a, b): (&&str, &&str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() < 0.002,
        _ => a == b,
    };
    first.len() == second.len() && first.iter().zip(&second).all(is_alike)
}

/// Whether a refusal offers a spec whose estimate meets it.
fn offers_a_spec_that_builds(refusal: &Error) -> bool {
    refusal.nearest().is_some_and(|nearest| estimated(nearest).is_ok_and(|design| meets(&design)))
}
