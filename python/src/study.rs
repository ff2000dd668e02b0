//! All that can be asked of a question.

use std::path::PathBuf;
use std::sync::Arc;

use prn_synth::{Best, BigUint, Budget, Result, Selection, Unfold, Validate};
use pyo3::prelude::*;

use crate::answer::{Answer, Solution};
use crate::calls::{Found, InputError, Options, Stop, call, choice, found, raised};
use crate::experiments::{PlainAim, PlainContents, PlainDesign, Screen};
use crate::model::Model;
use crate::question::Question;
use crate::unfolding::Unfolding;

/// The most solutions, the seed if they are to be diverse, and whether only those with the fewest influences count.
type PlainSelection = (usize, Option<u64>, bool);

fn selection(plain: PlainSelection) -> Selection {
    let mut selection = Selection::default();
    (selection.limit, selection.diverse, selection.fewest_influences) = plain;
    selection
}

/// The fields of [`Unfold`], in their order.
type PlainUnfold = (Vec<String>, Vec<String>, bool, bool, usize);

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Study(Arc<prn_synth::Study>);

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python<'_>, question: &Question) -> PyResult<Self> {
        let question = question.0.clone();
        call(py, move |budget| prn_synth::Study::new(Arc::unwrap_or_clone(question), budget).map(Arc::new).map(Self))
    }

    #[staticmethod]
    fn of(answer: &Answer) -> Self {
        Self(Arc::new(answer.0.study().clone()))
    }

    fn model(&self) -> Model {
        self.0.question().model().clone().into()
    }

    fn scope(&self) -> Option<String> {
        self.0.scope()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        Question(Arc::new(self.0.question().clone())).warnings(py)
    }

    fn tables_read(&self) -> Vec<String> {
        self.0.question().tables_read().to_vec()
    }

    fn extended(&self, py: Python<'_>, more: &Question) -> PyResult<Self> {
        let study = self.0.clone();
        let more = more.0.clone();
        call(py, move |_| study.and(&more).map(Arc::new).map(Self))
    }

    fn towards(&self, py: Python<'_>, whole: &Self) -> PyResult<Self> {
        let study = self.0.clone();
        let whole = whole.0.clone();
        if whole.scope().is_some() {
            return Err(InputError::new_err(
                "resume: this takes a whole question; a shard goes on by `saved.question`",
            ));
        }
        call(py, move |_| study.towards(whole.question().clone(), None).map(Arc::new).map(Self))
    }

    fn shard(&self, py: Python<'_>, shard: &str, limits: &Options) -> PyResult<Self> {
        let shard = shard.parse().map_err(raised)?;
        self.ask(py, limits, move |study, _, budget| study.shard(&shard, budget).map(Arc::new).map(Self))
    }

    fn leave_out_genes(&self, py: Python<'_>, options: &Options) -> PyResult<Self> {
        self.ask(py, options, prn_synth::Study::leave_out_genes).map(Arc::new).map(Self)
    }

    fn genes_left_out(&self) -> Option<Vec<&str>> {
        self.0.question().genes_left_out()
    }

    fn paused(&self) -> Answer {
        self.0.paused().into()
    }

    fn solve(&self, py: Python<'_>, options: &Options) -> PyResult<Answer> {
        self.ask(py, options, prn_synth::Study::solve).map(Answer::from)
    }

    fn select(&self, py: Python<'_>, plain: PlainSelection, options: &Options) -> PyResult<Vec<Solution>> {
        let found =
            self.ask(py, options, move |study, options, budget| study.select(selection(plain), options, budget))?;
        Ok(found.into_iter().map(Solution).collect())
    }

    fn sample(&self, py: Python<'_>, amount: usize, options: &Options) -> PyResult<Vec<Solution>> {
        let found = self.ask(py, options, move |study, options, budget| study.sample(amount, options, budget))?;
        Ok(found.into_iter().map(Solution).collect())
    }

    fn share(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::share).map(found)
    }

    fn info(&self, py: Python<'_>) -> PyResult<Found> {
        let study = self.0.clone();
        call(py, move |budget| study.info(budget)).map(found)
    }

    fn attractors(&self, py: Python<'_>, fix: Vec<String>, limit: usize) -> PyResult<Found> {
        let study = self.0.clone();
        call(py, move |budget| study.attractors(&fix, limit, budget)).map(found)
    }

    fn summary(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::summary).map(found)
    }

    fn validate(&self, py: Python<'_>, folds: usize, shuffles: Option<usize>, options: &Options) -> PyResult<Found> {
        let mut how = Validate::default();
        how.folds = folds;
        how.shuffles = shuffles;
        self.ask(py, options, move |study, options, budget| study.validate(&how, options, budget)).map(found)
    }

    fn explain(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::explain).map(found)
    }

    fn reduce(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::reduce).map(found)
    }

    /// The best parametrisations come as their set, or where that is out of reach, as a list.
    fn fit(
        &self,
        py: Python<'_>,
        plain: PlainSelection,
        options: &Options,
    ) -> PyResult<(Option<Answer>, Vec<Solution>, Found)> {
        let (fit, findings) =
            self.ask(py, options, move |study, options, budget| study.best_fits(selection(plain), options, budget))?;
        Ok(match fit.best {
            Best::Set(best) => (Some((*best).into()), Vec::new(), found(findings)),
            Best::Listed(best) => (None, best.into_iter().map(Solution).collect(), found(findings)),
        })
    }

    fn traces(&self, py: Python<'_>, limit: Option<usize>, options: &Options) -> PyResult<Found> {
        let limit = limit.unwrap_or(usize::MAX);
        self.ask(py, options, move |study, options, budget| study.traces(limit, options, budget)).map(found)
    }

    fn unfold(&self, py: Python<'_>, plain: PlainUnfold, options: &Options) -> PyResult<(Unfolding, Found)> {
        let mut how = Unfold::default();
        (how.start, how.fix, how.reduce_once, how.sign_aware, how.limit) = plain;
        let (unfolding, findings) =
            self.ask(py, options, move |study, options, budget| study.unfold(&how, options, budget))?;
        Ok((Unfolding(Arc::new(unfolding)), found(findings)))
    }

    fn predict(&self, py: Python<'_>, asked: &Question, options: &Options) -> PyResult<Found> {
        let asked = asked.0.clone();
        self.ask(py, options, move |study, options, budget| study.predict(&asked, options, budget)).map(found)
    }

    fn screen(&self, py: Python<'_>, plain: PlainDesign, options: &Options) -> PyResult<(Screen, Found)> {
        let (screen, findings) =
            self.ask(py, options, move |study, options, budget| study.screen(&plain.design(), options, budget))?;
        Ok((Screen { screen: Arc::new(screen), study: self.0.clone() }, found(findings)))
    }

    fn intervene(&self, py: Python<'_>, plain: PlainAim, options: &Options) -> PyResult<Found> {
        let how = plain.how()?;
        self.ask(py, options, move |study, options, budget| study.intervene(&how, options, budget)).map(found)
    }

    fn why_not(
        &self,
        py: Python<'_>,
        plain: PlainAim,
        levels: String,
        options: &Options,
    ) -> PyResult<(Option<Solution>, Found)> {
        let how = plain.how()?;
        let (why_not, findings) =
            self.ask(py, options, move |study, options, budget| study.why_not(&how, &levels, options, budget))?;
        Ok((why_not.solution().cloned().map(Solution), found(findings)))
    }

    fn experiments(&self, py: Python<'_>, plain: PlainDesign) -> PyResult<Vec<String>> {
        let study = self.0.clone();
        call(py, move |_| study.experiments(&plain.design()))
    }

    /// With `counts`, each as little-endian bytes, the experiments are only ranked.
    fn suggest(
        &self,
        py: Python<'_>,
        plain: PlainDesign,
        counts: Option<Vec<Vec<u8>>>,
        limit: Option<usize>,
        options: &Options,
    ) -> PyResult<Found> {
        let design = plain.design();
        let limit = limit.unwrap_or(usize::MAX);
        let counts: Option<Vec<_>> = counts.map(|all| all.iter().map(|count| BigUint::from_bytes_le(count)).collect());
        self.ask(py, options, move |study, options, budget| match counts {
            Some(counts) => study.suggest_from(&design, &counts, limit, options, budget),
            None => study.suggest(&design, limit, options, budget),
        })
        .map(found)
    }

    fn encode(&self, py: Python<'_>, encoding: &str, options: &Options) -> PyResult<String> {
        let encoding = choice("format", encoding)?;
        self.ask(py, options, move |study, options, budget| study.encode(encoding, options, budget))
    }

    fn report(
        &self,
        py: Python<'_>,
        path: PathBuf,
        plain: PlainContents,
        options: &Options,
    ) -> PyResult<(Option<Stop>, Vec<String>)> {
        let contents = plain.contents()?;
        self.ask(py, options, move |study, options, budget| {
            let report = study.report_with(&contents, "prn_synth", options, budget)?;
            report.save(path).map(|()| (report.stopped.map(Stop), report.unverified()))
        })
    }
}

impl Study {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        work: impl FnOnce(&prn_synth::Study, &prn_synth::Options, &Budget) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let study = self.0.clone();
        options.call(py, move |options, budget| work(&study, options, budget))
    }
}
