//! `prepare` and `validate`, soft named states, rows as named states, and handing on.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::run::*;

const SWITCH: &str = "a -1 b\nb -1 a";
const CELLS: &str = "cell,type,A,B\nc1,x,5.5,0\nc2,x,6.5,0\nc3,y,0,4.5\nc4,y,0,5.5\nc5,y,6.5,5.5\nc6,y,0,4.5\n";

fn gzipped(text: &str) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

fn prepare(folder: &Folder, data: &str, groups: &str, more: &[&str]) -> Ran {
    let network = &folder.write("net.sif", SWITCH);
    let words = ["prepare", data, "--network", network, "--groups", groups, "-o", &folder.path("study.json")];
    run(&[&words[..], more, &["--format", "json"]].concat())
}

#[track_caller]
fn shares(ran: &Ran) -> Value {
    assert_eq!(ran.status, 0, "{}", ran.err);
    serde_json::from_str::<Value>(&ran.out).unwrap()["groups"].take()
}

#[test]
fn each_layout_of_one_table_gives_the_same_study() {
    let folder = Folder::new();
    let groups = &folder.write("groups.csv", "cell,n,type\nc6,1,y\nc5,1,y\nc4,1,y\nc3,1,y\nc2,1,x\nc1,1,x\n");
    let genes_as_rows =
        "\"c1\" \"c2\" \"c3\" \"c4\" \"c5\" \"c6\"\n\"a\" 5.5 6.5 0 0 6.5 0\n\"b\" 0 0 4.5 5.5 5.5 4.5\n";
    let layouts = [
        (CELLS.as_bytes().to_vec(), "type".to_owned()),
        (gzipped(CELLS), "Type".into()),
        (format!("My cells;;;\r\n{}", CELLS.replace(',', ";").replace('.', ",")).into_bytes(), "type".into()),
        (genes_as_rows.into(), format!("{groups}:type")),
        (genes_as_rows.into(), folder.write("plain.txt", "x\nx\ny\ny\ny\ny\n")),
    ];
    for (content, groups) in layouts {
        let ran = prepare(&folder, &folder.write("cells", content), &groups, &["--path", "x,y", "--stable", "y"]);
        assert_eq!(shares(&ran), json!({"x": {"a": 1.0, "b": 0.0}, "y": {"a": 0.25, "b": 1.0}}));
        let study = json(&["convert", &folder.path("study.json")]);
        assert_eq!(study["states"]["y"], json!({"formula": "true", "soft": {"a=0": 0.5, "b=1": 1}}));
        let constraints = json!([{"name": "x to y", "reach": "@y", "from": "@x", "weight": 4}, {"name": "y is stable", "steady": "@y", "weight": 4}]);
        assert_eq!(study["constraints"], constraints);
    }
    assert_has(&fs::read_to_string(folder.path("study-genes.html")).unwrap(), &["many zeros", "a is on in 25% of y"]);
}

#[test]
fn raw_counts_in_a_10x_folder_are_scaled_by_the_depth_of_each_cell() {
    let folder = Folder::new();
    let names = ["A".to_owned(), "B".into()].into_iter().chain((0..300).map(|at| format!("G{at}")));
    folder
        .write("features.tsv.gz", gzipped(&names.map(|name| format!("id{name}\t{name}\tGene Expression\n")).join("")));
    folder.write("barcodes.tsv", "c1\nc2\nc3\nc4\n");
    // The second cell of each group was read a hundred times as deeply.
    let entries = "1 1 50\n3 1 950\n1 2 5000\n3 2 95000\n1 3 1\n3 3 999\n1 4 100\n3 4 99900\n";
    let matrix = format!("%%MatrixMarket matrix coordinate integer general\n%\n302 4 8\n{entries}");
    folder.write("matrix.mtx.gz", gzipped(&matrix));
    let groups = &folder.write("groups.tsv", "c1\tx\nc2\tx\nc3\ty\nc4\ty\n");
    let ran = prepare(&folder, &folder.path(""), groups, &[]);
    assert_eq!(shares(&ran), json!({"x": {"a": 1.0, "b": null}, "y": {"a": 0.0, "b": null}}));
    folder.write("matrix.mtx.gz", gzipped(matrix.trim_end_matches("3 4 99900\n")));
    assert_has(&prepare(&folder, &folder.path(""), groups, &[]).err, &["should have 8 entries, and has 7"]);
}

#[test]
fn each_fault_of_the_data_is_named() {
    let folder = Folder::new();
    let message = |content: String, groups, more: &[&str]| {
        let ran = prepare(&folder, &folder.write("cells.csv", content), groups, more);
        format!("{} {}", ran.status, ran.err)
    };
    assert_has(
        &message(CELLS.into(), "type", &["--path", "x,z"]),
        &["2 error", "no cell is in a group `z`", "`x`, `y`"],
    );
    assert_has(&message(CELLS.into(), "typ", &[]), &["2 error", "no such column", "did you mean `type`"]);
    assert_has(
        &message(CELLS.replace("c5,y", "c5,NA"), "type", &[]),
        &["0 warning", "1 of 6 cells have no group", "`c5`"],
    );
    assert_has(&message(CELLS.replace("c5,y", "c5,Y"), "type", &[]), &["0 warning", "taken as different groups"]);
    assert_has(&message(CELLS.replace("A,B", "A,a"), "type", &[]), &["2 error", "row 1", "`a` is given twice"]);
    assert_has(&message(CELLS.replace("x,6.5", "x,high"), "type", &[]), &["2 error", "cell C3 holds `high`"]);
    assert_has(&message(CELLS.replace("x,6.5", "x,\"6,500\""), "type", &[]), &["2 error", "decimals or thousands"]);
    assert_has(&message(CELLS.replace("A,B", "P,Q"), "type", &[]), &["2 error", "no gene of the network"]);
    assert_has(&message(CELLS.replace("x,6.5,0", "x,6.5"), "type", &[]), &["2 error", "row 3", "has 3 cells"]);
}

#[test]
fn a_pseudotime_is_binned_into_a_path_and_a_prior_is_cut_to_what_links_the_measured() {
    let folder = Folder::new();
    let rows = (0..100)
        .map(|at| format!("{},{},{},{}\n", f64::from(at) / 99.0, at / 60 * 3, at / 20 % 2 * 3, at / 60))
        .join("");
    let data = &folder.write("cells.csv", format!("pseudotime,a,b,leaf\n{rows}"));
    let prior = &folder.write("prior.sif", "a 1 u\nu 1 b\nb 1 v\nv 1 w\nw 1 a\na 1 leaf\nsource 1 a");
    let study = &folder.path("study.json");
    let kept = |cut| {
        let found = json(&["prepare", data, "--network", prior, "--groups", "pseudotime", "--cut", cut, "-o", study]);
        assert_eq!((&found["groups"]["bin3"]["a"], &found["groups"]["bin4"]["a"]), (&json!(0.0), &json!(1.0)));
        found["genes"].as_array().unwrap().iter().map(|gene| gene["name"].as_str().unwrap()).join(" ")
    };
    assert_eq!([kept("1"), kept("2")], ["a u b", "a u b v w"]);
    assert_eq!(json(&["convert", study])["constraints"][3]["name"], "bin4 to bin5");
}

#[test]
fn the_soft_formulas_of_a_state_cost_once_and_do_not_renumber_the_constraints() {
    let folder = Folder::new();
    let model = json!({
        "components": [{"name": "a", "rule": "false"}, {"name": "b"}],
        "influences": [{"from": "b", "to": "b", "sign": "+"}],
        "states": {"S": {"soft": {"a=1": 0.8, "b=1": 2}}},
        "constraints": [{"steady": "@S"}, {"reach": "@S", "from": "@S"}],
    });
    let model = &folder.write("m.json", model.to_string());
    let fit = json(&["fit", model]);
    assert_eq!((&fit["cost"], &fit["count"], &fit["overruled"][0]["sample"]), (&json!(0.8), &json!("2"), &json!("S")));
    assert_eq!(count(&[model]), "0");
    assert_eq!(json(&["fit", model, "--require", "false"])["broken"][0]["constraints"], json!([2]));
    let asked =
        json!({"states": {"T": {"soft": {"b=0": 1}}}, "constraints": [{"steady": "@T"}, {"reach": "a", "from": "@S"}]});
    let found = json(&["predict", model, "--best-fit", "--ask", &folder.write("ask.json", asked.to_string())]);
    assert_eq!(found["predictions"].as_array().unwrap().iter().map(|it| &it["count"]).collect_vec(), ["1", "0"]);
}

#[test]
fn a_named_row_is_the_state_that_its_constraint_has_also_in_a_fit_and_in_a_saved_file() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", "a, a\nb, a");
    let table = &folder.write("t.csv", "sample,a\nred cell,1\nwhite,0");
    let saved = &folder.path("s.synth");
    assert_eq!(count(&[model, "--steady-states", table, "--goal", "!b", "--from", "@red cell"]), "0");
    assert_eq!(count(&[model, "--steady-states", table, "--goal", "@white", "--save", saved]), "1");
    let ends_on = |words: &[&str]| {
        json(&[&["screen"], words, &["--start", "@red cell", "--measure", "b"]].concat())["rows"][0]["must"]["share"]
            .clone()
    };
    assert_eq!(ends_on(&[saved]), 1.0);
    let noisy = &folder.write("noisy.csv", "sample,a,b\nred cell,0.4,0.9");
    assert_eq!(ends_on(&[model, "--steady-states", noisy, "--best-fit"]), 1.0);
    assert_eq!(ends_on(&[model, "--steady-states", noisy, "--best-fit", "--estimate"]), 1.0);
    let error = json(&["fit", model, "--steady-states", noisy])["mean_squared_error"].as_f64().unwrap();
    assert!((error - (0.36 + 0.01) / 2.0).abs() < 1e-9);

    let own = json!({"states": {"white": "a"}, "constraints": [{"steady": "@white & b"}]});
    let found =
        json(&["predict", model, "--steady-states", table, "--ask", &folder.write("ask.json", own.to_string())]);
    assert_eq!(found["predictions"][0]["holds"], "all");
}

#[test]
fn a_series_is_shown_by_its_own_times() {
    let folder = Folder::new();
    let words = [
        &folder.write("m.bnet", "a, true\nb, a"),
        "--constraints",
        &folder.write("t.csv", "time,a,b\n0 h,0,0\n2 h,1,0\n5 h,1,1"),
    ];
    assert_has(&answer(&words), &["0 h to 5 h: [0 h] a+ [2 h] b+ [5 h]"]);
}

#[test]
fn an_export_for_maboss_starts_from_the_solution_s_own_state() {
    let folder = Folder::new();
    let model = &folder.write("m.bnet", "a, a\nnode, a");
    let table = &folder.write("t.csv", "sample,a\nred,1");
    answer(&[model, "--steady-states", table, "--export", "maboss", "--start", "@red", "-o", &folder.path("out")]);
    let read = |name| fs::read_to_string(folder.path(name)).unwrap();
    assert_has(&read("out/solution-1.bnd"), &["Node v_node {\n  logic = a;"]);
    assert_has(&read("out/solution-1.cfg"), &["[v_node].istate = 0 [0], 1 [1];"]);
    assert_has(&refusal(&["convert", model, "--format", "maboss"]), &["two files"]);
}

#[test]
fn the_data_support_the_graph_that_made_them_and_not_another() {
    let folder = Folder::new();
    // Each target copies its own input.
    let row = |bits: u32| (0..10).map(|gene| bits >> (gene % 5) & 1).join(",");
    let table = &folder.write("t.csv", format!("i0,i1,i2,i3,i4,t0,t1,t2,t3,t4\n{}", (0..32).map(row).join("\n")));
    let validate = |shift: u32| {
        let graph = &folder.write("m.sif", (0..5).map(|at| format!("i{} 1 t{at}", (at + shift) % 5)).join("\n"));
        json(&["validate", graph, "--steady-states", table])
    };
    let [right, wrong] = [0, 1].map(validate);
    assert_eq!((&right["supported"], &wrong["supported"]), (&json!(true), &json!(false)));
    // A fifth of the levels are hidden together with their copy, and so cannot be predicted.
    assert!(right["held_out"]["brier"].as_f64() < Some(0.2) && right["held_out"]["baseline"].as_f64() > Some(0.4));
    assert_has(&refusal(&["validate", LAMBDA]), &["needs measured levels"]);
}
