//! Ctrl-C, and the signals by which a job is ended. A process can set its handlers only once, but may run many
//! commands, so the handlers look up those that run.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::PARTIAL;
use crate::base::{Budget, Stop};

/// The budgets of the running commands; a command that has ended leaves `None`.
static RUNNING: Mutex<Vec<Option<Budget>>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Option<Budget>>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, Ctrl-C ends a budget.
pub(super) struct Watch(usize);

impl Watch {
    pub fn start(budget: &Budget) -> Self {
        // A second Ctrl-C does not wait. A program that has its own handler keeps it.
        let _ = ctrlc::set_handler(|| {
            if !interrupt_running() {
                std::process::exit(PARTIAL.into());
            }
        });
        #[cfg(unix)]
        {
            static WATCHING: std::sync::Once = std::sync::Once::new();
            WATCHING.call_once(watch_for_ending);
        }
        let mut running = running();
        running.push(Some(budget.clone()));
        Self(running.len() - 1)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        running()[self.0] = None;
    }
}

/// Has SIGTERM and SIGHUP end the running commands as Ctrl-C does. A scheduler may repeat them, so a second one waits
/// like the first.
#[cfg(unix)]
fn watch_for_ending() {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    // Under `nohup` a hang-up is ignored, and must stay so. Only Linux tells that without unsafe code.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let is_heeded = |&signal: &i32| mask.map_or(signal == SIGTERM, |ignored| ignored >> (signal - 1) & 1 == 0);
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGTERM, SIGHUP].into_iter().filter(is_heeded)) else {
        return;
    };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            if running().iter().flatten().map(Budget::interrupt).count() == 0 {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    });
}

/// Returns whether any command was running that had not been interrupted yet.
fn interrupt_running() -> bool {
    running().iter().flatten().filter(|budget| budget.check() != Err(Stop::Interrupt)).map(Budget::interrupt).count()
        > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interrupt_reaches_the_command_that_is_running_and_no_earlier_one() {
        let first = Budget::unlimited();
        let second = Budget::unlimited();
        drop(Watch::start(&first));
        let _watch = Watch::start(&second);
        assert!(interrupt_running());
        assert_eq!((first.check(), second.check()), (Ok(()), Err(Stop::Interrupt)));
        assert!(!interrupt_running());
    }
}
