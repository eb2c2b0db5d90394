//! Values in Twelf's syntax, with implicit arguments left out and operators in their places.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::JUXTAPOSITION;
use super::signature::{Associativity, Signature, constant_of, target};
use crate::lambda::terms::{Binder, Kind, Value};
use crate::lambda::unify::Unifier;
use crate::stack::deep;

const LONGEST_IN_MESSAGES: usize = 600;
const LOOSEST: i32 = -2;
const ARROW: i32 = -1;

pub struct Printer<'a> {
    signature: &'a Signature,
    unifier: &'a mut Unifier,
    names: FxHashMap<Value, String>,
    taken: FxHashSet<String>,
    numbered: usize,
    text: String,
    limit: usize,
}

impl<'a> Printer<'a> {
    pub fn new(signature: &'a Signature, unifier: &'a mut Unifier) -> Self {
        Printer {
            signature,
            unifier,
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
            numbered: 0,
            text: String::new(),
            limit: usize::MAX,
        }
    }

    pub fn name(&mut self, variable: &Value, name: &str) {
        self.names.insert(variable.clone(), name.to_owned());
    }

    /// `None` if it is longer than `limit`. With its type, the names of its abstractions are given theirs.
    pub fn show(&mut self, value: &Value, ty: Option<&Value>, limit: usize) -> Option<String> {
        self.limit = limit;
        self.write(value, ty.cloned(), LOOSEST);
        (self.text.len() <= limit).then(|| std::mem::take(&mut self.text))
    }

    pub fn abridged(&mut self, value: &Value) -> String {
        self.show(value, None, LONGEST_IN_MESSAGES).unwrap_or_else(|| {
            let text = std::mem::take(&mut self.text);
            format!("{}…", &text[..text.floor_char_boundary(LONGEST_IN_MESSAGES)])
        })
    }

    fn pi(&mut self, ty: Option<Value>) -> Option<Value> {
        ty.map(|ty| self.unifier.heap.expose(&ty)).filter(|ty| matches!(ty.kind, Kind::Pi(_)))
    }

    fn write(&mut self, value: &Value, ty: Option<Value>, context: i32) {
        let value = self.unifier.heap.whnf(value);
        if self.text.len() > self.limit {
            return;
        }
        deep(|| match &value.kind {
            Kind::Lambda(_) => {
                let pi = self.pi(ty);
                self.within(LOOSEST, context, |this| this.binding(&value, pi, ['[', ']']));
            }
            Kind::Pi(pi) if pi.2 => {
                self.within(LOOSEST, context, |this| this.binding(&value, Some(value.clone()), ['{', '}']))
            }
            Kind::Pi(_) => self.within(ARROW, context, |this| {
                let body = this.unifier.heap.open(&value, &value);
                this.write(&value.arguments[0], None, ARROW + 1);
                this.text.push_str(" -> ");
                this.write(&body, None, ARROW);
            }),
            _ => self.application(&value, context),
        });
    }

    fn within(&mut self, own: i32, context: i32, write: impl FnOnce(&mut Self)) {
        self.text.extend((own < context).then_some('('));
        write(self);
        self.text.extend((own < context).then_some(')'));
    }

    fn binding(&mut self, value: &Value, pi: Option<Value>, [open, close]: [char; 2]) {
        let domain = pi.as_ref().map(|pi| pi.arguments[0].clone());
        let preferred = domain
            .as_ref()
            .and_then(|domain| self.signature[target(&mut self.unifier.heap, domain)?].preferred_name.clone());
        let stem = value
            .binder()
            .name
            .map(|name| name.to_string())
            // Those would capture the unknowns `_1`, `_2`, ….
            .filter(|name| !name.starts_with('_'))
            .or(preferred)
            .unwrap_or_else(|| "x".to_owned());
        let mut candidates =
            [stem.clone()].into_iter().chain((self.taken.len().max(1)..).map(|number| format!("{stem}{number}")));
        let text =
            candidates.find(|name| !self.taken.contains(name) && self.signature.lookup(name).is_none()).unwrap_or(stem);
        let name =
            self.unifier.heap.name(1, Binder { name: None, ty: domain.clone().map(Into::into).unwrap_or_default() });
        _ = write!(self.text, "{open}{text}");
        if let Some(domain) = domain {
            self.text.push(':');
            self.write(&domain, None, LOOSEST);
        }
        self.text.extend([close, ' ']);
        self.name(&name, &text);
        self.taken.insert(text.clone());
        let (body, ty) = (self.unifier.heap.open(value, &name), pi.map(|pi| self.unifier.heap.open(&pi, &name)));
        self.write(&body, ty, LOOSEST);
        self.taken.remove(&text);
    }

    fn application(&mut self, value: &Value, context: i32) {
        let constant = constant_of(value).map(|id| &self.signature[id]);
        let mut ty = constant.map(|constant| constant.ty.clone()).or_else(|| self.unifier.force(&value.head().ty()));
        let typed = |argument: &Value| {
            let pi = self.pi(ty.take());
            ty = pi.as_ref().map(|pi| self.unifier.heap.open(pi, argument));
            (argument.clone(), pi.map(|pi| pi.arguments[0].clone()))
        };
        let all: Vec<(Value, Option<Value>)> = value.arguments.iter().map(typed).collect();
        let arguments = all.get(constant.map_or(0, |constant| constant.implicit)..).unwrap_or(&[]);
        let head = constant.map_or_else(|| self.variable(value.head()), |constant| constant.name.clone());

        let fixity = constant.and_then(|constant| constant.fixity);
        let operands = fixity.map_or(0, |fixity| fixity.associativity.operands());
        let (operands, rest) = arguments.split_at_checked(operands).unwrap_or((&[], arguments));
        let write_head = |this: &mut Self, context| {
            let Some(fixity) = fixity.filter(|_| !operands.is_empty()) else { return this.text.push_str(&head) };
            let side = |own: [Associativity; 2]| fixity.precedence + i32::from(!own.contains(&fixity.associativity));
            this.within(fixity.precedence, context, |this| {
                if fixity.associativity != Associativity::Prefix {
                    this.write(
                        &operands[0].0,
                        operands[0].1.clone(),
                        side([Associativity::Left, Associativity::Postfix]),
                    );
                    this.text.push(' ');
                }
                this.text.push_str(&head);
                if let (Some((last, ty)), true) = (operands.last(), fixity.associativity != Associativity::Postfix) {
                    this.text.push(' ');
                    this.write(last, ty.clone(), side([Associativity::Right, Associativity::Prefix]));
                }
            });
        };
        if rest.is_empty() {
            return write_head(self, context);
        }
        self.within(JUXTAPOSITION, context, |this| {
            write_head(this, JUXTAPOSITION);
            for (argument, ty) in rest {
                this.text.push(' ');
                this.write(argument, ty.clone(), JUXTAPOSITION + 1);
            }
        });
    }

    fn variable(&mut self, variable: &Value) -> String {
        let unnamed = || {
            variable.binder().name.map(|name| name.to_string()).unwrap_or_else(|| {
                self.numbered += 1;
                format!("{}{}", if variable.is_name() { "y" } else { "_" }, self.numbered)
            })
        };
        self.names.entry(variable.clone()).or_insert_with(unnamed).clone()
    }
}
