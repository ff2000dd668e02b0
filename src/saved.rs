//! The file of saved solutions, which `docs/saved.md` describes. Every later version must read what this one writes.

#[cfg(test)]
mod tests;

use std::path::Path;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::budget::Budget;
use crate::engine::{Effort, Lead};
use crate::error::{Diagnostic, Error, Result, Stop, refuse};
use crate::format::{self, ModelFormat, SAVED_MAGIC as MAGIC, constraint_json};
use crate::model::{Kind, Model, Question};
use crate::place::Place;
use crate::semantics::Bound;
use crate::solutions::{Packed, Solutions};
use crate::stack;
use crate::synthesis::{Answer, Origin, Row, Scope, Study};

const VERSION: u32 = 1;
const CHECKSUM_BYTES: usize = 32;

/// The second line. A set is named by its position in [`Body::sets`], and a part by its number, the goal last.
#[derive(Serialize, Deserialize)]
struct Header {
    written_by: String,
    /// What stopped the work, if the solutions are not all.
    partial: Option<String>,
    shard: Option<String>,
    derived: Option<String>,
    model: Value,
    /// The constraints, then the goal if there is one.
    parts: Vec<Value>,
    has_goal: bool,
    /// Where each part was stated.
    places: Vec<String>,
    scope: Option<usize>,
    order: Vec<usize>,
    /// What was left after each of the first parts in that order.
    rows: Vec<usize>,
    /// With `united` and [`Body::boxes`], the [`Lead`] on the next part.
    traced: Vec<usize>,
    united: usize,
    solutions: usize,
}

#[derive(Serialize, Deserialize)]
struct Body {
    /// For each variable of the diagrams, its number in `synth encode`, less one.
    variables: Vec<u32>,
    sets: Vec<Packed>,
    /// Each bound as such a number, and whether the variable is true.
    boxes: Vec<Vec<(u32, bool)>>,
}

const STOPS: [(Stop, &str); 3] = [(Stop::Timeout, "timeout"), (Stop::Memory, "memory"), (Stop::Interrupt, "interrupt")];

impl Answer {
    /// Writes the solutions with their question to a file. It replaces other saved solutions, and nothing else;
    /// but a partial answer leaves the complete one to the same question in place.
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
        check_target(path.as_ref())?;
        let bytes = self.to_bytes()?;
        if self.stopped.is_some() && completes(path.as_ref(), &bytes) {
            Ok(())
        } else {
            format::write_file(path.as_ref(), &bytes)
        }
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

/// Whether the file at `path` has the complete answer to the question of the saved solutions `partial`.
fn completes(path: &Path, partial: &[u8]) -> bool {
    let header = |bytes: &[u8]| unseal("", bytes).ok().map(|(header, _)| header);
    let question = |it: Header| (it.model, it.parts, it.has_goal, it.shard, it.derived);
    let existing = path.is_file().then(|| header(&std::fs::read(path).ok()?)).flatten();
    existing.filter(|it| it.partial.is_none()).is_some_and(|it| Some(question(it)) == header(partial).map(question))
}

fn encode(Answer { study, stopped, .. }: &Answer) -> Result<Vec<u8>> {
    let (question, mut sets) = (&study.question, Vec::new());
    let mut number = |set: &Solutions| {
        let known = sets.iter().position(|known| set.is_stored_as(known));
        known.unwrap_or_else(|| {
            sets.push(set.clone());
            sets.len() - 1
        })
    };
    let (shard, derived) = match study.scope.as_ref().map(|scope| &scope.origin) {
        Some(Origin::Shard(shard)) => (Some(shard.to_string()), None),
        Some(Origin::Derived(words)) => (None, Some(words.clone())),
        None => (None, None),
    };
    let header = Header {
        written_by: format!("synth {}", env!("CARGO_PKG_VERSION")),
        partial: STOPS.iter().find(|(stop, _)| Some(*stop) == *stopped).map(|(_, word)| (*word).into()),
        shard,
        derived,
        model: serde_json::from_str(&question.model.write(ModelFormat::Json)?.text).map_err(unwritable)?,
        parts: question.parts().map(|part| constraint_json(&question.model, part)).collect(),
        has_goal: question.goal.is_some(),
        places: question.parts().map(|part| part.place.to_string()).collect(),
        scope: study.scope.as_ref().map(|scope| number(&scope.set)),
        order: study.order.clone(),
        rows: study.rows.iter().map(|row| number(&row.left)).collect(),
        traced: study.lead.traced.iter().map(&mut number).collect(),
        united: study.lead.united,
        solutions: number(&study.solutions),
    };
    let (variables, space) = (study.admissible.variables(), study.admissible.space());
    let literal = |&bound: &Bound| (variables[space.var(bound) as usize], bound.at_least);
    let boxes = study.lead.boxes.iter().map(|cube| cube.iter().map(literal).collect()).collect();
    seal(&header, &Body { variables, sets: sets.iter().map(Solutions::packed).collect(), boxes })
}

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

fn unseal(name: &str, bytes: &[u8]) -> Result<(Header, Body)> {
    let Some(rest) = bytes.strip_prefix(MAGIC) else {
        refuse!(&Place::named(name), "this is not a file of saved solutions, such as --save writes");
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
    question.constraints.iter_mut().zip(header.places).for_each(|(part, place)| part.place = Place::named(place));
    if header.has_goal {
        let goal = question.constraints.pop();
        let goal = goal.filter(|goal| matches!(&goal.kind, Kind::Reach(reach) if reach.stops.len() == 1));
        question.goal = Some(goal.ok_or_else(inconsistent)?);
    }

    let admissible = Solutions::admissible(&question.model, budget)?;
    let unpack = |packed| admissible.unpacked(&body.variables, packed, budget)?.ok_or_else(inconsistent);
    let sets: Vec<_> = body.sets.iter().map(unpack).try_collect()?;
    let set = |number: usize| sets.get(number).cloned().ok_or_else(inconsistent);
    let scope = match (header.scope, header.shard, header.derived) {
        (None, None, None) => None,
        (Some(at), Some(shard), None) => Some(Scope { origin: Origin::Shard(shard.parse()?), set: set(at)? }),
        (Some(at), None, Some(words)) => Some(Scope { origin: Origin::Derived(words), set: set(at)? }),
        _ => return Err(inconsistent()),
    };
    let row = |(&position, &left)| set(left).map(|left| Row { position, left, effort: Effort::saved() });
    let variables = question.model.parameter_variables().collect_vec();
    let bound = |&(number, value): &(u32, bool)| {
        let &(table, context, level) = variables.get(number as usize).ok_or_else(inconsistent)?;
        Result::<_>::Ok(Bound::new(table.parameters.start + context, level, value))
    };
    let lead = Lead {
        traced: header.traced.iter().copied().map(set).try_collect()?,
        boxes: body.boxes.iter().map(|cube| cube.iter().map(bound).try_collect()).try_collect()?,
        united: header.united,
    };
    let stopped = STOPS.iter().find(|(_, word)| Some(*word) == header.partial.as_deref()).map(|(stop, _)| *stop);
    let (parts, finished) = (question.parts().count(), header.rows.len());
    let has_each_part = header.order.iter().copied().sorted().eq(0..parts);
    if !has_each_part || finished > parts || finished < parts && stopped.is_none() || lead.united > lead.boxes.len() {
        return Err(inconsistent());
    }
    let (rows, solutions) = (header.order.iter().zip(&header.rows).map(row).try_collect()?, set(header.solutions)?);
    let study = Study { question, admissible: admissible.clone(), scope, order: header.order, rows, lead, solutions };
    Ok(Answer::new(study.settled(), stopped))
}
