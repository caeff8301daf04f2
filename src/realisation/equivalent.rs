//! What the equivalent circuit of a drawn filter needs beyond its network, and how firmly each value is held when that
//! circuit is fitted to the solved field.

use crate::network::Network;
use crate::topology::Plan;

/// A plain row is taken for its own mirror image unless its two reflections differ by more than this.
const MIRRORED: f64 = 0.03;
/// A tunable row may differ by more, since its middle tuner may be one-sided.
const MIRRORED_WITH_TUNERS: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Equivalent {
    /// Whether each value is fitted together with its mirror image. A filter that is not is *lopsided*.
    pub is_mirrored: bool,
    pub stiffness: Stiffness,
    /// Whether each value is held to its closed form, and not to where the last fit left it.
    pub is_held_to_closed_form: bool,
    pub leads: Leads,
    pub skirts: Skirts,
    /// How many places along the row a puck may couple.
    pub stray_reach: usize,
    /// Whether the feeds also couple to each puck's hybrid modes.
    pub has_hybrids: bool,
    /// Whether a little passes from feed to feed.
    pub has_bypass: bool,
    /// Whether a tuner lies near the tracks of both ports, so that its own resonance joins them.
    pub tuners_join_ports: bool,
    pub tuners_reach_neighbours: bool,
}

/// How firmly a fit holds each kind of value.
#[derive(Clone, Copy)]
pub(crate) struct Stiffness {
    pub impedance: f64,
    pub phase: f64,
    pub feed: f64,
    pub coupling: f64,
    /// A coupling that the network does not have.
    pub stray: f64,
}

/// What the closed forms know of the lines that lead to the ports.
#[derive(Clone, Copy)]
pub(crate) enum Leads {
    Known,
    /// Only that both have one phase.
    Alike,
    Unlike,
}

/// The transmission on either side of the band.
#[derive(Clone, Copy)]
pub(crate) enum Skirts {
    Falling,
    /// It may have zeros, and lobes beyond them.
    Lobed,
    Level,
}

/// A mismatched lead would fit the skirts a little better, but would make a feed pull its puck, and so would give `tune` and
/// `tolerance` the wrong slopes.
const ROW: Equivalent = Equivalent {
    is_mirrored: true,
    stiffness: Stiffness { impedance: 0.1, phase: 0.003, feed: 0.003, coupling: 0.003, stray: 0.003 },
    is_held_to_closed_form: false,
    leads: Leads::Alike,
    skirts: Skirts::Falling,
    stray_reach: 3,
    has_hybrids: false,
    has_bypass: false,
    tuners_join_ports: false,
    tuners_reach_neighbours: true,
};

/// With no symmetry to fix them, the inner pucks' modes could be mixed with no change in the response. Of all those circuits,
/// the filter's is that with the least stray coupling. Its leads are held as firmly as a through line.
const LOPSIDED: Equivalent = Equivalent {
    is_mirrored: false,
    stiffness: Stiffness { impedance: 0.3, stray: 0.2, ..ROW.stiffness },
    is_held_to_closed_form: true,
    leads: Leads::Unlike,
    skirts: Skirts::Lobed,
    ..ROW
};

/// A through line's impedances can be traded against its feeds with little change in the response, and a circuit that did so
/// would have the wrong slopes. So they are held firmly, and so is the slight coupling of pucks that stand so far apart.
const BESIDE_A_LINE: Equivalent = Equivalent {
    is_mirrored: true,
    stiffness: Stiffness { impedance: 0.3, phase: 0.02, feed: 0.02, coupling: 0.3, stray: 0.3 },
    is_held_to_closed_form: true,
    leads: Leads::Known,
    skirts: Skirts::Level,
    stray_reach: 1,
    has_hybrids: true,
    has_bypass: false,
    tuners_join_ports: true,
    tuners_reach_neighbours: false,
};

impl Equivalent {
    /// `asymmetry` is the greatest difference between the two reflections of the solved filter, in its band.
    pub fn of(network: &Network, plan: &Plan, asymmetry: f64) -> Self {
        if network.has_line() {
            return BESIDE_A_LINE;
        }
        let is_plain =
            plan.partitions.is_empty() && plan.bore.is_none() && !network.has_zeros() && network.ports() == 2;
        let has_tuners = plan.row.stations.iter().any(|station| station.tuner.is_some());
        let most = if has_tuners { MIRRORED_WITH_TUNERS } else { MIRRORED };
        let is_lone = network.order == 1;
        Self {
            // A link passes both feeds, and two feeds that share a puck pass each other.
            has_bypass: is_lone || network.coupled_pairs().count() >= network.order,
            tuners_join_ports: is_lone,
            ..if is_plain && asymmetry < most { ROW } else { LOPSIDED }
        }
    }
}
