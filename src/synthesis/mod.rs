//! The networks that meet a list of requirements, and the design loop's target. Nothing here knows a dimension.

mod aims;
mod demand;
pub(crate) mod ideal;
mod junction;
mod matching;
mod matrix;
mod proposal;
mod responses;
pub(crate) mod target;
mod zeros;

pub(crate) use aims::{Aims, SPARE_RANGE};
pub(crate) use demand::{AMPLE_DB, Demand, guard_hz};
pub(crate) use ideal::Ideal;
pub(crate) use proposal::{Aim, Proposal, propose};
pub(crate) use responses::{Responses, Synthesised};
pub(crate) use zeros::Zeros;
