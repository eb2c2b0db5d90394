//! The functions that select and update fields, each made when it is first used.

use super::Lowerer;
use super::derived::Draft;
use crate::elaborate::typed::Fields;
use crate::rules::print::{APPLICATION, LOOSEST};
use crate::rules::{Constructor, Control, FunId, Function, FunctionKind, Phrase, Piece, Type};
use crate::text::Span;

impl Lowerer<'_> {
    /// It has an equation for each constructor with all the fields. `span` is its first use.
    pub(super) fn accessor(&mut self, fields: &Fields, is_update: bool, span: Span) -> FunId {
        let entry = (fields.clone(), is_update);
        if let Some(&id) = self.generics.accessors.get(&entry) {
            return id;
        }
        let positions = |constructor: &Constructor| -> Option<Vec<usize>> {
            fields.names.iter().map(|name| constructor.field_names.iter().position(|own| own == name)).collect()
        };
        let constructors = self.system[fields.owner].constructors.iter();
        let owners = Vec::from_iter(constructors.filter_map(|&id| Some((id, positions(&self.system[id])?))));
        let (first, first_positions) = &owners[0];
        let types =
            Vec::from_iter(first_positions.iter().map(|&position| self.system[*first].fields[position].clone()));

        let id = self.system.add_function(self.signature(fields, &types, is_update, span));
        for (constructor, positions) in owners {
            let mut draft = Draft::default();
            let mut parts = draft.variables(&self.system[constructor].fields);
            let mut patterns = vec![self.system.construct(constructor, parts.clone())];
            let right = if is_update {
                patterns.extend(draft.variables(&types));
                positions.iter().zip(&patterns[1..]).for_each(|(&position, new)| parts[position] = new.clone());
                self.system.construct(constructor, parts)
            } else {
                parts.swap_remove(positions[0])
            };
            let rule = draft.rule(id, patterns, right, self.system[constructor].span);
            self.system[id].rules.push(rule);
        }
        self.generics.accessors.insert(entry, id);
        id
    }

    fn signature(&self, Fields { owner, names }: &Fields, types: &[Type], is_update: bool, span: Span) -> Function {
        let record = self.system.generic_type(*owner);
        let mut pieces = vec![Piece::Argument(0, APPLICATION)];
        let (name, parameters, result) = if is_update {
            for (index, name) in names.iter().enumerate() {
                let before = if index == 0 { "{" } else { ", " };
                pieces.extend([Piece::text(format!("{before}{name} = ")), Piece::Argument(index + 1, LOOSEST)]);
            }
            pieces.push(Piece::text("}"));
            (format!("{{{} = …}}", names.join(" = …, ")), [std::slice::from_ref(&record), types].concat(), record)
        } else {
            pieces.push(Piece::text(format!(".{}", names[0])));
            (format!(".{}", names[0]), vec![record], types[0].clone())
        };
        Function {
            name,
            kind: FunctionKind::Function,
            control: Control::Plain,
            type_variables: (0..self.system[*owner].parameter_count).map(|index| format!("T{index}")).collect(),
            parameters,
            result,
            rules: Vec::new(),
            lemmas: Vec::new(),
            notation: Phrase::new(APPLICATION, pieces).into(),
            span,
        }
    }
}
