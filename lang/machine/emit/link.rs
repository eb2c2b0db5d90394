//! Decides what each frame holds, drops dead operations, and gives resumptions their labels.

use rustc_hash::FxHashSet;

use crate::machine::code::*;
use crate::machine::word::Word;

pub struct Linker<'a> {
    pub labels: &'a mut Vec<LabelInfo>,
    pub procedure: usize,
    /// Whether the procedure is the code of a pure suspension, which is in its first register.
    pub has_owner: bool,
    /// The registers that hold the marks of choice points.
    pub marks: FxHashSet<Register>,
}

impl Linker<'_> {
    pub fn link(&mut self, procedure: &mut Procedure) {
        let blocks = &mut procedure.blocks;
        let order = postorder(blocks);
        let live = liveness(blocks, &order);
        let is_work = |id: &BlockId| blocks[id.0].exit.callee().is_none_or(|(to, _)| to != Builtin::PureNoMatch.into());
        let work: Vec<BlockId> = order.iter().copied().filter(is_work).collect();
        let strong = (work.len() < order.len()).then(|| liveness(blocks, &work));

        for &BlockId(id) in &order {
            let block = &mut blocks[id];
            let mut needed = Live::at_exit(&block.exit, &live);
            block.operations.reverse();
            block.operations.retain(|operation| needed.pass(operation));
            block.operations.reverse();
            if let Some(tail_call) = as_tail_call(blocks, id).filter(|_| !procedure.is_pure) {
                blocks[id].exit = tail_call;
            }
            match &mut blocks[id].exit {
                Exit::Try { alternative, exclusive, .. } => {
                    let role = Role::Alternative { exclusive: *exclusive };
                    self.label(alternative, &live[alternative.block.0], None, role);
                }
                Exit::Formula(formula) => {
                    let needed = &live[formula.next.0];
                    formula.steps.iter_mut().for_each(|step| step.to = step.to.filter(|&to| needed.has(to)));
                }
                Exit::Call(call) if procedure.is_pure => self.pure_call(call, &live, strong.as_deref()),
                Exit::Call(call) => self.general_call(call, &live),
                _ => {}
            }
        }
    }

    fn label(&mut self, resumption: &mut Resumption, saved: &Live, result: Option<Register>, role: Role) {
        let marks = (0..saved.len()).filter(|&slot| self.marks.contains(&saved[slot])).collect();
        let resume =
            Resume { procedure: self.procedure, block: resumption.block, saved: saved.to_vec(), marks, result, role };
        let target = Target::Resume(Box::new(resume));
        resumption.label = Label(self.labels.len());
        self.labels.push(LabelInfo { arity: usize::from(result.is_some()), frame_size: saved.len(), target });
    }

    fn general_call(&mut self, call: &mut Call, live: &[Live]) {
        let saved = saved_across(call, live);
        if let Some(rescue) = &mut call.rescue {
            self.label(rescue, &saved, None, Role::General(None));
            let waiting = call.note.iter_mut().flat_map(|note| &mut note.waiting);
            waiting.for_each(|(_, _, label)| *label = rescue.label);
        }
        let result = call.result.filter(|&result| live[call.next.block.0].has(result));
        self.label(&mut call.next, &saved, result, Role::General(call.note.clone()));
    }

    fn pure_call(&mut self, call: &mut Call, live: &[Live], strong: Option<&[Live]>) {
        let saved = saved_across(call, live);
        let needed = strong.map(|strong| saved_across(call, strong));
        let is_weak = |&slot: &usize| needed.as_ref().is_some_and(|needed| !needed.has(saved[slot]));
        let weak = (usize::from(self.has_owner)..saved.len()).filter(is_weak).collect();
        let mut frame = PureFrame { has_owner: self.has_owner, weak, ..PureFrame::default() };
        if let Some(rescue) = &mut call.rescue {
            self.label(rescue, &saved, None, Role::Pure(frame.clone()));
            frame.rescue = Some(rescue.label);
        }
        frame.is_early = call.is_early;
        let result = call.result.filter(|&result| live[call.next.block.0].has(result));
        self.label(&mut call.next, &saved, result, Role::Pure(frame));
    }
}

fn saved_across(call: &Call, live: &[Live]) -> Live {
    let mut saved = live[call.next.block.0].clone();
    call.result.into_iter().for_each(|result| _ = saved.remove(result));
    saved.add(call.note.iter().flat_map(|note| note.operands()));
    saved.add(call.rescue.iter().flat_map(|rescue| live[rescue.block.0].iter().map(|&register| register.into())));
    saved
}

/// Goals give `true`, so a goal that is followed only by giving `true` needs no frame.
fn as_tail_call(blocks: &[Block], id: usize) -> Option<Exit> {
    let Exit::Call(call) = &blocks[id].exit else { return None };
    let next = &blocks[call.next.block.0];
    let gives_true = next.operations.is_empty() && matches!(next.exit, Exit::Return(Operand::Constant(Word::TRUE)));
    let is_goal = call.result.is_none() && call.note.is_none();
    (gives_true && is_goal).then(|| Exit::TailCall { callee: call.callee, arguments: call.arguments.clone() })
}
