//! The groups of cells, and which of them becomes which.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Group;
use super::settings::Prepare;
use crate::base::{Argument, Diagnostic, Place, Result, listed, message, refuse};
use crate::format::{Expression, folded, is_unmeasured, number};

/// More numbers than this are a pseudotime, and are cut into so many bins.
const MOST_TIMES: usize = 30;
const USUAL_BINS: usize = 5;
const MOST_GROUPS: usize = 1000;

pub(super) struct Groups {
    pub all: Vec<Group>,
    /// For each cell the position of its group.
    pub of_cell: Vec<Option<usize>>,
    paths: Vec<Vec<usize>>,
    pub stable: Vec<usize>,
}

impl Groups {
    pub fn new(data: &Expression, how: &Prepare, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let texts = data.groups.iter().flatten().map(|text| text.trim());
        let texts = texts.map(|text| Some(text).filter(|text| !text.is_empty() && !is_missing(text))).collect_vec();
        if texts.iter().all(Option::is_none) {
            refuse!(&Place::of(Argument::Groups), "no cell of {} has a group", data.place.name());
        }
        let ungrouped = texts.iter().positions(Option::is_none).map(|cell| format!("`{}`", data.cells[cell]));
        if let count @ 1.. = ungrouped.clone().count() {
            let cause =
                format!("{count} of {} cells have no group, and are left out: {}", texts.len(), listed(ungrouped));
            warnings.push(Diagnostic::new(&data.place, cause));
        }
        let names = texts.iter().flatten().copied().unique().collect_vec();
        let spellings = names.iter().into_group_map_by(|name| folded(name));
        for alike in spellings.values().filter(|alike| alike.len() > 1).sorted() {
            let alike = listed(alike.iter().map(|name| format!("`{name}`")));
            let cause = format!("{alike} are taken as different groups; if they are one, spell them alike");
            warnings.push(Diagnostic::new(&Place::of(Argument::Groups), cause));
        }
        let times: Option<Vec<_>> = names.iter().map(|name| number(name)).collect();
        let is_asked_for = |name: &&str| how.paths.iter().flatten().chain(&how.stable).any(|own| own.trim() == *name);
        let is_pseudotime = times.is_some() && names.len() > MOST_TIMES && !names.iter().any(is_asked_for);
        let mut this = match how.bins.or(is_pseudotime.then_some(USUAL_BINS)) {
            Some(bins) => Self::binned(&texts, bins)?,
            None => Self::named(&texts, names)?,
        };
        for path in &how.paths {
            let place = &Place::given(Argument::Path, path.join(","));
            if path.len() < 2 {
                refuse!(place, "a path needs two groups or more, with commas between");
            }
            this.paths.push(path.iter().map(|name| this.find(name, place)).try_collect()?);
        }
        if how.paths.is_empty() && this.all[0].range.is_some() {
            this.paths.push((0..this.all.len()).collect());
        }
        let stable = |name: &String| this.find(name, &Place::given(Argument::Stable, name));
        this.stable = how.stable.iter().map(stable).process_results(|all| all.unique().collect())?;
        if this.paths.is_empty() && this.stable.is_empty() {
            let cause = message![
                "no group is said to become another or to be stable, so any rules will fit; give ",
                Argument::Path,
                " and ",
                Argument::Stable
            ];
            warnings.push(Diagnostic::new(&data.place, cause));
        }
        Ok(this)
    }

    /// Each two groups of which the one becomes the other.
    pub fn steps(&self) -> impl Iterator<Item = (usize, usize)> {
        self.paths.iter().flat_map(|path| path.iter().copied().tuple_windows()).unique()
    }

    fn of(all: Vec<Group>, of_cell: Vec<Option<usize>>) -> Self {
        Self { all, of_cell, paths: Vec::new(), stable: Vec::new() }
    }

    fn named(texts: &[Option<&str>], mut names: Vec<&str>) -> Result<Self> {
        if names.len() > MOST_GROUPS {
            let some = listed(names.iter().map(|name| format!("`{name}`")));
            refuse!(&Place::of(Argument::Groups), "there are more than the limit of {MOST_GROUPS} groups: {some}");
        }
        if names.iter().all(|name| number(name).is_some()) {
            names.sort_by(|one, other| number(one).unwrap_or(0.0).total_cmp(&number(other).unwrap_or(0.0)));
        }
        let mut all = Vec::<Group>::new();
        let mut positions = FxHashMap::default();
        for text in names {
            // A formula could not spell a name with quotes in it.
            let name = text.replace('\'', "′").replace('"', "″").replace(char::is_control, " ");
            let known = all.iter().position(|group| is_same(&group.name, &name));
            positions.insert(text, known.unwrap_or(all.len()));
            all.extend(known.is_none().then_some(Group { name, cells: 0, range: None }));
        }
        let of_cell = texts.iter().map(|text| text.map(|text| positions[text])).collect_vec();
        for &group in of_cell.iter().flatten() {
            all[group].cells += 1;
        }
        Ok(Self::of(all, of_cell))
    }

    /// Cells with the same time share a bin.
    fn binned(texts: &[Option<&str>], bins: usize) -> Result<Self> {
        let place = &Place::of(Argument::Bins);
        let mut timed = Vec::new();
        for (cell, text) in texts.iter().enumerate().filter_map(|(cell, text)| Some((cell, (*text)?))) {
            let Some(time) = number(text) else {
                refuse!(place, "only numbers can be binned, and a group is `{text}`")
            };
            timed.push((time, cell));
        }
        if !(2..=timed.len().min(MOST_GROUPS)).contains(&bins) {
            refuse!(place, "expected a number of bins from 2 to {}", timed.len().min(MOST_GROUPS));
        }
        timed.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut this = Self::of(Vec::new(), vec![None; texts.len()]);
        let mut before = 0;
        for tied in timed.chunk_by(|one, next| one.0 == next.0) {
            let time = tied[0].0;
            if before * bins >= this.all.len() * timed.len() {
                this.all.push(Group { name: format!("bin{}", this.all.len() + 1), cells: 0, range: Some([time; 2]) });
            }
            let at = this.all.len() - 1;
            this.all[at].cells += tied.len();
            this.all[at].range = this.all[at].range.map(|[first, _]| [first, time]);
            for &(_, cell) in tied {
                this.of_cell[cell] = Some(at);
            }
            before += tied.len();
        }
        Ok(this)
    }

    fn find(&self, name: &str, place: &Place) -> Result<usize> {
        let name = name.trim().replace('\'', "′").replace('"', "″");
        let in_any_case = || self.all.iter().positions(|group| folded(&group.name) == folded(&name)).exactly_one().ok();
        self.all.iter().position(|group| is_same(&group.name, &name)).or_else(in_any_case).ok_or_else(|| {
            let groups = listed(self.all.iter().map(|group| format!("`{}`", group.name)));
            let unknown = Diagnostic::new(place, format!("no cell is in a group `{name}`"));
            unknown.help(message![Argument::Groups, format!(" has {groups}")]).into()
        })
    }
}

/// `12` and `12.0` are one time. `1.1` and `1.10` may be two clusters.
fn is_same(one: &str, other: &str) -> bool {
    one == other || number(one).is_some_and(|time| time.fract() == 0.0 && Some(time) == number(other))
}

/// `none` may well be the name of a treatment.
fn is_missing(text: &str) -> bool {
    is_unmeasured(text) && !text.eq_ignore_ascii_case("none") && !text.eq_ignore_ascii_case("null")
}
