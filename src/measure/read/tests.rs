//! Small files in the forms that instruments and spreadsheets save.

use super::*;

fn with(extension: &str, text: &str) -> Result<Sweep> {
    read(text.as_bytes(), Hints { extension, ..Hints::default() })
}

#[track_caller]
fn holds(sweep: &Sweep, [to, from]: [usize; 2], point: usize, re: f64, im: f64) {
    let found = sweep.s(to, from).unwrap().values[point];
    assert!((found - Complex64::new(re, im)).norm() < 1e-9, "S{to}{from} is {found}");
}

#[test]
fn every_format_and_unit_gives_the_same_two_port() {
    let version_2 = "[Version] 2.0\n#\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 1\n\
        [Reference] 50\n50\n[Begin Information]\n[Maker] x\n[End Information]\n[Network Data]\n\
        3.26 .1 0 .01 180\n1 90 .1 -90\n[Noise Data]\n4 .7 .6 69 19\n[End]\n";
    let files = [
        ("s2p", "! é\r\n  #  HZ  S  RI  R 50.0\r\n3.26E+09 .1 0 0 1 -.01 0 0 -.1 ! a remark\r\n"),
        ("S2P", "#mhz ma\n3260 0,1 0 1 90 0,01 180 0,1 -90\n"),
        ("txt", "\u{feff}# R 50 dB kHz S\n3260000\t-20 0 0 90 -40 180 -20 -90\n"),
        ("s2p", "#\n3.26 .1 0 1 90 .01 180 .1 -90\n! noise\n1 .7 .6 69 19\n4 .7 .6 69 19\n"),
        ("ts", version_2),
    ];
    for (extension, text) in files {
        let sweep = with(extension, text).unwrap();
        assert_eq!((&sweep.hz[..], sweep.ports, sweep.ohms.clone()), (&[3.26e9][..], 2, Some(vec![50.0; 2])));
        holds(&sweep, [1, 1], 0, 0.1, 0.0);
        holds(&sweep, [2, 1], 0, 0.0, 1.0);
        holds(&sweep, [1, 2], 0, -0.01, 0.0);
        holds(&sweep, [2, 2], 0, 0.0, -0.1);
    }
}

#[test]
fn ports_that_were_not_renormalised_have_no_reference() {
    assert_eq!(with("s1p", "# GHZ S MA\n75 .1 0\n! Port Impedance 49.6 -0.1\n").unwrap().ohms, None);
}

#[test]
fn more_ports_go_by_rows_or_by_triangles() {
    let sweep = with("", "# GHz S RI\n1 11 0 12 0 13 0\n21 0 22 0 23 0\n31 0 32 0 33 0\n").unwrap();
    holds(&sweep, [2, 3], 0, 23.0, 0.0);
    for (half, s13) in [("Lower", 4.0), ("Upper", 3.0)] {
        let head =
            format!("[Version] 2.0\n# RI\n[Number of Ports] 3\n[Matrix Format] {half}\n[Network Data]\n");
        let sweep = with("ts", &(head + "1 1 0 2 0 3 0 4 0 5 0 6 0\n")).unwrap();
        holds(&sweep, [1, 3], 0, s13, 0.0);
        holds(&sweep, [3, 1], 0, s13, 0.0);
    }
}

#[test]
fn other_parameters_of_a_resistor_give_its_s_parameters() {
    // 50 ohms in series reflects 1/3 and passes 2/3; in shunt it reflects -1/3.
    for (kind, [a, b, c, d], s11) in [
        ("Y", [0.02, -0.02, -0.02, 0.02], 1.0),
        ("Z", [50.0; 4], -1.0),
        ("H", [50.0, -1.0, 1.0, 0.0], 1.0),
        ("G", [0.02, 1.0, -1.0, 0.0], -1.0),
    ] {
        let head = format!("[Version] 2.0\n# {kind} RI\n[Two-Port Data Order] 21_12\n");
        let sweep = with("s2p", &format!("{head}1 {a} 0 {b} 0 {c} 0 {d} 0\n")).unwrap();
        for (ports, thirds) in [([1, 1], s11), ([2, 2], s11), ([2, 1], 2.0), ([1, 2], 2.0)] {
            holds(&sweep, ports, 0, thirds / 3.0, 0.0);
        }
    }
    holds(&with("s1p", "# Z RI R 75\n1 3 0\n").unwrap(), [1, 1], 0, 0.5, 0.0);
}

#[test]
fn what_a_one_path_analyser_leaves_blank_is_absent() {
    for (format, blank) in [("RI", "0 0"), ("MA", "0 0"), ("DB", "0 0"), ("DB", "-inf 0"), ("DB", "-200 0")] {
        let rows = [1, 2].map(|ghz| format!("{ghz} .5 .1 .2 .3 {blank} {blank}\n")).concat();
        let sweep = with("s2p", &format!("# GHz S {format}\n{rows}")).unwrap();
        assert_eq!(sweep.traces.iter().map(|trace| trace.ports).collect::<Vec<_>>(), [[1, 1], [2, 1]]);
    }
}

#[test]
fn column_text_reads_as_people_save_it() {
    for text in [
        "% VNA S21 DATA\n%\n% FREQ   S21\n% GHz  Re.  Im.  Mg.  Ph.\n3.2 0 0.1 0.1 90\n3.3 -1 0 1 180\n",
        "Filter 7;;\n\nFreq (MHz);S21 (dB);Phase (°)\n3200,0;-20,0;90\n;;\n3300,0;0;180\n",
        "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S21(REAL),S21(IMAG)\n3.2e9,0,0.1\n3.3e9,-1,0\nEND\n",
        "freq[Hz];re:Trc1_S21;im:Trc1_S21;\n3200000000;0;0.1;\n3300000000;-1;0;\n",
        "\"F [GHz]\",\"dB(S(2,1)) []\",\"ang_deg(S(2,1))\"\n\"3,2\",\"−20\",90\n\"3,3\",0,180\n",
        "Frequency\tS21\tS21\nGHz\tlin\trad\n3.3\t1\t3.14159265359\n3.2\t0.1\t1.570796326795\n",
        "GHz,note,S21 dB,S21 deg\n3.2,cold,-20,90\n3.3,,0,180\n",
        "# Frequency S21 (dB) S21 (deg)\n3.2e9 -20 90\n3.3e9 0 180\n",
    ] {
        let sweep = with("csv", text).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!((&sweep.hz[..], sweep.ports), (&[3.2e9, 3.3e9][..], 2), "{text}");
        holds(&sweep, [2, 1], 0, 0.0, 0.1);
        holds(&sweep, [2, 1], 1, -1.0, 0.0);
    }
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    for (text, flag, list) in [
        ("3200,0.1,0.2\n", "--columns", "MHz,s21_lin,s21_rad"),
        ("f,S21 lin,S21 rad\n3200,0.1,0.2\n", "--unit", "f,s21_lin,s21_rad"),
        ("MHz,lin,rad\n3200,0.1,0.2\n", "--columns", "MHz,s21_lin,skip"),
        ("MHz,S21\n3200,0.1\n", "--columns", "MHz,s21_lin"),
        ("MHz,S21 mag,S21 phase\n3200,0.1,0.2\n", "--columns", "MHz,s21_lin,s21_rad"),
        ("MHz,S21 dB,S21 dB\n3200,-3,-20\n", "--columns", "MHz,skip,s21_db"),
    ] {
        assert!(with("csv", text).unwrap_err().hint().unwrap().contains(flag), "{text}");
        let hints =
            Hints { extension: "csv", columns: Some(&list.parse().unwrap()), unit: "MHz".parse().ok() };
        let sweep = read(text.as_bytes(), hints).unwrap();
        assert!(sweep.hz == [3.2e9] && (sweep.s(2, 1).unwrap().values[0].norm() - 0.1).abs() < 1e-12);
    }
}

#[test]
fn a_bad_file_gets_its_line_and_cause() {
    let version_2 =
        "[Version] 2.0\n# RI\n[Number of Ports] 1\n[Number of Frequencies] 3\n[Network Data]\n1 0 1\n";
    for (extension, text, line, cause) in [
        ("s1p", "# RI\n1 0 1\n2 0", 3, "has 2 numbers"),
        ("s1p", "# RI\n1 0\n2 0 1\n", 2, "has 2 numbers"),
        ("s2p", "# RI\n1 0 1\n2 0 1\n3 0 1\n", 2, "has 3 numbers"),
        ("s1p", "# RI\n1 0 1 0 1 0 1 0 1\n", 2, "has 9 numbers"),
        ("s1p", "# RI\n1 0 NaN\n", 2, "`NaN`"),
        ("s1p", "# RI\n1 0 1\n3 0 1\n2 0 1\n", 4, "out of order"),
        ("s1p", "# RI\n-1 0 1\n", 2, "negative"),
        ("s1p", "# DB\n1 9999 1\n", 2, "too large"),
        ("s1p", "# GHz S XY\n", 1, "`xy`"),
        ("s1p", "# R 0\n", 1, "impedance"),
        ("s1p", "1 0 1\n", 1, "no option line"),
        ("ts", version_2, 6, "1 of 3"),
        ("ts", "[Version] 2.0\n[Mixed-Mode Order] D1,2\n", 2, "not supported"),
        ("csv", "GHz,S21 dB\n1,oops\n2,-3\n", 2, "`oops`"),
        ("csv", "GHz,S21 dB\n1,-3\n2,#N/A\n", 3, "`#N/A`"),
        ("csv", "GHz,S21 re,S21 im\n1,0,1\n2,0", 3, "has 2 values"),
        ("csv", "GHz,S21 dB\n1,(3.5)\n", 2, "`(3.5)`"),
        ("csv", "MHz;S21 re;S21 im\n3.260,5;0;1\n", 2, "`3.260,5`"),
        ("csv", "MHz;S21 dB\n3.260;-3,5\n", 2, "thousands"),
        ("csv", "Hz,S21 dB\n3.26E+09,-3\n3.26E+09,-4\n", 3, "repeats"),
    ] {
        let error = with(extension, text).unwrap_err();
        assert!(error.line() == Some(line) && error.message().contains(cause), "{text}\n{error}");
    }
    assert!(with("s2p", "! nothing\n").unwrap_err().message().contains("no data"));
    assert!(with("s99999999999p", "#\n1 0 0\n").unwrap_err().message().contains("limits"));
}

#[test]
fn a_comment_gives_the_bias_and_a_cut_number_a_warning() {
    let sweep = with("s1p", "! Bias: 2.5 V\n# RI\n1 0 1.25e-3\n2 0 1.2").unwrap();
    assert_eq!((sweep.bias_v, sweep.warnings[0].line()), (Some(2.5), Some(4)));
}
