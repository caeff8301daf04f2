//! What a spec asks of the response, and the network that gives it. Nothing here knows a dimension.

pub(crate) mod limits;
mod rematch;

pub(crate) use rematch::Rematch;
