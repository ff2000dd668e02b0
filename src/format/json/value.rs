//! JSON values that remember where they stand, so that every message can point into the file.

use jsonc_parser::ast::{ObjectProp, Value};
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
use rustc_hash::FxHashSet;

use crate::base::{Diagnostic, Place, Result, refuse};

/// Comments and trailing commas are accepted, since people type them and they are never ambiguous.
const DIALECT: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

pub(in crate::format) fn parse(file: &Place) -> Result<Value<'_>> {
    match parse_to_ast(file.text(), &CollectOptions::default(), &DIALECT).map(|parsed| parsed.value) {
        Ok(Some(value)) => Ok(value),
        Ok(None) => refuse!(&Place::named(file.name()), "the file holds no JSON value"),
        Err(error) => {
            let place = file.part(error.range().start..error.range().end);
            refuse!(&place, "this is not valid JSON: {}", error.kind().to_string().to_lowercase())
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::format) struct Json<'a> {
    value: &'a Value<'a>,
    file: &'a Place,
}

/// An object whose keys are known to be allowed and different.
pub(in crate::format) struct Object<'a> {
    json: Json<'a>,
    what: &'static str,
    properties: &'a [ObjectProp<'a>],
}

impl<'a> Json<'a> {
    pub fn new(value: &'a Value<'a>, file: &'a Place) -> Self {
        Self { value, file }
    }

    /// For a string, the place of its characters, so that spans in a formula carry over.
    pub fn place(self) -> Place {
        let range = self.value.range();
        match self.value {
            Value::StringLit(text) if text.value.len() + 2 == range.width() => {
                self.file.part(range.start + 1..range.end - 1)
            }
            Value::StringLit(_) => self.file.part(range.start..range.end).indivisible(),
            _ => self.file.part(range.start..range.end),
        }
    }

    pub fn is_object(self) -> bool {
        matches!(self.value, Value::Object(_))
    }

    pub fn is_list(self) -> bool {
        matches!(self.value, Value::Array(_))
    }

    pub fn is_null(self) -> bool {
        matches!(self.value, Value::NullKeyword(_))
    }

    pub fn is_true(self) -> bool {
        matches!(self.value, Value::BooleanLit(flag) if flag.value)
    }

    /// The value of a key, whose letter case differs between the versions of other tools. `null` counts as none.
    pub fn field(self, key: &str) -> Result<Option<Self>> {
        let found = self.entries()?.into_iter().find(|(own, ..)| own.eq_ignore_ascii_case(key));
        Ok(found.map(|(.., value)| value).filter(|value| !value.is_null()))
    }

    pub fn is_star(self) -> bool {
        matches!(self.value, Value::StringLit(text) if text.value == "*")
    }

    fn expected<T>(self, expected: &str) -> Result<T> {
        let mistake = Diagnostic::new(&self.place(), format!("expected {expected} here"));
        Err(match self.value {
            Value::NullKeyword(_) => mistake.help("a key with no value is left out, never `null`"),
            Value::StringLit(text) if matches!(&*text.value, "true" | "false") || text.value.parse::<u64>().is_ok() => {
                mistake.help("leave out the quotes")
            }
            _ => mistake,
        }
        .into())
    }

    pub fn text(self) -> Result<&'a str> {
        match self.value {
            Value::StringLit(text) => Ok(&text.value),
            _ => self.expected("text in double quotes"),
        }
    }

    /// A whole number, also if it is written `1.0`.
    pub fn number(self) -> Result<u64> {
        let Value::NumberLit(number) = self.value else { return self.expected("a whole number") };
        match number.value.parse::<f64>() {
            Ok(number) if number >= 0.0 && number.fract() == 0.0 => Ok(number as u64),
            _ => self.expected("a whole number, 0 or more,"),
        }
    }

    pub fn decimal(self) -> Result<f64> {
        let Value::NumberLit(number) = self.value else { return self.expected("a number") };
        number.value.parse().or_else(|_| self.expected("a number"))
    }

    pub fn list(self) -> Result<Vec<Self>> {
        let Value::Array(array) = self.value else { return self.expected("a list, `[...]`,") };
        Ok(array.elements.iter().map(|value| Self { value, ..self }).collect())
    }

    /// The keys of an object, with their places and values.
    pub fn entries(self) -> Result<Vec<(&'a str, Place, Self)>> {
        let mut seen = FxHashSet::default();
        let entry = |property: &'a ObjectProp<'a>| {
            let key = property.name.as_str();
            let place = self.key_place(property);
            if !seen.insert(key) {
                refuse!(&place, "the key `{key}` is given twice");
            }
            Ok((key, place, Self { value: &property.value, ..self }))
        };
        self.properties()?.iter().map(entry).collect()
    }

    pub fn object(self, what: &'static str, keys: &[&str]) -> Result<Object<'a>> {
        let properties = self.properties()?;
        for (position, property) in properties.iter().enumerate() {
            let key = property.name.as_str();
            if !keys.contains(&key) {
                let unknown = Diagnostic::new(&self.key_place(property), format!("{what} has no key `{key}`"));
                return Err(unknown.suggest(key, keys.iter().copied().filter(|key| !key.starts_with('$'))).into());
            }
            if properties[..position].iter().any(|earlier| earlier.name.as_str() == key) {
                refuse!(&self.key_place(property), "the key `{key}` is given twice");
            }
        }
        Ok(Object { json: self, what, properties })
    }

    fn properties(self) -> Result<&'a [ObjectProp<'a>]> {
        match self.value {
            Value::Object(object) => Ok(&object.properties),
            _ => self.expected("an object, `{...}`,"),
        }
    }

    fn key_place(self, property: &ObjectProp<'_>) -> Place {
        self.file.part(property.name.start()..property.name.end())
    }
}

impl<'a> Object<'a> {
    pub fn get(&self, key: &str) -> Option<Json<'a>> {
        let property = self.properties.iter().find(|property| property.name.as_str() == key)?;
        Some(Json { value: &property.value, ..self.json })
    }

    pub fn require(&self, key: &str) -> Result<Json<'a>> {
        let Some(value) = self.get(key) else { refuse!(&self.json.place().part(0..1), "{} needs `{key}`", self.what) };
        Ok(value)
    }

    /// The Boolean at `key`, or `false` if the key is left out.
    pub fn flag(&self, key: &str) -> Result<bool> {
        match self.get(key) {
            None => Ok(false),
            Some(Json { value: Value::BooleanLit(flag), .. }) => Ok(flag.value),
            Some(other) => other.expected("`true` or `false`"),
        }
    }

    /// The list at `key`, or an empty one if the key is left out.
    pub fn list(&self, key: &str) -> Result<Vec<Json<'a>>> {
        self.get(key).map_or(Ok(Vec::new()), Json::list)
    }
}
