//! An estimate of the work on one constraint in any region of the parameter space, from a short pilot run.

use std::time::Duration;

use itertools::Itertools;

use crate::base::{Budget, Result};
use crate::engine::TraceCube;
use crate::engine::finder::{BoxEngine, Finding, Problem, tables_read};
use crate::engine::sat::Sat;
use crate::engine::schedule::trial;
use crate::model::{ComponentId, Table};
use crate::question::{Query, Search};
use crate::reduction::{CoverSets, Stages, Subject};
use crate::rules::{Bound, Bounds, ParameterBox};
use crate::sets::Solutions;

/// The boxes that the pilot seeks, shared between the searches. Every shard repeats the pilot, so it must take no more
/// than some hundredths of a second.
const BOXES_IN_ALL: usize = 200;
const FEWEST_BOXES: usize = 16;
const MOST_BOXES: usize = 100;
const MOST_CALLS_WITHOUT_A_BOX: usize = 12;
/// How long the solver may take on one search, on a metered clock.
const PILOT_TIME: Duration = Duration::from_millis(200);
/// The work that is assumed for a proof which the pilot could not finish. It is about that of [`MOST_BOXES`] boxes.
const UNFINISHED_PROOF_WORK: f64 = 5000.0;
/// Each variable that a region settles multiplies the work of such a proof by this.
const SHARE_LEFT_PER_SETTLED_VARIABLE: f64 = 0.9;

/// A set of bounds, by their positions in [`Forecast::named`].
type Mask = u128;

pub(super) struct Forecast {
    /// The bounds that occur in the pilot's boxes, as many as a [`Mask`] can hold.
    named: Vec<Bound>,
    /// For each box, its own bounds, and all the bounds that follow from those and the signs.
    boxes: Vec<(Mask, Mask)>,
    /// If the pilot was stuck in a proof, the variables that the proof may depend on.
    unproved: Vec<Bound>,
    /// The components whose parameters the forecast depends on, sorted.
    components: Vec<ComponentId>,
}

impl Forecast {
    pub fn of_all(queries: &[Query], set: &Solutions, budget: &Budget) -> Result<Vec<Self>> {
        let network = &**set.space().network();
        let bounds = &set.bounds(budget)?;
        let covers = CoverSets::default();
        let searches = queries.iter().filter(|query| query.is_search()).count();
        let most = (BOXES_IN_ALL / searches.max(1)).clamp(FEWEST_BOXES, MOST_BOXES);
        let forecast = |query: &Query| match &query.search() {
            None if query.requirement().is_some() => Ok(Self::new(set, bounds, &[], &[])),
            None => Ok(Self::new(set, bounds, &[], &network.tables().collect_vec())),
            Some(search) => {
                let searches = [Subject { network, search, rules: bounds }.transitions(Stages::Both, &covers)];
                let tables = tables_read(network, &searches, &[]);
                let mut boxes = Vec::new();
                let stuck = trial(budget, PILOT_TIME, |budget| {
                    pilot(
                        Problem { network, bounds, tables: &tables, searches: &searches, budget },
                        search,
                        most,
                        &mut boxes,
                    )
                })?;
                let stuck = stuck.unwrap_or(true);
                Ok(Self::new(set, bounds, &boxes, if stuck { &tables } else { &[] }))
            }
        };
        queries.iter().map(forecast).collect()
    }

    fn new(set: &Solutions, bounds: &Bounds, boxes: &[ParameterBox], unproved: &[&Table]) -> Self {
        let space = set.space();
        let named = boxes.iter().flat_map(|cube| cube.iter()).copied().unique().take(Mask::BITS as usize).collect_vec();
        let masks = |cube: &ParameterBox| {
            let mut closed = bounds.clone();
            for &bound in cube.iter() {
                closed.narrow(bound);
            }
            for table in cube.iter().map(|&bound| space.owner(bound)).dedup().filter_map(|id| space.network().table(id))
            {
                closed.close(table);
            }
            (mask(&named, |bound| cube.contains(&bound)), mask(&named, |bound| closed.implies(bound)))
        };
        let variables = unproved.iter().flat_map(|table| space.vars(table)).map(|var| space.bound(var, true));
        let unproved = variables.filter(|&bound| bounds.leaves_open(bound)).collect_vec();
        let components = named.iter().chain(&unproved).map(|&bound| space.owner(bound)).sorted().dedup().collect();
        Self { boxes: boxes.iter().map(masks).collect(), named, unproved, components }
    }

    pub fn depends_on(&self, id: ComponentId) -> bool {
        self.components.binary_search(&id).is_ok()
    }

    /// The estimated work within `bounds`. It is the number of boxes that are still possible and not inside another,
    /// times the number of bounds that they still name, plus the work of any unfinished proof.
    pub fn work(&self, bounds: &Bounds) -> f64 {
        let implied = mask(&self.named, |bound| bounds.implies(bound));
        let ruled_out = mask(&self.named, |bound| !bounds.allows(bound));
        let possible = self.boxes.iter().filter(|(needs, _)| needs & ruled_out == 0);
        let mut kept: Vec<Mask> = Vec::new();
        for (needs, holding) in possible.sorted_by_key(|(_, holding)| (holding & !implied).count_ones()) {
            if kept.iter().all(|larger| larger & !holding != 0) {
                kept.push(needs & !implied);
            }
        }
        let bounds_named = kept.iter().fold(0, |all, needs| all | needs).count_ones();
        let proof = if self.unproved.is_empty() || kept == [0] {
            0.0
        } else {
            self.unproved
                .iter()
                .filter(|&&bound| !bounds.leaves_open(bound))
                .fold(UNFINISHED_PROOF_WORK, |work, _| work * SHARE_LEFT_PER_SETTLED_VARIABLE)
        };
        kept.len() as f64 * f64::from(bounds_named + 1) + proof
    }
}

fn mask(named: &[Bound], test: impl Fn(Bound) -> bool) -> Mask {
    named.iter().positions(|&bound| test(bound)).fold(0, |mask, at| mask | 1 << at)
}

/// Finds up to `most` boxes. Returns whether it got stuck: it has fewer, and no proof that they are all.
fn pilot(problem: Problem<'_>, search: &Search, most: usize, boxes: &mut Vec<ParameterBox>) -> Result<bool> {
    let mut finder = Sat::default().finder(problem)?;
    let mut calls_without_a_box = 0;
    while boxes.len() < most && calls_without_a_box < MOST_CALLS_WITHOUT_A_BOX {
        match finder.find()? {
            Finding::Some(parameters, mut traces) => {
                let TraceCube { needs, .. } =
                    TraceCube::new(problem.network, &parameters, search, traces.remove(0), problem.bounds)?;
                finder.block(&needs)?;
                boxes.push(needs);
                calls_without_a_box = 0;
            }
            Finding::NoneYet => calls_without_a_box += 1,
            Finding::None => return Ok(false),
        }
    }
    Ok(boxes.len() < most)
}
