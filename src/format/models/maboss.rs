//! MaBoSS: the rules in a `.bnd` file, and the rates and the initial state in a `.cfg` file.

use super::writing::{Losses, boolean_rule};
use crate::base::{Argument, Result, message};
use crate::model::{Behaviour, Network};

/// MaBoSS gives the chance of each state of the components that are not internal, which are too many beyond so many.
const MOST_OUTPUTS: usize = 12;
const SETTINGS: &str = "time_tick = 0.5;\nmax_time = 50;\nsample_count = 10000;\ndiscrete_time = 0;\nuse_physrandgen = 0;\nseed_pseudorandom = 0;\nthread_count = 1;\n";

/// The texts of the two files.
pub(super) fn write(network: &Network, losses: &mut Losses<'_>) -> Result<[String; 2]> {
    losses.require_boolean()?;
    let names = losses.identifiers();
    let mut nodes = String::new();
    let mut settings = String::new();
    for id in network.ids() {
        let name = &names[id];
        let rule = match &network[id].behaviour {
            Behaviour::Input => name.clone(),
            Behaviour::Known(rule) => boolean_rule(&rule.terms(), &names, ["0", "1"]),
            Behaviour::Unknown(_) => {
                let why = format!("`{}` has no complete rule", network[id].name);
                return Err(losses.refusal(why, message!["write solutions for MaBoSS with ", Argument::Export]));
            }
        };
        nodes += &format!(
            "Node {name} {{\n  logic = {rule};\n  rate_up = @logic ? $u_{name} : 0;\n  rate_down = @logic ? 0 : $d_{name};\n}}\n\n"
        );
        let on = network[id].initial.map_or(0.5, f64::from);
        let is_internal = u8::from(id.index() >= MOST_OUTPUTS);
        settings += &format!(
            "$u_{name} = 1;\n$d_{name} = 1;\n[{name}].istate = {} [0], {on} [1];\n{name}.is_internal = {is_internal};\n\n",
            1.0 - on
        );
    }
    if names.len() > MOST_OUTPUTS {
        losses.warn(format!(
            "only the first {MOST_OUTPUTS} components are outputs; `is_internal` in the .cfg file sets others"
        ));
    }
    Ok([nodes, settings + SETTINGS])
}
