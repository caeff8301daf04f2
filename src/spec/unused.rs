//! Refuses a key that would do nothing in the filter that its spec asks for.

use super::refusal::refuse;
use super::{Extra, FilterKind, OverPucks, Response, Spec};
use crate::Result;

/// The built-in topologies that make a bandstop.
const NOTCHES: [&str; 2] = ["bandstop", "notch"];

/// Whether the file has each key that always has a value in a [`Spec`].
#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub bandwidth_at: bool,
    pub ripple: bool,
    pub lumped_form: bool,
}

/// A key, and the filters in which it does nothing.
struct Rule {
    key: &'static str,
    is_stated: bool,
    /// Whether the spec is of each such filter, and why the key does nothing there.
    idle: Vec<(bool, &'static str)>,
}

fn rules(spec: &Spec, stated: Stated) -> Vec<Rule> {
    let filter = &spec.filter;
    let (is_bandstop, is_diplexer) = (filter.kind == FilterKind::Bandstop, filter.is_diplexer());
    let has_one_puck = filter.order == Some(1);
    let has_plug_in = filter.topology.as_deref().is_some_and(|name| !NOTCHES.contains(&name));
    let is_fitted = |extra| extra == Some(Extra::Fitted);
    let rule = |key, is_stated, idle: &[_]| Rule { key, is_stated, idle: idle.to_vec() };
    vec![
        rule(
            "filter.bandwidth_at",
            stated.bandwidth_at,
            &[(is_diplexer || !filter.pass.is_empty(), "a mask has no `bandwidth`")],
        ),
        rule(
            "filter.ripple",
            stated.ripple,
            &[(filter.response == Response::Butterworth, "a Butterworth response has no ripple")],
        ),
        rule(
            "filter.lumped_form",
            stated.lumped_form,
            &[
                (is_bandstop, "a bandstop filter has only one lumped form"),
                (is_diplexer, "a diplexer has only one lumped form"),
            ],
        ),
        rule(
            "filter.sides",
            filter.sides.is_some(),
            &[(!is_bandstop, "only a bandstop filter has its pucks beside a line")],
        ),
        // A plug-in is given the whole spec, and may draw arcs in any filter.
        rule(
            "feed.arc_radius",
            spec.feed.arc_radius.is_some(),
            &[(is_bandstop && !has_plug_in, "a bandstop filter has no feed arcs")],
        ),
        rule(
            "adjusters.couplings",
            is_fitted(spec.adjusters.couplings),
            &[
                (is_bandstop, "only a bandpass has places for these plates"),
                (has_one_puck, "these plates go between pucks, and this filter has one"),
            ],
        ),
        rule(
            "adjusters.feeds",
            is_fitted(spec.adjusters.feeds),
            &[
                (is_bandstop, "only a bandpass has places for these plates"),
                (is_diplexer, "a diplexer has no places for these plates"),
            ],
        ),
        rule(
            "adjusters.trimmers",
            is_fitted(spec.adjusters.trimmers),
            &[(
                spec.over_pucks() == Some(OverPucks::Screws),
                "trimmers stand beside discs, and this filter has screws",
            )],
        ),
    ]
}

pub(super) fn check_used(spec: &Spec, stated: Stated) -> Result<()> {
    for rule in rules(spec, stated).into_iter().filter(|rule| rule.is_stated) {
        if let Some((_, why)) = rule.idle.into_iter().find(|(is_idle, _)| *is_idle) {
            return Err(refuse(rule.key, format!("this would do nothing: {why}"), "remove the key"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::ErrorKind;
    use crate::spec::SpecFile;

    const BANDPASS: &str = "type: bandpass, centre: 3.55 GHz, bandwidth: 20 MHz, order: 2";
    const BANDSTOP: &str = "type: bandstop, centre: 3.55 GHz, bandwidth: 20 MHz, order: 2";
    const ONE_PUCK: &str = "type: bandpass, centre: 3.55 GHz, bandwidth: 20 MHz, order: 1";
    const FLAT: &str = "type: bandpass, response: butterworth, centre: 3.55 GHz, bandwidth: 20 MHz, order: 2";
    const MASK: &str = "pass: 3540-3560 MHz, order: 2";
    const NOTCH_MASK: &str =
        "pass: [3400-3500 MHz, 3600-3700 MHz], stop: {from: 3549 MHz, to: 3551 MHz, at_least: 20 dB}";
    const DIPLEXER: &str = "channels: [{pass: 3500-3520 MHz, order: 2}, {pass: 3580-3600 MHz, order: 2}]";

    /// A filter with one more key, given by its path, on the second line.
    fn with(filter: &str, path: &str, value: &str) -> crate::Result<SpecFile> {
        let text = match path.split_once('.').unwrap() {
            ("filter", key) => format!("filter: {{{filter},\n  {key}: {value}}}"),
            (section, key) => format!("filter: {{{filter}}}\n{section}: {{{key}: {value}}}"),
        };
        SpecFile::parse(text.as_bytes())
    }

    #[test]
    fn a_key_that_would_do_nothing_is_refused_at_its_line() {
        #[rustfmt::skip]
        let cases: &[(&str, &str, &[&str], &str)] = &[
            ("feed.arc_radius", "7 mm", &[BANDSTOP, NOTCH_MASK], DIPLEXER),
            ("filter.lumped_form", "norton", &[BANDSTOP, NOTCH_MASK, DIPLEXER], MASK),
            ("filter.lumped_form", "inverters", &[BANDSTOP, DIPLEXER], BANDPASS),
            ("filter.sides", "same", &[BANDPASS, MASK, DIPLEXER], NOTCH_MASK),
            ("filter.bandwidth_at", "3dB", &[MASK, NOTCH_MASK, DIPLEXER], FLAT),
            ("filter.ripple", "0.1 dB", &[FLAT], DIPLEXER),
            ("adjusters.couplings", "fitted", &[BANDSTOP, ONE_PUCK], DIPLEXER),
            ("adjusters.feeds", "fitted", &[BANDSTOP, DIPLEXER], ONE_PUCK),
        ];
        for &(key, value, idle, used) in cases {
            for filter in idle {
                let error = with(filter, key, value).unwrap_err();
                assert_eq!((error.kind(), error.key(), error.line()), (ErrorKind::Input, Some(key), Some(2)));
                assert!(error.message().contains("would do nothing"), "{error}");
            }
            assert!(with(used, key, value).is_ok(), "{key}");
        }
    }

    #[test]
    fn trimmers_are_refused_beside_screws() {
        let beside = |pucks| with(BANDPASS, "adjusters.trimmers", &format!("fitted, pucks: {pucks}"));
        assert_eq!(beside("screws").unwrap_err().key(), Some("adjusters.trimmers"));
        assert!(beside("discs").is_ok());
    }

    #[test]
    fn a_plug_in_may_use_a_key_that_the_built_in_shape_does_not() {
        let named = |name| with(&format!("{BANDSTOP}, topology: {name}"), "feed.arc_radius", "7 mm");
        assert!(named("hooks").is_ok() && named("bandstop").is_err());
    }
}
