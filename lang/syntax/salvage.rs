//! What can be read of a file with syntax errors, for editors: every sentence that is right by itself.

use super::build::Builder;
use super::fact::fact;
use super::parse::{Rule, Steps, parse_file, with_stack_for};
use super::scan::{sentences, shebang_length};
use super::tree::{Claim, KeptEquation, Module, Name};
use crate::text::{FileId, Span};

#[derive(Default)]
pub struct Salvage {
    /// The equations under a heading that cannot be read are those of a claim without a name.
    pub module: Module,
    /// The sentences that are missing from it, wholly or in part.
    pub lost: Vec<Span>,
}

/// What the sentences at hand belong to.
#[derive(Clone, Copy)]
enum Section {
    Outside,
    Data,
    Constructors,
    Definition,
    Claim,
}

pub fn salvage(file: FileId, text: &str) -> Salvage {
    if let Ok(module) = parse_file(file, text) {
        return Salvage { module, lost: Vec::new() };
    }
    let read = |builder: &mut Builder| {
        let steps = Steps { builder, file, text, position: shebang_length(text) };
        Salvager { steps, section: Section::Outside, salvage: Salvage::default() }.run()
    };
    with_stack_for(file, text, || Builder::run(file, read))
        .unwrap_or_else(|_| Salvage { lost: vec![Span { file, start: 0, end: text.len() }], ..Salvage::default() })
}

struct Salvager<'a> {
    steps: Steps<'a>,
    section: Section,
    salvage: Salvage,
}

impl Salvager<'_> {
    fn run(mut self) -> Salvage {
        loop {
            let start = self.steps.position;
            let is_read = self.heading().or_else(|| self.member()).is_some();
            if !is_read && self.skip().is_none() {
                return self.salvage;
            }
            if !std::mem::take(&mut self.steps.builder.problems).is_empty() || !is_read {
                self.salvage.lost.push(Span { file: self.steps.file, start, end: self.steps.position });
            }
        }
    }

    /// A sentence that says by itself what it is.
    fn heading(&mut self) -> Option<()> {
        let heading = self.steps.next(Rule::next_heading)?;
        self.section = match (heading.as_rule(), self.section) {
            (Rule::function_opening | Rule::relation_opening | Rule::operator_opening, _) => Section::Definition,
            (Rule::data_opening, _) => Section::Data,
            (Rule::constructor_word, Section::Data) => Section::Constructors,
            (Rule::claim_opening, _) => Section::Claim,
            _ => Section::Outside,
        };
        let (module, is_operator) = (&mut self.salvage.module, heading.as_rule() == Rule::operator_opening);
        self.steps.builder.item(heading, module);
        if is_operator {
            module.definitions.last_mut()?.is_private = module.data.last().is_some_and(|data| data.is_private);
        }
        Some(())
    }

    /// A constructor or an equation.
    fn member(&mut self) -> Option<()> {
        let (steps, module) = (&mut self.steps, &mut self.salvage.module);
        if let Section::Constructors = self.section {
            let constructor = steps.next(Rule::next_constructor)?;
            module.data.last_mut()?.constructors.push(steps.builder.signature(constructor));
            return Some(());
        }
        let equation = fact(steps.file, steps.text, steps.position)
            .or_else(|| steps.next(Rule::next_equation).map(|pair| steps.builder.equation(pair)))?;
        steps.position = equation.span.end;
        match self.section {
            Section::Definition => module.definitions.last_mut()?.equations.push(KeptEquation::Tree(equation.into())),
            Section::Claim => module.claims.last_mut()?.equations.push(equation),
            Section::Outside | Section::Data | Section::Constructors => {
                let name = Name { text: String::new(), span: equation.span };
                module.claims.push(Claim { name, is_lemma: false, equations: vec![equation] });
            }
        }
        Some(())
    }

    /// `None` at the end of the text.
    fn skip(&mut self) -> Option<()> {
        let sentence = sentences(&self.steps.text[self.steps.position..]).next()?;
        self.steps.position += sentence.last()?.end();
        if sentence[0].opens_item() {
            self.section = Section::Outside;
        }
        Some(())
    }
}
