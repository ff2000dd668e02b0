//! Damaged files are read or refused, and never panic. `SYNTH_FUZZ_ROUNDS` makes the run longer.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::base::Place;
use crate::format::{ModelFormat, ModelOptions, TableOptions};
use crate::question::Question;

const JSON: &str = r#"{"components": [{"name": "a", "max": 2}, {"name": "b", "rule": {"1": "a>=2 | f(b, !a)"}}],
"influences": [{"from": "a", "to": "a", "sign": "+", "thresholds": [2]}], "initial": {"a": "*"}, "constraints": [
{"require": "K[a | a=1] != 2"}, {"ctl": "A[EF a U !steady]", "fix": {"b": 1}}, {"never": ["a", "'b'"], "bound": 3}]}"#;
const SPLICES: [&str; 24] = [
    "(",
    ")",
    "!",
    "\"",
    "'",
    "\n",
    ",",
    ";",
    ":",
    "<",
    ">",
    "é",
    "\u{1f9ec}",
    "0",
    "-1",
    "255",
    "99999999999999999999",
    "\\",
    "|",
    "=",
    " ",
    "\t",
    "$",
    "/",
];

const TABLES: [&str; 4] = [
    CSV,
    "id;gene;0h;2h;1.440 h\n1;a;0;1;2\n2;2-Sep;1;NA;0\n# note\n3;b;0;0;1\n",
    "replicate,time,gene,value\n1,0,a,0\n,1h30min,b,1\n2,D2,a,2\n",
    "TR:x:CellLine,TR:a,TR:bi,DA:a,DA:b,DV:a,DV:b\n1,1,0,0,0,0,0\n1,1,0,0:30,9,1,1\n",
];

fn read_model(name: &str, bytes: &[u8]) -> crate::Result<Model> {
    crate::format::models::read_model(name, bytes, &ModelOptions::default())
}

fn damaged(text: &str, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.random_range(1..4) {
        let [at, from] = [(); 2].map(|()| rng.random_range(0..=bytes.len()));
        let stretch = |at: usize, rng: &mut ChaCha8Rng| at..(at + rng.random_range(0..12)).min(bytes.len());
        let gone = stretch(at, rng);
        let copied = bytes[stretch(from, rng)].to_vec();
        match rng.random_range(0..4) {
            0 => bytes.splice(gone, Vec::new()),
            1 => bytes.splice(at..at, copied),
            kind => {
                bytes.splice(at..gone.end.min(at + kind - 2), SPLICES.choose(rng).unwrap().bytes().collect::<Vec<_>>())
            }
        };
    }
    bytes
}

#[test]
fn no_damaged_file_panics_and_what_is_read_can_be_written_and_read_again() {
    let rounds = std::env::var("SYNTH_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let mut accepted = 0;
    let mut written_formats = Vec::new();
    let mut tables_read = 0;
    let plain = read("m.json", JSON);
    let samples = [
        ("m.json", JSON),
        ("m.sbml", SBML),
        ("m.ginml", GINML),
        ("m.aeon", AEON),
        ("m.bnet", BNET),
        ("m.sif", SIF),
        ("m.prn", PRN),
        ("m.tsv", OMNIPATH),
        ("m.txt", BOOLEANNET),
        ("m.json", BMA),
    ];
    for (name, text) in (0..rounds).flat_map(|_| samples) {
        let bytes = damaged(text, &mut rng);
        match read_model(name, &bytes) {
            Err(error) => assert!(error.to_string().starts_with(name)),
            Ok(model) => {
                accepted += 1;
                for format in [ModelFormat::Json, ModelFormat::Sbml, ModelFormat::Aeon, ModelFormat::Bnet] {
                    let Ok(written) = model.write(format) else { continue };
                    written_formats.push(format.extension());
                    let again = read_model(&format!("m.{}", format.extension()), written.text.as_bytes());
                    assert!(again.is_ok(), "{:?} from {}", again.err(), String::from_utf8_lossy(&bytes));
                }
            }
        }
        let options = TableOptions { steady_states: rng.random(), ..TableOptions::default() };
        let bytes = damaged(TABLES.choose(&mut rng).unwrap(), &mut rng);
        let table = Question::new(plain.clone()).measurements_from_bytes("d.csv", &bytes, &options);
        tables_read += usize::from(table.is_ok());
        assert!(table.is_ok() || table.is_err_and(|error| error.to_string().starts_with("d.csv")));
        let clauses = Place::new("c.cnf", String::from_utf8_lossy(&damaged("p cnf 4 2\n1 -2 0\n3 0\n", &mut rng)));
        assert!(
            crate::format::dimacs::read_clauses(&plain, &clauses)
                .err()
                .is_none_or(|error| error.to_string().starts_with("c.cnf"))
        );
    }
    assert!(accepted > rounds && tables_read > rounds / 20, "{accepted} models, {tables_read} tables");
    for extension in ["json", "sbml", "aeon", "bnet"] {
        let written = written_formats.iter().filter(|&&each| each == extension).count();
        assert!(written > rounds / 20, "{written} as {extension}");
    }
    assert_eq!(written_formats.iter().filter(|&&each| each == "json").count(), accepted, "JSON holds every model");
}
