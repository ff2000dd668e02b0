//! Boxes and arrows, as SVG or for Graphviz.

use itertools::Itertools;

use super::layout::{self, Layout, Point, Route};
use crate::format::{dot_text, escaped};

const STYLE: &str = include_str!("drawing.css");
/// The sizes of text, which are a little generous since the font is the reader's.
const LETTER: f64 = 6.7;
const SMALL_LETTER: f64 = 5.2;
const LINE: f64 = 13.0;
const MARGIN: f64 = layout::MARGIN;
/// A drawing of this size is still legible when it is shrunk to a printed page.
const PAGE: Point = [1000.0, 1300.0];

const MARKERS: &str = concat!(
    r#"<marker id="arrow" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 1L10 5L0 9z"/></marker>"#,
    r#"<marker id="bar" viewBox="0 0 10 10" refX="5" refY="5" markerWidth="12" markerHeight="12" markerUnits="userSpaceOnUse" orient="auto"><path d="M4 0h2v10h-2z"/></marker>"#,
    r#"<marker id="dot" viewBox="0 0 10 10" refX="8" refY="5" markerWidth="7" markerHeight="7" markerUnits="userSpaceOnUse" orient="auto"><circle cx="5" cy="5" r="4"/></marker>"#,
    r#"<marker id="diamond" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 5L5 1.5L10 5L5 8.5z"/></marker>"#,
);

/// How a box or a line stands out. None of it needs colour.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub bold: bool,
    pub dashed: bool,
    pub shaded: bool,
}

#[derive(Default)]
pub(super) struct Node {
    /// A heading, and any small print below it.
    pub lines: Vec<String>,
    /// Shown under the pointer.
    pub tooltip: String,
    pub look: Look,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Head {
    #[default]
    Arrow,
    Bar,
    Dot,
    Diamond,
    None,
}

#[derive(Default)]
pub(super) struct Edge {
    /// The positions of its two nodes.
    pub ends: [usize; 2],
    pub head: Head,
    pub label: String,
    pub look: Look,
    /// From 0 to 1; it sets the width.
    pub share: Option<f64>,
    /// Shown under the pointer.
    pub tooltip: String,
}

#[derive(Default)]
pub(super) struct Drawing {
    /// What it shows, for those who cannot see it.
    pub title: String,
    /// Whether it runs from left to right, and not downwards.
    pub is_sideways: bool,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// Sentences on how to read it.
    pub legend: Vec<String>,
}

impl Look {
    fn classes(self) -> String {
        let all = [(self.bold, " bold"), (self.dashed, " dashed"), (self.shaded, " shaded")];
        all.iter().filter(|(has, _)| *has).map(|(_, class)| class).join("")
    }

    fn dot_style(self) -> String {
        self.classes().replace("shaded", "filled").replace(' ', ",")
    }
}

impl Head {
    /// Its marker in SVG, and its name in Graphviz.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Arrow => ("arrow", "normal"),
            Self::Bar => ("bar", "tee"),
            Self::Dot => ("dot", "odot"),
            Self::Diamond => ("diamond", "diamond"),
            Self::None => ("", "none"),
        }
    }
}

/// Letters of East Asian scripts are twice as wide as others.
fn letters(text: &str) -> f64 {
    text.chars()
        .map(|letter| {
            if letter >= '\u{2e80}' {
                2.0
            } else if letter.is_uppercase() {
                1.2
            } else {
                1.0
            }
        })
        .sum()
}

impl Node {
    fn size(&self) -> Point {
        let width = |(at, line): (usize, &String)| letters(line) * if at == 0 { LETTER } else { SMALL_LETTER };
        [self.lines.iter().enumerate().map(width).fold(0.0, f64::max) + 14.0, self.lines.len() as f64 * LINE + 9.0]
    }

    fn svg(&self, [x, y]: Point, [width, height]: Point) -> String {
        let left = x - width / 2.0;
        let top = y - height / 2.0;
        let lines = self.lines.iter().enumerate().map(|(at, line)| {
            let y = y + 4.0 + (at as f64 - (self.lines.len() - 1) as f64 / 2.0) * LINE;
            let class = if at == 0 { "" } else { r#" class="minor""# };
            format!(r#"<text x="{x:.0}" y="{y:.0}"{class}>{}</text>"#, escaped(line))
        });
        format!(
            r#"<g class="node{}"><title>{}</title><rect x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{height:.0}" rx="6"/>{}</g>"#,
            self.look.classes(),
            escaped(&self.tooltip),
            lines.format("")
        )
    }
}

impl Edge {
    fn svg(&self, route: &Route) -> String {
        let point = |[x, y]: &Point| format!("{x:.0} {y:.0}");
        let curves = route.curves.iter().map(|curve| format!("C{}", curve.iter().map(point).join(" "))).join("");
        let marker = if self.head == Head::None {
            String::new()
        } else {
            format!(r#" marker-end="url(#{})""#, self.head.names().0)
        };
        let width = self.share.map(|share| format!(r#" style="stroke-width:{:.1}""#, 0.6 + 2.0 * share * share));
        let tooltip = (!self.tooltip.is_empty()).then(|| format!("<title>{}</title>", escaped(&self.tooltip)));
        let path = format!(
            r#"<path class="edge{}"{} d="M{}{curves}"{marker}>{}</path>"#,
            self.look.classes(),
            width.unwrap_or_default(),
            point(&route.start),
            tooltip.unwrap_or_default()
        );
        match (&self.label[..], route.label) {
            ("", _) => path,
            (text, [x, y]) => {
                format!(r#"{path}<text class="minor label" x="{x:.0}" y="{:.0}">{}</text>"#, y + 3.0, escaped(text))
            }
        }
    }
}

impl Drawing {
    /// The first of ever smaller `drawings` that fits a page, sideways or downwards, or else the last.
    pub fn first_to_fit(drawings: impl Iterator<Item = Self>) -> Self {
        let mut last = Self::default();
        for drawing in drawings {
            last = drawing;
            for is_sideways in [true, false] {
                last.is_sideways = is_sideways;
                let (_, width, height) = last.shapes();
                if width <= PAGE[0] && height <= PAGE[1] {
                    return last;
                }
            }
        }
        last
    }

    /// The shapes, and the width and height that they take.
    fn shapes(&self) -> (String, f64, f64) {
        let sizes = self.nodes.iter().map(Node::size).collect_vec();
        let ends = self.edges.iter().map(|edge| edge.ends).collect_vec();
        let Layout { boxes, routes, extent: [width, height] } = Layout::new(&sizes, &ends, self.is_sideways);
        let edges = self.edges.iter().zip(&routes).map(|(edge, route)| edge.svg(route));
        let nodes = self.nodes.iter().zip(boxes).map(|(node, (centre, size))| node.svg(centre, size));
        (edges.chain(nodes).join(""), width, height)
    }

    fn element(&self, attributes: &str, content: &str, width: f64, height: f64) -> String {
        format!(
            r#"<svg {attributes} class="drawing" viewBox="0 0 {width:.0} {height:.0}" role="img" aria-label="{}"><style>{STYLE}</style><defs>{MARKERS}</defs>{content}</svg>"#,
            escaped(&self.title)
        )
    }

    /// A file of its own, with the legend at its top.
    pub fn svg(&self) -> String {
        let (shapes, width, height) = self.shapes();
        let top = self.legend.len() as f64 * LINE + MARGIN;
        let width = self.legend.iter().map(|line| letters(line) * SMALL_LETTER + 2.0 * MARGIN).fold(width, f64::max);
        let line = |(at, text): (usize, &String)| {
            format!(
                r#"<text class="minor legend" x="{MARGIN}" y="{}">{}</text>"#,
                (at + 1) as f64 * LINE,
                escaped(text)
            )
        };
        let legend = self.legend.iter().enumerate().map(line).join("");
        let content = format!(
            r##"<rect width="100%" height="100%" fill="#fff"/>{legend}<g transform="translate(0 {top})">{shapes}</g>"##
        );
        let attributes =
            format!(r#"xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{:.0}""#, height + top);
        self.element(&attributes, &content, width, height + top) + "\n"
    }

    /// A part of a page. It shrinks to fit while it stays legible, and beyond that it scrolls.
    pub fn figure(&self) -> String {
        let (shapes, width, height) = self.shapes();
        let attributes = format!(r#"style="max-width:{:.0}px;min-width:{:.0}px""#, width * 1.3, width * 0.7);
        let svg = self.element(&attributes, &shapes, width, height);
        let legend = escaped(&self.legend.join(" "));
        format!(r#"<figure class="picture"><div>{svg}</div><figcaption class="small">{legend}</figcaption></figure>"#)
    }

    pub fn dot(&self) -> String {
        let lines = |lines: &[String]| lines.iter().map(|line| dot_text(line)).join("\\n");
        let nodes = self.nodes.iter().enumerate().map(|(at, node)| {
            let label = lines(&node.lines);
            let tooltip = dot_text(&node.tooltip);
            let style = node.look.dot_style();
            format!("  {at} [label=\"{label}\", tooltip=\"{tooltip}\", style=\"rounded{style}\"]\n")
        });
        let edges = self.edges.iter().map(|Edge { ends: [from, to], head, label, look, .. }| {
            format!(
                "  {from} -> {to} [arrowhead={}, label=\"{}\", style=\"solid{}\"]\n",
                head.names().1,
                dot_text(label),
                look.dot_style()
            )
        });
        let direction = if self.is_sideways { "LR" } else { "TB" };
        let legend = lines(&self.legend);
        format!(
            "digraph {{\n  rankdir={direction}\n  label=\"{legend}\"\n  node [shape=box, fillcolor=gray90]\n{}{}}}\n",
            nodes.format(""),
            edges.format("")
        )
    }
}
