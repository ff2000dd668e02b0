//! The ASP engine: the programs of `encodings/`, with the problem as facts, for clingo.

#[cfg(feature = "clingo")]
mod control;
#[cfg(feature = "clingo")]
mod multi_shot;
mod program;

#[cfg(feature = "clingo")]
mod symbol_lock;

pub(crate) use self::program::write_program;

use super::Method;
use super::finder::{BoxEngine, Finder, Problem};
use crate::base::{Argument, Diagnostic, Place, Result};

pub(crate) struct Asp;

impl Asp {
    /// Fails in a build that lacks the engine or has too old a clingo, with a message that says how to get it.
    pub fn available() -> Result<()> {
        #[cfg(feature = "clingo")]
        return match clingo::version() {
            (5, 6.., _) => Ok(()),
            (major, minor, _) => {
                let message = format!("this needs clingo 5.6 or a later 5.x, and the installed one is {major}.{minor}");
                Err(Diagnostic::new(&Place::of(Argument::Engine), message).help("build with `--features asp`").into())
            }
        };
        #[cfg(not(feature = "clingo"))]
        Err(missing())
    }
}

#[cfg(not(feature = "clingo"))]
fn missing() -> crate::base::Error {
    let place = Place::of(Argument::Engine);
    let absent = Diagnostic::new(&place, "this build of synth has no ASP engine");
    absent.help("run `make install`, or build with `--features asp`, which needs cmake").into()
}

impl BoxEngine for Asp {
    fn method(&self) -> Method {
        Method::Asp
    }

    /// Further workers would each ground the same program, and only one thread at a time can ground.
    fn most_workers(&self) -> usize {
        1
    }

    #[cfg(feature = "clingo")]
    fn finder<'a>(&self, problem: Problem<'a>) -> Result<Box<dyn Finder + 'a>> {
        Ok(Box::new(multi_shot::MultiShot::new(problem)))
    }

    #[cfg(not(feature = "clingo"))]
    fn finder<'a>(&self, _: Problem<'a>) -> Result<Box<dyn Finder + 'a>> {
        Err(missing())
    }
}
