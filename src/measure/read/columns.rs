//! CSV and column text: any titles, then headings, then rows of numbers.

use num_complex::Complex64;

use super::label::{Label, Part, parameters};
use super::{Hints, Rows, Trace, Unit, from_db, level, no_data, not_a_number};
use crate::numeric::extremes;
use crate::{Error, Result};

const COMMENT: [char; 4] = ['!', '#', '%', '/'];
/// In the order in which they are tried. A space stands for any run of blanks.
const SEPARATORS: [char; 5] = [';', '\t', ',', '|', ' '];
const MOST_COLUMNS: usize = 256;

/// The cells of a line, less empty ones at its end. Quotes and brackets keep a separator in its cell.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let (mut quoted, mut depth) = (false, 0usize);
    let splits = |c: char| {
        match c {
            '"' => quoted = !quoted,
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        !quoted && depth == 0 && (c == separator || (separator == ' ' && c.is_whitespace()))
    };
    let cells = line.split(splits).map(|cell| cell.trim().trim_matches('"').trim());
    let mut cells: Vec<_> = cells.filter(|cell| separator != ' ' || !cell.is_empty()).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// The separator that makes a line a row of numbers, if one does.
fn separator_of(line: &str) -> Option<char> {
    SEPARATORS.into_iter().find(|&separator| {
        let mut cells = cells(line, separator);
        cells.retain(|cell| !cell.is_empty());
        cells.len() > 1 && cells.iter().all(|cell| level(cell).is_some())
    })
}

/// The number, cells and separator of the first row of data.
fn first_row<'a>(
    lines: impl Iterator<Item = (usize, &'a str)> + Clone,
) -> Result<(usize, Vec<&'a str>, char)> {
    // Where no row is all numbers, there may be a column of notes.
    let with_notes = |line: &str| {
        let numbers = |&separator: &char| cells(line, separator).into_iter().filter_map(level).count() > 1;
        SEPARATORS.into_iter().find(numbers).filter(|_| !line.trim_start().starts_with(COMMENT))
    };
    let find = |test: &dyn Fn(&str) -> Option<char>| {
        lines
            .clone()
            .find_map(|(at, line)| test(line).map(|separator| (at, cells(line, separator), separator)))
    };
    find(&separator_of).or_else(|| find(&with_notes)).ok_or_else(|| {
        let culprit = lines.clone().find_map(|(at, line)| {
            let separator = SEPARATORS.into_iter().find(|&separator| line.contains(separator))?;
            let row = cells(line, separator);
            let word = row.iter().find(|cell| level(cell).is_none())?;
            row[0].starts_with(|c: char| c.is_ascii_digit()).then(|| not_a_number(word, at))
        });
        culprit.unwrap_or_else(no_data)
    })
}

/// The numbers of a file, by column, and the lines above them.
struct Table<'a> {
    above: Vec<&'a str>,
    separator: char,
    first: Vec<&'a str>,
    /// A column that has no number in the first row is empty.
    columns: Vec<Vec<f64>>,
    lines: Vec<usize>,
}

impl<'a> Table<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;\"\x1a".contains(c));
        let lines = || (1..).zip(text.lines()).filter(|(_, line)| !blank(line));
        let (start, first, separator) = first_row(lines())?;
        let numeric: Vec<bool> = first.iter().map(|cell| level(cell).is_some()).collect();
        if first.len() > MOST_COLUMNS {
            return Err(Error::input(format!("there are more than {MOST_COLUMNS} columns")).at_line(start));
        }
        // A damaged first row must not pass for a title.
        let damaged = |line: &str| {
            let cells = cells(line, separator);
            cells.len() == first.len()
                && cells.iter().filter(|cell| level(cell).is_some()).count() * 2 >= cells.len()
                && level(cells[0]).is_some()
        };
        let start = lines()
            .take_while(|line| line.0 < start)
            .find(|line| damaged(line.1))
            .map_or(start, |line| line.0);
        let above = lines().take_while(|line| line.0 < start).map(|line| line.1).collect();
        let mut table =
            Self { above, separator, columns: vec![Vec::new(); first.len()], first, lines: Vec::new() };

        let (mut point, mut comma) = (false, false);
        let is_remark = |line: &str| {
            line.starts_with(COMMENT) && !line.starts_with("#N/A") || line.eq_ignore_ascii_case("end")
        };
        for (at, line) in lines().filter(|(at, line)| *at >= start && !is_remark(line.trim())) {
            let row = cells(line, separator);
            for (index, cell) in row.iter().enumerate().take(numeric.len()) {
                if numeric[index] {
                    table.columns[index].push(level(cell).ok_or_else(|| not_a_number(cell, at))?);
                    (point, comma) = (point || cell.contains('.'), comma || cell.contains(','));
                }
            }
            let (here, usual) = (row.len(), numeric.len());
            if here > usual || numeric[here..].contains(&true) {
                return Err(Error::input(format!("this row has {here} values, and the first has {usual}"))
                    .with_hint("the file may be cut short; mend the line, or save it again")
                    .at_line(at));
            }
            if point && comma {
                return Err(Error::input(
                    "the numbers have both points and commas, so one may mark thousands",
                )
                .with_hint("save them with one decimal mark and no separator of thousands")
                .at_line(at));
            }
            table.lines.push(at);
        }
        Ok(table)
    }

    /// A line as one heading for each column, if it can be split so.
    fn headings(&self, line: &str) -> Option<Vec<String>> {
        let line = line.trim_start_matches(' ').trim_start_matches(COMMENT);
        let count = self.columns.len();
        // `Freq (GHz)` is one heading, though a blank divides it.
        let mut joined: Vec<String> = Vec::new();
        for word in cells(line, ' ') {
            match joined.last_mut() {
                Some(last) if word.starts_with(['(', '[']) => *last += word,
                _ => joined.push(word.into()),
            }
        }
        let owned = |cells: Vec<&str>| cells.into_iter().map(str::to_owned).collect();
        let spaced = line.split("  ").filter(|cell| !cell.trim().is_empty()).collect();
        let mut ways = vec![owned(cells(line, self.separator))];
        if self.separator.is_whitespace() {
            ways.extend([joined, owned(spaced)]);
        }
        ways.into_iter().find(|headings: &Vec<String>| headings.len() == count)
    }

    /// From the nearest lines above the numbers, which may be a row of names over a row of units.
    fn labels(&self) -> Result<Vec<Label>> {
        let mut merged = vec![String::new(); self.columns.len()];
        let names_frequency =
            |headings: &Vec<String>| headings.iter().any(|heading| Label::parse(heading).is_frequency);
        let rows = self.above.iter().rev().take(3).filter_map(|line| self.headings(line));
        for headings in rows.filter(names_frequency).take(2) {
            merged.iter_mut().zip(headings).for_each(|(all, heading)| *all += &format!(" {heading}"));
        }
        let mut labels: Vec<_> = merged.iter().map(|heading| Label::parse(heading)).collect();
        if !labels.iter().any(|label| label.is_frequency) {
            let cause = format!("no headings say what the {} columns hold", labels.len());
            return Err(self.ambiguous(cause));
        }
        if labels.iter().all(|label| label.ports.is_none()) {
            let mut named: Vec<_> = self.above.iter().flat_map(|line| parameters(line).0).collect();
            named.dedup();
            let [ports] = named[..] else {
                return Err(self.ambiguous("the headings do not say which S-parameter this is".into()));
            };
            labels
                .iter_mut()
                .filter(|label| label.part.is_some())
                .for_each(|label| label.ports = Some(ports));
        }
        // In `S21 (dB), Phase (deg)` the second column belongs with the first.
        for i in 1..labels.len() {
            if matches!(labels[i].part, Some(Part::Imaginary | Part::Degrees | Part::Radians | Part::Angle)) {
                labels[i].ports = labels[i].ports.or(labels[i - 1].ports);
            }
        }
        Ok(labels)
    }

    fn ambiguous(&self, cause: String) -> Error {
        let example = match self.columns.len() {
            2 => "GHz,s21_db",
            3 => "GHz,s21_re,s21_im or GHz,s21_db,s21_deg",
            _ => "GHz,s11_re,s11_im,s21_db,s21_deg,skip",
        };
        Error::input(cause)
            .with_hint(format!("name each column with --columns, as in --columns {example}"))
            .at_line(self.lines[0])
    }

    /// One S-parameter, from the columns that bear its name.
    fn trace(&self, labels: &[Label], ports: [usize; 2]) -> Result<Option<Trace>> {
        let unclear = |what: &str| Err(self.ambiguous(format!("S{}{} {what}", ports[0], ports[1])));
        let own: Vec<_> = labels
            .iter()
            .zip(&self.columns)
            .filter(|(label, _)| label.ports == Some(ports) && label.part != Some(Part::Other))
            .map(|(label, values)| (label.part.unwrap_or(Part::Magnitude), label.part.is_some(), values))
            .collect();
        if own.iter().enumerate().any(|(i, a)| own[..i].iter().any(|b| a.0 == b.0)) {
            return unclear("is given more than once");
        }
        let column = |part: Part| own.iter().find(|column| column.0 == part).map(|column| column.2);
        if let (Some(re), Some(im)) = (column(Part::Real), column(Part::Imaginary)) {
            let values = re.iter().zip(im).map(|(&re, &im)| Complex64::new(re, im)).collect();
            return Ok(Some(Trace { ports, values, has_phase: true }));
        }

        let linear = |levels: &[f64]| levels.iter().map(|&db| from_db(db)).collect();
        let unmarked = own.iter().find(|column| column.0 == Part::Magnitude);
        let sizes: Vec<f64> = match (column(Part::Decibels), column(Part::Linear), unmarked) {
            (Some(levels), ..) => linear(levels),
            (_, Some(sizes), _) if sizes.iter().all(|&size| size >= 0.0) => sizes.clone(),
            (_, Some(_), _) => return unclear("has a negative linear magnitude"),
            (.., Some(&(_, called_magnitude, values))) => match extremes(values.iter().copied()) {
                [least, most] if least < -1.1 && most < 1.0 => linear(values),
                [least, most] if called_magnitude && least >= 0.0 && most < 1.1 => values.clone(),
                _ => return unclear("could be linear or in decibels"),
            },
            _ if own.is_empty() => return Ok(None),
            _ => return unclear("has neither a magnitude nor both real and imaginary parts"),
        };
        let angles = match (column(Part::Degrees), column(Part::Radians), column(Part::Angle)) {
            (Some(degrees), ..) => Some((degrees, 1f64.to_radians())),
            (_, Some(radians), _) => Some((radians, 1.0)),
            (.., Some(angles)) if angles.iter().any(|angle| angle.abs() > 45.0) => {
                Some((angles, 1f64.to_radians()))
            }
            (.., Some(_)) => return unclear("has a phase that could be in degrees or radians"),
            _ => None,
        };
        let angle = |row: usize| angles.map_or(0.0, |(angles, scale)| angles[row] * scale);
        let values =
            sizes.iter().enumerate().map(|(row, &size)| Complex64::from_polar(size, angle(row))).collect();
        Ok(Some(Trace { ports, values, has_phase: angles.is_some() }))
    }
}

pub(super) fn read(text: &str, hints: Hints) -> Result<Rows> {
    let table = Table::parse(text)?;
    let labels = hints.columns.map_or_else(|| table.labels(), |columns| Ok(columns.0.clone()))?;
    if labels.len() != table.columns.len() {
        let (named, found) = (labels.len(), table.columns.len());
        return Err(table.ambiguous(format!("{named} columns are named, and the file has {found}")));
    }
    for (label, cell) in labels.iter().zip(&table.first) {
        let needed = label.is_frequency || (label.ports.is_some() && label.part != Some(Part::Other));
        if needed && level(cell).is_none() {
            return Err(not_a_number(cell, table.lines[0]));
        }
    }
    let mut axes = labels.iter().zip(&table.columns).filter(|(label, _)| label.is_frequency);
    let (label, frequencies) =
        axes.next().ok_or_else(|| table.ambiguous("no column is the frequency".into()))?;
    if axes.any(|(_, other)| other != frequencies) {
        return Err(table.ambiguous("there are several columns of frequency, and they differ".into()));
    }
    // In any other unit this would be 500 GHz or more.
    let plainly_hertz = frequencies.iter().any(|&value| value >= 5e8).then_some(Unit::HZ);
    let unit = Unit::agreed(label.unit, hints.unit)?.or(plainly_hertz).ok_or_else(|| {
        Error::input(format!("the frequency {} has no unit", frequencies[0]))
            .with_hint("give it with --unit: Hz, kHz, MHz or GHz")
            .at_line(table.lines[0])
    })?;

    let mut named: Vec<_> = labels.iter().filter_map(|label| label.ports).collect();
    named.sort_unstable();
    named.dedup();
    let traces: Vec<_> =
        named.iter().filter_map(|&ports| table.trace(&labels, ports).transpose()).collect::<Result<_>>()?;
    let ports = traces.iter().flat_map(|trace| trace.ports).max();
    let ports = ports.ok_or_else(|| table.ambiguous("no column is an S-parameter".into()))?;
    let hz = frequencies.iter().map(|&value| unit.to_hz(value)).collect();
    Ok(Rows { lines: table.lines, hz, ports, traces, ohms: None })
}
