//! The `synth` command, as a user meets it.

mod answers;
mod limits;
mod mistakes;
mod run;
