//! Every perturbation against every read-out of the final state.

use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::design::Grid;
use super::{Analysis, ByName, Count, Design, Portion};
use crate::base::{Error, Result, Stop, stack};
use crate::engine::Options;
use crate::engine::schedule::trial;
use crate::model::Level;
use crate::space::{Estimate, SolutionSpace, Subset};
use crate::study::{Need, PlannedSpace};

/// No more behaviours than this are told apart.
const MOST_BEHAVIOURS: usize = 1000;

/// What each perturbation does to each read-out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Screen {
    /// The solutions.
    pub count: Option<Count>,
    /// Whether there is a solution at all.
    pub has_solutions: bool,
    /// How the shares were estimated, if they were.
    pub estimate: Option<Estimate>,
    /// The solutions fall into so many groups, within which they agree on every row.
    pub behaviours: usize,
    /// Whether that is all of them. Otherwise it is those that were found, or that the draws have.
    pub all_behaviours: bool,
    /// By perturbation, the empty one first; then by the stimuli; then by read-out.
    pub rows: Vec<ScreenRow>,
    /// If set, some rows have no shares.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
    #[serde(skip)]
    pub(crate) read_outs: usize,
    /// The combinations of the stimuli.
    #[serde(skip)]
    pub(crate) conditions: usize,
    /// The start, in words.
    #[serde(skip)]
    pub(crate) start: String,
}

/// One read-out under one perturbation.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ScreenRow {
    /// The perturbation, with the stimuli.
    pub fix: ByName<Level>,
    /// The read-out.
    pub measure: String,
    /// The solutions in which it holds wherever the network ends up.
    pub must: Portion,
    /// The solutions in which it holds somewhere that the network may end up.
    pub may: Portion,
}

impl Screen {
    /// For each treatment its rows, and those of the wild type under the same stimuli.
    pub(crate) fn treatments(&self) -> impl Iterator<Item = (&[ScreenRow], &[ScreenRow])> {
        let lines = self.rows.chunks(self.read_outs.max(1));
        lines.clone().zip(lines.take(self.conditions).cycle())
    }
}

impl ScreenRow {
    /// How far its shares are from those of `other`, from 0 to 1.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let apart = |one: &Portion, other: &Portion| {
            one.share().zip(other.share()).map_or(0.0, |(one, other)| (one - other).abs())
        };
        apart(&self.must, &other.must).max(apart(&self.may, &other.may))
    }
}

impl Analysis<'_> {
    /// Where the network ends up under each perturbation of `design`.
    pub fn screen(&self, design: &Design) -> Result<Screen> {
        let grid = &design.screen(self.study)?;
        let options = self.options_for_screen(grid);
        let analysis = self.study.analyse(&options, self.budget);
        let screen = stack::deep(|| {
            analysis.with_space(&grid.study(self.study)?, Need::Shares, |space| self.screen_in(space, grid))
        });
        self.record(&analysis.verifications());
        screen
    }

    /// A large screen gets fewer draws.
    pub(super) fn options_for_screen(&self, grid: &Grid) -> Options {
        let mut options = self.options.clone();
        let tuning = Arc::make_mut(&mut options.tuning);
        let affordable = tuning.searches_of_screen / (grid.treatments.len() * grid.read_outs.len()).max(1);
        tuning.usual_draws = tuning.usual_draws.min(affordable.max(tuning.fewest_draws_of_screen));
        options
    }

    pub(super) fn screen_in(&self, space: &mut PlannedSpace<'_>, grid: &Grid) -> Result<Screen> {
        let network = &self.study.question.model;
        let size = space.size()?;
        let mut screen = Screen {
            count: Count::of(&size),
            has_solutions: size.has_solutions(),
            estimate: None,
            behaviours: 0,
            all_behaviours: true,
            rows: Vec::new(),
            stopped: space.stopped(),
            read_outs: grid.read_outs.len(),
            conditions: 1 << grid.stimuli.len(),
            start: grid.from.in_words(&network.for_people()),
        };
        if !size.has_solutions() {
            return Ok(screen);
        }
        let is_counted = grid.is_counted(space)?;
        let mut columns = Vec::new();
        let mut dividing = Vec::new();
        for read_out in &grid.read_outs {
            let mut column = Vec::new();
            for effects in read_out.effects(network, &grid.treatments, space)? {
                let Some([yes, no]) = effects.and_then(|effects| effects.into_iter().collect_array()) else {
                    column.push(Default::default());
                    continue;
                };
                column.push((Portion::of(&yes.share), Portion::of(&no.share).complement(size.count())));
                let is_open = |effect: &crate::space::Effect| {
                    effect.share.can_hold == Some(true) && effect.share.can_fail == Some(true)
                };
                dividing.extend([yes, no].into_iter().filter(is_open).filter_map(|effect| effect.working));
            }
            columns.push(column.into_iter());
        }
        for treatment in &grid.treatments {
            for (read_out, column) in grid.read_outs.iter().zip(&mut columns) {
                let (must, may) = column.next().expect("a column has a cell for each treatment");
                let fix = ByName::new(network, treatment.iter().copied());
                screen.rows.push(ScreenRow { fix, measure: read_out.name.clone(), must, may });
            }
        }
        let (behaviours, is_whole) = self.behaviours(space, &dividing)?;
        let stopped = space.stopped();
        let all_behaviours = is_whole && is_counted && stopped.is_none();
        Ok(Screen { behaviours, all_behaviours, estimate: space.estimate_of_effects(), stopped, ..screen })
    }

    /// The number of groups into which the `subsets` cut the solutions, and whether all were applied.
    fn behaviours(&self, space: &mut PlannedSpace<'_>, subsets: &[Subset]) -> Result<(usize, bool)> {
        let mut classes = Vec::from_iter(space.all_tried()?);
        let ended = trial(&space.budget(), self.options.tuning.trial_of_behaviours, |budget| {
            for subset in subsets {
                if classes.len() >= MOST_BEHAVIOURS {
                    return Ok(false);
                }
                classes = subset.refine(&classes, budget)?;
            }
            Ok(true)
        });
        let is_whole = !matches!(ended, Err(Error::OutOfReach(_))) && space.caught(ended)? == Some(Some(true));
        Ok((classes.len(), is_whole))
    }
}
