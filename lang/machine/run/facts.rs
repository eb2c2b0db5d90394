//! Tables of ground facts. A column is sorted when it is first looked up by.

use std::cmp::Ordering;
use std::ops::Range;

use super::{FAIL, Machine, Next};
use crate::machine::code::{Builtin, Table};
use crate::machine::store::{Shape, Store};
use crate::machine::word::{Kind, WORD, Word};

/// How a term compares with a ground one, read from left to right.
enum Order {
    Known(Ordering),
    /// Alike as far as this variable or suspension.
    Blocked(Word),
}

/// The rows that are left to try: positions in the index of a column, or else in the table.
struct Candidates {
    column: Option<usize>,
    positions: Range<usize>,
}

/// `pending` is scratch space.
fn order(store: &Store, term: Word, ground: Word, pending: &mut Vec<(Word, Word)>) -> Order {
    pending.clear();
    let mut next = Some((term, ground));
    while let Some((term, ground)) = next.take().or_else(|| pending.pop()) {
        if !term.is_pointer() && !ground.is_pointer() {
            if term != ground {
                return Order::Known(term.0.cmp(&ground.0));
            }
            continue;
        }
        let (term, shape) = store.inspect(term);
        let is_number = |word: Word| word.is_object() && store.header(word).zero().is_some();
        let ordering = match shape {
            Shape::Variable(_) | Shape::Suspension(_) => return Order::Blocked(term),
            _ if is_number(term) || is_number(ground) => {
                let ((number, _), value) = (store.read_number(term, None), store.magnitude(ground));
                match number.rest {
                    Some(rest) if number.count <= value => return Order::Blocked(rest),
                    _ => number.count.cmp(&value),
                }
            }
            _ if let (Some(these), Some(those)) = (store.contents_of_box(term), store.contents_of_box(ground)) => {
                these.iter().map(|word| word.0).cmp(those.iter().map(|word| word.0))
            }
            Shape::Object(header) if ground.is_object() => header.key().cmp(&store.header(ground).key()),
            _ => (term.is_object(), term.0).cmp(&(ground.is_object(), ground.0)),
        };
        if ordering.is_ne() {
            return Order::Known(ordering);
        }
        if term.is_object() && store.header(term).is(Kind::Constructor) {
            let mut fields = store.fields(term).iter().copied().zip(store.fields(ground).iter().copied());
            next = fields.next();
            pending.extend(fields.rev());
        }
    }
    Order::Known(Ordering::Equal)
}

impl Machine {
    /// `frame` is the index of a table, a tuple of arguments, and the cost of a choice.
    pub(super) fn facts(&mut self, frame @ [table, arguments, cost]: [Word; 3]) -> Next {
        let index = table.small_value() as usize;
        let mut best = Candidates { column: None, positions: 0..self.code.tables[index].rows };
        let mut demanded = None;
        for column in 0..self.code.tables[index].arity {
            let (argument, shape) = self.store.inspect(self.store.field(arguments, column));
            let is_open = argument.is_cell() && !self.store.is_pure(argument);
            if is_open || best.positions.len() <= 1 {
                continue;
            }
            let found =
                if let Shape::Suspension(_) = shape { Err(argument) } else { self.look_up(index, column, argument) };
            match found {
                Ok(positions) if positions.len() < best.positions.len() => {
                    best = Candidates { column: Some(column), positions }
                }
                Err(cell) if cell.is_cell() && self.store.is_pure(cell) => demanded = demanded.or(Some(cell)),
                Ok(_) | Err(_) => {}
            }
        }
        // Some row asks for it, and its value is the same for all.
        match demanded {
            Some(suspension) if best.column.is_none() => self.force_then(suspension, &frame, Builtin::FactsPending),
            _ => self.try_rows([table, arguments], best, cost.small_value()),
        }
    }

    /// The positions of the rows that have this argument, or the cell that stands in the way.
    fn look_up(&mut self, table: usize, column: usize, argument: Word) -> Result<Range<usize>, Word> {
        let (rows, mut pending, mut blocked) = (self.code.tables[table], Vec::new(), None);
        let store = &mut self.store;
        let index = self.indices.entry((table, column)).or_insert_with(|| sorted(store, rows, column));
        let mut compare =
            |&row: &u32| match order(store, argument, store.field(rows.row(row as usize), column), &mut pending) {
                Order::Known(ordering) => ordering,
                Order::Blocked(cell) => {
                    blocked = Some(cell);
                    Ordering::Equal
                }
            };
        let start = index.partition_point(|row| compare(row).is_gt());
        let end = start + index[start..].partition_point(|row| compare(row).is_eq());
        store.charge(2 * rows.rows.ilog2() as usize);
        blocked.map_or(Ok(start..end), Err)
    }

    pub(super) fn more_facts(&mut self) -> Next {
        let [table, arguments, column, start, end] = self.store.pop_frame();
        let column = (column != Word::NONE).then(|| column.small_value() as usize);
        let positions = start.small_value() as usize..end.small_value() as usize;
        self.try_rows([table, arguments], Candidates { column, positions }, 0)
    }

    /// Takes the first row that is not seen to differ, and leaves a choice point if there is a second.
    fn try_rows(
        &mut self,
        [table, arguments]: [Word; 2],
        Candidates { column, positions }: Candidates,
        cost: u64,
    ) -> Next {
        let (store, id, mut pending) = (&self.store, table.small_value() as usize, Vec::new());
        let (rows, index) = (self.code.tables[id], column.map(|column| &self.indices[&(id, column)]));
        let row_at = |position: usize| rows.row(index.map_or(position, |index| index[position] as usize));
        let mut possible = positions.clone().filter(|&position| {
            let mut pairs = store.fields(arguments).iter().zip(store.fields(row_at(position)));
            !pairs.any(|(&term, &ground)| matches!(order(store, term, ground, &mut pending), Order::Known(order) if order.is_ne()))
        });
        let (row, second) = (possible.next().map(row_at), possible.next());
        self.store.charge((second.unwrap_or(positions.end) - positions.start) * rows.arity);
        let Some(row) = row else { return FAIL };
        if let Some(second) = second {
            if !self.store.deepen(Word::small(cost)) {
                return Ok(Builtin::Cutoff.label());
            }
            let [start, end] = [second, positions.end].map(|position| Word::small(position as u64));
            let column = column.map_or(Word::NONE, |column| Word::small(column as u64));
            self.store.push_choice(&[table, arguments, column, start, end], Builtin::MoreFacts.label());
        }
        self.store.count_steps(1);
        self.store.push_frame(&[self.store.field(row, rows.arity)], Builtin::Give);
        self.unify(arguments, row)
    }
}

/// Rows with equal values keep their order.
fn sorted(store: &mut Store, table: Table, column: usize) -> Vec<u32> {
    let (mut index, mut pending) = (Vec::from_iter(0..table.rows as u32), Vec::new());
    let value = |row: u32| store.field(table.row(row as usize), column);
    index.sort_by(|&this, &that| match order(store, value(this), value(that), &mut pending) {
        Order::Known(ordering) => ordering,
        Order::Blocked(_) => Ordering::Equal,
    });
    store.held += table.rows as u64 * WORD / 2;
    store.charge(table.rows);
    index
}
