//! Hints for the habits of Prolog, Haskell and other languages.

use super::Context;
use crate::syntax::parse::{DECLARATION_WORDS, Rule};
use crate::syntax::scan::TokenKind;
use crate::text::{Fix, Hint, closest};

impl Context<'_> {
    pub(super) fn slip(&self) -> Option<Hint> {
        let found = self.found?;
        let previous = self.previous(0);
        let after = self.text[found.end()..].trim_start();
        let is_capitalised = found.text.starts_with(char::is_uppercase);
        let instead = |right, hint| Some(Hint::new(hint, [Fix::replace(self.span(found), right)]));
        let instead_of_both = |right, hint| {
            let both = self.span(*self.before.last()?).to(self.span(found));
            Some(Hint::new(hint, [Fix::replace(both, right)]))
        };
        let hint = match found.text {
            _ if previous == "import" && self.expects(Rule::operator) => "an import stands in a file, or at the prompt",
            "/" if self.previous(1) == "import" => {
                "a file in another folder is imported by its path: `import \"lib/geo.talos\".`"
            }
            "!" if after.starts_with('!') => "an element is taken with `nth`, after `import lists.`",
            ":-" if after.starts_with("table ") => "a table is declared as in `tabled relation path(A,B:node).`",
            "where" if self.expects(Rule::when_word) && self.expects(Rule::close_bracket) => {
                return instead("when", "the answers of goals are collected as in `[X when p(X)]`");
            }
            ":-" if previous == "." => "there are no directives; a module is loaded by `import lists.`",
            "=" | "\\=" if !self.expects(Rule::equals) && self.expects(Rule::operator) => {
                let test = if found.text == "=" { "==" } else { "/=" };
                return instead(test, "`=` and `\\=` make goals; inside a term, write `X == Y` or `X /= Y`");
            }
            ":" if previous == "=" && after.starts_with('=') => "compare with `==`, or unify with `=`",
            "|" if self.expects(Rule::equals) && self.expects(Rule::where_word) => {
                "a guard follows the right-hand side, as in `f(X) = 1 where X > 0.`"
            }
            "*" if previous == "*" => return instead_of_both("^", "a power is written `X ^ 2`"),
            "/" if previous == "/" => "whole division is `div`, and a comment starts with `%`",
            "+" | "*" if previous == "(" => "an operator is no value: write `add`, `multiply` or `\\x. x + 1`",
            "[" if self.expects(Rule::type_term) => "the type of lists is `list(T)`",
            "(" if previous == "\\" => {
                "an abstraction binds only names: take a pair apart as in `\\p. let (A, B) = p in A + B`"
            }
            "->" if self.expects(Rule::close) => "a conditional is written `if c then a else b`",
            ":-" => return instead("where", "conditions follow `where`, as in `p(X) where q(X).`"),
            "when" | "if" if self.expects(Rule::where_word) => {
                return instead("where", "an equation's conditions follow `where`");
            }
            "where" if self.expects(Rule::when_word) => return instead("when", "a query's goals follow `when`"),
            "!=" | "\\==" | "=\\=" => return instead("/=", "\"differs from\" is `/=` in a term, and `\\=` as a goal"),
            ".." => "for the list of the numbers from 1 to 5, write `range(1, 5)`; the goal is `X in 1..5`",
            "+" if previous == "\\" => "negation is written `not { goals }`",
            "&&" => return instead("and", "write `and`, or a comma between goals"),
            "||" | ";" => "give each alternative an equation of its own, or join tests as in `X == 1 or X == 2`",
            "is" => return instead("=", "write `X = Y + 1`, or `!X = Y + 1` to have it evaluated at once"),
            "/" | "#" | "--" => "a comment starts with `%`",
            "!" => "there is no cut; `!X` marks an eager variable",
            ")" if previous == "(" => "a name without arguments takes no parentheses",
            "->" if self.expects(Rule::stop) => "an abstraction is written `\\x. t`, and an equation with `=`",
            "::" if self.expects(Rule::operator) => {
                "`::` qualifies a name, as in `lists::nth`; a list is `[Head|Tail]`, and an annotation is `(term : type)`"
            }
            "|" if self.expects(Rule::arrow) && self.expects(Rule::stop) => {
                "`type` names an existing type; a new one is `data colour = new. constructor. red. green. end.`"
            }
            _ if previous == "private" => "`private` stands before `function`, `relation`, `data` or `type`",
            "::" => return instead(":", "a type follows a single `:`, as in `function f(X:number):number.`"),
            ":" if self.expects(Rule::operator) => "a list is `[Head|Tail]`, and an annotation is `(term : type)`",
            _ if (self.expects(Rule::EOI) || self.expects(Rule::file)) && previous == "." => {
                return Some(match closest(found.text, DECLARATION_WORDS) {
                    Some(word) => Hint::did_you_mean(self.span(found), word),
                    None => "equations and clauses stand inside `function f(X:number):number. … end.` or `relation p(X:number). … end.`".into(),
                });
            }
            _ if is_capitalised
                && [Rule::name, Rule::type_name, Rule::constructor].iter().any(|&rule| self.expects(rule)) =>
            {
                "the names of types, constructors, functions and modules are lower-case"
            }
            _ if self.expects(Rule::parameter)
                || self.expects(Rule::variable) && matches!(previous, "(" | ",")
                || self.expects(Rule::colon) && self.expects(Rule::comma) && !self.expects(Rule::operator) =>
            {
                "each parameter is a variable with a type, as in `f(M,N:number, Xs:list(T))`"
            }
            _ if self.expects(Rule::colon) && !self.expects(Rule::operator) => {
                "a function states its result type, as in `f(X:number):number.`"
            }
            _ if self.expects(Rule::new_word) || self.expects(Rule::constructors) => {
                "a type is declared as `data colour = new. constructor. red. green. end.`"
            }
            _ if self.expects(Rule::else_word) => "every `if` has an `else`",
            _ if self.expects(Rule::operator)
                && (matches!(found.kind, TokenKind::Word | TokenKind::Quoted) || found.text == "[") =>
            {
                "arguments go in parentheses, with commas between them: `f(X, Y)`"
            }
            _ => return None,
        };
        Some(hint.into())
    }
}
