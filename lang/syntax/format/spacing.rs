//! Which neighbours on a line have a space between them.

use super::leaves::Token;
use crate::syntax::parse::Rule;

/// Whether the token at `index` is the `+` of a pattern such as `N+1`.
fn is_successor(tokens: &[Token], index: usize) -> bool {
    let binds_tighter = |token: &Token| matches!(token.text, "*" | "/" | "div" | "mod" | "^");
    let takes_variable = |token: &Token| match token.rule {
        Rule::operator => binds_tighter(token) || matches!(token.text, "+" | "-"),
        rule => matches!(rule, Rule::minus | Rule::point),
    };
    tokens[index].text == "+"
        && matches!((tokens[index - 1].rule, tokens[index + 1].rule), (Rule::variable | Rule::eager, Rule::numeral))
        && !tokens[..index - 1].last().is_some_and(takes_variable)
        && !tokens.get(index + 2).is_some_and(binds_tighter)
}

/// Whether a space comes before the token at `index`, which is not the first.
pub(super) fn is_spaced(tokens: &[Token], index: usize) -> bool {
    let (before, token) = (tokens[index - 1], tokens[index]);
    let is_tight = |token: Token| {
        matches!(token.rule, Rule::bar | Rule::point | Rule::dots)
            || token.rule == Rule::colon && token.parent != Rule::parentheses
    };
    let hugs_inside = |brace: Token| !matches!(brace.parent, Rule::group | Rule::negation);
    let follows_name = token.opens()
        && matches!(
            token.parent,
            Rule::arguments | Rule::update | Rule::parameters | Rule::type_name | Rule::type_head
        );
    !(is_tight(before)
        || is_tight(token)
        || follows_name
        || before.opens() && hugs_inside(before)
        || token.closes() && hugs_inside(token)
        || before.rule == Rule::lambda
        || before.rule == Rule::minus && token.rule != Rule::minus
        || matches!(token.rule, Rule::comma | Rule::semicolon | Rule::stop)
        || before.rule == Rule::comma && matches!(before.parent, Rule::parameter | Rule::constraint)
        || is_successor(tokens, index)
        || is_successor(tokens, index - 1))
}
