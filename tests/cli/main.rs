//! The `synth` command, as a user meets it.

mod answers;
mod estimates;
mod expression;
mod fates;
mod files;
mod insight;
mod limits;
mod long_run;
mod losses;
mod mistakes;
mod noisy;
mod perturbations;
mod planning;
mod run;
mod saved;
mod traps;
mod tutorial;
mod uncounted;
mod unfold;
mod verify;
