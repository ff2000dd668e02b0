//! Files that a reader could take for something else, and must not.

use itertools::Itertools;
use serde_json::json;

use super::{read, targets, warnings};
use crate::format::ModelFormat;
use crate::question::Model;

fn refusal(name: &str, text: &str) -> String {
    Model::from_bytes(name, text.as_bytes()).unwrap_err().to_string()
}

/// Each influence as `a+b`, `a-b`, `a±b` or `a?b`.
fn edges(model: &Model) -> String {
    let sign = |influence: &crate::model::Influence| match influence.sign {
        Some(crate::model::Sign::Positive) => '+',
        Some(crate::model::Sign::Negative) => '-',
        None if model.is_dual(influence) => '±',
        None => '?',
    };
    model
        .influences
        .iter()
        .map(|each| format!("{}{}{}", model[each.from].name, sign(each), model[each.to].name))
        .join(" ")
}

#[test]
fn a_line_that_resembles_a_header_is_not_dropped_unsaid() {
    for name in ["m.bnet", "m.txt"] {
        let model = read(name, "targets, factors\nCue, Cue\nTF, Gene\nGene, Cue");
        assert_eq!(model.component_names().join(" "), "Cue TF Gene");
    }
    assert_eq!(edges(&read("m.csv", "source,target\nEGFR,SRC\nSRC,DST")), "EGFR?SRC SRC?DST");
    assert!(warnings(&read("m.csv", "x,y\nsource,target\na,b")).contains("above the header: row 1"));
    assert!(warnings(&read("m.sif", "SRC pp DST\na pp b")).contains("taken as a header"));
    assert!(refusal("m.csv", "SRC,DST\nDST,PTK2").contains("could be a header or an edge"));
    assert!(
        refusal("m.tsv", "source\ttarget\tnote\na\tb\t\"binds\nb\tc\tx")
            .contains("m.tsv:2:5: this quote is not closed")
    );
}

#[test]
fn a_sign_comes_from_a_word_with_one_meaning_and_one_direction() {
    for (relation, expected) in [
        ("Activation", "a+b"),
        ("up-regulates activity", "a+b"),
        ("down-regulates quantity by destabilization", "a-b"),
        ("negative_regulation", "a-b"),
        ("Activation;Repression", "a?b"),
        ("Repression;Inhibition", "a-b"),
        ("inhibits-degradation", "a?b"),
        ("ActivatesDegradation", "a?b"),
        ("inhibits activation", "a?b"),
        ("inherits", "a?b"),
    ] {
        assert_eq!(edges(&read("m.csv", &format!("source,target,sign\na,b,{relation}"))), expected, "{relation}");
    }
    for relation in ["activated_by", "is-inhibited-by", "regulatedBy", "<-"] {
        assert!(refusal("m.sif", &format!("a {relation} b")).contains("points from the target"), "{relation}");
    }
    assert!(warnings(&read("m.csv", "source,target\na,2024-09-02")).contains("a date"));
}

#[test]
fn an_unknown_format_is_refused_and_named_where_it_can_be() {
    assert!(refusal("m.an", "\"p\" [0, 1]\n\"p\" 0 -> 1 when \"q\"=0").contains("Pint"));
    assert!(refusal("m.cnet", ".v 1\n.n 1 1 1\n0 1\n1 0").contains("cnet"));
    assert!(refusal("m.txt", "p 0 -> 1 if q\np 1 -> 0 if r").contains("not a model in a format that synth can tell"));
}

#[test]
fn names_with_marks_and_operators_in_words_are_read() {
    assert_eq!(targets(&read("m.bnet", "MEK1/2, Ca2+\nCa2+, Ca2+\nx, MEK1/2 & !Ca2+"), "x", 2), "0010");
    assert_eq!(targets(&read("m.bnet", "a, a\nb, b\nx, a AND NOT b"), "x", 2), "0010");
    assert_eq!(targets(&read("m.txt", "a = ( a )\nb = b\nx = ( a ) OR NOT ( b )"), "x", 2), "1011");
    let keywords =
        read("m.json", r#"{"components": [{"name": "None", "input": true}, {"name": "x", "rule": "'None'"}]}"#);
    assert!(keywords.write(ModelFormat::Bnet).unwrap().text.contains("x, v_None"));
}

#[test]
fn sbml_keeps_a_dual_sign_and_bma_is_synchronous() {
    let dual = json!({"components": [{"name": "s", "max": 2}, {"name": "x"}], "influences": [{"from": "s", "to": "x", "sign": "dual"}]});
    let written = read("m.json", &dual.to_string()).write(ModelFormat::Sbml).unwrap().text;
    assert_eq!(edges(&read("m.sbml", &written)), "s±x");
    let bare =
        read("m.json", r#"{"Variables": [{"Id": 1, "Name": "p", "RangeFrom": 0, "RangeTo": 1, "Formula": "1"}]}"#);
    assert!(bare.update.is_deterministic());
}

#[test]
fn a_sketch_brings_its_properties_and_warns_of_each_other_one() {
    let regulation =
        |from, to, sign, essential| json!({"regulator": from, "target": to, "sign": sign, "essential": essential});
    let observations = json!([{"id": "o1", "values": "1*"}, {"id": "o2", "values": "01"}]);
    let file = json!({
        "model": {
            "variables": [{"id": "p", "update_fn": ""}, {"id": "q", "update_fn": "p & f(q)"}],
            "regulations": [regulation("p", "q", "Activation", "True"), regulation("q", "p", "Unknown", "False")],
        },
        "datasets": [{"id": "d", "variables": ["q", "p"], "observations": observations}],
        "perturbations": [{"id": "ko", "perturbed_vars": [["p", false]]}],
        "dyn_properties": [
            {"id": "a", "variant": "ExistsFixedPoint", "dataset": "d", "observation": null},
            {"id": "b", "variant": "HasAttractor", "dataset": "d", "observation": "o1", "applied_perturbation": "ko"},
            {"id": "c", "variant": "ExistsTrajectory", "dataset": "d"},
            {"id": "e", "variant": "ExistsTrapSpace", "dataset": "d", "observation": "o1", "minimal": false},
            {"id": "least", "variant": "ExistsTrapSpace", "dataset": "d", "minimal": true},
            {"id": "hybrid", "variant": "GenericDynProp", "formula": "true"},
        ],
        "stat_properties": [
            {"id": "same", "variant": "RegulationEssential", "input": "p", "target": "q", "value": "True"},
            {"id": "logic", "variant": "GenericStatProp", "formula": "true"},
        ],
    });
    let model = read("sketch.json", &file.to_string());
    assert_eq!(edges(&model), "p+q q?q");
    assert_eq!(
        model.constraints.iter().map(|each| each.describe(&model)).collect_vec(),
        [
            "steady q=1",
            "steady p=1 & q=0",
            "attractor q=1, with p=0 fixed",
            "reach q=1, then p=1 & q=0, from any state",
            "trap q=1"
        ]
    );
    let left_out = model.warnings().iter().map(|warning| warning.to_string().split('`').nth(1).unwrap().to_owned());
    assert_eq!(left_out.collect_vec(), ["logic", "least", "hybrid"]);
}
