//! What the grammar expected, in words.

use super::Context;
use crate::syntax::parse::Rule;

impl Context<'_> {
    pub(super) fn wanted(&self) -> String {
        let mut wanted: Vec<&str> = Vec::new();
        for description in self.expected.iter().filter_map(|&rule| self.describe(rule)) {
            if !wanted.contains(&description) {
                wanted.push(description);
            }
        }
        if wanted.len() > 1 {
            wanted.retain(|&description| description != "the end of the text");
        }
        wanted.sort_by_key(|&description| description != "an operator");
        match wanted.split_last() {
            None => "something else".to_owned(),
            Some((only, [])) => (*only).to_owned(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }

    fn describe(&self, rule: Rule) -> Option<&'static str> {
        use Rule::*;
        let continues_term = self.expects(operator);
        Some(match rule {
            open | arguments | open_brace | update if continues_term => return None,
            if_word if continues_term => "`if`",
            for_word if self.is_after_qualifier() => "`for`",
            end_word if self.is_after_arm() || self.previous(0) == ";" => "`end`",
            reference | variable | open if self.expects(numeral) => "a term",
            relation_word if self.previous(0) == "tabled" => "`relation`",
            nondeterministic_word if self.previous(0) == "tabled" => "`nondeterministic`",
            objective | minimizing_word | maximizing_word | within_word => return None,
            dots => "`..`",
            when_word if self.expects(close_bracket) => return None,
            data_word
            | relation_word
            | nondeterministic_word
            | type_word
            | lemma_word
            | property_word
            | function_word
                if self.previous(0) == "private" =>
            {
                "a declaration"
            }
            file | import | data | alias | function | relation | claim | query | query_mark => "a declaration or query",
            import_word
            | private_word
            | data_word
            | type_word
            | relation_word
            | nondeterministic_word
            | lemma_word
            | property_word => "a declaration or query",
            function_word => "`function`",
            string if self.previous(0) == "import" || self.previous(0) == "from" && !self.expects(numeral) => {
                "a path in quotes"
            }
            lone_query | term | eager | numeral | character | string | list | parentheses | conditional
            | abstraction | lambda | if_word | open_bracket => "a term",
            goals | goal | atom | group | negation | quantified | forall_word | exists_word => "a goal",
            type_term | type_name | type_tuple => "a type",
            equation => "an equation",
            name | reference | signature | definition | constructor | binder => "a name",
            variable | parameter => "a variable",
            operator => "an operator",
            EOI => "the end of the text",
            stop => "`.`",
            comma => "`,`",
            semicolon => "`;`",
            colon => "`:`",
            bar => "`|`",
            open | parameters | arguments => "`(`",
            close => "`)`",
            close_bracket => "`]`",
            open_brace => "`{`",
            close_brace => "`}`",
            arrow => "`->`",
            equals => "`=`",
            as_word => "`as`",
            new_word => "`new`",
            constructors | constructor_word => "`constructor.`",
            operators | operator_word => "`operator.`",
            end_word => "`end.`",
            where_word => "`where`",
            when_word => "`when`",
            then_word => "`then`",
            else_word => "`else`",
            in_word => "`in`",
            of_word => "`of`",
            _ => return None,
        })
    }
}
