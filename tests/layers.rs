//! The folders under `src/` form layers, no sibling modules import each other in a circle, and only the command line
//! knows clap.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use proc_macro2::{TokenStream, TokenTree};
use syn::UseTree;
use syn::visit::{self, Visit};

/// Each folder may use those before it.
const LAYERS: [&str; 17] = [
    "base",
    "logic",
    "model",
    "question",
    "format",
    "preparation",
    "semantics",
    "rules",
    "reduction",
    "sets",
    "check",
    "engine",
    "space",
    "study",
    "analysis",
    "present",
    "cli",
];

/// The files under `src/` that belong to no layer.
const ROOTS: [&str; 3] = ["lib", "main", "testing"];

/// A file's module path, such as `["engine", "sat"]`, and its code with no comments and no test module at its end.
struct Source {
    module: Vec<String>,
    code: String,
}

impl Source {
    fn new(module: &str, text: &str) -> Self {
        let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines: Vec<_> = before_tests.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        Self { module: module.split('/').map(str::to_owned).collect(), code: lines.join("\n") }
    }

    /// What follows each path to the crate's root. It is empty for `crate::{`, which so counts as no layer.
    fn names_at_root(&self) -> impl Iterator<Item = &str> {
        let after = |prefix: &str| self.code.split(prefix).skip(1).collect::<Vec<_>>();
        let rests = [after("crate::"), after(&"super::".repeat(self.module.len()))].concat();
        rests.into_iter().map(|rest| words(rest).next().unwrap())
    }

    /// The names that it must not use. The root's re-exports are among them, since they hide the layer.
    fn forbidden_names(&self) -> Vec<&str> {
        let own = LAYERS.iter().position(|&layer| layer == self.module[0]).unwrap();
        let is_last = own == LAYERS.len() - 1;
        self.names_at_root().filter(|name| !is_last && !LAYERS[..=own].contains(name)).collect()
    }
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// All Rust files under `root` except the tests, which may use anything.
fn sources(root: &str) -> Vec<Source> {
    let read = |path: &PathBuf| {
        let module = path.strip_prefix(root).unwrap().with_extension("").to_str().unwrap().replace('\\', "/");
        Source::new(&module, &fs::read_to_string(path).unwrap().replace("\r\n", "\n"))
    };
    let paths = files(Path::new(root));
    let all = paths.iter().filter(|path| path.extension().is_some_and(|it| it == "rs")).map(read);
    all.filter(|source| !source.module.iter().any(|name| name == "tests")).collect()
}

/// The segments of a path. A module's path starts below the crate's root, which so has none.
type Segments = Vec<String>;

/// The modules of a crate, and the paths that are written in them.
#[derive(Default)]
struct Paths {
    modules: BTreeSet<Segments>,
    /// Each path, after the module in which it is written.
    written: Vec<(Segments, Segments)>,
    /// The path for which a name stands in a module, by a `use`.
    imported: BTreeMap<(Segments, String), Segments>,
    /// The module that is being read.
    current: Segments,
}

impl Paths {
    fn new(sources: &[Source]) -> Self {
        let mut paths = Self::default();
        for source in sources {
            let file = syn::parse_file(&source.code).unwrap_or_else(|error| panic!("{:?}: {error}", source.module));
            paths.current = if source.module == ["lib"] { Vec::new() } else { source.module.clone() };
            paths.modules.insert(paths.current.clone());
            paths.visit_file(&file);
        }
        paths
    }

    fn add(&mut self, path: Segments) {
        self.written.push((self.current.clone(), path));
    }

    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let extended = |last: &syn::Ident| [prefix, &[last.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.add_use(&extended(&path.ident), &path.tree),
            UseTree::Name(name) => self.add_import(&name.ident, extended(&name.ident)),
            UseTree::Rename(rename) => self.add_import(&rename.rename, extended(&rename.ident)),
            UseTree::Glob(_) => self.add([prefix, &["*".to_owned()]].concat()),
            UseTree::Group(group) => {
                for item in &group.items {
                    self.add_use(prefix, item);
                }
            }
        }
    }

    fn add_import(&mut self, name: &syn::Ident, path: Segments) {
        // A macro is exported by `use name;`, which would be followed for ever.
        if *name != path[0] {
            self.imported.insert((self.current.clone(), name.to_string()), path.clone());
        }
        self.add(path);
    }

    /// The modules through which a path leads from `module`, by way of any re-exports, to the one that defines it.
    fn route(&self, module: &[String], path: &[String]) -> Vec<Segments> {
        let mut route = vec![module.to_vec()];
        let Some((name, rest)) = path.split_first() else { return route };
        let child = [module, &path[..1]].concat();
        route.extend(match name.as_str() {
            "crate" => self.route(&[], rest),
            "self" => self.route(module, rest),
            "super" => self.route(&module[..module.len() - 1], rest),
            _ if self.modules.contains(&child) => self.route(&child, rest),
            _ => match self.imported.get(&(module.to_vec(), name.clone())) {
                Some(import) => self.route(module, &[import, rest].concat()),
                None => Vec::new(),
            },
        });
        route
    }

    fn links(&self) -> Links {
        let mut links = Links::new();
        for (module, path) in &self.written {
            let example = format!("{} uses {}", module.join("/"), path.join("::"));
            for used in self.route(module, path) {
                assert!(used == *module || path.last().unwrap() != "*", "{example}, which hides what it imports");
                // The paths part at two siblings, unless one module holds the other.
                if let Some(depth) = module.iter().zip(&used).position(|(ours, theirs)| ours != theirs) {
                    let siblings = links.entry(module[..=depth].join("/")).or_default();
                    siblings.entry(used[..=depth].join("/")).or_insert_with(|| example.clone());
                }
            }
        }
        links
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A lone name is local or was imported, even if a module has the same name.
        if path.segments.len() > 1 {
            self.add(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.current.push(item.ident.to_string());
        self.modules.insert(self.current.clone());
        visit::visit_item_mod(self, item);
        self.current.pop();
    }

    /// syn leaves the arguments of a macro unparsed, so their paths are picked out of the tokens.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        let mut text = String::new();
        for token in tokens.clone() {
            if let TokenTree::Group(group) = &token {
                self.visit_token_stream(&group.stream());
            }
            match token {
                TokenTree::Ident(name) => text += &format!(" {name}"),
                TokenTree::Punct(mark) if mark.as_char() == ':' => text += ":",
                _ => text += " ",
            }
        }
        for path in text.replace(":: ", "::").split(' ').filter(|word| word.contains("::")) {
            self.add(path.split("::").map(str::to_owned).collect());
        }
    }
}

/// For each module, the siblings that it or its sub-modules use, each with one example.
type Links = BTreeMap<String, BTreeMap<String, String>>;

/// The modules on a shortest circle through `start`, from the first in the alphabet on.
fn shortest_circle<'a>(links: &'a Links, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut queue = VecDeque::from([vec![start]]);
    while let Some(mut chain) = queue.pop_front() {
        for next in links.get(chain[chain.len() - 1]).into_iter().flat_map(BTreeMap::keys) {
            if next == start {
                let first = chain.iter().position_min().unwrap();
                chain.rotate_left(first);
                return Some(chain);
            }
            if seen.insert(next) {
                queue.push_back([&chain[..], &[next]].concat());
            }
        }
    }
    None
}

/// A shortest circle through each module that is on one: a line that names it, then a line for each link.
fn circles(sources: &[Source]) -> Vec<String> {
    let links = Paths::new(sources).links();
    let describe = |circle: Vec<&str>| {
        let mut examples = circle.iter().circular_tuple_windows().map(|(from, to)| &links[*from][*to]);
        format!("{} -> {}\n    {}", circle.join(" -> "), circle[0], examples.join("\n    "))
    };
    links.keys().filter_map(|start| shortest_circle(&links, start)).unique().map(describe).collect()
}

#[test]
fn each_folder_uses_only_those_before_it() {
    let mut sources = sources("src");
    sources.retain(|source| !ROOTS.contains(&source.module[0].as_str()));
    assert!(LAYERS.iter().all(|layer| sources.iter().any(|source| source.module == [*layer])));
    for source in &sources {
        let path = source.module.join("/");
        assert!(LAYERS.contains(&source.module[0].as_str()), "src/{path}.rs is in no layer");
        assert!(source.forbidden_names().is_empty(), "src/{path}.rs uses {:?}", source.forbidden_names());
    }
}

#[test]
fn a_use_of_a_later_folder_is_found_however_it_is_written() {
    for (text, expected) in [
        ("use crate::base::Budget;\nuse super::Level;\n/// See [`crate::study`].", &[][..]),
        ("use crate::study::Study;", &["study"]),
        ("fn f() { crate::engine::run() }", &["engine"]),
        ("use super::super::sets::Solutions;", &["sets"]),
        ("use crate::Study;", &["Study"]),
        ("use crate::{base, study};", &[""]),
    ] {
        assert_eq!(Source::new("model/table", text).forbidden_names(), expected, "{text}");
    }
}

#[test]
fn no_siblings_import_each_other_in_a_circle() {
    let mut report = String::new();
    for root in ["src", "python/src"] {
        let mut sources = sources(root);
        sources.retain(|source| source.module != ["main"] && source.module != ["testing"]);
        for circle in circles(&sources) {
            report += &format!("\nIn {root}: {circle}");
        }
    }
    assert!(report.is_empty(), "Modules import each other in a circle.{report}");
}

/// The circles of a made-up crate in which `top/a` uses `top/b`, and `module` has the given text.
fn circles_with(module: &str, text: &str) -> Vec<String> {
    let mut files = BTreeMap::from([
        ("lib", "pub use self::top::A;"),
        ("top", "pub use self::a::{A, inner::Deep as Renamed}; use c::C; struct Own;"),
        ("top/a", "use super::b::B; pub struct A;"),
        ("top/a/inner", "pub struct Deep;"),
        ("top/b", ""),
        ("top/b/inner", ""),
        ("top/c", "use super::A; pub struct C;"),
    ]);
    files.insert(module, text);
    circles(&files.iter().map(|(module, text)| Source::new(module, text)).collect_vec())
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    for (module, text, path) in [
        ("top/b", "use super::a::A;", "super::a::A"),
        ("top/b", "use super::A;", "super::A"),
        ("top/b", "use super::Renamed;", "super::Renamed"),
        ("top/b", "use crate::A;", "crate::A"),
        ("top/b", "use crate::{top::{Own, a::{inner::Deep}}};", "crate::top::a::inner::Deep"),
        ("top/b", "use crate::top; fn f(_: Vec<top::A>) {}", "top::A"),
        ("top/b", "fn f() { crate::top::A::new() }", "crate::top::A::new"),
        ("top/b", "fn f() { vec![(1, Own { field: super::A })] }", "super::A"),
        ("top/b/inner", "use super::super::A;", "super::super::A"),
    ] {
        let expected = format!("top/a -> top/b -> top/a\n    top/a uses super::b::B\n    {module} uses {path}");
        assert_eq!(circles_with(module, text)[0], expected, "{text}");
    }
    let longer = circles_with("top/b", "use super::C;");
    assert_eq!(longer.len(), 1);
    assert!(longer[0].starts_with("top/a -> top/b -> top/c -> top/a\n"));
}

#[test]
fn what_only_looks_like_a_circle_is_let_through() {
    for text in [
        "use super::Own;",
        "use self::inner::A;",
        "use other::a::A; use other::prelude::*;",
        "/// See [`super::A`].\nfn f() { println!(\"super::A\") }",
        "macro_rules! m { () => {} } pub(crate) use m;",
        "struct A; mod inline { use super::A; }",
        "#[cfg(test)]\nmod tests { use crate::top::A; }",
    ] {
        assert_eq!(circles_with("top/b", text), [""; 0], "{text}");
    }
}

#[test]
#[should_panic(expected = "top/b uses super::*, which hides what it imports")]
fn a_glob_cannot_hide_a_circle() {
    circles_with("top/b", "use super::*;");
}

#[test]
fn only_the_command_line_uses_clap() {
    let mut users = sources("src");
    users.retain(|source| words(&source.code).any(|word| word == "clap" || word.starts_with("clap_")));
    assert!(!users.is_empty());
    for source in users {
        assert_eq!(source.module[0], "cli", "src/{}.rs uses clap", source.module.join("/"));
    }
}
