//! Each reader against what its format's own tool does with the same file.

use itertools::Itertools;

use super::measurements::workbook;
use super::*;
use crate::format::{InputFormat, ModelFormat, ModelOptions};
use crate::question::Question;

fn edges(model: &Model) -> String {
    model.edges().unwrap().iter().map(|it| format!("{}{}{}", it.from, it.sign.unwrap_or('?'), it.to)).join(" ")
}

#[track_caller]
fn assert_refused(name: &str, text: &str, expected: &str) {
    let error = Model::from_bytes(name, text.as_bytes()).map(|model| edges(&model)).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn edges_keep_their_direction_and_their_sign_in_every_layout() {
    for (name, text, warning) in [
        ("m.csv", "source,target,sign\np,q,1\nq,r,-1", ""),
        (
            "m.txt",
            "Exported in May\n\nTarget;Effect;Regulator\nq;activation;p\nr;Inhibits;q",
            "above the header: row 1",
        ),
        ("m.csv", ",tf,target,weight\n0,p,q,1.0\n1,q,r,-1.0", ""),
        ("m.tsv", OMNIPATH, "these columns are left out: `source`, `target`, `type`"),
        ("m.sif", "source\ttarget\tsign\np\tq\t1\nq\tr\t-1", ""),
        ("m.sif", "from sign to\np 1 q\nq -1 r", ""),
        ("m.sif", "First Link Second\np -> q\nq -| r", "taken as a header"),
        ("m.sif", "# source target\np 1 q # from the review\nq -1 r", ""),
        ("m.sif", "p\t1\tq\t0.8\nq\t-1\tr\t1e-3", "scores, and left out: `0.8`, `1e-3`"),
        ("m.sif", "0\t1\t2\np\t1\tq\tPMID:12\nq -1 r // from the review", "left out: `PMID:12`"),
        ("m.sif", "p,1,q\nq,-1,r", ""),
        (
            "m.csv",
            "Table 1: TF -> target\nTF,Target,Effect,Source\np,q,up-regulates activity,PubMed\nfrom,to\nq,r,-,PubMed",
            "left out: `Source`",
        ),
    ] {
        let model = read(name, text);
        assert_eq!((edges(&model), model.components.len()), ("p+q q-r".into(), 3), "{text}");
        assert!(warnings(&model).contains(warning) && warnings(&model).is_empty() == warning.is_empty(), "{text}");
    }
    assert_eq!(edges(&read("m.csv", "source,target\na,b\nb,c")), "a?b b?c");
    assert_eq!(
        edges(&read("m.tsv", "#node1\tnode2\teffect\na\tb\tpromotes degradation\nb\tc\tactivation/inhibition")),
        "a?b b?c"
    );
    assert_eq!(edges(&read("m.sif", "a\tpp\tb\nc\t1\td")), "a?b c+d");
    assert_eq!(edges(&read("m.bnet", "Gene, Rule\na, !a")), "a-a");
    assert_eq!(edges(&read("m.sif", "a -? b\nb -? c\nc -> a")), "c+a a?b b?c");
    assert_eq!(read("m.sif", "cell death\t1\tb\ngrowth factor alpha").components[2].name, "growth factor alpha");
    let sheets = [("notes", "", "By hand", ""), ("edges", "", "from,to,sign\np,q,+", "")];
    assert_eq!(edges(&Model::from_bytes("m.xlsx", &workbook(&sheets, "")).unwrap()), "p+q");
}

#[test]
fn a_stray_mark_tells_no_format() {
    for (name, text, expected) in [
        ("m.csv", "a,b\nb,c", "no header that says which way"),
        ("m.csv", "a,b,1\nb,c,1", "no header that says which way"),
        ("m.txt", "a, b\nb, a", "`input_format`"),
        ("m.txt", "a;b\nb;c", "`input_format`"),
        ("m.txt", "Notes: see below\nAuthor: none", "`input_format`"),
        ("m.csv", "time,a\n0,1\n1,0", "give it as `constraints`"),
        ("m.txt", "time\ta\tb\n0\t1\t0\n1\t1\t1", "give it as `constraints`"),
        ("m.csv", "source,target\na,b\ntarget,source\nc,d", "second header"),
        ("m.sif", "a b 1\nb c -1", "the sign stands third"),
        ("m.bnd", "node a {\n  logic = b;\n}", "MaBoSS"),
        ("m.rein", "// A model\ndirective updates sync;\nA B positive optional;", "RE:IN"),
        ("m.pmf", "<NETWORK><SPECIE name=\"a\"/></NETWORK>", "Parsybone"),
        ("m.smb", "VAR\nx = 0 1 ;\nREG\nr [x>=1]=> x ;", "SMBioNet"),
        ("m.bnet", "a, a\na, !a", "probabilistic"),
        ("m.bnet", "a, b & 0.5", "`0.5` is neither 0 nor 1"),
    ] {
        assert_refused(name, text, expected);
    }
    let as_bnet = ModelOptions { format: Some(InputFormat::Bnet), ..ModelOptions::default() };
    assert_eq!(edges(&Model::from_bytes_with("m.txt", b"a, b\nb, b", &as_bnet).unwrap()), "b+a b+b");
}

#[test]
fn likely_slips_in_names_get_a_warning() {
    for (name, text, expected) in [
        ("m.sif", "EGF 1 RAF\nRaf 1 MEK", "differ only in case, and are different components: `RAF` and `Raf`"),
        ("m.sif", "RAS 1 MEK\nRAS+AKT -1 RAF", "an AND gate is a node such as `and1`: `RAS+AKT`"),
        (
            "m.csv",
            "from,to\n2-Sep,NA\nCurated in May by hand",
            "or a missing name: `2-Sep`, `NA`, `Curated in May by hand`",
        ),
        ("m.bnet", "MEK, RAF1\nRAF, 1.0", "never defined, and so taken as inputs that start at 0: `RAF1`"),
        ("m.aeon", "a -> b\nc -> c\n$b: a & c", "used with no regulation, which AEON would refuse: `c` for `b`"),
        ("m.aeon", "a -> b\n$b: a & d", "taken as unknown constants: `d`"),
    ] {
        assert!(warnings(&read(name, text)).contains(expected), "{text}");
    }
    assert!(warnings(&read("m.aeon", "p -> q\n$q: !p").forget(["q"]).unwrap()).ends_with("the declaration stays"));
}

#[test]
fn booleannet_has_words_for_operators_and_start_values() {
    let model = read("m.txt", BOOLEANNET);
    assert_eq!((targets(&model, "notch", 2), inputs(&model)), ("1011".into(), vec!["a", "Ca2+c"]));
    assert_eq!(model.components.iter().map(|it| it.initial).collect_vec(), [Some(1), None, Some(1)]);
    assert_refused("m.txt", "a* = a\na* = not a", "already has a rule");
    assert_refused("m.txt", "a* = a and Random", "left to chance");
}

#[test]
fn bma_scales_rounds_and_clamps() {
    let model = read("m.json", BMA);
    // Each pair of digits is one level of `m`, with `x` off and on.
    assert_eq!(targets(&model, "mean", 2), "0010203040");
    assert_eq!(targets(&model, "capped", 2), "1112122222");
    assert_eq!((targets(&model, "x", 1), model.components[3].initial), ("00111".into(), Some(1)));
    assert_refused("m.json", &BMA.replace("var(m)", "0.5"), "BMA has no decimals");
    assert_refused("m.json", &BMA.replace("var(m)", "1/var(m)"), "division by 0, where m=0");
}

#[test]
fn ginml_settles_clashes_repeats_and_defaults_as_ginsim_does() {
    let file = |prologue: &str, inside: &str, edge: &str| {
        let nodes = format!(r#"<node id="a" input="true"/><node id="b" maxvalue="2">{inside}</node>"#);
        read("m.ginml", &format!(r#"{prologue}<gxl><graph>{nodes}<edge id="e" from="a" to="b" {edge}/></graph></gxl>"#))
    };
    let value = |level: u8, text: &str| format!(r#"<value val="{level}"><exp str="{text}"/></value>"#);
    let clash = value(1, "a | !a") + &value(2, "a");
    for (inside, edge, expected, warning) in [
        (&*clash, "", "10", "the target is then 0"),
        (&(value(2, "a") + &value(0, "a")), "", "00", "the target is then 0"),
        (&(clash.clone() + r#"<parameter idActiveInteractions="e" val="2"/>"#), "", "12", ""),
        (r#"<parameter val="1"/><parameter val="2"/>"#, "", "10", "an earlier parameter"),
        (r#"<parameter/><parameter idActiveInteractions="e" val="1"/>"#, "", "01", ""),
        (r#"<parameter idActiveInteractions="e" val="1"/>"#, r#"minvalue="2""#, "01", "is taken as 1"),
    ] {
        let model = file("", inside, edge);
        assert_eq!(targets(&model, "b", 1), expected, "{inside}");
        assert!(warnings(&model).contains(warning) && warnings(&model).is_empty() == warning.is_empty(), "{inside}");
    }
    assert_eq!(
        ["", r#"<!DOCTYPE gxl SYSTEM "GINML_2_2.dtd">"#].map(|prologue| edges(&file(prologue, "", ""))),
        ["a?b", "a+b"]
    );
}

#[test]
fn a_named_initial_state_leaves_the_other_components_free() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let states = r#"<initialStates><initialState name="rest" value="both;2 band;0;1 gone;1"/>
        <initialState name="some" value="both;0;1"/><input name="high" value="m-1;3"/></initialStates>"#;
    for (name, text) in [("GINsim-data/regulatoryGraph.ginml", GINML), ("GINsim-data/initialState", states)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut zip, text.as_bytes()).unwrap();
    }
    let bytes = zip.finish().unwrap().into_inner();
    let start = |names: &[&str]| {
        let options =
            ModelOptions { initial_states: names.iter().map(|&name| name.into()).collect(), ..ModelOptions::default() };
        let model = Model::from_bytes_with("m.zginml", &bytes, &options).map_err(|error| error.to_string())?;
        Ok::<_, String>(
            model.components.iter().map(|it| it.initial.map_or("*".into(), |level| level.to_string())).join(""),
        )
    };
    assert_eq!([&[][..], &["rest"], &["rest", "high"]].map(|names| start(names).unwrap()), ["0000", "*2**", "32**"]);
    assert!(start(&["reset"]).unwrap_err().contains("did you mean `rest`?"));
    assert!(start(&["some"]).unwrap_err().contains("`both` starts at some of its levels"));
}

#[test]
fn mathml_is_calculated() {
    let core = r#"<model><listOfParameters><parameter id="limit" value="2"/></listOfParameters><listOfFunctionDefinitions>
        <functionDefinition id="twice"><math><lambda><bvar><ci>x</ci></bvar><apply><plus/><ci>x</ci><ci>x</ci></apply></lambda></math>
        </functionDefinition></listOfFunctionDefinitions>"#;
    let with =
        |math: &str| SBML.replace("<model>", core).replace("<apply><leq/><ci> theta </ci><ci>m</ci></apply>", math);
    let at_least = |right: &str| format!("<apply><geq/><ci>m</ci>{right}</apply>");
    for math in [
        at_least(r#"<cn type="rational">4<sep/>2</cn>"#),
        at_least(r#"<cn type="e-notation">20<sep/>-1</cn>"#),
        at_least("<cn>1.5</cn>"),
        at_least("<ci>limit</ci>"),
        at_least("<apply><ci>twice</ci><cn>1</cn></apply>"),
        at_least("<apply><minus/><cn>3</cn><ci>m</ci></apply>"),
        format!("<semantics>{}<annotation>m is high</annotation></semantics>", at_least("<cn>2</cn>")),
        format!(
            "<piecewise><piece><true/>{}</piece><otherwise><false/></otherwise></piecewise>",
            at_least("<cn>2</cn>")
        ),
    ] {
        assert_eq!(targets(&read("m.sbml", &with(&math)), "above", 1), "0011", "{math}");
    }
    assert_eq!(targets(&read("m.sbml", &with("<apply><eq/><ci>m</ci><true/></apply>")), "above", 1), "0100");
    assert_refused(
        "m.sbml",
        &with(&at_least("<apply><sin/><cn>1</cn></apply>")),
        "`sin` with 1 operands cannot be read",
    );
    assert!(warnings(&read("m.sbml", &with("<apply></apply>"))).contains("empty formula"));
    let guessed = read("m.sbml", &SBML.replace(r#"q:maxLevel="3""#, ""));
    assert!(guessed.components[0].max == 3 && warnings(&guessed).contains("3 for `m`"));
}

#[test]
fn a_label_stands_for_its_component_and_is_written_back() {
    let labelled = SBML
        .replace(r#"q:id="above""#, r#"q:id="above" q:name="ERK""#)
        .replace(r#"q:id="loose""#, r#"q:id="loose" q:name="m""#);
    for format in [ModelFormat::Json, ModelFormat::Sbml] {
        let model = read("m", &read("m.sbml", &labelled).write(format).unwrap().text);
        let question = Question::new(model).goal("ERK & m=2", None).unwrap();
        let goal = question.goal.as_ref().unwrap();
        assert_eq!(
            [&*question.model.network, &question.model.for_people()].map(|it| goal.describe(it)),
            ["reach above & m=2", "reach ERK & m=2"]
        );
    }
    let twice = Question::new(read("m.sbml", &labelled.replace(r#"q:name="m""#, r#"q:name="ERK""#))).goal("ERK", None);
    assert!(twice.unwrap_err().to_string().contains("label of several components: `above`, `loose`"));
}

#[test]
fn what_another_tool_would_misread_is_said() {
    let written = read("m.aeon", "a -> b\nc ->? b\n$a: 1\n$c: 1\n$b: a | a & c").write(ModelFormat::Sbml).unwrap();
    assert!(
        written
            .warnings
            .iter()
            .join("")
            .contains("AEON will refuse this file, since a rule names a regulator that has no effect: `c`")
    );
    let model = read("m.json", r#"{"components": [{"name": "b", "rule": "True() & b"}]}"#);
    assert!(model.write(ModelFormat::Aeon).unwrap_err().to_string().contains("`True` would be read as a constant"));
}
