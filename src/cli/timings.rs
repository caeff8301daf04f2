//! Where the time of a build went.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The steps of one build. Each lasts until another begins.
#[derive(Default)]
pub(super) struct Timings {
    /// Each change of step, and when it came. The solver reports from several threads.
    starts: Mutex<Vec<(String, Instant)>>,
}

impl Timings {
    /// Begins a step, unless it is the one in hand.
    pub fn step(&self, label: &str) {
        let mut starts = self.starts.lock().unwrap_or_else(PoisonError::into_inner);
        if starts.last().is_none_or(|(last, _)| last != label) {
            starts.push((label.to_owned(), Instant::now()));
        }
    }

    /// Ends the last step, and gives the lines of the table.
    pub fn finish(self) -> String {
        table(&self.starts.into_inner().unwrap_or_else(PoisonError::into_inner), Instant::now())
    }
}

/// A row for each label, in order of first appearance, and one for the total.
fn table(starts: &[(String, Instant)], end: Instant) -> String {
    let mut rows: Vec<(&str, Duration)> = Vec::new();
    let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([end]);
    for ((label, start), end) in starts.iter().zip(ends) {
        match rows.iter_mut().find(|row| row.0 == label) {
            Some(row) => row.1 += end - *start,
            None => rows.push((label, end - *start)),
        }
    }
    let total: Duration = rows.iter().map(|row| row.1).sum();
    rows.push(("total", total));
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let line = |&(label, time): &(&str, Duration)| {
        let share = if total.is_zero() { 0.0 } else { 100.0 * time.div_duration_f64(total) };
        format!("  {label:width$} {:9.3} s {share:4.0} %", time.as_secs_f64())
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_comes_again_is_summed_in_its_first_place() {
        let zero = Instant::now();
        let at = |seconds| zero + Duration::from_secs(seconds);
        let starts =
            [("solve", 0), ("fit", 1), ("solve", 3)].map(|(label, start)| (label.to_owned(), at(start)));
        let rows = ["  solve     6.000 s   75 %", "  fit       2.000 s   25 %", "  total     8.000 s  100 %"];
        assert_eq!(table(&starts, at(8)), rows.join("\n"));
    }
}
