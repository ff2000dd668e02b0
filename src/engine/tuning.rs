//! Every threshold at which one method hands over to another, or at which optional work is given up.
//!
//! A threshold on the wall clock decides only which method finishes first. One that decides what is answered is
//! *metered*: it is read on a clock that counts the solvers' steps (see [`Budget::metered`](crate::base::Budget)),
//! whose second is roughly a second of a laptop. The defaults were chosen on the questions of `docs/reference/performance.md`.
//! Tests set them to their extremes, so that every hand-over happens on questions small enough for brute force.

use std::time::Duration;

use super::schedule::Sharing;

const fn milliseconds(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    /// Further AllSAT workers start after this. Most searches end sooner than one could help.
    pub helpers_after: Duration,
    /// The boxes are first united after this, and then whenever the search is four times as old.
    pub first_union_after: Duration,
    /// IC3 beside the solver, where there is no bound. The solver ends most searches within its head start.
    pub ic3: Sharing,
    /// A call of IC3 returns after about this long.
    pub ic3_slice: Duration,
    /// The exact engine beside the solver, on a search with no bound.
    pub exact_without_bound: Sharing,
    /// The same within a bound.
    pub exact_within_bound: Sharing,
    /// The same for steady states and traps. A solver needs a box for each state, and a diagram finds them all at once.
    pub exact_for_states: Sharing,
    /// With no bound and several workers, one of them does little else: its share is so many times as large.
    pub exact_worker_factor: f64,
    /// The solver ends most searches within this time, so the bit-parallel search is not even weighed before.
    pub bit_parallel_after: Duration,
    /// The time of the bit-parallel search can be foreseen. Other methods first get this part of it.
    pub before_bit_parallel: f64,
    /// Diagrams get at least this long before it, since setting them up takes about as much.
    pub least_for_diagrams: Duration,
    /// In steps. Few shortest traces are as long, and a proof for so many steps is harder than one for any number.
    pub large_bound: usize,
    /// In components. With no more, fixed points over all states are quicker than attractor pruning.
    pub most_without_pruning: usize,
    /// With more, pruning is mostly quicker, and now and then far slower.
    pub fixed_point_beside_pruning: Sharing,
    /// In components. Up to so many, either may win that race, and the fixed point starts.
    pub most_with_fixed_point_first: usize,

    /// In states of one complete model. Beyond so many, a solver finds a trace sooner than plain search.
    pub plain_states_for_trace: usize,
    /// Beyond so many, diagrams decide any other property sooner than plain search.
    pub plain_states_for_others: usize,
    /// On a complete model, the exact engine is first asked once the solver's traces have grown this often.
    pub growths_before_exact: usize,

    /// After its chains have grown this often, a search of the CEGAR solver may well have no trace and no short proof
    /// of that, so plain search begins to stand in.
    pub growths_before_plain_search: usize,
    /// In steps. The CEGAR solver first unrolls a run this far, and doubles that when a proof relies on it.
    pub first_depth: usize,
    /// In steps. A longer run is sought in one candidate after another.
    pub greatest_depth: usize,
    /// In variables. A rule that is read often gets a table of up to this size in the CEGAR solver.
    pub largest_table: usize,
    /// In pairs of readings times sides. So many conflicts are forbidden before any has appeared.
    pub eager_pairs: usize,
    /// The same in a fit, which would come upon most of them.
    pub eager_pairs_in_fit: usize,
    /// Simulated annealing beside MaxSAT. Most fits are proved within the head start, and so are the same on every run.
    pub annealing: Sharing,
    /// A call of the annealer returns after about this long.
    pub annealing_slice: Duration,
    /// The other constraints can make it as hard to complete the annealer's states as to fit them all.
    pub time_to_complete: Duration,

    /// The solver gets this long to find the solution that is kept while the count runs. It mostly needs a tenth.
    pub first_solution: Duration,
    /// The sets beside the CEGAR solver, where either can answer. Metered for a list, which must be the same on every
    /// run.
    pub sets_beside_solver: Sharing,
    /// In a batch, an item is put off once it has taken this long.
    pub batch_slice: Duration,
    /// For how long a stopped run goes on with each of the things that it still needs for a partial answer.
    pub grace: Duration,
    /// A solution that was found is all that a stopped run may have to show, so checking it may take this long.
    pub grace_for_check: Duration,
    /// For verifying a search with no bound, the first time slice of the exact engine. IC3 gets four times as much.
    pub verifying_slice: Duration,

    /// The solutions that are drawn unless the user says how many.
    pub usual_draws: usize,
    /// In draws times experiments. A larger screen gets fewer draws, down to the second figure. That takes some seconds.
    pub searches_of_screen: usize,
    pub fewest_draws_of_screen: usize,
    /// The states that the quick search of one draw visits before the engines are asked.
    pub states_of_draw: usize,
    /// The same for a chain's move, which is then not taken.
    pub states_of_move: usize,
    /// Metered. The engines get this long for one query of one draw, which is then undecided.
    pub trial_of_draw: Duration,
    /// A count that takes longer is paused for an estimate.
    pub estimate_after: Duration,
    /// Metered. An estimate of which no number of draws is asked for stops drawing or deciding after about this long.
    pub time_to_estimate: Duration,
    /// Metered. If no admissible draw is a solution within this time, the chains start from the solver's.
    pub time_to_hit: Duration,
    /// Metered. The solver gets this long to find different starts for the chains.
    pub time_for_starts: Duration,
    /// Metered. What all chains together get for each hundred draws, apart from their warm-up.
    pub time_for_chains: Duration,
    /// Metered. The warm-up of one chain.
    pub time_to_warm_up: Duration,
    /// Metered. The search for the cheapest fit that contradicts one verdict, and that for all verdicts.
    pub trial_of_margin: Duration,
    pub trial_of_margins: Duration,
    /// Metered. In a validation, the search for the least cost of one fit.
    pub trial_of_quick_fit: Duration,
    /// Metered. The count of the rules that matter, where hubs elsewhere leave only a share to give.
    pub trial_of_exact_share: Duration,

    /// Under one intervention, so many counted solutions are decided one by one before an engine takes the rest. Each
    /// stands for all that have its reason.
    pub members_tried: usize,
    /// The same for a fate in a network that is too large for fixed points over all states to be quick.
    pub members_tried_for_fate: usize,
    /// Metered. Effects are estimated if counting them all is foreseen to take longer than this. The untreated network
    /// tells, and gets its part of that time, but no less than the second figure.
    pub trial_of_counted_effects: Duration,
    pub least_trial_of_counted_effects: Duration,
    /// Metered. Telling the solutions apart by all that a screen asks.
    pub trial_of_behaviours: Duration,

    /// Metered. A constraint can read a component too wide for a set, and not depend on it. It has this long to show
    /// so.
    pub trial_of_wide_reading: Duration,
    /// Metered. Where a count is out of reach, it is still known if there is no solution.
    pub trial_for_none: Duration,
    /// Metered. What best fits say of noisy measurements matters more than their number.
    pub trial_of_noisy_count: Duration,
    /// Metered. Whoever asks for a few best fits gets their number too, if it comes as quickly as this.
    pub trial_of_unasked_count: Duration,
    /// Metered. Showing that a remedy does not help can be far harder than the question was.
    pub trial_of_remedy: Duration,
    /// Metered. A solver with no reduction checks a solution where plain search gives up.
    pub trial_of_unreduced_check: Duration,
    /// Metered. A certificate is given up after this, if no other engine can verify the set.
    pub trial_of_certificate: Duration,
    /// Metered. An unfolding that takes longer is too large for a report.
    pub trial_of_unfolding: Duration,
}

impl Tuning {
    /// For one of a hundred fits, which must together take about a minute.
    pub fn for_quick_fits(&self) -> Self {
        Self {
            annealing: Sharing { head_start: self.trial_of_quick_fit / 6, ..self.annealing },
            time_to_hit: self.time_to_hit / 10,
            time_for_starts: self.time_for_starts / 10,
            time_for_chains: self.time_for_chains / 3,
            ..self.clone()
        }
    }
}

impl Default for Tuning {
    fn default() -> Self {
        let exact =
            |fruitful, barren| Sharing { head_start: Duration::ZERO, fruitful, barren, first_slice: milliseconds(8) };
        let even = |head_start| Sharing { head_start, fruitful: 1.0, barren: 1.0, first_slice: Duration::ZERO };
        Self {
            helpers_after: milliseconds(20),
            first_union_after: milliseconds(60),
            ic3: Sharing { head_start: milliseconds(2), fruitful: 0.4, barren: 8.0, first_slice: Duration::ZERO },
            ic3_slice: milliseconds(2),
            exact_without_bound: exact(0.05, 0.4),
            exact_within_bound: exact(0.05, 0.3),
            exact_for_states: exact(1.0, 1.0),
            exact_worker_factor: 40.0,
            bit_parallel_after: milliseconds(3),
            before_bit_parallel: 1.0 / 6.0,
            least_for_diagrams: milliseconds(2),
            large_bound: 50,
            most_without_pruning: 13,
            most_with_fixed_point_first: 20,
            fixed_point_beside_pruning: even(milliseconds(2000)),

            plain_states_for_trace: 300,
            plain_states_for_others: 5000,
            growths_before_exact: 8,

            growths_before_plain_search: 12,
            first_depth: 4,
            greatest_depth: 128,
            largest_table: 32,
            eager_pairs: 2000,
            eager_pairs_in_fit: 20_000,
            annealing: even(milliseconds(500)),
            annealing_slice: milliseconds(100),
            time_to_complete: milliseconds(10_000),

            first_solution: milliseconds(50),
            sets_beside_solver: Sharing { barren: 2.0, ..even(milliseconds(20)) },
            batch_slice: milliseconds(100),
            grace: milliseconds(400),
            grace_for_check: milliseconds(10_000),
            verifying_slice: milliseconds(2000),

            usual_draws: 200,
            searches_of_screen: 400_000,
            fewest_draws_of_screen: 64,
            states_of_draw: 300,
            states_of_move: 64,
            trial_of_draw: milliseconds(100),
            estimate_after: milliseconds(1000),
            time_to_estimate: milliseconds(2000),
            time_to_hit: milliseconds(50),
            time_for_starts: milliseconds(1000),
            time_for_chains: milliseconds(300),
            time_to_warm_up: milliseconds(20),
            trial_of_margin: milliseconds(1000),
            trial_of_margins: milliseconds(4000),
            trial_of_quick_fit: milliseconds(300),
            trial_of_exact_share: milliseconds(3000),

            members_tried: 48,
            members_tried_for_fate: 20_000,
            trial_of_counted_effects: milliseconds(120_000),
            least_trial_of_counted_effects: milliseconds(2000),
            trial_of_behaviours: milliseconds(2000),

            trial_of_wide_reading: milliseconds(500),
            trial_for_none: milliseconds(500),
            trial_of_noisy_count: milliseconds(5000),
            trial_of_unasked_count: milliseconds(500),
            trial_of_remedy: milliseconds(5000),
            trial_of_unreduced_check: milliseconds(2000),
            trial_of_certificate: milliseconds(40_000),
            trial_of_unfolding: milliseconds(2000),
        }
    }
}
