//! The search's promises, on specs at the edge of what some number of pucks can do. Random draws seldom land there.

use super::*;

/// Of a spec and a looser one.
fn assert_no_more_pucks(specs: [String; 2]) {
    let [harder, looser] = specs.map(|yaml| estimated(&yaml).unwrap());
    assert!(meets(&harder) && meets(&looser) && pucks(&looser) <= pucks(&harder));
}

#[test]
fn a_looser_mask_keeps_a_zero_whose_link_barely_fits() {
    assert_no_more_pucks([45, 44].map(|db| {
        format!(
            "filter:
  pass: {{from: 5539.77 MHz, to: 5564.07 MHz, loss: 4.2 dB, return_loss: 15.7 dB}}
  stop: {{from: 5612.66 MHz, to: 5834.74 MHz, at_least: {db} dB}}
tuning: {{range: 17.79 MHz}}"
        )
    }));
}

#[test]
fn stating_the_board_keeps_spacers_that_were_raised_for_the_coupling() {
    let open = "filter:
  pass:
  - {from: 2568.27 MHz, to: 2650.07 MHz, loss: 0.3 dB, return_loss: 10.8 dB}
  - {from: 2758.04 MHz, to: 2839.84 MHz, loss: 0.3 dB, return_loss: 10.8 dB}
  stop: {from: 2724.17 MHz, to: 2729.16 MHz, at_least: 34 dB}";
    let design = estimated(open).unwrap();
    let stated = format!("{open}\nsubstrate: {{thickness: {}}}", design.spec.substrate.thickness);
    assert!(are_alike(&estimated(&stated).unwrap(), &design));
}

#[test]
fn stating_the_bias_keeps_a_design_that_spare_range_made_tight() {
    let filter = "filter:
  pass: {from: 6258.46 MHz, to: 6310.17 MHz, loss: 3.4 dB, return_loss: 17.7 dB}
  stop: {from: 5846.16 MHz, to: 6097.53 MHz, at_least: 42 dB}";
    let design = estimated(&format!("{filter}\ntuning: {{range: 40 MHz}}")).unwrap();
    let tuning = design.spec.tuning.as_ref().unwrap();
    let (diode, [low, high]) = (&tuning.varactor.name, tuning.bias);
    let stated = format!("{filter}\ntuning: {{range: 40 MHz, varactor: {diode}, bias: [{low}, {high}]}}");
    assert!(are_alike(&estimated(&stated).unwrap(), &design));
}

#[test]
fn a_match_that_needs_too_wide_a_band_is_eased() {
    let yaml = "filter:
  pass: {from: 7106.87 MHz, to: 7162.3 MHz, loss: 5 dB, return_loss: 34.6 dB}
  stop: {from: 6648.52 MHz, to: 6933.91 MHz, at_least: 23 dB}
tuning: {range: 31.18 MHz}";
    assert!(offers_a_spec_that_builds(&estimated(yaml).unwrap_err()));
}

#[test]
fn a_narrower_passband_keeps_a_far_zero() {
    let stop = "stop: {from: 4080.47 MHz, to: 4253.15 MHz, at_least: 88 dB}";
    assert_no_more_pucks(["from: 4310.18 MHz, to: 4323.7 MHz", "from: 4311.9 MHz, to: 4321.97 MHz"].map(|pass| {
        format!("filter: {{pass: {{{pass}, loss: 5 dB, return_loss: 16.7 dB}}, {stop}}}\ntuning: {{range: 7.58 MHz}}")
    }));
}

#[test]
fn a_notch_that_reflects_far_from_its_band_is_coupled_less_hard() {
    assert_no_more_pucks(
        ["from: 11171.49 MHz, to: 11203.17 MHz", "from: 11172.82 MHz, to: 11201.83 MHz"].map(|stop| {
            format!(
                "filter:
  pass:
  - {{from: 10619.95 MHz, to: 10955.57 MHz, loss: 2.5 dB, return_loss: 15.7 dB}}
  - {{from: 11281.75 MHz, to: 11617.37 MHz, loss: 2.5 dB, return_loss: 15.7 dB}}
  stop: {{{stop}, at_least: 104 dB}}"
            )
        }),
    );
}
