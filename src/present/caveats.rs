//! Each result can say what was left unchecked in it.

use super::{Findings, Report, text};
use crate::study::{Answer, SolutionIter};

impl SolutionIter {
    /// A line for each constraint that plain search could not check for some of the solutions so far.
    pub fn unchecked(&self) -> Vec<String> {
        text::unchecked(&self.checks)
    }
}

impl Answer {
    /// A line for each constraint that `Options::verify` could not check at all.
    pub fn unverified(&self) -> Vec<String> {
        text::unverified(self.verifications())
    }
}

impl Findings {
    /// As [`Answer::unverified`], for the work behind these findings.
    pub fn unverified(&self) -> Vec<String> {
        text::unverified(&self.verifications)
    }
}

impl Report {
    /// As [`Answer::unverified`], for the work behind this page.
    pub fn unverified(&self) -> Vec<String> {
        text::unverified(&self.verifications)
    }
}
