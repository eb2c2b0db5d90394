//! Performs the steps of `main`, for a program that needs binders.

use super::{Binders, Stepped, Stop, Task};
use crate::driver::{Halt, Meter, Performer, Reply, Request};
use crate::lambda::terms::{Symbol, Value, Values};
use crate::rules::{ConId, Literal};

#[derive(Default)]
pub struct Performing {
    request: Option<Request>,
    /// Makes the next step of the reply.
    next: Option<Value>,
    reply: Option<Reply>,
    place: Option<usize>,
}

impl Binders<'_> {
    pub(super) fn perform(&mut self, step: &Value) -> Stepped {
        let step = self.whnf(step);
        match &step.arguments[..] {
            _ if step.head().is_call() => {
                self.push(Task::Perform(step.clone()));
                self.push(Task::Evaluate(step, None));
            }
            _ if step.is_flexible() => return Err(self.unbound()),
            [place, next] => {
                let index = usize::try_from(self.gather(place).0).ok();
                self.performing.iter_mut().for_each(|performing| performing.place = index);
                self.push(Task::Perform(next.clone()));
            }
            [_, text, _] => {
                self.push(Task::Ask(step.clone()));
                self.push(Task::Normalise(text.clone()));
            }
            _ => return Err(Stop::Failure),
        }
        Ok(())
    }

    /// For a request whose text has been normalised.
    pub(super) fn ask(&mut self, step: &Value) -> Stepped {
        let (mut text, mut cell) = (String::new(), self.whnf(&step.arguments[1]));
        while let (Some(Symbol::Constant(_)), [element, rest]) = (cell.symbol(), &cell.arguments[..]) {
            let element = self.whnf(element);
            let Some(Symbol::Literal(literal)) = element.symbol() else { return Err(self.unbound()) };
            text.extend(if let Literal::Character(character) = **literal { Some(character) } else { None });
            cell = self.whnf(&rest.clone());
            if self.unifier.heap.charge(1) {
                return Ok(());
            }
        }
        let kind = self.whnf(&step.arguments[0]);
        let (Some(Symbol::Constant(_)), Some(&Symbol::Constant(kind))) = (cell.symbol(), kind.symbol()) else {
            return Err(self.unbound());
        };
        self.delegation.back_to(0);
        self.drop_choices(0);
        self.branch.choices = 0;
        self.push(Task::Resume);
        if let Some(performing) = &mut self.performing {
            performing.request = Some(Request { kind: ConId(kind), text, is_complete: true });
            performing.next = Some(step.arguments[2].clone());
        }
        Ok(())
    }

    pub(super) fn is_asking(&self) -> bool {
        self.performing.as_ref().is_some_and(|performing| performing.request.is_some())
    }

    pub(super) fn resume_with_reply(&mut self) -> Stepped {
        let performing = self.performing.as_mut().ok_or(Stop::Failure)?;
        let (next, reply) = performing.next.take().zip(performing.reply.take()).ok_or(Stop::Failure)?;
        let (heap, outcome) = (&self.unifier.heap, if reply.is_ok() { ConId::TRUE } else { ConId::FALSE });
        let construct = |id: ConId, fields: &[Value]| heap.rigid(Symbol::Constant(id.0), Values::from(fields));
        let texts = reply.unwrap_or_else(|message| vec![message]);
        let prepend = |rest, text: &String| construct(ConId::CONS, &[self.string(text), rest]);
        let results = texts.iter().rfold(construct(ConId::NIL, &[]), prepend);
        let reply = construct(ConId::TUPLE, &[construct(outcome, &[]), results]);
        let step = self.unifier.heap.apply(&next, &[reply]);
        self.push(Task::Perform(step));
        Ok(())
    }

    fn unbound(&self) -> Stop {
        Stop::Halt(Halt::unbound_action(self.query.span))
    }
}

impl Performer for Binders<'_> {
    fn take_request(&mut self) -> Option<Request> {
        self.performing.as_mut()?.request.take()
    }

    fn reply(&mut self, reply: Reply, _: &Meter) -> Result<(), Halt> {
        self.performing.get_or_insert_default().reply = Some(reply);
        Ok(())
    }

    fn place(&self) -> Option<usize> {
        self.performing.as_ref()?.place
    }
}
