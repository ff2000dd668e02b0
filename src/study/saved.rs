//! The file of saved solutions, which `docs/how-to/saved.md` describes. Every later version must read what this one writes.

#[cfg(test)]
mod tests;

use std::path::Path;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::Answer;
use crate::base::{Argument, Budget, Diagnostic, Error, Place, Result, Stop, Topic, refuse, stack};
use crate::engine::{Effort, PartialSearch};
use crate::format::{self, ModelFormat, SAVED_MAGIC as MAGIC, constraint_json};
use crate::question::{Kind, Model, Question, Weight};
use crate::rules::Bound;
use crate::sets::{Packed, Solutions};
use crate::space::{Origin, Progress, Row, Scope};

const VERSION: u32 = 1;
const CHECKSUM_BYTES: usize = 32;

/// The second line of the file. It names a set by its position in [`Body::sets`], and a part by its position in
/// `parts`.
#[derive(Serialize, Deserialize)]
struct Header {
    written_by: String,
    /// What stopped the work, if it is unfinished.
    partial: Option<String>,
    /// The shard that the solutions are confined to, if any.
    shard: Option<String>,
    /// What else they are confined to, in words, such as "the best fit".
    derived: Option<String>,
    model: Value,
    /// The constraints, then the goal if there is one.
    parts: Vec<Value>,
    has_goal: bool,
    /// The number of each constraint. It is left out if they are 0, 1, 2 and so on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    numbers: Option<Vec<usize>>,
    /// For a question about best fits on which no work was done, its slack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slack: Option<f64>,
    /// Whether the question asks for the fewest influences, and the sets are not yet narrowed to those.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    fewest_influences: bool,
    /// Where each part was stated.
    places: Vec<String>,
    /// The set that `shard` or `derived` stands for.
    scope: Option<usize>,
    /// The parts in the order of the work.
    order: Vec<usize>,
    /// For each finished part, in that order, the set that it left.
    rows: Vec<usize>,
    /// Together with `united` and [`Body::boxes`], the [`PartialSearch`] of the first unfinished part.
    traced: Vec<usize>,
    united: usize,
    solutions: usize,
}

/// The binary rest of the file. It is empty if no work was begun.
#[derive(Default, Serialize, Deserialize)]
struct Body {
    /// For each variable of the diagrams, its number in `synth encode`, less one.
    variables: Vec<u32>,
    sets: Vec<Packed>,
    /// Each bound of a box is a variable, numbered as in `variables`, with its value.
    boxes: Vec<Vec<(u32, bool)>>,
}

const STOPS: [(Stop, &str); 3] = [(Stop::Timeout, "timeout"), (Stop::Memory, "memory"), (Stop::Interrupt, "interrupt")];

impl Answer {
    /// Writes the solutions with their question to a file. It replaces other saved solutions, and nothing else;
    /// but a partial answer leaves the complete one to the same question in place, and keeps that to another question
    /// beside it, as `NAME.old.synth`.
    ///
    /// ```
    /// use prn_synth::{Answer, Budget, Model, Options, Question};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("lambda.synth");
    /// let (question, budget) = (Question::new(Model::example("lambda")?), Budget::unlimited());
    /// question.goal("cI=2", Some(20))?.solve(&Options::default(), &budget)?.save(&path)?;
    /// assert_eq!(Answer::read(&path, &budget)?.solutions().count(&budget)?, 44_676u32.into());
    /// # Ok::<(), prn_synth::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with_notes(path, &Budget::unlimited())
    }

    /// As [`Self::save`], and the notes of `budget` tell what became of a complete answer in the file.
    pub fn save_with_notes(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<()> {
        let path = path.as_ref();
        check_target(path)?;
        let bytes = self.to_bytes()?;
        let old =
            if self.stopped.is_some() && path.is_file() { std::fs::read(path).unwrap_or_default() } else { Vec::new() };
        let header = |bytes: &[u8]| unseal("", bytes).ok().map(|(header, _)| header);
        if let Some(complete) = header(&old).filter(|header| header.partial.is_none()) {
            let question =
                |it: Header| (it.model, it.parts, it.has_goal, it.shard, it.derived, it.slack, it.fewest_influences);
            if Some(question(complete)) == header(&bytes).map(question) {
                budget.note(
                    Topic::OldFile,
                    format!("{} has the complete answer already, and is left as it is", path.display()),
                );
                return Ok(());
            }
            let beside = format::unused_path(path, "old", "synth");
            format::write_file(&beside, &old)?;
            budget.note(
                Topic::OldFile,
                format!("the complete answer that was in {} is kept as {}", path.display(), beside.display()),
            );
        }
        format::write_file(path, &bytes)
    }

    /// The content of the file that [`Self::save`] writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        stack::deep(|| encode(self))
    }

    /// Reads saved solutions, and refuses a damaged file. Partial ones are still marked as [`Self::stopped`].
    pub fn read(path: impl AsRef<Path>, budget: &Budget) -> Result<Self> {
        let (name, bytes) = format::read_file(path.as_ref())?;
        Self::from_bytes(&name, &bytes, budget)
    }

    /// As [`Self::read`], for the content of a file called `name`.
    pub fn from_bytes(name: &str, bytes: &[u8], budget: &Budget) -> Result<Self> {
        stack::deep(|| decode(name, bytes, budget))
    }
}

/// Refuses a path at which saving would fail or destroy something, so that this is known before the work.
pub(crate) fn check_target(path: &Path) -> Result<()> {
    let place = Place::named(path.display().to_string());
    if path == Path::new("-") {
        refuse!(&place, "solutions are saved to a file, and not to standard output");
    }
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) && !format::holds_solutions(path) {
        refuse!(&place, "this file holds something else than saved solutions");
    }
    format::check_writable(path)
}

fn encode(answer @ Answer { study, stopped, .. }: &Answer) -> Result<Vec<u8>> {
    let question = &study.question;
    let progress = study.progress.get();
    let mut sets = Vec::new();
    let scope = progress.and_then(|progress| progress.scope.as_ref());
    let ids = question.ids().collect_vec();
    let mut number = |set: &Solutions| {
        let known = sets.iter().position(|known| set.is_stored_as(known));
        known.unwrap_or_else(|| {
            sets.push(set.clone());
            sets.len() - 1
        })
    };
    let (shard, derived) = match scope.map(|scope| &scope.origin) {
        Some(Origin::Shard(shard)) => (Some(shard.to_string()), None),
        Some(Origin::Derived(words)) => (None, Some(words.clone())),
        None => (None, None),
    };
    let mut header = Header {
        written_by: format!("synth {}", env!("CARGO_PKG_VERSION")),
        partial: STOPS.iter().find(|(stop, _)| Some(*stop) == *stopped).map(|(_, word)| (*word).into()),
        shard,
        derived,
        model: serde_json::from_str(&question.model.write(ModelFormat::Json)?.text).map_err(unwritable)?,
        parts: question.parts().map(|(_, part)| constraint_json(&question.model, part)).collect(),
        has_goal: question.goal.is_some(),
        numbers: Some(question.constraints.keys().copied().collect_vec())
            .filter(|all| !all.iter().copied().eq(0..all.len())),
        slack: question.slack.map(Weight::value),
        fewest_influences: question.wants_fewest_influences,
        places: question.parts().map(|(_, part)| part.place.to_string()).collect(),
        scope: scope.map(|scope| number(&scope.set)),
        order: (0..ids.len()).collect(),
        rows: Vec::new(),
        traced: Vec::new(),
        united: 0,
        solutions: number(answer.solutions()),
    };
    // A question on which no work was done has no sets, and its network may be too large to have any.
    let Some(progress) = progress else { return seal(&header, &Body::default()) };
    header.order = progress.order.iter().filter_map(|id| ids.binary_search(id).ok()).collect();
    header.rows = progress.rows.iter().map(|row| number(&row.left)).collect();
    header.traced = progress.partial_search.traced.iter().map(&mut number).collect();
    header.united = progress.partial_search.united;
    let variables = progress.admissible.variables();
    let space = progress.admissible.space();
    let literal = |&bound: &Bound| (variables[space.var(bound) as usize], bound.at_least);
    let boxes = progress.partial_search.boxes.iter().map(|cube| cube.iter().map(literal).collect()).collect();
    seal(&header, &Body { variables, sets: sets.iter().map(Solutions::packed).collect(), boxes })
}

/// The bytes of a file: its version, the header, the body, and the checksum of all these.
fn seal(header: &Header, body: &Body) -> Result<Vec<u8>> {
    let lines = format!("{VERSION}\n{}\n", serde_json::to_string(header).map_err(unwritable)?);
    let mut bytes = postcard::to_extend(body, [MAGIC, lines.as_bytes()].concat()).map_err(unwritable)?;
    bytes.extend(Sha256::digest(&bytes));
    Ok(bytes)
}

fn unwritable(error: impl std::fmt::Display) -> Error {
    Error::Output(format!("cannot save the solutions: {error}"))
}

fn damaged(name: &str, fault: &str) -> Error {
    let damaged = Diagnostic::new(&Place::named(name), format!("these saved solutions are damaged: {fault}"));
    damaged.help("the file is binary; copy it again, or solve again").into()
}

/// The reverse of [`seal`]. It refuses another version or a wrong checksum.
fn unseal(name: &str, bytes: &[u8]) -> Result<(Header, Body)> {
    let Some(rest) = bytes.strip_prefix(MAGIC) else {
        refuse!(&Place::named(name), ["this is not a file of saved solutions, such as ", Argument::Save, " writes"]);
    };
    let version = rest.split(|&byte| byte == b'\n').next().and_then(|line| str::from_utf8(line).ok()?.parse().ok());
    if let Some(version) = version.filter(|&version: &u32| version != VERSION) {
        let message = format!("these solutions are saved in format {version}, and this synth reads format {VERSION}");
        return Err(Diagnostic::new(&Place::named(name), message).help("a later version may read them").into());
    }
    let checked = bytes.split_last_chunk::<CHECKSUM_BYTES>().filter(|(all, sum)| Sha256::digest(all)[..] == sum[..]);
    let (content, _) = checked.ok_or_else(|| damaged(name, "the checksum does not match"))?;
    let read = content
        .splitn(3, |&byte| byte == b'\n')
        .collect_tuple()
        .and_then(|(_, header, body)| Some((serde_json::from_slice(header).ok()?, postcard::from_bytes(body).ok()?)));
    read.ok_or_else(|| damaged(name, "the content does not follow the format"))
}

fn decode(name: &str, bytes: &[u8], budget: &Budget) -> Result<Answer> {
    let (header, body) = unseal(name, bytes)?;
    let inconsistent = || damaged(name, "the sets do not fit the question");
    let parts = json!({"constraints": header.parts}).to_string();
    let mut question = Question::about(Model::from_json(name, &header.model.to_string())?)
        .constraints_from_bytes(name, parts.as_bytes())?;
    for (part, place) in question.constraints.values_mut().zip(header.places) {
        part.place = Place::named(place);
    }
    if header.has_goal {
        let goal = question.constraints.pop_last().map(|(_, goal)| goal);
        let goal = goal.filter(|goal| matches!(&goal.kind, Kind::Reach(reach) if reach.waypoints.len() == 1));
        question.goal = Some(goal.ok_or_else(inconsistent)?);
    }
    if let Some(numbers) = header.numbers {
        let is_rising = numbers.iter().chain([&usize::MAX]).is_sorted_by(|low, high| low < high);
        (is_rising && numbers.len() == question.constraints.len()).then_some(()).ok_or_else(inconsistent)?;
        question.constraints = numbers.into_iter().zip(question.constraints.into_values()).collect();
    }
    question.slack = header.slack.and_then(Weight::new);
    question.wants_fewest_influences = header.fewest_influences;
    let question = question.tied(&[]);
    let stopped = STOPS.iter().find(|(_, word)| Some(*word) == header.partial.as_deref()).map(|(stop, _)| *stop);
    if body.sets.is_empty() {
        return Ok(Answer::unbegun(question, stopped.ok_or_else(inconsistent)?));
    }

    let admissible = Solutions::admissible(&question.model.network, budget)?;
    let unpack = |packed| admissible.unpacked(&body.variables, packed, budget)?.ok_or_else(inconsistent);
    let sets: Vec<_> = body.sets.iter().map(unpack).try_collect()?;
    let set = |number: usize| sets.get(number).cloned().ok_or_else(inconsistent);
    let scope = match (header.scope, header.shard, header.derived) {
        (None, None, None) => None,
        (Some(at), Some(shard), None) => Some(Scope { origin: Origin::Shard(shard.parse()?), set: set(at)? }),
        (Some(at), None, Some(words)) => Some(Scope { origin: Origin::Derived(words), set: set(at)? }),
        _ => return Err(inconsistent()),
    };
    let row = |(&id, &left)| set(left).map(|left| Row { id, left, effort: Effort::saved() });
    let variables = question.model.parameter_variables().collect_vec();
    let bound = |&(number, value): &(u32, bool)| {
        let &(table, context, level) = variables.get(number as usize).ok_or_else(inconsistent)?;
        Result::<_>::Ok(Bound::new(table.parameter(context), level, value))
    };
    let partial_search = PartialSearch {
        traced: header.traced.iter().copied().map(set).try_collect()?,
        boxes: body.boxes.iter().map(|cube| cube.iter().map(bound).try_collect()).try_collect()?,
        united: header.united,
    };
    let parts = question.parts().count();
    let finished = header.rows.len();
    let has_each_part = header.order.iter().copied().sorted().eq(0..parts);
    if !has_each_part
        || finished > parts
        || finished < parts && stopped.is_none()
        || partial_search.united > partial_search.boxes.len()
    {
        return Err(inconsistent());
    }
    let ids = question.ids().collect_vec();
    let order = header.order.iter().map(|&position| ids[position]).collect_vec();
    let rows = order.iter().zip(&header.rows).map(row).try_collect()?;
    let solutions = set(header.solutions)?;
    let progress =
        Progress { admissible: admissible.clone(), scope, order, rows, partial_search, solutions, fitted: None };
    Ok(Answer::new(question, progress.settled(), stopped))
}
