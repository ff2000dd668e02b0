//! XML, read without a DTD or entities, by local names, and with the place of every element.

use roxmltree::{Document, Node, ParsingOptions};

use super::text::whole_number;
use crate::base::{Place, Result, refuse};
use crate::model::MAX_NESTING;

const MAX_NODES: u32 = 4_000_000;

pub(super) fn parse(file: &Place) -> Result<Document<'_>> {
    let text = file.text().trim_start();
    if let Some(at) = text.find("<!ENTITY") {
        refuse!(
            &file.around(&text[at..at + "<!ENTITY".len()]),
            "XML entities are not expanded; write their text in place"
        );
    }
    check_nesting(file)?;
    // A DOCTYPE is passed over: the parser has no way to fetch anything.
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..Default::default() })
        .or_else(|error| {
            let line = text.lines().nth(error.pos().row as usize - 1).unwrap_or("");
            let column = line.char_indices().nth(error.pos().col as usize - 1).map_or(0, |(at, _)| at);
            refuse!(&file.around(&line[column..column]), "this is not valid XML: {error}")
        })
}

/// The parser recurses, so depth is measured before it runs.
fn check_nesting(file: &Place) -> Result<()> {
    let mut rest = file.text();
    let mut depth = 0usize;
    while let Some(at) = rest.find('<') {
        let tag = &rest[at..];
        let opaque =
            [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")].into_iter().find(|(open, _)| tag.starts_with(open));
        let mut quote = None;
        let ends_tag = |c: char| {
            quote = if quote == Some(c) { None } else { quote.or(Some(c).filter(|c| "\"'".contains(*c))) };
            c == '>' && quote.is_none()
        };
        let Some(end) = opaque.map_or_else(
            || tag.find(ends_tag),
            |(open, close)| tag[open.len()..].find(close).map(|end| end + open.len()),
        ) else {
            break;
        };
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if opaque.is_none() && !tag.starts_with("<!") && !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > MAX_NESTING {
            refuse!(&file.around(&tag[..1]), "the XML is nested more than {MAX_NESTING} deep");
        }
        rest = &tag[end..];
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    file: &'a Place,
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document<'a>, file: &'a Place) -> Self {
        Self { node: document.root_element(), file }
    }

    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The place of the opening tag's name.
    pub fn place(self) -> Place {
        let source = &self.node.document().input_text()[self.node.range()];
        self.file.around(&source[..source.find([' ', '\n', '\t', '>']).unwrap_or(source.len())])
    }

    pub fn text(self) -> &'a str {
        self.texts().next().unwrap_or_default()
    }

    /// The pieces of text between its children and its comments.
    pub fn texts(self) -> impl Iterator<Item = &'a str> {
        self.node
            .children()
            .filter(Node::is_text)
            .filter_map(|node| node.text())
            .map(str::trim)
            .filter(|text| !text.is_empty())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The elements at the end of a path of names below this one.
    pub fn below(self, path: &[&str]) -> Vec<Self> {
        path.iter().fold(vec![self], |level, name| {
            level.into_iter().flat_map(Self::children).filter(|child| child.name() == *name).collect()
        })
    }

    pub fn get(self, attribute: &str) -> Option<&'a str> {
        self.node.attributes().find(|each| each.name() == attribute).map(|each| each.value())
    }

    pub fn require(self, attribute: &str) -> Result<&'a str> {
        let Some(value) = self.get(attribute) else {
            refuse!(&self.place(), "`{}` needs the attribute `{attribute}`", self.name())
        };
        Ok(value.trim())
    }

    pub fn flag(self, attribute: &str) -> Result<bool> {
        match self.get(attribute).map(|value| value.trim().to_lowercase()).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1") => Ok(true),
            Some(other) => refuse!(&self.place(), "`{attribute}` must be true or false, not `{other}`"),
        }
    }

    pub fn number(self, attribute: &str) -> Result<Option<u64>> {
        let Some(text) = self.get(attribute) else { return Ok(None) };
        let Some(number) = whole_number(text) else {
            refuse!(&self.place(), "`{attribute}` must be a whole number, 0 or more, not `{text}`")
        };
        Ok(Some(number))
    }

    pub fn require_number(self, attribute: &str) -> Result<u64> {
        self.require(attribute).and(self.number(attribute)).map(Option::unwrap_or_default)
    }
}

/// Text as the value of an attribute, or between tags.
pub(crate) fn escaped(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
