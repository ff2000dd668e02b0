//! Reading formulas and lists of levels. Names are looked up on the way, which also settles whether
//! a word is a keyword or a component.

use std::ops::Range;

use super::depth::{Nesting, check_depth};
use super::lexer::{KEYWORDS, Token, tokens};
use super::{
    Comparison, ComponentId, Ctl, Level, LevelTest, MAX_NESTING, Network, ParameterTest, StateTest, Temporal, Term,
};
use crate::base::{Diagnostic, Error, Place, Result, refuse, stack};
use crate::logic::Formula;

impl Network {
    pub(crate) fn parse_rule(&self, text: &str, place: &Place) -> Result<Formula<Term>> {
        Parser::new(self, text, place)?.whole(Parser::rule_atom)
    }

    pub(crate) fn parse_state_formula(&self, text: &str, place: &Place) -> Result<Formula<StateTest>> {
        Parser::new(self, text, place)?.whole(Parser::state_atom)
    }

    pub(crate) fn parse_parameter_formula(&self, text: &str, place: &Place) -> Result<Formula<ParameterTest>> {
        Parser::new(self, text, place)?.whole(Parser::parameter_atom)
    }

    pub(crate) fn parse_ctl(&self, text: &str, place: &Place) -> Result<Ctl> {
        Parser::new(self, text, place)?.whole(Parser::temporal_atom)
    }

    /// Reads `a=1,b=*`, where `None` stands for `*`. A name such as `IL-12` needs no quotes here.
    pub(crate) fn parse_levels(&self, text: &str, place: &Place) -> Result<Vec<(ComponentId, Option<Level>, Place)>> {
        let is_name =
            |name: &str| !name.is_empty() && !name.starts_with([',', '\'', '"']) && self.called(name).is_some();
        let mut parser = Parser::of_tokens(self, tokens(text, place, Some(&is_name))?, place);
        let mut levels = Vec::new();
        loop {
            let place = parser.here();
            let component = parser.component()?;
            parser.expect(Token::Compare(Comparison::Equal), "`=`")?;
            let level = if parser.take(Token::Symbol('*')) { None } else { Some(parser.level_of(component)?) };
            levels.push((component, level, place));
            if !parser.take(Token::Symbol(',')) {
                return parser.expect(Token::End, "`,`").map(|()| levels);
            }
        }
    }

    /// `number` as a level of `component`.
    pub(crate) fn level_of(&self, component: ComponentId, number: u64, place: &Place) -> Result<Level> {
        let name = &self[component].name;
        let max = self[component].max;
        match Level::try_from(number) {
            Ok(level) if level <= max => Ok(level),
            _ => refuse!(place, "`{name}` has the levels 0 to {max}, and no level {number}"),
        }
    }
}

struct Parser<'a> {
    network: &'a Network,
    place: &'a Place,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    position: usize,
    depth: usize,
    /// Directly inside the arguments of a function, a comma ends the formula.
    in_arguments: bool,
}

type AtomParser<'a, A> = fn(&mut Parser<'a>) -> Result<A>;

impl<'a> Parser<'a> {
    fn new(network: &'a Network, text: &'a str, place: &'a Place) -> Result<Self> {
        Ok(Self::of_tokens(network, tokens(text, place, None)?, place))
    }

    fn of_tokens(network: &'a Network, tokens: Vec<(Token<'a>, Range<usize>)>, place: &'a Place) -> Self {
        Self { network, place, tokens, position: 0, depth: 0, in_arguments: false }
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens.get(self.position + ahead).map_or(Token::End, |(token, _)| *token)
    }

    fn here(&self) -> Place {
        self.place.part(self.tokens[self.position.min(self.tokens.len() - 1)].1.clone())
    }

    fn take(&mut self, token: Token<'_>) -> bool {
        let found = self.peek(0) == token;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, token: Token<'_>, described: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.unexpected(described).into()) }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = if self.peek(0) == Token::End { "but nothing follows" } else { "here" };
        Diagnostic::new(&self.here(), format!("expected {expected} {found}"))
    }

    fn is_component(&self, word: &str) -> bool {
        self.network.called(word).is_some()
    }

    /// Takes `word` as a keyword, unless a comparison follows and makes it a name.
    fn take_keyword(&mut self, word: &str) -> bool {
        !matches!(self.peek(1), Token::Compare(_)) && self.take(Token::Word(word))
    }

    fn whole<A: Nesting + Send>(mut self, atom: AtomParser<'a, A>) -> Result<Formula<A>> {
        /// So few levels fit the caller's stack, which saves starting a thread.
        const SHALLOW: usize = 200;
        let nests = |token: &Token<'_>| match token {
            Token::Word(word) => KEYWORDS.contains(word),
            _ => matches!(token, Token::Symbol('!' | '(' | '[')),
        };
        let is_shallow = self.tokens.iter().filter(|(token, _)| nests(token)).count() <= SHALLOW;
        let mut parse = || {
            let formula = self.implication(atom)?;
            self.expect(Token::End, "`&`, `|` or the end of the formula")?;
            check_depth(&formula, self.place).map(|()| formula)
        };
        if is_shallow { parse() } else { stack::deep(parse) }
    }

    /// `a -> b -> c` is `a -> (b -> c)`.
    fn implication<A>(&mut self, atom: AtomParser<'a, A>) -> Result<Formula<A>> {
        let mut last = self.disjunction(atom)?;
        let mut unmet = Vec::new();
        while self.take(Token::Implies) {
            unmet.push(std::mem::replace(&mut last, self.disjunction(atom)?).negated());
        }
        Ok(if unmet.is_empty() { last } else { Formula::Or(unmet.into_iter().chain([last]).collect()) })
    }

    fn disjunction<A>(&mut self, atom: AtomParser<'a, A>) -> Result<Formula<A>> {
        let mut alternatives = Vec::new();
        loop {
            let mut parts = vec![self.unary(atom)?];
            while self.take(Token::Symbol('&')) || !self.in_arguments && self.take(Token::Symbol(',')) {
                parts.push(self.unary(atom)?);
            }
            alternatives.push(if parts.len() == 1 { parts.remove(0) } else { Formula::And(parts) });
            if !self.take(Token::Symbol('|')) {
                return Ok(if alternatives.len() == 1 { alternatives.remove(0) } else { Formula::Or(alternatives) });
            }
        }
    }

    fn unary<A>(&mut self, atom: AtomParser<'a, A>) -> Result<Formula<A>> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            refuse!(&self.here(), "the formula is nested more than {MAX_NESTING} deep");
        }
        let formula = if self.take(Token::Symbol('!')) {
            self.unary(atom)?.negated()
        } else if self.take(Token::Symbol('(')) {
            let inner = self.enclosed(false, |parser| parser.implication(atom))?;
            self.expect(Token::Symbol(')'), "`)`")?;
            inner
        } else if self.take_keyword("true") {
            Formula::Constant(true)
        } else if self.take_keyword("false") {
            Formula::Constant(false)
        } else {
            Formula::Atom(atom(self)?)
        };
        self.depth -= 1;
        Ok(formula)
    }

    fn component(&mut self) -> Result<ComponentId> {
        let (Token::Word(name) | Token::Quoted(name)) = self.peek(0) else {
            return Err(self.unexpected("the name of a component").into());
        };
        let Some(component) = self.network.called(name) else { return Err(self.unknown_name(name)) };
        self.position += 1;
        Ok(component)
    }

    fn unknown_name(&self, name: &str) -> Error {
        let misplaced = |message: String| Diagnostic::new(&self.here(), message).into();
        match (name, self.peek(1)) {
            ("steady", _) => misplaced("`steady` cannot be used here".into()),
            ("K", Token::Symbol('[')) => misplaced("a parameter belongs in a `require`".into()),
            ("0" | "1", _) => misplaced("the constants are written `true` and `false`".into()),
            _ if KEYWORDS[3..].contains(&name) => {
                misplaced(format!("`{name}` belongs in a `ctl` constraint, before a formula"))
            }
            _ => self.network.unknown_component(name, &self.here()),
        }
    }

    fn number(&mut self) -> Result<u64> {
        match self.peek(0) {
            Token::Word(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                self.position += 1;
                Ok(digits.parse().unwrap_or(u64::MAX))
            }
            _ => Err(self.unexpected("a level").into()),
        }
    }

    fn level_of(&mut self, component: ComponentId) -> Result<Level> {
        let place = self.here();
        self.network.level_of(component, self.number()?, &place)
    }

    /// A comparison with a level of `component`. `a < max + 1` is a natural way to say "any level",
    /// and only a level that cannot be meant is refused.
    fn comparison(&mut self, component: ComponentId) -> Result<Option<(Comparison, Level)>> {
        let Token::Compare(comparison) = self.peek(0) else { return Ok(None) };
        self.position += 1;
        let place = self.here();
        let number = self.number()?;
        let max = self.network[component].max;
        if comparison == Comparison::Less && number == u64::from(max) + 1 {
            return Ok(Some((Comparison::AtMost, max)));
        }
        Ok(Some((comparison, self.network.level_of(component, number, &place)?)))
    }

    fn enclosed<T>(&mut self, in_arguments: bool, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outside = std::mem::replace(&mut self.in_arguments, in_arguments);
        let parsed = parse(self);
        self.in_arguments = outside;
        parsed
    }

    fn rule_atom(&mut self) -> Result<Term> {
        let (Token::Word(name), Token::Symbol('(')) = (self.peek(0), self.peek(1)) else {
            return self.level_test().map(Term::Level);
        };
        self.position += 2;
        let mut arguments = Vec::new();
        while !self.take(Token::Symbol(')')) {
            if !arguments.is_empty() {
                self.expect(Token::Symbol(','), "`,` or `)`")?;
            }
            arguments.push(self.enclosed(true, |parser| parser.implication(Self::rule_atom))?);
        }
        Ok(Term::Call(name.to_owned(), arguments))
    }

    fn level_test(&mut self) -> Result<LevelTest> {
        let component = self.component()?;
        let (comparison, level) = self.comparison(component)?.unwrap_or((Comparison::AtLeast, 1));
        Ok(LevelTest { component, comparison, level })
    }

    fn state_atom(&mut self) -> Result<StateTest> {
        if self.take(Token::Symbol('@')) {
            let (Token::Word(name) | Token::Quoted(name)) = self.peek(0) else {
                return Err(self.unexpected("the name of a state").into());
            };
            let state = self.network.find_state(name, &self.here())?;
            self.position += 1;
            return Ok(StateTest::Named(state));
        }
        if self.take_keyword("steady") { Ok(StateTest::Steady) } else { self.level_test().map(StateTest::Level) }
    }

    fn parameter_atom(&mut self) -> Result<ParameterTest> {
        self.expect(Token::Word("K"), "a parameter such as `K[a | b=1]`")?;
        self.expect(Token::Symbol('['), "`[`")?;
        let place = self.here();
        let component = self.component()?;
        let name = &self.network[component].name;
        let Some(unknown) = self.network.unknown(component) else {
            refuse!(&place, "`{name}` has no parameters, since it is an input or has a rule");
        };
        let mut regulators: Vec<(ComponentId, Level)> = Vec::new();
        while self.take(Token::Symbol(if regulators.is_empty() { '|' } else { ',' })) {
            let place = self.here();
            let regulator = self.component()?;
            let regulator_name = &self.network[regulator].name;
            if !unknown.regulators.iter().any(|known| known.component == regulator) {
                let names = unknown.regulators.iter().map(|known| self.network[known.component].name.as_str());
                let stranger = Diagnostic::new(&place, format!("`{regulator_name}` does not regulate `{name}`"));
                return Err(stranger.suggest(regulator_name, names).into());
            }
            if regulators.iter().any(|&(given, _)| given == regulator) {
                refuse!(&place, "`{regulator_name}` is given twice");
            }
            self.expect(Token::Compare(Comparison::Equal), "`=`")?;
            regulators.push((regulator, self.level_of(regulator)?));
        }
        self.expect(Token::Symbol(']'), "`]`")?;
        let (comparison, level) = self.comparison(component)?.ok_or_else(|| self.unexpected("a comparison"))?;
        Ok(ParameterTest { component, regulators, comparison, level })
    }

    fn temporal_atom(&mut self) -> Result<Temporal> {
        let Token::Word(word) = self.peek(0) else { return self.state_atom().map(Temporal::Now) };
        let every = word.starts_with('A');
        if matches!(word, "A" | "E") && self.peek(1) == Token::Symbol('[') {
            self.position += 2;
            let before = Box::new(self.implication(Self::temporal_atom)?);
            self.expect(Token::Word("U"), "`U`")?;
            let then = Box::new(self.implication(Self::temporal_atom)?);
            return self.expect(Token::Symbol(']'), "`]`").map(|()| Temporal::Until { every, before, then });
        }
        let formula_follows = match self.peek(1) {
            Token::Word("U") => self.is_component("U"),
            next => matches!(next, Token::Word(_) | Token::Quoted(_) | Token::Symbol('!' | '(' | '@')),
        };
        if !(KEYWORDS[3..].contains(&word) && formula_follows) {
            return self.state_atom().map(Temporal::Now);
        }
        self.position += 1;
        let inner = Box::new(self.unary(Self::temporal_atom)?);
        Ok(match &word[1..] {
            "X" => Temporal::Next { every, inner },
            "F" => Temporal::Finally { every, inner },
            _ => Temporal::Globally { every, inner },
        })
    }
}
