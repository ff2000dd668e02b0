//! `synth validate`.

use super::heading::{model_line, table};
use crate::analysis::Validation;
use crate::present::Text;
use crate::present::validation::{errors, method, remarks, verdict};
use crate::study::Study;

pub(crate) fn validation(study: &Study, found: &Validation) -> Text {
    let mut out = model_line(&study.question);
    writeln!(out, "\n{}\n\n{}", method(found), table(&["error", "predicted by"], &errors(found)));
    writeln!(out, "{}\n\n{}", remarks(found).join("\n"), verdict(found));
    out
}
