use std::io::{Cursor, Write};

use super::*;
use crate::format::TableOptions;
use crate::question::Question;

const GENES: &str = r#"{"components": [{"name": "a", "max": 2}, {"name": "b"}, {"name": "cro"}, {"name": "SEPT2"},
{"name": "NF-kB"}, {"name": "S_9", "label": "ERK"}]}"#;
const SERIES: &str = "reach a=1 & b=0, then a=2 & b=1, from a=0, b=0";

fn asked(table: &[u8], steady_states: bool) -> Result<Question, String> {
    let options = TableOptions { steady_states, ..TableOptions::default() };
    Question::new(read("m.json", GENES))
        .measurements_from_bytes("d.csv", table, &options)
        .map_err(|error| error.to_string())
}

fn described(question: &Question) -> Vec<String> {
    question.constraints.values().map(|each| each.describe(&question.model)).collect()
}

/// The constraints of a table, and its warnings.
#[track_caller]
fn meaning(table: impl AsRef<[u8]>) -> (String, String) {
    let question = asked(table.as_ref(), false).unwrap_or_else(|error| panic!("{error}"));
    (described(&question).join("; "), question.warnings().iter().join("\n"))
}

fn named(table: &str, steady_states: bool) -> Vec<String> {
    let question = asked(table.as_bytes(), steady_states).unwrap();
    let names = question.constraints.values().map(|each| each.name.clone().unwrap());
    names.zip(described(&question)).map(|(name, text)| format!("{name}: {text}")).collect()
}

/// Each sheet has a name, further attributes, rows of cells with commas between, and what follows the rows.
pub(super) fn workbook(sheets: &[(&str, &str, &str, &str)], after_sheets: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, text: String| {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    };
    let numbered = || sheets.iter().enumerate();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let listed = numbered()
        .map(|(at, (name, more, ..))| format!(r#"<sheet name="{name}" sheetId="{at}" r:id="r{at}" {more}/>"#));
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{kind}"><sheets>{}</sheets>{after_sheets}</workbook>"#, listed.format("")),
    );
    let link =
        |id: String, what: &str, to: String| format!(r#"<Relationship Id="{id}" Type="{kind}/{what}" Target="{to}"/>"#);
    let links = numbered().map(|(at, _)| link(format!("r{at}"), "worksheet", format!("worksheets/s{at}.xml")));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{}</Relationships>", links.format("")));
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", link("w".into(), "officeDocument", "xl/workbook.xml".into())),
    );
    for (at, (_, _, rows, after)) in numbered() {
        let cell = |row: usize, (letter, text): (char, &str)| match text {
            "" => String::new(),
            _ if text.starts_with('<') => format!(r#"<c r="{letter}{row}">{text}</c>"#),
            _ => format!(r#"<c r="{letter}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        let row = |(row, line): (usize, &str)| {
            format!(r#"<row r="{row}">{}</row>"#, ('A'..).zip(line.split(',')).map(|it| cell(row, it)).join(""))
        };
        let rows = (1..).zip(rows.lines()).map(row).join("");
        add(
            &format!("xl/worksheets/s{at}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>"),
        );
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn rows_become_series_steady_states_and_prohibitions() {
    assert_eq!(named(CSV, false), ["up: reach a=1, from a=0, with b=1 fixed", "rest: steady a=1 & b=1"]);
    assert_eq!(named("time,a\n10,2\n9,1", false), ["series from row 2: reach a=1, then a=2"]);
    assert_eq!(named("kind,a\nnever,2\n\nnever,1", false), ["row 2: never a=2", "row 4: never a=1"]);
    assert_eq!(
        named("perturbation,a\nWT,2\nb=0,1\n,0", false),
        ["series from row 2: reach a=2, then a=0", "row 3: reach a=1, with b=0 fixed"]
    );
    let line = asked(CSV.as_bytes(), false).unwrap().tables_read().join("");
    assert_eq!(line, "d.csv is read as 1 steady state, 1 series, with 2 measured components (a column for each)");
}

#[test]
fn a_table_reads_the_same_as_people_save_it() {
    for variant in [
        CSV.replace(',', ";").replace(";1;1", ";1,0;1.0"),
        CSV.replace("\n,2", "\nＵＰ.,2"),
        CSV.replace(",2,,b=1", ",2,,"),
        CSV.replace(',', "\t").replace('\n', "\r\n\r\n"),
        format!("\u{feff}sep=,\nMy data, May\n,,,,,\n{CSV},,,,,\n"),
        CSV.replace("time,kind,perturbation,a,b", " Time (h) ,KIND,\"Perturbation\",A,B")
            .replace("steady state", "Steady-State"),
    ] {
        assert_eq!(named(&variant, false), named(CSV, false), "{variant}");
    }
}

#[test]
fn each_layout_gives_the_same_series() {
    for (table, warning) in [
        ("time,a,b\n0,0,0\n30 min,1,0\n2 h,2,1", ""),
        ("Time (h),a,b\n2,2,1\n0,0,0\n90min,1,0", ""),
        ("time,a,b\nD0,0,0\nD2,1,0\nday 10,2,1", ""),
        ("time,a,b\n0 days 00:00:00,0,0\n0 days 09:30:00,1,0\n1 days 01:00:00,2,1", ""),
        ("time,a,b\n0,0,0\n\"1,440\",1,0\n\"2,880\",2,1", ""),
        ("time,a,b\n0,0,0\n720,1,0\n1 440,2,1", ""),
        ("time;a;b\n0;0;0\n0,5;1;0\n1,25;2;1", ""),
        ("time,0,10,20\na,0,1,2\nb,0,0,1", ""),
        ("My data\n\n,x,y,z\ntime,0,10,20\na,0,1,2\nb,0,0,1", ""),
        ("My data\ntime,a,b\n0,0,0\n5,1,0\n9,2,1", "as they stand above the header: row 1"),
        ("gene,0,1,2\na,0,1,2\nb,0,0,1", "`0`, `1` and so on are taken as times"),
        (",a,b\n0,0,0\n20,2,1\n10,1,0", "`0`, `20` and so on are taken as times"),
        ("tr:x:cellline,da:all,dv:a,dv:b\n1,0,0,0\n1,5,1,0\n1,9,2,1", ""),
        ("# time a b\n0,0,0\n5,1,0\n9,2,1", ""),
        ("time,,0\n0,a,0\n0,b,0\n5,a,1\n5,b,0\n9,a,2\n9,b,1", ""),
        (",,0\n0,a,0\n0,b,0\n5,a,1\n5,b,0\n9,a,2\n9,b,1", "taken as times"),
        ("time,a,b\n0,0,0\n5,1,0\n9,2,1\nMean,1,0", "as they sum up the others: `Mean`"),
        ("gene,0h,2h,10h\na,0,1,2\nb,0,0,1", "`0h`, `2h` and so on are taken as times"),
        ("id,symbol,description,D0,D1,D2\nE1,a,kinase,0,1,2\nE2,b,ligand,0,0,1", "taken as times"),
        ("gene,0h,2h,9h\na,0,1,2\nT,2,1,0\nHrs,2,1,0\nb,0,0,1\n#cro,1,1,1\n,1,1,1", "match no component: `T`, `Hrs`"),
        ("symbol,entrez,D0,D1,D2\na,2623,0,1,2\na,2623,0,1,2\nb,77,0,0,1", "comments: column B"),
        ("time,Genes,\n,a,b\n0,0,0\n5,1,0\n9,2,1", ""),
        ("Time after induction (h),a,b\n0,0,F\n5,1,F\n9,2,T", ""),
        ("\"time\" \"a\" \"b\"\n\"3\" 0 0 0\n\"1\" 5 1 0\n\"2\" 9 2 1", "has no title, and is left out"),
        ("gene,variable,value\na,0h,0\nb,0h,0\na,2h,1\nb,2h,0\na,9h,2\nb,9h,1", "taken as times"),
        ("time,gene,value\n0,a,0\n0,b,0\n5,a,1\n5,b,0\n9,a,2\n9,b,1", ""),
        (
            ",variable,time,value,p\n0,a,0,0,0.1\n1,a,5,1,0.2\n2,a,9,2,0.1\n3,b,0,0,1\n4,b,5,0,1\n5,b,9,1,1",
            "left out: `p`",
        ),
        ("time,gene,level\n0,a,0\n,b,0\n5,a,1\n,b,0\n9,a,2\n,b,1\n,ACTB,1", "match no component: `ACTB`"),
        ("sample,time,a,b\nS1,0,0,0\nS2,5,1,0\nS3,9,2,1", ""),
        ("\"time\"\t\"a\"\t\"b\"\n\"1\"\t0\t0\t0\n\"2\"\t5\t1\t0\n\"3\"\t9\t2\t1", ""),
        ("\"time\" \"a\" \"b\"\n\"r1\" 0 0 FALSE\n\"r2\" 5 1 FALSE\n\"r3\" 9 2 TRUE", ""),
        (",time,a,b\n0,0,0.0,0.0\n1,5,1.0,0.0\n2,9,2.0,1.0", ""),
        ("# time a b\n0.0e+00 0.0e+00 0.0e+00\n5.0e+00 1.0e+00 0.0e+00\n9.0e+00 2.0e+00 1.0e+00", ""),
        ("# time,a,b\n0,0,0\n# 3,2,2\n5,1,0\n9,2,1\nFrom the second run", "left out, as comments: row 3, row 6"),
        ("experiment,time,a,b\n# 1,0,0,0\n# 1,5,1,0\n# 1,9,2,1", "read as names and not as comments: `# 1`"),
        ("time,ACTB,a,b,cor,operator\n0,1,0,0,1,me\n5,1,1,0,1,me\n9,1,2,1,1,me", "`cor` (did you mean `cro`?), `ACTB`"),
        ("TR:x:CellLine,DA:a,DA:b,DV:a,DV:b\n1,0,0,0,0\n1,5,5,1,NaN\n1,5,5,NA,0\n1,9,9,2,1", ""),
    ] {
        let (constraints, warnings) = meaning(table);
        assert_eq!(constraints, SERIES, "{table}");
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warnings} for {table}");
    }
}

#[test]
fn what_tells_series_apart_and_what_carries_on_down() {
    for (table, expected) in [
        ("replicate,time,a\n1,1,1\n1,2,2\n2,1,0", "reach a=1, then a=2; reach a=0"),
        ("sample,time,a\nx,1,1\nx,2,2\ny,3,0", "reach a=1, then a=2; reach a=0"),
        (
            "experiment,kind,time,a\nbad,never,1,1\n,,2,2\nbad,,3,0\ngood,,1,1",
            "never a=1, then a=2, then a=0; reach a=1",
        ),
        ("experiment,kind,time,a\nx,steady,,1\nx,,1,2", "steady a=1; reach a=2"),
        ("experiment,time,a\nx,1,1\n\nSecond run\nexperiment,b,time\ny,0,1\ny,1,2", "reach a=1; reach b=0, then b=1"),
        ("time,a,b\n1,1,0\n\ntime,b,a\n1,1,0", "reach a=1 & b=0; reach a=0 & b=1"),
        ("time,1,2\na,1,2\n\ntime,5,3\nb,1,0", "reach a=1, then a=2; reach b=0, then b=1"),
        ("kind,perturbation,time,a\nnever,b=1,0,1\n,,1,0", "never a=0, from a=1, with b=1 fixed"),
        ("TR:b,DA:all,DV:a\n0,0,1\n1,10,0", "reach a=0, from a=1, with b=1 fixed"),
        (
            "TR:b,TR:cro,DA:ALL,DV:a\n0,0,0,1\n1,0,0,2\n1,1,10,0\n,1,10,0",
            "reach a=0, from a=2, with b=1, cro=1 fixed; reach a=0, from a=1, with b=0, cro=1 fixed",
        ),
        (
            "TR:x:CellLine,TR:y:CellLine,DA:ALL,DV:a\n1,,0,0\n,1,0,1\n1,0,9,1\n,1,9,2",
            "reach a=1, from a=0; reach a=2, from a=1",
        ),
        ("TR:bi,DA:ALL,DV:a\n0,0,0\n1,0,1\n0,9,1\n1,9,2", "reach a=1, from a=0; reach a=2, from a=1, with b=0 fixed"),
        ("KO,OE,time,cro\nb,,1,1\nWT,a,1,0", "reach cro=1, with b=0 fixed; reach cro=0, with a=2 fixed"),
        ("perturbation,a\n\"b KO, cro-/-\",1\nOE b,2", "reach a=1, with b=0, cro=0 fixed; reach a=2, with b=1 fixed"),
        ("genotype,time,a\ncro KO,1,1", "reach a=1, with cro=0 fixed"),
        ("treatment,time,a\nb=0,1,1\nWT,1,2", "reach a=1, with b=0 fixed; reach a=2"),
        ("experiment,a\ncro,1\nb,2", "reach a=1; reach a=2"),
        ("time,a,A\n1,1,0", "reach a=1"),
        ("time,2-Sep,NF.kB,erk\n1,1,0,1", "reach SEPT2=1 & 'NF-kB'=0 & S_9=1"),
        ("time,1\n2024-09-02,1\nb,0", "reach b=0 & SEPT2=1"),
    ] {
        assert_eq!(meaning(table).0, expected, "{table}");
    }
    assert!(meaning("time,2-Sep\n1,1").1.contains("`2-Sep` is `SEPT2`"));
    assert!(
        meaning("genotype,time,a\ncro mutant,1,1").1.contains("only a column `perturbation` holds components fixed")
    );
}

#[test]
fn steady_states_come_from_rows_columns_or_the_latest_time_of_midas() {
    for table in [
        ",a,b\nred,2,0\nwhite,,1",
        "gene\tred\twhite\na\t2.0\t\nb\t0.0\t1.0\nACTB\t1\t1",
        "red white\na 2 NA\nb 0 1",
        "gene,red\na,2\nb,0\n\ngene,white\nb,1",
        "red,white,gene\n2,,a\n0,1,b",
        "Var1,Var2,Freq\na,red,2\nb,red,0\nb,white,1",
        "level_0,level_1,0\nred,a,2\nred,b,0\nwhite,b,1",
        ",,0\nred,a,2\nred,b,0\nwhite,b,1",
        "sample,a,b\nred,2,0\nwhite,,1\nTotal,2,1",
        "gene,red,white,mean\na,2,,2\nb,0,1,0.5",
        "Var1,Var2,value\na,red,2\nb,red,0\nb,white,1",
        "sample,gene,value\nred,a,2\nred,b,0\nwhite,b,1",
    ] {
        assert_eq!(named(table, true), ["red: steady a=2 & b=0", "white: steady b=1"], "{table}");
        assert!(asked(table.as_bytes(), false).unwrap_err().contains("use `steady_states`"), "{table}");
    }
    assert!(asked(b"experiment,perturbation,a\nko,b=0,1\n,,0", true).unwrap_err().contains("repeat the perturbation"));
    let warnings = |table: &[u8]| asked(table, true).unwrap().warnings().iter().join("\n");
    assert!(warnings(b"gene,WT,cro KO\na,1,0").contains("holds components fixed: `cro KO`"));
    assert!(warnings(b"TR:b,DA:ALL,DV:a\n1,10,1\n0,30,0").contains("that the latest time lacks: row 2"));
    let midas = "TR:x:CellLine,TR:b,TR:croi,DA:ALL,DV:a\n1,1,0,0,0\n1,0,1,0,0\n1,1,0,30,2\n1,0,1,30,1";
    assert_eq!(named(midas, true), ["row 4: steady a=2, with b=1 fixed", "row 5: steady a=1, with b=0, cro=0 fixed"]);
    assert_eq!(meaning(midas).0, "reach a=2, from a=0, with b=1 fixed; reach a=1, from a=0, with b=0, cro=0 fixed");
}

#[test]
fn a_sample_may_be_named_like_a_gene_or_a_note() {
    assert_eq!(named(",b,mock\nb,1,0\na,2,0", true), ["b: steady a=2 & b=1", "mock: steady a=0 & b=0"]);
    assert_eq!(named(",a,b\ncro,2,0\nWT,0,1", true), ["cro: steady a=2 & b=0", "WT: steady a=0 & b=1"]);
    assert_eq!(
        named("gene,reference,hot\nb,1,0\na,2,0", true),
        ["reference: steady a=2 & b=1", "hot: steady a=0 & b=0"]
    );
    assert!(meaning("time,B,cro\n1,1,0").1.contains("though they differ in letter case: `B` is `b`"));
    assert!(!meaning("time,SEPT3,cro\n1,1,0").1.contains("did you mean"));
}

#[test]
fn a_table_that_two_layouts_explain_is_asked_about() {
    assert!(asked(b"gene,control,activity\na,0,1\nb,1,1", true).unwrap_err().contains("could be a sample"));
    assert!(asked(b",a,b\ncro,0,1\nERK,1,1", true).unwrap_err().contains("both the rows and the columns"));
    assert_eq!(described(&asked(b"gene,p,activity\na,0.03,1\nb,0.2,1", true).unwrap()), ["steady a=1 & b=1"]);
}

#[test]
fn a_workbook_is_read_as_it_is_seen() {
    let data = "kind,perturbation,a\nsteady,b=1,1\n,,2";
    let merged = r#"<mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="B2:B3"/></mergeCells>"#;
    let sheets = [
        ("README", "", "gene,validated\nb,yes", ""),
        ("data", "", data, merged),
        ("old", r#"state="hidden""#, "a\n0", ""),
    ];
    let (constraints, warnings) = meaning(workbook(&sheets, ""));
    assert_eq!(constraints, "steady a=1, with b=1 fixed; steady a=2, with b=1 fixed");
    assert!(
        warnings.contains("sheet README: this sheet has no measurements")
            && warnings.contains("sheet old: this sheet is hidden"),
        "{warnings}"
    );

    let with = |cell: &str, after| workbook(&[("data", "", &format!("b,a\n1,{cell}"), "")], after);
    assert_eq!(meaning(with("<f>1-1</f><v>0</v>", "")).0, "reach a=0 & b=1");
    for file in [with("<f>1+1</f><v/>", ""), with("<f>1+1</f><v>0</v>", r#"<calcPr fullCalcOnLoad="1"/>"#)] {
        assert!(asked(&file, false).unwrap_err().contains("cell B2 holds `=1+1`, a formula with no stored value"));
    }
}

#[test]
fn a_mistake_names_its_cell() {
    for (table, expected) in [
        ("b,a\n1,1\n0,0.37", "d.csv:3:1: cell B3 holds `0.37`, but `a` has the levels 0 to 2; continuous values need"),
        ("time,1,2\nb,1,1\na,0,7", "d.csv:3:1: cell C3 holds `7`"),
        ("time,cor\n1,1", "is named after a component (it has `cor` (did you mean `cro`?))"),
        ("a,b\n1,high", "cell B2 holds `high`, which is neither a level"),
        ("a,b\n1,1,1", "cell C2 holds `1`, but its column has no title"),
        ("time,time,a\n1,1,1", "is there twice"),
        ("a,a\n1,0", "cell A2 has another level"),
        ("time,a\nE14.5,1\nP0,0", "cannot be compared"),
        ("time,a\n2w,1\n3M,0", "cannot be compared"),
        ("time\ta\n720\t1\n1.440\t0", "decimals or thousands"),
        ("time,a\n1,1\n1,0", "has the same time"),
        ("time,a\n30,1\n1 h,0", "in the same unit"),
        ("time,a\n720,1\n\"1,440\",0", "`1,440`, which may have decimals or thousands"),
        ("time;a\n720;1\n1.440;0", "`1.440`, which may have decimals or thousands"),
        ("time,a,bound\n1,1,\"1,000\"", "a bound is a number of steps"),
        ("experiment,perturbation,a\nx,b=0,1\nx,b=1,0", "the perturbation differs"),
        ("experiment,kind,perturbation,a\nx,steady,b=0,1\n,,,0", "repeat the perturbation, or write WT"),
        ("medium,time,a\nrich,1,1\npoor,2,0", "`medium`, which matches no component, differs within one series"),
        ("time,gene,value\n1,a,1\n1,a,0", "cell C2 has another level for the same observation"),
        ("TR:EGF,DA:a,DV:a\n1,5,1", "`TR:EGF`, a treatment that matches no component"),
        (",a,b\na,1,0\nb,0,1", "both the rows and the columns are named after components"),
        ("time,a\n0,1", "no later row"),
        (",a,x\ncro,1,0\ny,0,1", "both the rows and the columns are named after components"),
        ("time,a\n23:00,1\n00:30,0", "`00:30`, which follows `23:00`, and may be of the next day"),
        ("note,a\n\"odd,1\nplain,0", "d.csv:2:1: this quote is not closed"),
        ("note,a\n\"odd,1\n\"other,0", "d.csv:2:1: this quote is not closed"),
        ("KO,perturbation,a\nb,b=1,0", "gives a component two levels"),
        ("a,b", "no observations"),
    ] {
        let error = asked(table.as_bytes(), false).map(|question| described(&question)).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
