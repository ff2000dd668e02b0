//! Pictures to set into someone else's page, such as a notebook. Their style stays inside them.

use super::{STYLE, funnel, graph, headline, tables};
use crate::format::escaped;
use crate::{Answer, Budget, Error, Model, Options, Result, stack};

impl Model {
    /// The influence graph, as a piece of HTML.
    pub fn html(&self) -> Result<String> {
        let figure = stack::deep(|| graph::figure(self, &vec![true; self.components.len()], &[]))?;
        Ok(enclosed(&format!("<p><strong>{}</strong></p>{figure}", escaped(self.title()))))
    }
}

impl Answer {
    /// The funnel and, of a complete answer, the parameters as heat maps, as a piece of HTML.
    pub fn html(&self, budget: &Budget) -> Result<String> {
        self.study.run(&Options::default(), budget, |synthesis| {
            let (count, funnel) = (self.solutions().count(budget)?, funnel(synthesis, self)?);
            let drawn = self.stopped.is_none() && !self.solutions().is_empty();
            let maps = match drawn.then(|| tables::parameters(synthesis, self.solutions(), &count)) {
                None | Some(Err(Error::OutOfReach(_) | Error::Stopped(_))) => String::new(),
                Some(maps) => maps?,
            };
            Ok(enclosed(&format!(r#"<p class="lead"><strong>{}</strong></p>{funnel}{maps}"#, headline(self, count))))
        })
    }
}

fn enclosed(body: &str) -> String {
    let frame =
        "font: 14px/1.45 system-ui, sans-serif; color: #16191d; background: #fff; max-width: 56rem; padding: .5rem;";
    format!(r#"<div class="prn-synth"><style>.prn-synth {{ {frame} {STYLE} }}</style>{body}</div>"#)
}
