//! What `synth prepare` made of expression data: as text, as JSON, and as a page with each gene's histogram.

use std::fmt;
use std::path::Path;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::heat_map::{Cell, HeatMap};
use super::html::{document, paragraphs, section};
use super::text::table;
use super::{counted, without_controls};
use crate::base::{Result, listed};
use crate::format::{escaped, write_file};
use crate::preparation::{GeneCall, Group, Prepared, Scale, Shape};

/// A larger table of shares is left to the page.
const MOST_GENES_IN_TEXT: usize = 50;
const MOST_GROUPS_IN_TEXT: usize = 12;
const MOST_GENES_DRAWN: usize = 500;
/// Of one histogram, in pixels.
const WIDTH: f64 = 150.0;
const HEIGHT: f64 = 48.0;

fn words(shape: Shape) -> &'static str {
    match shape {
        Shape::TwoModes => "two modes",
        Shape::ManyZeros => "many zeros",
        Shape::Sparse => "mostly zeros",
        Shape::OneMode => "one mode",
        Shape::Levels => "several levels",
        Shape::Given => "your threshold",
        Shape::Flat => "no difference",
        Shape::Constant => "one value",
        Shape::NotAskedFor => "not asked for",
        Shape::NotInData => "not in the data",
    }
}

fn thresholds(gene: &GeneCall) -> String {
    gene.thresholds.iter().map(|threshold| format!("{threshold:.2}")).join(" and ")
}

fn per_cent(share: Option<f64>) -> String {
    share.map_or("?".into(), |share| format!("{:.0}%", 100.0 * share))
}

impl Prepared {
    fn called(&self) -> impl Iterator<Item = &GeneCall> {
        self.genes.iter().filter(|gene| gene.shares.iter().any(Option::is_some))
    }

    /// What was read, and what was done with it.
    fn lead(&self) -> Vec<String> {
        let group = |Group { name, cells, range }: &Group| match range {
            Some([first, last]) => format!("{name} ({cells}, from {first} to {last})"),
            None => format!("{name} ({cells})"),
        };
        let cells = counted(self.groups.iter().map(|group| group.cells).sum::<usize>(), "cell");
        let groups = counted(self.groups.len(), "group");
        let mut lines =
            vec![format!("{}: {cells} in {groups}: {}.", self.source, listed(self.groups.iter().map(group)))];
        lines.push(
            match self.scale {
                Scale::Counts => {
                    "The values are taken as raw counts: each cell is scaled to the median total, and then log(1 + x)."
                }
                Scale::Linear => "The values are taken as log(1 + x), with no scaling by each cell's total.",
                Scale::Log => "The values are taken as they are, as logarithms.",
            }
            .into(),
        );
        let size = (self.model.components.len(), self.model.influences.len());
        if size != self.uncut {
            let words =
                |(genes, influences)| format!("{} and {}", counted(genes, "gene"), counted(influences, "influence"));
            lines.push(format!("The network is cut from {} to {}.", words(self.uncut), words(size)));
        }
        lines.push(format!("{} of the network's {} are called.", self.called().count(), counted(size.0, "gene")));
        let left_out = [
            (
                Shape::Sparse,
                "On in a minority of every group, perhaps by dropout, and so measured only where hardly seen",
            ),
            (Shape::Flat, "Unmeasured, as no group differs from the others"),
            (Shape::Constant, "Unmeasured, as all cells have one value"),
            (Shape::NotInData, "Unmeasured, as the data lack them"),
        ];
        for (shape, why) in left_out {
            let names = listed(self.genes.iter().filter(|gene| gene.shape == shape).map(|gene| gene.name.clone()));
            lines.extend((!names.is_empty()).then(|| format!("{why}: {names}.")));
        }
        if self.other_genes > 0 {
            lines.push(format!("In the data, and not in the network: {}.", self.other_names.replace('`', "")));
        }
        lines.iter().map(|line| without_controls(line)).collect()
    }

    /// The object that the command prints with `--format json`.
    pub fn json(&self) -> String {
        let shares = |at: usize| {
            self.genes.iter().map(|gene| (gene.name.clone(), json!(gene.shares[at]))).collect::<Map<_, _>>()
        };
        let groups = self.groups.iter().enumerate().map(|(at, group)| (group.name.clone(), Value::from(shares(at))));
        json!({
            "groups": groups.collect::<Map<_, _>>(),
            "sizes": self.groups,
            "genes": self.genes,
            "other_genes": self.other_genes,
            "scale": self.scale,
        })
        .to_string()
    }

    /// One self-contained page, with the groups as a heat map, and each gene's histogram and thresholds.
    pub fn html(&self) -> String {
        let row = |gene: &GeneCall| {
            let cell = |(group, share): (&Group, &Option<f64>)| Cell {
                parts: share.map(|share| [share; 2]),
                title: format!("{} is on in {} of {}", gene.name, per_cent(*share), group.name),
            };
            (gene.name.clone(), self.groups.iter().zip(&gene.shares).map(cell).collect())
        };
        // Genes that peak in the same group stand together.
        let peak = |gene: &&GeneCall| {
            gene.shares.iter().position_max_by(|one, other| one.unwrap_or(0.0).total_cmp(&other.unwrap_or(0.0)))
        };
        let map = HeatMap {
            columns: self.groups.iter().map(|group| group.name.clone()).collect(),
            rows: self.called().take(MOST_GENES_DRAWN).sorted_by_key(peak).map(row).collect(),
            legend: vec!["cells on", "cells off"],
        };
        let drawn = self.genes.iter().filter_map(histogram).take(MOST_GENES_DRAWN + 1).collect_vec();
        let cut =
            (drawn.len() > MOST_GENES_DRAWN).then(|| format!("Only the first {MOST_GENES_DRAWN} genes are drawn."));
        let note = "A cell is on if it lies right of the line, where the bars are dark. Between two lines of one mode it is partly on. The heights are square roots, so that small modes show.";
        let sections = [
            section("The groups", format!(r#"<figure class="heat">{}</figure>"#, map.svg())),
            section(
                "The genes",
                format!(
                    r#"{}<div class="cards">{}</div>"#,
                    paragraphs([note.into()]),
                    drawn.iter().take(MOST_GENES_DRAWN).join("\n")
                ),
            ),
        ];
        let lead = paragraphs(self.lead().into_iter().chain(cut));
        document("Which genes are on", &lead, &sections, "synth prepare")
    }

    /// Writes [`Self::html`] to a file, which is never left half written.
    pub fn save_page(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), self.html().as_bytes())
    }
}

fn histogram(gene: &GeneCall) -> Option<String> {
    let ([lowest, highest], bars) = gene.histogram.as_ref()?;
    let x_of = |value: f64| ((value - lowest) / (highest - lowest)).clamp(0.0, 1.0) * WIDTH;
    let step = WIDTH / bars.len() as f64;
    let tallest = *bars.iter().max()? as f64;
    let on_from = if gene.shape == Shape::OneMode { gene.thresholds.last() } else { gene.thresholds.first() };
    let bar = |(at, &cells): (usize, &usize)| {
        let x = at as f64 * step;
        let height = HEIGHT * (cells as f64 / tallest).sqrt();
        let colour = if on_from.is_some_and(|&from| x + step / 2.0 > x_of(from)) { "#274768" } else { "#9db7d3" };
        format!(
            r#"<rect x="{x}" y="{:.1}" width="{}" height="{height:.1}" fill="{colour}"/>"#,
            HEIGHT - height,
            step - 0.5
        )
    };
    let line =
        |&threshold: &f64| format!(r##"<path d="M{:.1} 0V{}" stroke="#16191d"/>"##, x_of(threshold), HEIGHT + 3.0);
    let base = HEIGHT + 13.0;
    Some(format!(
        r#"<figure><figcaption><strong>{}</strong><br><span class="small">{}</span></figcaption><svg width="{WIDTH}" height="{}" font-size="10" role="img">{}{}<text y="{base}">{lowest:.1}</text><text x="{WIDTH}" y="{base}" text-anchor="end">{highest:.1}</text></svg></figure>"#,
        escaped(&gene.name),
        [words(gene.shape), &thresholds(gene)].into_iter().filter(|part| !part.is_empty()).join(": "),
        base + 2.0,
        bars.iter().enumerate().filter(|(_, cells)| **cells > 0).map(bar).join(""),
        gene.thresholds.iter().map(line).join(""),
    ))
}

/// What the command prints.
impl fmt::Display for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.lead().join("\n"))?;
        if (1..=MOST_GENES_IN_TEXT).contains(&self.called().count()) && self.groups.len() <= MOST_GROUPS_IN_TEXT {
            let names = self.groups.iter().map(|group| group.name.as_str());
            let titles = ["gene"].into_iter().chain(names).chain(["called by", "threshold"]).collect_vec();
            let row = |gene: &GeneCall| {
                let shares = gene.shares.iter().map(|&share| per_cent(share));
                [gene.name.clone()]
                    .into_iter()
                    .chain(shares)
                    .chain([words(gene.shape).into(), thresholds(gene)])
                    .collect_vec()
            };
            write!(
                f,
                "\nThe share of cells in which each gene is on:\n{}",
                table(&titles, &self.called().map(row).collect_vec())
            )?;
        }
        Ok(())
    }
}
