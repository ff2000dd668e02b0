//! An unfolding as a picture. Arrows lead from causes to effects, and alternatives are marked as such.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;

use super::counted;
use super::drawing::{Drawing, Edge, Head, Look, Node};
use super::wording::{condition, continuation};
use crate::analysis::{Event, Unfolding};
use crate::base::{Place, Result, refuse, stack};
use crate::format::write_file;
use crate::model::Network;

/// So many events are tried in turn, until their picture fits a page.
const EVENTS_TRIED: [usize; 7] = [80, 60, 45, 34, 25, 18, 10];
const MOST_IN_DOT: usize = 1000;

impl Unfolding {
    /// A picture of as many events as fit a page.
    pub fn svg(&self) -> Result<String> {
        stack::deep(|| Ok(self.page().svg()))
    }

    /// Up to 1,000 events, for Graphviz.
    pub fn dot(&self) -> String {
        self.drawing(MOST_IN_DOT).dot()
    }

    /// Writes [`Self::svg`] or [`Self::dot`], by the end of the file's name.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = if is_svg(path.as_ref())? { self.svg()? } else { self.dot() };
        write_file(path.as_ref(), text.as_bytes())
    }

    /// The events to draw, with a sentence on what is left out.
    fn selection(&self, most: usize) -> (BTreeSet<usize>, Option<String>) {
        if self.events <= most {
            return ((1..=self.events).collect(), None);
        }
        let all = counted(self.events, "step");
        let mut drawn = BTreeSet::new();
        let ways = self.ways.iter().flatten().take_while(|ends| {
            let past = self.past(ends);
            let fits = drawn.union(&past).count() <= most;
            drawn.extend(past.into_iter().filter(|_| fits));
            fits
        });
        match (ways.count(), self.ways.as_ref().map_or(0, Vec::len)) {
            (0, _) => ((1..=most).collect(), Some(format!("Of {all}, only the first {most} are drawn."))),
            (fitting, ways) if fitting == ways => {
                (drawn, Some(format!("Of {all}, only those that lead to the goal are drawn.")))
            }
            (fitting, ways) => {
                let ways = counted(ways, "way");
                (
                    drawn,
                    Some(format!("Of {all}, only those of the shortest {fitting} of {ways} to the goal are drawn.")),
                )
            }
        }
    }

    fn node(&self, event: &Event, shown: &Network) -> Node {
        let own = self.event(event.number);
        let heading = format!("{}: {} {}→{}", event.number, self.model.show(&event.component), event.from, event.to);
        let onwards = continuation(event);
        let lines =
            [heading].into_iter().chain(own.needs.map(|bound| condition(shown, bound))).chain(onwards).collect();
        let past = self.past(&[event.number]).into_iter().filter_map(|number| self.event(number).needs);
        let needs = past.map(|bound| condition(shown, bound)).unique().join("; ");
        let tooltip = if needs.is_empty() { "Needs nothing".into() } else { format!("Needs: {needs}") };
        Node {
            lines,
            tooltip,
            look: Look { bold: event.at_goal, shaded: event.at_goal, dashed: !event.continues_at.is_empty() },
        }
    }

    /// The pairs of positions in `events` that exclude each other, and not merely because events before them do.
    fn alternatives(&self, events: &[Event]) -> BTreeSet<(usize, usize)> {
        let position = |number: &usize| events.partition_point(|event| event.number < *number);
        let reads = |one, other| self.model.regulators(one).chain([one]).contains(&other);
        let mut clashes = vec![vec![false; events.len()]; events.len()];
        let mut direct = BTreeSet::new();
        for (later, event) in events.iter().enumerate() {
            let past = self.past(&[event.number]);
            for (earlier, other) in
                events[..later].iter().enumerate().filter(|(_, other)| !past.contains(&other.number))
            {
                let is_inherited = event.after.iter().any(|cause| clashes[position(cause)][earlier])
                    || other.after.iter().any(|cause| clashes[position(cause)][later]);
                let [ours, theirs] = [event, other].map(|each| self.event(each.number).change.component);
                let clash = is_inherited || reads(ours, theirs) || reads(theirs, ours);
                clashes[later][earlier] = clash;
                clashes[earlier][later] = clash;
                if clash && !is_inherited {
                    direct.insert((earlier, later));
                }
            }
        }
        direct
    }

    pub(super) fn page(&self) -> Drawing {
        let amounts = EVENTS_TRIED.into_iter().map(|most| most.min(self.events)).dedup();
        Drawing::first_to_fit(amounts.map(|most| self.drawing(most)))
    }

    fn drawing(&self, most: usize) -> Drawing {
        let (numbers, omission) = self.selection(most);
        let events = self.described(numbers);
        let shown = self.model.for_people();
        let mut alternatives = self.alternatives(&events);
        let mut nodes = events.iter().map(|event| self.node(event, &shown)).collect_vec();
        let start = nodes.len();
        let mut edges = Vec::new();
        let levels = self.start.0.iter().map(|(name, level)| format!("{}={level}", self.model.show(name))).join(", ");
        nodes.push(Node { lines: vec!["start".into()], tooltip: levels, look: Look::default() });
        // Alternatives with the same causes are drawn as one choice.
        let mut choices: Vec<Vec<usize>> = Vec::new();
        for (at, event) in events.iter().enumerate() {
            let fits = |choice: &&mut Vec<usize>| {
                events[choice[0]].after == event.after
                    && choice.iter().all(|&other| alternatives.contains(&(other, at)))
            };
            match choices.iter_mut().find(fits) {
                Some(choice) => {
                    for &other in choice.iter() {
                        alternatives.remove(&(other, at));
                    }
                    choice.push(at);
                }
                None => choices.push(vec![at]),
            }
        }
        for choice in &choices {
            let after = &events[choice[0]].after;
            let causes = after.iter().map(|number| events.partition_point(|event| event.number < *number));
            let (target, head) = if let [only] = choice[..] { (only, Head::Arrow) } else { (nodes.len(), Head::None) };
            edges.extend(causes.chain(after.is_empty().then_some(start)).map(|cause| Edge {
                ends: [cause, target],
                head,
                ..Edge::default()
            }));
            if choice.len() > 1 {
                nodes.push(Node {
                    lines: vec!["or".into()],
                    tooltip: "At most one of these".into(),
                    look: Look::default(),
                });
                edges.extend(choice.iter().map(|&each| Edge { ends: [target, each], ..Edge::default() }));
            }
        }
        for (at, node) in nodes.iter_mut().enumerate() {
            let others = alternatives
                .iter()
                .filter(|&&(one, other)| at == one || at == other)
                .map(|&(one, other)| events[one + other - at].number);
            node.lines.extend(
                Some(others.sorted().join(", ")).filter(|list| !list.is_empty()).map(|list| format!("not with {list}")),
            );
        }
        let legend = [
            (self.events == 0, "There is no step to draw: none can happen, or none is needed."),
            (
                true,
                "Each box is a step, with what it needs of the rule beyond the steps before it. It waits for all arrows into it.",
            ),
            (
                true,
                "Steps exclude each other after an “or”, or where one says “not with”. Others with no path between them are independent.",
            ),
            (
                events.iter().any(|event| !event.continues_at.is_empty()),
                "A dashed step leads to a state that an earlier one has reached.",
            ),
            (events.iter().any(|event| event.at_goal), "Shaded steps end a way to the goal."),
        ];
        let legend = legend.iter().filter(|(applies, _)| *applies).map(|(_, sentence)| sentence.to_string());
        let partial = self.stopped.map(|stop| format!("PARTIAL: stopped by {stop}, so steps may be missing."));
        let legend = partial.into_iter().chain(omission).chain(legend).collect();
        Drawing { title: "unfolding".into(), is_sideways: true, nodes, edges, legend }
    }
}

/// Whether a picture that is saved at `path` is SVG. Otherwise it is for Graphviz.
pub(crate) fn is_svg(path: &Path) -> Result<bool> {
    match path.extension().map(|end| end.to_string_lossy().to_lowercase()).as_deref() {
        Some(end @ ("svg" | "dot" | "gv")) => Ok(end == "svg"),
        _ => refuse!(&Place::named(path.display().to_string()), "the name of a picture must end in .svg or .dot"),
    }
}
