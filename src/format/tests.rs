mod fuzz;
mod guessing;
mod measurements;
mod other_tools;
mod readers;
mod round_trips;

use itertools::Itertools;

use crate::model::Behaviour;
use crate::question::Model;
use crate::semantics::{Dynamics, Parametrisation};

fn read(name: &str, text: &str) -> Model {
    Model::from_bytes(name, text.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

fn warnings(model: &Model) -> String {
    model.warnings().iter().join("\n")
}

/// The targets of a known component, as the first components count through their levels.
fn targets(model: &Model, name: &str, varied: usize) -> String {
    let dynamics = Dynamics {
        network: model,
        parameters: Parametrisation::Tables(&[]),
        scenario: &crate::testing::unperturbed(model),
    };
    let levels =
        model.components.iter().enumerate().map(|(at, component)| 0..=if at < varied { component.max } else { 0 });
    levels.multi_cartesian_product().map(|state| dynamics.target(model.id_of(name).unwrap(), &state)).join("")
}

fn inputs(model: &Model) -> Vec<&str> {
    model.components.iter().filter(|each| matches!(each.behaviour, Behaviour::Input)).map(|each| &*each.name).collect()
}

const SBML: &str = r#"<sbml xmlns:q="q"><model><q:listOfQualitativeSpecies>
<q:qualitativeSpecies q:id="m" q:maxLevel="3" q:constant="true" q:initialLevel="2"/>
<q:qualitativeSpecies q:id="above" q:constant="false"/> <q:qualitativeSpecies q:id="middle"/>
<q:qualitativeSpecies q:id="default" q:initialLevel="1"/> <q:qualitativeSpecies q:id="loose"/>
</q:listOfQualitativeSpecies><q:listOfTransitions>
<q:transition><q:listOfInputs><q:input q:id="theta" q:qualitativeSpecies="m" q:thresholdLevel="2"/></q:listOfInputs>
 <q:listOfOutputs><q:output q:qualitativeSpecies="above"/></q:listOfOutputs>
 <q:listOfFunctionTerms><q:defaultTerm q:resultLevel="0"/>
 <q:functionTerm q:resultLevel="1"><math><apply><leq/><ci> theta </ci><ci>m</ci></apply></math></q:functionTerm>
</q:listOfFunctionTerms></q:transition>
<q:transition><q:listOfOutputs><q:output q:qualitativeSpecies="middle"/></q:listOfOutputs>
 <q:listOfFunctionTerms><q:defaultTerm q:resultLevel="0"/><q:functionTerm q:resultLevel="1"><math><apply><xor/>
 <apply><eq/><ci>m</ci><cn>1.0</cn></apply><true/><apply><and/><true/></apply></apply></math></q:functionTerm>
</q:listOfFunctionTerms></q:transition>
<q:transition><q:listOfOutputs><q:output q:qualitativeSpecies="default"/></q:listOfOutputs>
 <q:listOfFunctionTerms><q:defaultTerm q:resultLevel="2"/>
 <q:functionTerm q:resultLevel="0"><math><apply><lt/><ci>m</ci><cn>1</cn></apply></math></q:functionTerm>
 <q:functionTerm q:resultLevel="1"><math><apply><eq/><ci>m</ci><cn>3</cn></apply></math></q:functionTerm>
 <q:functionTerm q:resultLevel="3"><math><apply><eq/><ci>m</ci><cn>1</cn></apply></math></q:functionTerm>
</q:listOfFunctionTerms></q:transition></q:listOfTransitions></model></sbml>"#;

const GINML: &str = r#"<?xml version="1.0"?><!DOCTYPE gxl SYSTEM "GINML_2_2.dtd"><gxl><graph class="regulatory" nodeorder="m-1 both band none">
<node id="both" maxvalue="2" basevalue="1"><value val="2"><exp str="m-1"/></value><parameter idActiveInteractions=" e:3" val="0"/></node>
<node id="m-1" maxvalue="3" input="true"/> <node id="none" maxvalue="1"/>
<node id="band" maxvalue="1"><value val="1"><exp str="m-1:1 &amp; !(m-1:3)"/></value></node>
<edge id="e" from="m-1" to="both" effects="2:positive 3:negative"/>
<edge id="x" from="m-1" to="band" minvalue="1" sign="positive"/><edge id="y" from="m-1" to="band" minvalue="3" sign="negative"/>
<edge id="z" from="m-1" to="none" minvalue="2" sign="unknown"/></graph></gxl>"#;

const AEON: &str = "a -> c\nb -|? c\na -?? d\nb -? d\n#position:a:1,2\n$c: a & f(b, k)\n$d: f(a, true) ^ b\n$a: true\n";
const BNET: &str = "Targets,Factors,\n# two constants\na, 1\nb,\t0\nc, maj(a, b, 9x) | sumgt(a, b, 1) &!c\n";
const SIF: &str = "a 1 b c\nb -1 c\nlone\na\tactivates\tand1\nb\t-1\tand1\nand1\t1\td\n";
const PRN: &str = "a:1/2\nb:0\nc:0/1\n\na>2;b:o+\n2>0;1:-\nb;a:+\n\nb|a:2;c=1\na|b<1\n";
const CSV: &str = "experiment,time,kind,perturbation,a,b\nup,0,,b=1,0,NA\n,2,,b=1,1,\nrest,,steady state,,1,1\n";
const OMNIPATH: &str = "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_stimulation\tis_inhibition\ttype
P1\tP2\tp\tq\tTrue\tFalse\ttranscriptional\nP2\tP3\tq\tr\t0\t1\ttranscriptional\n";
const BOOLEANNET: &str = "a = True\nCa2+c = Random # unknown\nnotch = True\n\n1: notch *= a or not(Ca2+c)\n";
const BMA: &str = r#"{"Model": {"Variables": [{"Id": 1, "Name": "m", "RangeFrom": 0, "RangeTo": 4, "Formula": "var(1)"},
{"Id": 2, "Name": "x", "RangeFrom": 0, "RangeTo": 1, "Formula": "var(m)"}, {"id": "3", "rangeFrom": 0, "rangeTo": 4, "formula": null},
{"Id": 4, "Name": "capped", "RangeFrom": 1, "RangeTo": 2, "Formula": "max(0, floor(var(1) + 1/4) + 2 * (var(2) - 1) * ceil(var(1) - 1))"}],
"Relationships": [{"FromVariable": 1, "ToVariable": 3, "Type": "Activator"}, {"FromVariableId": 2, "ToVariableId": 3, "Type": "Inhibitor"}]},
"Layout": {"Variables": [{"Id": 3, "Name": "mean"}]}}"#;
