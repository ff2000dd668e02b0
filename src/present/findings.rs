//! Each analysis with its result rendered.

use std::fmt;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use num_bigint::BigUint;
use serde::Serialize;

use super::{Text, csv, json, shares, text};
use crate::analysis::{
    Analysis, Design, Fit, Funnel, Intervene, Screen, SolutionShare, Unfold, Unfolding, Validate, WhyNot,
};
use crate::base::{Budget, Result, Stop};
use crate::engine::Options;
use crate::question::Question;
use crate::space::Verification;
use crate::study::{Answer, Selection, Study};

/// The result of an analysis. It displays as the command's text. [`Study::analyse`] has the typed values.
///
/// ```
/// use prn_synth::{Budget, Model, Options, Question, Study};
///
/// let budget = Budget::unlimited();
/// let study = Study::new(Question::new(Model::example("lambda")?).goal("cI=2", Some(20))?, &budget)?;
/// let summary = study.summary(&Options::default(), &budget)?;
/// assert!(summary.to_string().contains("44,676 solutions"));
/// assert!(summary.json().starts_with(r#"{"count":"44676""#));
/// # Ok::<(), prn_synth::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Findings {
    text: String,
    json: Arc<Json>,
    csv: Option<String>,
    stopped: Option<Stop>,
    pub(crate) verifications: Vec<Verification>,
}

/// JSON that is written when it is first asked for. The digits of a summary's counts can take far longer than its text.
type Json = LazyLock<String, Box<dyn FnOnce() -> String + Send + UnwindSafe>>;

fn when_asked(write: impl FnOnce() -> String + Send + UnwindSafe + 'static) -> Arc<Json> {
    Arc::new(LazyLock::new(Box::new(write)))
}

impl Findings {
    fn new(analysis: &Analysis<'_>, Text(text): Text, value: &impl Serialize) -> Self {
        let json = json::scoped(analysis.study, value);
        Self { text, json: when_asked(|| json), csv: None, stopped: None, verifications: analysis.verifications() }
    }

    pub(crate) fn of_fit(analysis: &Analysis<'_>, fit: &Fit) -> Self {
        Self { stopped: fit.stopped, ..Self::new(analysis, text::fit(analysis.study, fit), fit) }
    }

    /// The object that the command prints with `--format json`.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// What the command prints with `--format csv`, if it has that format.
    pub fn csv(&self) -> Option<&str> {
        self.csv.as_deref()
    }

    /// What ended the work early, if the findings are partial.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Answer {
    /// The admissible count, and what is left after each constraint. `options` are those of the solving.
    pub fn funnel(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        self.funnel_with(None, options, budget)
    }

    /// The funnel with a `share` that its counts cannot give.
    pub(crate) fn funnel_with(
        &self,
        share: Option<SolutionShare>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Findings> {
        let mut funnel = Funnel::new(self, options, budget)?;
        funnel.share = share.unwrap_or(funnel.share);
        let Text(text) = text::funnel(self, &funnel, options.stages);
        let json = json::scoped(&self.study, &funnel);
        Ok(Findings {
            text,
            json: when_asked(|| json),
            csv: None,
            stopped: funnel.stopped,
            verifications: funnel.verifications,
        })
    }
}

impl Study {
    /// The components, their parameters, and which of them make the space large.
    pub fn info(&self, budget: &Budget) -> Result<Findings> {
        let options = Options::default();
        let analysis = self.analyse(&options, budget);
        analysis.info().map(|info| Findings::new(&analysis, text::info(self, &info), &info))
    }

    /// Up to `limit` attractors of a model with no unknown rule, while the levels `fix`, such as `a=0`, are held.
    pub fn attractors(&self, fix: &[String], limit: usize, budget: &Budget) -> Result<Findings> {
        let options = Options::default();
        let analysis = self.analyse(&options, budget);
        let found = analysis.attractors(fix, limit)?;
        Ok(Findings { stopped: found.stopped, ..Findings::new(&analysis, text::attractors(self, &found), &found) })
    }

    /// The reduction for the goal, and what it removed.
    pub fn reduce(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        analysis.reduce().map(|reduction| Findings::new(&analysis, text::reduction(self, &reduction), &reduction))
    }

    /// The share of the admissible parametrisations that are solutions: exact where the rules that matter can be
    /// counted, and otherwise estimated.
    pub fn share(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.share()?;
        let sentences = shares::solution_share(&found).unwrap_or("There is no share to give.".into());
        Ok(Findings {
            stopped: found.stopped,
            ..Findings::new(&analysis, Text(format!("{self}{sentences}\n")), &found)
        })
    }

    /// What the solutions share, and where they differ.
    pub fn summary(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.summary()?;
        let Text(text) = text::summary(self, &found);
        let stopped = found.stopped;
        let scope = self.scope();
        let json = when_asked(move || json::in_scope(scope, &found));
        Ok(Findings { text, json, csv: None, stopped, verifications: analysis.verifications() })
    }

    /// Why there is no solution: constraints that cannot hold together, and the single changes that would help.
    pub fn explain(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.explain()?;
        Ok(Findings { stopped: found.stopped, ..Findings::new(&analysis, text::explanation(self, &found), &found) })
    }

    /// The parametrisations that reach the goal and break the least total weight of constraints, with
    /// that cost and the constraints that they break.
    ///
    /// This needs their whole set; [`Self::best_fits`] does not.
    pub fn fit(&self, options: &Options, budget: &Budget) -> Result<(Answer, Findings)> {
        let analysis = self.analyse(options, budget);
        let (fit, best) = analysis.fit_as_set()?;
        Ok((best, Findings::of_fit(&analysis, &fit)))
    }

    /// As [`Self::fit`], for any network: where the set is out of reach, the fit lists the members of `selection`.
    pub fn best_fits(&self, selection: Selection, options: &Options, budget: &Budget) -> Result<(Fit, Findings)> {
        let analysis = self.analyse(options, budget);
        let fit = analysis.fit(selection)?;
        let findings = Findings::of_fit(&analysis, &fit);
        Ok((fit, findings))
    }

    /// Whether the data support the graph.
    pub fn validate(&self, how: &Validate, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.validate(how)?;
        Ok(Findings { stopped: found.stopped, ..Findings::new(&analysis, text::validation(self, &found), &found) })
    }

    /// For each constraint of `asked`, the solutions under which it holds.
    pub fn predict(&self, asked: &Question, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.predict(asked)?;
        Ok(Findings {
            stopped: found.stopped,
            csv: Some(csv::predictions(&found)),
            ..Findings::new(&analysis, text::predictions(self, asked, &found), &found)
        })
    }

    /// The knock-outs and forced expressions that meet an aim.
    pub fn intervene(&self, how: &Intervene, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.intervene(how)?;
        let findings = Findings::new(&analysis, text::interventions(&how.study_of(self)?, &found), &found);
        Ok(Findings { stopped: found.stopped, csv: Some(csv::interventions(&found)), ..findings })
    }

    /// What speaks against the intervention `levels`, such as `a=0,b=1`, for the aim of `how`.
    pub fn why_not(
        &self,
        how: &Intervene,
        levels: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<(WhyNot, Findings)> {
        let analysis = self.analyse(options, budget);
        let found = analysis.why_not(how, levels)?;
        let findings = Findings::new(&analysis, text::why_not(&how.study_of(self)?, &found), &json::why_not(&found));
        let stopped = found.stopped;
        Ok((found, Findings { stopped, ..findings }))
    }

    /// Where the network ends up under each perturbation of `design`.
    pub fn screen(&self, design: &Design, options: &Options, budget: &Budget) -> Result<(Screen, Findings)> {
        let analysis = self.analyse(options, budget);
        let found = analysis.screen(design)?;
        let findings = Findings::new(&analysis, text::screen(self, &found), &found);
        let findings = Findings { stopped: found.stopped, csv: Some(csv::screen(&found)), ..findings };
        Ok((found, findings))
    }

    /// The `limit` experiments of `design` that would split the solutions best.
    pub fn suggest(&self, design: &Design, limit: usize, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.suggest(design, limit)?;
        Ok(Findings { stopped: found.stopped, ..Findings::new(&analysis, text::suggestions(self, &found), &found) })
    }

    /// As [`Self::suggest`], from the predicted count of each of [`Self::experiments`].
    pub fn suggest_from(
        &self,
        design: &Design,
        counts: &[BigUint],
        limit: usize,
        options: &Options,
        budget: &Budget,
    ) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        analysis
            .suggest_from(design, counts, limit)
            .map(|found| Findings::new(&analysis, text::suggestions(self, &found), &found))
    }

    /// A complete finite prefix of the unfolding, towards the goal if there is one.
    pub fn unfold(&self, how: &Unfold, options: &Options, budget: &Budget) -> Result<(Unfolding, Findings)> {
        let analysis = self.analyse(options, budget);
        let found = analysis.unfold(how)?;
        let findings =
            Findings { stopped: found.stopped, ..Findings::new(&analysis, text::unfolding(self, &found), &found) };
        Ok((found, findings))
    }

    /// The `limit` shortest minimal traces to the goal, each with the bounds it needs and the solutions that allow it.
    pub fn traces(&self, limit: usize, options: &Options, budget: &Budget) -> Result<Findings> {
        let analysis = self.analyse(options, budget);
        let found = analysis.traces(limit)?;
        Ok(Findings { stopped: found.stopped, ..Findings::new(&analysis, text::traces(self, &found), &found) })
    }
}
