//! Writes Touchstone files, for any number of ports.

use std::fmt::Write;

use num_complex::Complex64;

/// Each point is a frequency in GHz and a matrix whose entry `[i][j]` is the wave out of port i for one into port j.
/// Comments must be single lines of ASCII.
///
/// The file is of version 1, which everything reads, unless the ports differ in impedance: only version 2 can say so.
pub(crate) fn write(
    comments: &[String],
    impedances: &[f64],
    points: &[(f64, Vec<Vec<Complex64>>)],
) -> String {
    let (ports, first) = (impedances.len(), impedances.first().copied().unwrap_or(50.0));
    let mixed = impedances.iter().any(|&impedance| impedance != first);
    let mut text: String = comments.iter().map(|comment| format!("! {comment}\n")).collect();
    let _ = writeln!(text, "{}# GHz S RI R {first}", if mixed { "[Version] 2.0\n" } else { "" });
    if mixed {
        let order = if ports == 2 { "[Two-Port Data Order] 21_12\n" } else { "" };
        let references: String = impedances.iter().map(|impedance| format!(" {impedance}")).collect();
        let _ = write!(text, "[Number of Ports] {ports}\n{order}[Number of Frequencies] {}\n", points.len());
        let _ = write!(text, "[Reference]{references}\n[Network Data]\n");
    }
    for (ghz, s) in points {
        // Two ports alone go column by column on one line. Others go row by row, four entries to a line.
        let rows = if ports == 2 { vec![vec![s[0][0], s[1][0], s[0][1], s[1][1]]] } else { s.clone() };
        let _ = write!(text, "{ghz:.9}");
        for line in rows.iter().flat_map(|row| row.chunks(4)) {
            text.extend(line.iter().map(|s| format!(" {:.9e} {:.9e}", s.re, s.im)));
            text.push('\n');
        }
    }
    text + if mixed { "[End]\n" } else { "" }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The real parts of the data, a list for each line, when Sij is 10 i + j.
    fn lines(impedances: &[f64]) -> (String, Vec<Vec<f64>>) {
        let ports = 1..=impedances.len();
        let matrix =
            ports.clone().map(|i| ports.clone().map(|j| Complex64::from((10 * i + j) as f64)).collect());
        let text = write(&[], impedances, &[(1.0, matrix.collect())]);
        let numbers = |line: &str| {
            line.split_whitespace().map(|word| word.parse().unwrap()).filter(|&x| x > 1.0).collect()
        };
        let data = text.lines().filter(|line| !line.starts_with(['#', '['])).map(numbers).collect();
        (text, data)
    }

    #[test]
    fn two_ports_put_s21_before_s12_and_others_go_by_rows() {
        assert_eq!(lines(&[50.0; 2]).1, [[11.0, 21.0, 12.0, 22.0]]);
        assert_eq!(
            lines(&[50.0; 5]).1[..3],
            [vec![11.0, 12.0, 13.0, 14.0], vec![15.0], vec![21.0, 22.0, 23.0, 24.0]]
        );
    }

    #[test]
    fn only_unequal_ports_take_version_two() {
        assert!(lines(&[75.0; 2]).0.starts_with("# GHz S RI R 75\n1.0"));
        let text = lines(&[50.0, 75.0]).0;
        assert!(
            text.starts_with("[Version] 2.0\n")
                && text.contains("[Reference] 50 75\n")
                && text.ends_with("[End]\n")
        );
    }
}
