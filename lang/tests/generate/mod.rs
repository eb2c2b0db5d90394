//! Small well-typed programs, made from a tape of decisions. A tape of zeros gives the simplest.

mod higher_order;
mod loops;
mod relations;
mod tape;
mod wide;

pub use tape::Tape;
use wide::WIDE;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Style {
    /// First order, and perhaps incomplete, ambiguous or endless.
    Faulty,
    /// First order, confluent, terminating and complete.
    Plain,
    /// As well behaved, with functions as values and with equations that overlap and agree.
    HigherOrder,
    /// Beyond the model: also huge numerals, relations in conditions, and equations that rule 4 must drop.
    Wild,
}

pub const TYPES: [&str; 5] = ["number", "list(number)", "boole", "tree", "nat"];

const DATA: &str = "data tree = new. constructor. leaf. twig(T:tree). node(L:tree, N:number, R:tree). end.
data nat = new. constructor. o. s(N:nat). end.\n";

/// A text with `#` for each part, and the types of the parts.
type Shape = (&'static str, Vec<&'static str>);

/// The first has no fields.
fn constructors(ty: &str) -> Vec<Shape> {
    match ty {
        "number" => vec![("0", vec![]), ("(#+1)", vec!["number"])],
        "list(number)" => vec![("[]", vec![]), ("[#|#]", vec!["number", "list(number)"])],
        "boole" => vec![("true", vec![]), ("false", vec![])],
        "nat" => vec![("o", vec![]), ("s(#)", vec!["nat"])],
        _ => vec![("leaf", vec![]), ("twig(#)", vec!["tree"]), ("node(#, #, #)", vec!["tree", "number", "tree"])],
    }
}

fn fill(shape: &str, parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().fold(shape.to_owned(), |text, part| text.replacen('#', &part, 1))
}

#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub parameters: Vec<&'static str>,
    pub result: &'static str,
}

/// The terms at hand, by type.
pub type Scope = Vec<(String, &'static str)>;

pub struct Generator<'t> {
    pub tape: &'t mut Tape,
    pub functions: Vec<Signature>,
    style: Style,
    variables: usize,
}

impl<'t> Generator<'t> {
    pub fn program(tape: &'t mut Tape, style: Style) -> (Generator<'t>, String) {
        let mut generator = Generator { tape, functions: Vec::new(), style, variables: 0 };
        let count = 1 + generator.tape.below(3);
        let mut text = DATA.to_owned();
        text += if style >= Style::HigherOrder { higher_order::LIBRARY } else { "" };
        for index in 0..count {
            if style == Style::Wild && generator.tape.one_in(2) {
                text += &generator.wide_function(format!("w{index}"));
            }
            if style == Style::Wild && generator.tape.one_in(2) {
                text += &generator.decided_relation(format!("r{index}"));
            }
            text += &generator.function(format!("f{index}"));
        }
        (generator, text)
    }

    fn slips(&mut self) -> bool {
        self.style == Style::Faulty && self.tape.one_in(6)
    }

    fn variable(&mut self, ty: &'static str, scope: &mut Scope) -> String {
        self.variables += 1;
        scope.push((format!("_V{}", self.variables), ty));
        format!("_V{}", self.variables)
    }

    fn pattern(&mut self, (shape, fields): &Shape, scope: &mut Scope) -> String {
        fill(shape, Vec::from_iter(fields.iter().map(|ty| self.variable(ty, scope))))
    }

    /// Cases on the first argument, and recursion on its parts.
    fn function(&mut self, name: String) -> String {
        let parameters: Vec<&str> = (0..1 + self.tape.below(2)).map(|_| TYPES[self.tape.below(TYPES.len())]).collect();
        let result = *self.tape.pick(&TYPES);
        let signature = Signature { name, parameters, result };
        let Signature { name, parameters, result } = &signature;
        let declared: Vec<String> =
            parameters.iter().zip(["A", "B"]).map(|(ty, name)| format!("{name}:{ty}")).collect();
        let mut text = format!("function {name}({}):{result}.\n", declared.join(", "));
        let uses_otherwise = self.tape.one_in(5);
        for first in
            constructors(parameters[0]).into_iter().take(if uses_otherwise { 1 + self.tape.below(2) } else { 3 })
        {
            let seconds = parameters
                .get(1)
                .filter(|_| self.tape.one_in(3))
                .map_or(vec![None], |ty| constructors(ty).into_iter().map(Some).collect());
            for second in seconds {
                let mut scope = Scope::new();
                let mut patterns = vec![self.pattern(&first, &mut scope)];
                let mut smaller: Vec<String> =
                    scope.iter().filter(|(_, ty)| *ty == parameters[0]).map(|(name, _)| name.clone()).collect();
                patterns.extend(parameters.get(1).map(|ty| match &second {
                    Some(shape) => self.pattern(shape, &mut scope),
                    None => self.variable(ty, &mut scope),
                }));
                smaller.extend(self.slips().then(|| self.term(parameters[0], &scope, 1)));
                for part in smaller {
                    let rest =
                        parameters.get(1).map(|ty| format!(", {}", self.term(ty, &scope, 1))).unwrap_or_default();
                    scope.extend(vec![(format!("{name}({part}{rest})"), *result); 2]);
                }
                for condition in if uses_otherwise { vec![String::new()] } else { self.conditions(&scope) } {
                    let (left, right) = (format!("  {name}({})", patterns.join(", ")), self.term(result, &scope, 2));
                    if self.style >= Style::HigherOrder && !uses_otherwise && self.tape.one_in(4) {
                        text += &format!("{left} = {}.\n", self.rival(&right, result, &condition, &scope));
                    }
                    let equation = format!("{left} = {right}{condition}.\n");
                    text += if self.slips() { "" } else { &equation };
                }
            }
        }
        if uses_otherwise {
            let mut scope = Scope::new();
            let patterns: Vec<String> = parameters.iter().map(|ty| self.variable(ty, &mut scope)).collect();
            text += &format!("  {name}({}) = {} otherwise.\n", patterns.join(", "), self.term(result, &scope, 2));
        }
        self.functions.push(signature.clone());
        text + "end.\n"
    }

    /// The rest of an equation that overlaps `… = right condition` where one more test holds.
    fn rival(&mut self, right: &str, ty: &'static str, condition: &str, scope: &Scope) -> String {
        let test = self.term("boole", scope, 2);
        match (self.style, condition) {
            (Style::Wild, _) => format!("{} where {test}", self.term(ty, scope, 2)),
            (_, "") => format!("{right} where {test}"),
            _ => format!("{right}{condition}, {test}"),
        }
    }

    /// Conditions of which exactly one holds.
    fn conditions(&mut self, scope: &Scope) -> Vec<String> {
        let (kind, any) = (self.tape.below(9), *self.tape.pick(&TYPES));
        let (ty, shapes): (_, &[&str]) = match kind {
            5 if self.slips() => ("number", &["# <= @", "@ <= #"]),
            5 => ("number", &["# < @", "@ <= #"]),
            6 => ("number", &["# = @", "# < @", "@ < #"]),
            7 => (any, &["# = @", "# \\= @"]),
            8 => ("boole", &["#", "# = false"]),
            _ => return vec![String::new()],
        };
        let (left, right) = (self.term(ty, scope, 1), self.term(ty, scope, 1));
        shapes.iter().map(|shape| format!(" where {}", shape.replace('#', &left).replace('@', &right))).collect()
    }

    pub fn call(&mut self, function: &Signature, scope: &Scope, depth: usize) -> String {
        format!(
            "{}({})",
            function.name,
            function.parameters.iter().map(|ty| self.term(ty, scope, depth)).collect::<Vec<_>>().join(", ")
        )
    }

    pub fn term(&mut self, ty: &'static str, scope: &Scope, depth: usize) -> String {
        if ty == WIDE {
            return self.wide_term(scope, depth);
        }
        if depth > 0 && self.style >= Style::HigherOrder && self.tape.one_in(6) {
            return self.higher_order_term(ty, scope, depth - 1);
        }
        if depth > 0 && self.style == Style::Wild && self.tape.one_in(5) {
            return self.term_from_wide(ty, scope, depth - 1);
        }
        let at_hand: Vec<&String> = scope.iter().filter(|(_, own)| *own == ty).map(|(term, _)| term).collect();
        let callable: Vec<Signature> =
            self.functions.iter().filter(|function| function.result == ty).cloned().collect();
        let any = *self.tape.pick(&TYPES);
        let shape = match (self.tape.below(if depth == 0 { 4 } else { 12 }), ty) {
            (1..=3 | 5, _) if !at_hand.is_empty() => return (*self.tape.pick(&at_hand)).clone(),
            (0..=3, _) => constructors(ty)[if ty == "boole" { self.tape.below(2) } else { 0 }].clone(),
            (6 | 7, _) if !callable.is_empty() => {
                let function = self.tape.pick(&callable).clone();
                return self.call(&function, scope, depth - 1);
            }
            (8, _) => ("(if # then # else #)", vec!["boole", ty, ty]),
            (9 | 10, "number") => (*self.tape.pick(&["(# + #)", "(# - #)", "(# * #)", "(# + # + 2)"]), vec![ty, ty]),
            (9, "boole") => (*self.tape.pick(&["(# < #)", "(# >= #)"]), vec!["number"; 2]),
            (10, "boole") => ("(# == #)", vec![any; 2]),
            (11, "boole") => (*self.tape.pick(&["(# or #)", "(# and #)"]), vec![ty; 2]),
            (9, "list(number)") => ("(# ++ #)", vec![ty; 2]),
            (11, "number") => ("length(#)", vec!["list(number)"]),
            _ => self.tape.pick(&constructors(ty)[1..]).clone(),
        };
        self.filled(shape, scope, depth.saturating_sub(1))
    }

    fn filled(&mut self, (shape, fields): Shape, scope: &Scope, depth: usize) -> String {
        fill(shape, Vec::from_iter(fields.into_iter().map(|ty| self.term(ty, scope, depth))))
    }

    /// Two variables for the last function, a call of it, and another term of its type.
    pub fn equation(&mut self) -> (Scope, String, String) {
        let function = self.functions[self.functions.len() - 1].clone();
        let scope: Scope = vec![
            ("X".to_owned(), function.parameters[0]),
            ("Y".to_owned(), *function.parameters.get(1).unwrap_or(&function.result)),
        ];
        let call = if self.tape.one_in(3) {
            self.call(&function, &scope, 1)
        } else {
            format!("{}({})", function.name, ["X", "X, Y"][function.parameters.len() - 1])
        };
        let other = self.term(function.result, &scope, 2);
        (scope, call, other)
    }
}
