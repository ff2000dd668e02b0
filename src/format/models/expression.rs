//! The Boolean expressions of `.bnet`, `.aeon`, BooleanNet and GINML, which share one grammar. From tightest to
//! loosest: `!`, `^`, `&`, `|`, `=>` (which groups to the right), `<=>`.

use itertools::Itertools;

use crate::base::{Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{ComponentId, LevelTest, MAX_NESTING, Network, Term};

/// The limit on a rule's size once operators such as `^` are written out in `!`, `&` and `|`, which can multiply it.
const MAX_TERMS: usize = 200_000;
const OPERATORS: &str = "!&|^()=<>,";

pub(super) type Expression = Formula<Term>;

/// What a word means, given the arguments in parentheses after it, if any.
pub(super) type Meaning<'a> = dyn FnMut(&str, Option<Vec<Argument>>, &Place) -> Result<Expression> + 'a;

/// An argument of a call: its value if it is a number, and its meaning as a formula. A number other than 0 is true.
pub(super) type Argument = (Option<u64>, Expression);

/// Parses `text`. Errors point to the exact spot only if `text` is borrowed from `file`.
pub(super) fn parse(text: &str, file: &Place, meaning: &mut Meaning<'_>) -> Result<Expression> {
    Parser { rest: text.trim_start(), file, meaning, depth: 0, has_words: false }.whole()
}

/// As [`parse`], where `not`, `and` and `or` are operators too.
pub(super) fn parse_worded(text: &str, file: &Place, meaning: &mut Meaning<'_>) -> Result<Expression> {
    Parser { rest: text.trim_start(), file, meaning, depth: 0, has_words: true }.whole()
}

pub(super) fn is_operator_word(word: &str) -> bool {
    ["not", "and", "or"].iter().any(|operator| word.eq_ignore_ascii_case(operator))
}

struct Parser<'a, 'b> {
    rest: &'a str,
    file: &'a Place,
    meaning: &'a mut Meaning<'b>,
    depth: usize,
    has_words: bool,
}

impl Parser<'_, '_> {
    fn whole(mut self) -> Result<Expression> {
        let expression = self.equivalence()?;
        if self.rest.is_empty() { Ok(expression) } else { self.expected("an operator or the end of the formula") }
    }

    fn here(&self) -> Place {
        self.file.around(&self.rest[..self.rest.chars().next().map_or(0, char::len_utf8)])
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        refuse!(&self.here(), "expected {what} here")
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    /// Takes an operator, as a symbol or as a whole word.
    fn take_operator(&mut self, operator: &str) -> bool {
        if !operator.starts_with(char::is_alphabetic) {
            return self.take(operator);
        }
        let word = next_word(self.rest);
        self.has_words && word.eq_ignore_ascii_case(operator) && self.take(word)
    }

    fn chain(&mut self, symbols: &[&str], operand: fn(&mut Self) -> Result<Expression>) -> Result<Vec<Expression>> {
        let mut parts = vec![operand(self)?];
        while symbols.iter().any(|symbol| self.take_operator(symbol)) {
            parts.push(operand(self)?);
        }
        Ok(parts)
    }

    fn equivalence(&mut self) -> Result<Expression> {
        let parts = self.chain(&["<=>"], Self::implication)?;
        let even = parts.len() % 2 == 0;
        parity(parts, &self.here()).map(|odd| if even { odd.negated() } else { odd })
    }

    fn implication(&mut self) -> Result<Expression> {
        let mut parts =
            self.chain(&["=>"], |parser| parser.chain(&["||", "|", "or"], Self::conjunction).map(Formula::any))?;
        let conclusion = parts.pop();
        Ok(Formula::any(parts.into_iter().map(Formula::negated).chain(conclusion)))
    }

    fn conjunction(&mut self) -> Result<Expression> {
        self.chain(&["&&", "&", "and"], |parser| parity(parser.chain(&["^"], Self::unary)?, &parser.here()))
            .map(Formula::all)
    }

    fn unary(&mut self) -> Result<Expression> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            refuse!(&self.here(), "the formula is nested more than {MAX_NESTING} deep");
        }
        let expression = if self.take("!") || self.take_operator("not") {
            self.unary()?.negated()
        } else if self.take("(") {
            let inner = self.equivalence()?;
            if self.take(")") { inner } else { self.expected("`)`")? }
        } else {
            self.word()?
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn word(&mut self) -> Result<Expression> {
        let word = next_word(self.rest);
        if word.is_empty() {
            return self.expected("a name");
        }
        self.take(word);
        let mut arguments = self.take("(").then(Vec::new);
        while let Some(arguments) = arguments.as_mut().filter(|_| !self.take(")")) {
            if !arguments.is_empty() && !self.take(",") {
                return self.expected("`,` or `)`");
            }
            let digits = &self.rest[..self.rest.find([',', ')']).unwrap_or(0)];
            arguments.push(match digits.trim().parse::<u64>() {
                Ok(number) if self.take(digits) => (Some(number), Formula::Constant(number > 0)),
                _ => (None, self.equivalence()?),
            });
        }
        (self.meaning)(word, arguments, &self.file.around(word))
    }
}

fn next_word(text: &str) -> &str {
    &text[..text.find(|c: char| c.is_whitespace() || OPERATORS.contains(c)).unwrap_or(text.len())]
}

pub(super) fn constant(word: &str) -> Option<Expression> {
    let is = |spellings: [&str; 2]| spellings.iter().any(|each| word.eq_ignore_ascii_case(each));
    (is(["1", "true"]) || is(["0", "false"])).then(|| Formula::Constant(is(["1", "true"])))
}

/// Says that a component is at one of the levels that pass `test`, which must have no gap between them.
pub(super) fn among(network: &Network, id: ComponentId, test: impl Fn(u64) -> bool) -> Expression {
    let max = network[id].max;
    let levels = (0..=max).filter(|&level| test(level.into())).minmax().into_option();
    levels.map_or(Formula::Constant(false), |levels| LevelTest::between(id, levels, max).terms())
}

pub(super) fn active(network: &Network, id: ComponentId) -> Expression {
    among(network, id, |level| level > 0)
}

fn size(expression: &Expression) -> usize {
    let mut terms = 1;
    expression.for_each_term(&mut |_| terms += 1);
    terms
}

pub(super) fn check_size(terms: usize, place: &Place) -> Result<()> {
    if terms > MAX_TERMS {
        refuse!(place, "in `!`, `&` and `|` alone, this rule would have more than the limit of {MAX_TERMS} terms");
    }
    Ok(())
}

/// Says that an odd number of `parts` hold.
pub(super) fn parity(mut parts: Vec<Expression>, place: &Place) -> Result<Expression> {
    if parts.len() < 2 {
        return Ok(Formula::any(parts));
    }
    let second = parity(parts.split_off(parts.len() / 2), place)?;
    let first = parity(parts, place)?;
    check_size(2 * (size(&first) + size(&second)), place)?;
    Ok(first.xor(second))
}

/// Says that `count` or more of `parts` hold.
pub(super) fn at_least(count: usize, parts: &[Expression], place: &Place) -> Result<Expression> {
    let mut ways = Vec::new();
    let mut terms = 0;
    for chosen in parts.iter().combinations(count.min(parts.len() + 1)) {
        terms += chosen.iter().map(|part| size(part)).sum::<usize>();
        check_size(terms, place)?;
        ways.push(Formula::all(chosen.into_iter().cloned()));
    }
    Ok(Formula::any(ways))
}
