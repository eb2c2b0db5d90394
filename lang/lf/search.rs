//! Proof search (Hagiya, section 4).
//!
//! A proof is a variable whose type is the goal. Projection gives it a head, an assumption or a constant, and
//! unifies that head's target with the goal. Rigid–rigid pairs and patterns are solved at once by the unifier.

use super::generalise::{generalise, variables};
use super::kernel::Kernel;
use super::reconstruct::UNKNOWN_LEVEL;
use super::signature::{ConstantId, Signature, constant_of, target};
use crate::driver::{Answer, Bounds, Engine, Halt, Meter, Progress};
use crate::lambda::terms::{Depth, Kind, Value, Values};
use crate::lambda::unify::{Clash, Imitation, Snapshot, Unifier};
use crate::list::List;
use crate::text::{Code, Problem, Span};

const STEPS_BETWEEN_PAUSES: u64 = 32;

/// Something that can head a proof, and its type.
type Head = (Value, Value);

#[derive(Clone)]
enum Task {
    Prove {
        proof: Value,
        goal: Value,
        depth: Depth,
        assumptions: List<(ConstantId, Head)>,
    },
    /// `proof = λname. body`.
    Abstract {
        proof: Value,
        name: Value,
        body: Value,
    },
    /// Drops all but this many choice points, for `%deterministic`.
    Cut(usize),
}

#[derive(Clone)]
enum Choosing {
    Proof { proof: Value, goal: Value, depth: Depth, assumptions: List<(ConstantId, Head)> },
    Individual(Imitation),
}

#[derive(Clone, Default)]
struct Branch {
    tasks: List<Task>,
    choices: u32,
    pauses: u32,
}

struct Choice {
    branch: Branch,
    snapshot: Snapshot,
    choosing: Choosing,
    /// The last is the next.
    heads: Vec<Head>,
}

/// Turns a checked proof into an answer.
pub type Presenter<'a> = Box<dyn FnMut(&mut Unifier, &Value, &Meter) -> Result<Answer, Halt> + 'a>;

pub struct Search<'a> {
    signature: &'a Signature,
    unifier: Unifier,
    goal: Value,
    proof: Value,
    span: Span,
    /// Section 3's procedure: every variable is given a head in the end, and every name can be one.
    enumerates: bool,
    present: Presenter<'a>,
    origin: Snapshot,
    branch: Branch,
    choices: Vec<Choice>,
    bounds: Bounds,
    cut_off: (u64, u64),
    must_backtrack: bool,
    has_dependent_proofs: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        signature: &'a Signature,
        mut unifier: Unifier,
        (goal, span): (Value, Span),
        enumerates: bool,
        present: Presenter<'a>,
    ) -> Self {
        unifier.forces_types = false;
        let (proof, origin) = (unifier.heap.variable(UNKNOWN_LEVEL, goal.clone().into()), unifier.snapshot());
        Search {
            signature,
            unifier,
            goal,
            proof,
            span,
            enumerates,
            present,
            origin,
            branch: Branch::default(),
            choices: Vec::new(),
            bounds: Bounds::NONE,
            cut_off: (0, 0),
            must_backtrack: false,
            has_dependent_proofs: false,
        }
    }

    fn constant(&self, id: ConstantId) -> Head {
        (self.unifier.heap.rigid(self.signature[id].symbol.clone(), Values::new()), self.signature[id].ty.clone())
    }

    /// The `excluded` heads are known to fail. They still make it a choice, so that the index changes no depth.
    fn choose(
        &mut self,
        choosing: Choosing,
        mut heads: Vec<Head>,
        excluded: usize,
        meter: &mut Meter,
    ) -> Result<(), Clash> {
        heads.reverse();
        let first = heads.pop().ok_or(Clash)?;
        if heads.len() + excluded > 0 {
            self.branch.choices += 1;
            if self.branch.choices > self.bounds.choices {
                self.cut_off.0 += 1;
                return Err(Clash);
            }
            meter.stats.depth = meter.stats.depth.max(self.branch.choices.into());
        }
        if !heads.is_empty() {
            meter.stats.choices += 1;
            self.choices.push(Choice {
                branch: self.branch.clone(),
                snapshot: self.unifier.snapshot(),
                choosing: choosing.clone(),
                heads,
            });
        }
        self.attempt(choosing, first, meter)
    }

    fn attempt(&mut self, choosing: Choosing, (head, ty): Head, meter: &mut Meter) -> Result<(), Clash> {
        meter.stats.steps += 1;
        let (proof, goal, depth, assumptions) = match choosing {
            Choosing::Individual(imitation) => return self.unifier.give_head(&imitation, &head, &ty),
            Choosing::Proof { proof, goal, depth, assumptions } => (proof, goal, depth, assumptions),
        };
        let in_prop = constant_of(&goal).is_some_and(|family| self.signature[family].is_prop);
        let (mut arguments, mut premises, mut rest) = (Values::new(), Vec::new(), self.unifier.heap.expose(&ty));
        while let Kind::Pi(pi) = &rest.kind {
            let (domain, argument) = (rest.arguments[0].clone(), self.unifier.heap.variable(depth, rest.binder().ty));
            let is_prop = self.signature.has_props
                && target(&mut self.unifier.heap, &domain).is_some_and(|family| self.signature[family].is_prop);
            if is_prop || !pi.2 && !in_prop {
                self.has_dependent_proofs |= pi.2;
                premises.push(Task::Prove {
                    proof: argument.clone(),
                    goal: domain,
                    depth,
                    assumptions: assumptions.clone(),
                });
            }
            let body = self.unifier.heap.open(&rest, &argument);
            rest = self.unifier.heap.expose(&body);
            arguments.push(argument);
        }
        self.unifier.unify(&rest, &goal, depth)?;
        let term = self.unifier.heap.apply(&head, &arguments);
        // A proof that no type mentions occurs nowhere else, so it needs no occurs check.
        if self.has_dependent_proofs {
            self.unifier.unify(&proof, &term, depth)?
        } else {
            self.unifier.heap.set_link(&proof, term)
        }
        // The premise nearest to the target is solved first.
        premises.into_iter().for_each(|premise| self.branch.tasks.push(premise));
        Ok(())
    }

    fn prove(
        &mut self,
        proof: Value,
        goal: &Value,
        depth: Depth,
        mut assumptions: List<(ConstantId, Head)>,
        meter: &mut Meter,
    ) -> Result<(), Clash> {
        let goal = self.unifier.heap.expose(goal);
        if let Kind::Pi(pi) = &goal.kind {
            let (name, domain) = (self.unifier.heap.name(depth, goal.binder()), &goal.arguments[0]);
            let family = target(&mut self.unifier.heap, domain).ok_or(Clash)?;
            if !pi.2 || self.enumerates || self.signature[family].is_prop {
                assumptions.push((family, (name.clone(), domain.clone())));
            }
            let inner = self.unifier.heap.open(&goal, &name);
            let body = self.unifier.heap.variable(depth + 1, inner.clone().into());
            self.branch.tasks.prepend([
                Task::Prove { proof: body.clone(), goal: inner, depth: depth + 1, assumptions },
                Task::Abstract { proof, name, body },
            ]);
            return Ok(());
        }
        let family = constant_of(&goal).ok_or(Clash)?;
        if self.signature[family].is_deterministic {
            self.branch.tasks.push(Task::Cut(self.choices.len()));
        }
        let assumed = assumptions.iter().filter(|(own, _)| *own == family).map(|(_, head)| head.clone());
        // Twelf tries the latest assumption first. Projection takes the arguments in their order.
        let mut assumed: Vec<Head> = assumed.collect();
        if self.signature.has_props {
            assumed.reverse();
        }
        let clauses = &self.signature[family].clauses;
        let candidates = clauses.candidates(&mut self.unifier.heap, &goal);
        let excluded = clauses.all().len() - candidates.len();
        let heads = assumed.into_iter().chain(candidates.into_iter().map(|id| self.constant(id))).collect();
        self.choose(Choosing::Proof { proof, goal, depth, assumptions }, heads, excluded, meter)
    }

    /// Imitation and projection on a flexible–rigid pair. Twelf leaves those as constraints.
    fn solve_individual(&mut self, meter: &mut Meter) -> Option<Result<(), Clash>> {
        (self.signature.has_props || self.enumerates).then_some(())?;
        let (pair, imitation) = self.unifier.flexible_rigid()?;
        let mut heads = Vec::from_iter(constant_of(&pair.right).map(|id| self.constant(id)));
        for name in imitation.visible_name(&pair.right).iter().chain(&imitation.parameters) {
            heads.extend(self.unifier.force(&name.ty()).map(|ty| (name.clone(), ty)));
        }
        Some(self.choose(Choosing::Individual(imitation), heads, 0, meter))
    }

    /// Gives a head to the first variable that is left.
    fn enumerate(&mut self, meter: &mut Meter) -> Option<Result<(), Clash>> {
        self.enumerates.then_some(())?;
        let left = variables(&mut self.unifier, &[&self.goal, &self.proof]).ok()?.into_keys().next();
        let variable = left.or_else(|| {
            self.unifier.postponed.first().cloned().map(|pair| self.unifier.heap.whnf(&pair.left).head().clone())
        })?;
        let imitation = self.unifier.imitation(&variable)?;
        let constants = self.signature[constant_of(&imitation.result)?]
            .clauses
            .all()
            .map(|id| self.constant(id))
            .collect::<Vec<_>>();
        let heads = imitation
            .parameters
            .iter()
            .filter_map(|name| Some((name.clone(), self.unifier.force(&name.ty())?)))
            .chain(constants)
            .collect();
        Some(self.choose(Choosing::Individual(imitation), heads, 0, meter))
    }

    /// `None` when nothing is left to do.
    fn step(&mut self, meter: &mut Meter) -> Option<Result<(), Clash>> {
        if let Some(stepped) = self.solve_individual(meter) {
            return Some(stepped);
        }
        Some(match self.branch.tasks.pop() {
            None => return self.enumerate(meter),
            Some(Task::Prove { proof, goal, depth, assumptions }) => {
                self.prove(proof, &goal, depth, assumptions, meter)
            }
            Some(Task::Abstract { proof, name, body }) => {
                let applied = self.unifier.heap.apply(&proof, std::slice::from_ref(&name));
                self.unifier.unify(&applied, &body, name.depth() + 1)
            }
            Some(Task::Cut(count)) => {
                self.choices.truncate(count);
                Ok(())
            }
        })
    }

    /// No proof is shown before the kernel has accepted it.
    fn answer(&mut self, meter: &Meter) -> Result<Answer, Halt> {
        let refused = |reason: &str| {
            Problem::error(
                Code::Kernel,
                self.span,
                format!("the kernel refuses a proof that the search found: {reason}"),
            )
        };
        let closed = generalise(&mut self.unifier, &self.goal, Some(&self.proof))
            .map_err(|_| refused("its variables cannot be put in order"))?;
        let sides: Vec<Value> = self
            .unifier
            .postponed
            .clone()
            .iter()
            .flat_map(|pair| [&pair.left, &pair.right])
            .flat_map(|side| self.unifier.unknowns_in(side))
            .collect();
        let constrained: Vec<usize> =
            (0..closed.variables.len()).filter(|&position| sides.contains(&closed.variables[position])).collect();
        Kernel::new(self.signature, &constrained)
            .declaration(&closed.ty, closed.term.as_ref())
            .map_err(|refusal| refused(refusal.0))?;
        (self.present)(&mut self.unifier, &self.proof, meter)
    }
}

impl Engine for Search<'_> {
    fn start(&mut self, bounds: Bounds) {
        self.unifier.restore(&self.origin);
        self.choices.clear();
        (self.branch, self.bounds, self.cut_off, self.must_backtrack) = (Branch::default(), bounds, (0, 0), false);
        self.branch.tasks.push(Task::Prove {
            proof: self.proof.clone(),
            goal: self.goal.clone(),
            depth: self.proof.depth(),
            assumptions: List::default(),
        });
    }

    fn has_alternatives(&self) -> bool {
        !self.choices.is_empty()
    }

    fn resume(&mut self, meter: &mut Meter) -> Result<Progress, Halt> {
        self.unifier.heap.enter_limits(meter, self.choices.len() * 4 * size_of::<Choice>());
        for _ in 0..=meter.allowance(STEPS_BETWEEN_PAUSES) {
            let stepped = if self.must_backtrack {
                let Some(choice) = self.choices.last_mut() else {
                    return Ok(Progress::Finished { too_deep: self.cut_off.0, too_long: self.cut_off.1 });
                };
                self.unifier.restore(&choice.snapshot);
                self.branch = choice.branch.clone();
                let (choosing, head) = (choice.choosing.clone(), choice.heads.pop());
                self.choices.pop_if(|choice| choice.heads.is_empty());
                Some(head.map_or(Err(Clash), |head| self.attempt(choosing, head, meter)))
            } else {
                self.step(meter)
            };
            self.unifier.heap.check_limits()?;
            self.must_backtrack = !matches!(stepped, Some(Ok(())));
            match stepped {
                None => {
                    let answer = self.answer(meter);
                    self.unifier.heap.check_limits()?;
                    return Ok(Progress::Answer(answer?, self.branch.choices));
                }
                Some(result) => meter.stats.failures += u64::from(result.is_err()),
            }
        }
        self.branch.pauses = self.branch.pauses.saturating_add(1);
        if !self.must_backtrack && self.branch.pauses > self.bounds.pauses {
            (self.cut_off.1, self.must_backtrack) = (self.cut_off.1 + 1, true);
        }
        Ok(Progress::Paused)
    }
}
