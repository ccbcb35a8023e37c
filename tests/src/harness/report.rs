//! Holds the outcome of a suite against its list of known failures and its floor.

use super::Status;
use std::collections::BTreeMap;
use std::fmt::Write;

pub const OVERRULED: &str = "overruled by";

pub struct Expectations<'a> {
    pub suite: &'a str,
    /// A line for each case: its name, a space, and the reason. A line that starts with `#` is a comment.
    /// A case whose reason starts with [`OVERRULED`] must fail, and is not applicable.
    pub known_failures: &'a str,
    /// The least percentage of the applicable cases that must pass.
    pub floor: f64,
    /// Whether all the cases were run. Only then does the floor apply.
    pub is_whole: bool,
}

pub struct Report {
    pub summary: String,
    /// The run has failed if there are any.
    pub problems: Vec<String>,
}

impl Expectations<'_> {
    pub fn judge(&self, outcomes: &[(String, Status)]) -> Report {
        let lines = self.known_failures.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
        let mut known: BTreeMap<&str, &str> = lines.map(|line| line.split_once(' ').unwrap_or((line, ""))).collect();
        let unexplained = known.iter().filter(|(_, reason)| reason.trim().is_empty());
        let mut problems: Vec<_> = unexplained.map(|(name, _)| format!("{name} is listed without a reason")).collect();
        let mut passed = 0;
        let mut failed = 0;
        let mut set_aside = BTreeMap::<&str, usize>::new();
        for (name, status) in outcomes {
            let reason = known.remove(name.as_str());
            match (status, reason) {
                (Status::Failed(why), None) => problems.push(format!("{name} fails: {why}")),
                (Status::Passed, Some(_)) => problems.push(format!("{name} passes; take it off the known failures")),
                (Status::SetAside(_), Some(_)) => problems.push(format!("{name} is listed, but is set aside")),
                _ => {}
            }
            match status {
                Status::Passed => passed += 1,
                Status::Failed(_) if reason.is_some_and(|reason| reason.starts_with(OVERRULED)) => {
                    *set_aside.entry("the standard overrules what it expects").or_default() += 1;
                }
                Status::Failed(_) => failed += 1,
                Status::SetAside(reason) => *set_aside.entry(reason).or_default() += 1,
            }
        }
        let suite = self.suite;
        let applicable = passed + failed;
        let percentage = 100.0 * f64::from(passed) / f64::from(applicable.max(1));
        if self.is_whole {
            problems.extend(known.keys().map(|name| format!("{name} is listed, but is not in the suite")));
            if percentage < self.floor {
                problems.push(format!("{suite} is under its floor of {}%", self.floor));
            }
        }
        let mut summary = format!("{suite}: {passed} of {applicable} applicable cases pass ({percentage:.2}%)");
        for (reason, count) in set_aside {
            write!(summary, "\n{count:>8} set aside: {reason}").ok();
        }
        Report { summary, problems }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_must_match_the_failures_exactly() {
        let failed = || Status::Failed("wrong".into());
        let outcomes = [("a", Status::Passed), ("b", failed()), ("c", failed()), ("d", Status::SetAside("XQuery"))];
        let known_failures = "# comment\na once failed\nb still fails\nz\n";
        let expectations = Expectations { suite: "s", known_failures, floor: 50.0, is_whole: true };
        let report = expectations.judge(&outcomes.map(|(name, status)| (name.to_owned(), status)));
        assert_eq!(report.summary, "s: 1 of 3 applicable cases pass (33.33%)\n       1 set aside: XQuery");
        let expected = [
            "z is listed without a reason",
            "a passes; take it off the known failures",
            "c fails: wrong",
            "z is listed, but is not in the suite",
            "s is under its floor of 50%",
        ];
        assert_eq!(report.problems, expected);
    }
}
