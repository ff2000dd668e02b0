//! A table of shares as SVG. Darkness carries the meaning, and not hue.

use std::fmt::Write;
use std::path::Path;

use itertools::Itertools;

use super::perturbations::{held, outcome, strongest};
use super::without_controls;
use crate::analysis::{Screen, ScreenRow};
use crate::base::{Place, Result, refuse};
use crate::format::{escaped, write_file};
use crate::model::Network;
use crate::study::Study;

const CELL: usize = 16;
/// About the width of a letter.
const LETTER: usize = 7;
const LONGEST_LABEL: usize = 36;
const DARK: &str = "#274768";
const MIDDLE: &str = "#9db7d3";
const LIGHT: &str = "#f1f3f5";

pub(super) struct HeatMap {
    pub columns: Vec<String>,
    pub rows: Vec<(String, Vec<Cell>)>,
    /// The words for the dark part of a cell, for its middle part if any has one, and for the light rest.
    pub legend: Vec<&'static str>,
}

pub(super) struct Cell {
    /// The parts that are dark, and that are at least middling. `None` is not known.
    pub parts: Option<[f64; 2]>,
    /// What a pointer that rests on it shows.
    pub title: String,
}

fn label(text: &str) -> String {
    let text = without_controls(text);
    if text.chars().count() > LONGEST_LABEL {
        text.chars().take(LONGEST_LABEL - 1).chain(['…']).collect()
    } else {
        text
    }
}

impl HeatMap {
    /// A part of a page. It shrinks to fit while it stays legible, and beyond that it scrolls.
    pub fn figure(&self, caption: &str) -> String {
        let least = self.columns.len() * CELL * 2 / 3;
        format!(
            r#"<figure class="heat"><figcaption class="small">{}</figcaption><div style="min-width:{least}px">{}</div></figure>"#,
            escaped(caption),
            self.svg()
        )
    }

    pub fn svg(&self) -> String {
        let room = |texts: &mut dyn Iterator<Item = &String>| {
            8 + LETTER * texts.map(|text| label(text).chars().count()).max().unwrap_or(0)
        };
        let left = room(&mut self.rows.iter().map(|(name, _)| name));
        let top = 2 * CELL + room(&mut self.columns.iter());
        let mut body = String::new();
        let colours = if self.legend.len() == 2 { vec![DARK, LIGHT] } else { vec![DARK, MIDDLE, LIGHT] };
        let mut legend_end = 4;
        for (words, colour) in self.legend.iter().zip(colours) {
            let _ = write!(
                body,
                r#"<rect x="{legend_end}" y="4" width="12" height="12" fill="{colour}"/><text x="{}" y="14">{words}</text>"#,
                legend_end + CELL
            );
            legend_end += 2 * CELL + LETTER * words.len();
        }
        for (at, name) in self.columns.iter().enumerate() {
            let _ = write!(
                body,
                r#"<text transform="translate({},{}) rotate(-90)">{}</text>"#,
                left + at * CELL + 12,
                top - 4,
                escaped(&label(name))
            );
        }
        for (row, (name, cells)) in self.rows.iter().enumerate() {
            let y = top + row * CELL;
            let _ = write!(
                body,
                "\n<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{}</text>",
                left - 4,
                y + 12,
                escaped(&label(name))
            );
            for (column, cell) in cells.iter().enumerate() {
                body += &cell.svg(left + column * CELL, y);
            }
        }
        let width = (left + self.columns.len() * CELL + 4).max(legend_end);
        let height = top + self.rows.len() * CELL + 4;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="system-ui, sans-serif" font-size="11"><rect width="100%" height="100%" fill="#fff"/>{body}</svg>"##
        )
    }

    /// The map of a screen: the wild type, and the treatments and read-outs that change most.
    pub fn of_screen(network: &Network, found: &Screen, most_treatments: usize, most_read_outs: usize) -> Self {
        let treatments = strongest(found, most_treatments);
        let change = |at: usize| treatments.iter().map(|(rows, usual)| rows[at].distance(&usual[at])).sum::<f64>();
        let ranked =
            (0..found.read_outs.min(found.rows.len())).sorted_by(|&one, &other| change(other).total_cmp(&change(one)));
        let columns = ranked.take(most_read_outs).sorted().collect_vec();
        let line = |rows: &[ScreenRow]| {
            let name = held(network, &rows[0].fix, "wild type");
            let cell = |row: &ScreenRow| Cell {
                parts: row.must.share().zip(row.may.share()).map(<[f64; 2]>::from),
                title: format!("{name}: {} {}", row.measure, outcome(found, row)),
            };
            let cells = columns.iter().map(|&at| cell(&rows[at])).collect();
            (name, cells)
        };
        Self {
            columns: columns.iter().map(|&at| found.rows[at].measure.clone()).collect(),
            rows: treatments.iter().map(|(rows, _)| line(rows)).collect(),
            legend: vec!["ends on", "either way", "ends off"],
        }
    }
}

impl Cell {
    /// A place at which there is nothing to tell.
    pub const BLANK: Self = Self { parts: None, title: String::new() };

    /// It is filled from the bottom, by the share of each colour.
    fn svg(&self, x: usize, y: usize) -> String {
        let side = CELL - 1;
        if self.title.is_empty() {
            return format!(r#"<path d="M{} {}h1" stroke="{MIDDLE}"/>"#, x + side / 2, y + side / 2);
        }
        let fill = |(part, colour): (f64, &str)| {
            let height = part * side as f64;
            format!(
                r#"<rect x="{x}" y="{:.1}" width="{side}" height="{height:.1}" fill="{colour}"/>"#,
                (y + side) as f64 - height
            )
        };
        let shapes = match self.parts {
            None => format!(r#"<text x="{}" y="{}">?</text>"#, x + 5, y + 12),
            Some([dark, middle]) => {
                let layers = [(1.0, LIGHT), (middle, MIDDLE), (dark, DARK), (0.0, "")].into_iter().tuple_windows();
                layers.filter(|(own, above): &((f64, _), (f64, _))| own.0 > above.0).map(|(own, _)| fill(own)).join("")
            }
        };
        format!("<g><title>{}</title>{shapes}</g>", escaped(&without_controls(&self.title)))
    }
}

impl Screen {
    /// The heat map of a screen of `study`, with a row for each perturbation and a column for each read-out.
    pub fn svg(&self, study: &Study) -> String {
        HeatMap::of_screen(&study.question.model, self, usize::MAX, usize::MAX).svg()
    }

    /// Writes [`Self::svg`] to a file, which is never left half written.
    pub fn save(&self, study: &Study, path: impl AsRef<Path>) -> Result<()> {
        require_svg(path.as_ref())?;
        write_file(path.as_ref(), self.svg(study).as_bytes())
    }
}

pub(crate) fn require_svg(path: &Path) -> Result<()> {
    if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")) {
        refuse!(&Place::named(path.display().to_string()), "the name of a heat map must end in .svg");
    }
    Ok(())
}
