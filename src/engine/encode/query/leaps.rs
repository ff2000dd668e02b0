//! Leaps of the most permissive update, as `semantics::leap` has them. A component opens by a reading over those that
//! opened before it. If it ends where it began, a reading over all that opened brings it back.

use super::{Causes, Encoder, Layer, StateLiterals};
use crate::base::Result;
use crate::logic::{Cnf, TRUE};
use crate::model::ComponentId;
use crate::question::Series;

impl Encoder<'_> {
    /// The `start`, and the end of a leap for each waypoint.
    pub(super) fn leaps_through(&mut self, start: StateLiterals, series: &Series) -> Result<Vec<Layer>> {
        let network = self.network();
        let moving = self.moving_upstream(series.formulas());
        let mut layers = vec![Layer::from(start)];
        for waypoint in &series.waypoints {
            let from = &layers[layers.len() - 1].state;
            let mut ranges: Vec<_> = network.components.iter().map(|component| (0, component.max)).collect();
            waypoint.narrow(&mut ranges);
            let to = match waypoint.named_state() {
                Some(at) => {
                    let mut to = from.clone();
                    for &id in &moving {
                        to.0[id].clone_from(&self.unroller.named[at].0[id]);
                    }
                    to
                }
                None => self.moved(from, &moving, |id| ranges[id]),
            };
            let causes = self.open_towards(from, &to, &moving)?;
            self.bring_back(from, &to, &moving, causes);
            layers.push(to.into());
        }
        Ok(layers)
    }

    /// Says that `to` is in the least trap space around `from`: each threshold between the two is opened.
    pub(super) fn open_towards(
        &mut self,
        from: &StateLiterals,
        to: &StateLiterals,
        moving: &[ComponentId],
    ) -> Result<Causes> {
        let thresholds = self.thresholds(moving);
        let mut causes = Causes::new(self.network(), &thresholds);
        for threshold @ (id, level) in thresholds {
            self.setting.budget.check()?;
            let opens = causes.happens(threshold, self.unroller.cnf);
            self.unroller.cnf.prefer(-opens);
            for rises in [true, false] {
                let is_there = from.side(id, level, rises);
                if is_there == TRUE {
                    continue;
                }
                let mut allows = |cnf: &mut Cnf, regulator, level, at_least| match from.side(regulator, level, at_least)
                {
                    TRUE => TRUE,
                    at_start => {
                        let is_open = causes.precedes((regulator, level), threshold, cnf);
                        cnf.either(at_start, is_open)
                    }
                };
                let is_drawn = self.unroller.somewhere(&self.target(threshold, rises, &[]), &mut allows);
                self.unroller.cnf.add(&[-opens, is_there, is_drawn]);
                self.unroller.require(&[is_there, -to.side(id, level, rises), opens]);
            }
        }
        Ok(causes)
    }

    fn bring_back(&mut self, from: &StateLiterals, to: &StateLiterals, moving: &[ComponentId], mut causes: Causes) {
        for (threshold @ (id, level), is_high) in itertools::iproduct!(self.thresholds(moving), [true, false]) {
            let unless = [
                -causes.happens(threshold, self.unroller.cnf),
                -from.side(id, level, is_high),
                -to.side(id, level, is_high),
            ];
            if unless.contains(&TRUE) {
                continue;
            }
            let mut allows = |cnf: &mut Cnf, regulator, level, at_least| {
                let is_open = causes.happens((regulator, level), cnf);
                cnf.either(from.side(regulator, level, at_least), is_open)
            };
            let is_drawn = self.unroller.somewhere(&self.target(threshold, is_high, &[]), &mut allows);
            self.unroller.require(&[&unless[..], &[is_drawn]].concat());
        }
        self.causes.push(causes);
    }
}
