//! The values of a network's genes in each cell.

use itertools::Itertools;

use crate::base::{Diagnostic, Place, Result, listed, refuse};
use crate::format::measurements::Names;
use crate::model::ComponentId;
use crate::question::Model;

/// The expression of a network's genes in some cells or samples, and the group of each of those.
#[derive(Clone, Debug)]
pub struct Expression {
    pub(crate) model: Model,
    pub(crate) place: Place,
    pub(crate) cells: Vec<String>,
    /// For each cell, the sum over all genes of the data.
    pub(crate) totals: Vec<f64>,
    /// Each gene of the data, with its component if the network has it.
    pub(crate) genes: Vec<(String, Option<ComponentId>)>,
    /// For each component that the data have, the cells whose value is not 0. One that is missing is NaN.
    pub(crate) values: Vec<Option<Vec<(u32, f32)>>>,
    /// For each cell. An empty text is no group.
    pub(crate) groups: Option<Vec<String>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Expression {
    /// A matrix of zeros, which messages call `name`. Its `genes` are matched to those of `model` in any letter case.
    pub fn new(name: &str, cells: Vec<String>, genes: &[String], model: &Model) -> Result<Self> {
        let mut this = Self::empty(Place::named(name), cells, model);
        let names = Names::new(model);
        for gene in genes {
            this.add_gene(gene, names.plain(gene.trim()), &this.place.clone())?;
        }
        Ok(this)
    }

    /// Sets the value of the gene at one position in the cell at another. NaN is a missing value. Each is set once.
    pub fn set(&mut self, cell: usize, gene: usize, value: f32) -> Result<()> {
        if cell >= self.cells.len() || gene >= self.genes.len() {
            refuse!(&self.place, "there is no cell {} or no gene {}", cell.saturating_add(1), gene.saturating_add(1));
        }
        let (name, component) = &self.genes[gene];
        if value.is_finite() {
            self.totals[cell] += f64::from(value);
        }
        if let Some(id) = component.filter(|_| value != 0.0) {
            if value.is_infinite() {
                let cell = &self.cells[cell];
                refuse!(&self.place, "`{name}` is infinite in `{cell}`; add 1 to counts before taking their logarithm");
            }
            self.values[id].get_or_insert_default().push((cell as u32, value));
        }
        Ok(())
    }

    /// Gives each cell its cluster, cell type, time or pseudotime. A cell with an empty text is left out.
    pub fn set_groups(&mut self, groups: Vec<String>) -> Result<()> {
        if groups.len() != self.cells.len() {
            refuse!(&self.place, "there are {} cells, and groups for {}", self.cells.len(), groups.len());
        }
        self.groups = Some(groups);
        Ok(())
    }

    pub(super) fn empty(place: Place, cells: Vec<String>, model: &Model) -> Self {
        Self {
            model: model.clone(),
            place,
            totals: vec![0.0; cells.len()],
            cells,
            genes: Vec::new(),
            values: vec![None; model.components.len()],
            groups: None,
            warnings: Vec::new(),
        }
    }

    /// Gives its position.
    pub(super) fn add_cell(&mut self, name: String) -> usize {
        self.cells.push(name);
        self.totals.push(0.0);
        self.cells.len() - 1
    }

    /// Gives its position.
    pub(super) fn add_gene(&mut self, name: &str, component: Option<ComponentId>, place: &Place) -> Result<usize> {
        if let Some(id) = component
            && self.values[id].replace(Vec::new()).is_some()
        {
            let first = self.genes.iter().find(|(_, own)| *own == component).map_or(name, |(first, _)| first);
            let spelling = if first == name { String::new() } else { format!(", the first time as `{first}`") };
            let twice = Diagnostic::new(place, format!("the gene `{name}` is given twice{spelling}"));
            return Err(twice.help("keep one, or add them up").into());
        }
        self.genes.push((name.to_owned(), component));
        Ok(self.genes.len() - 1)
    }

    /// The genes of the data that the network lacks, first those that are nearly the name of one that the data lack.
    pub(crate) fn other_genes(&self) -> String {
        let others = self.genes.iter().filter(|(_, id)| id.is_none()).map(|(name, _)| name.clone()).collect_vec();
        Names::new(&self.model).with_near_misses(&others)
    }

    /// Refuses data that share no gene with the network.
    pub(crate) fn require_shared_gene(&self) -> Result<()> {
        if self.values.iter().all(Option::is_none) {
            let ours = listed(self.model.component_names().map(|name| format!("`{name}`")));
            let none = Diagnostic::new(&self.place, "the data have no gene of the network");
            return Err(none.help(format!("the data have {}; the network has {ours}", self.other_genes())).into());
        }
        Ok(())
    }
}
