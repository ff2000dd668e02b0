//! Pictures to set into someone else's page, such as a notebook. Their style stays inside them.

use super::{STYLE, graph, headline, tables};
use crate::analysis::Funnel;
use crate::base::{Budget, Error, Result, stack};
use crate::engine::Options;
use crate::format::escaped;
use crate::question::Model;
use crate::study::Answer;

impl Model {
    /// The influence graph, as a piece of HTML.
    pub fn html(&self) -> Result<String> {
        let figure = stack::deep(|| graph::figure(self, &[], &[], &[]))?;
        Ok(enclosed(&format!("<p><strong>{}</strong></p>{figure}", escaped(self.title()))))
    }
}

impl Answer {
    /// The funnel and, of a complete answer, the parameters as heat maps, as a piece of HTML.
    pub fn html(&self, budget: &Budget) -> Result<String> {
        stack::deep(|| {
            let options = Options::default();
            let funnel = Funnel::new(self, &options, budget)?;
            let is_drawn = self.stopped.is_none() && !self.solutions().is_empty();
            let maps = match is_drawn.then(|| self.study.analyse(&options, budget).summary()) {
                None | Some(Err(Error::OutOfReach(_) | Error::Stopped(_))) => String::new(),
                Some(Ok(summary)) if summary.parameters.is_none() => String::new(),
                Some(summary) => tables::parameters(&self.study.question.model, &summary?),
            };
            let headline = headline(&self.study, &funnel);
            let rows = super::funnel(&self.study, &funnel);
            Ok(enclosed(&format!(r#"<p class="lead"><strong>{headline}</strong></p>{rows}{maps}"#)))
        })
    }
}

fn enclosed(body: &str) -> String {
    let frame =
        "font: 14px/1.45 system-ui, sans-serif; color: #16191d; background: #fff; max-width: 56rem; padding: .5rem;";
    format!(r#"<div class="prn-synth"><style>.prn-synth {{ {frame} {STYLE} }}</style>{body}</div>"#)
}
