//! How texts are read: grouping, keyword or name, what a point does, and texts that are deep or long.

use crate::syntax::tree::{Expr, ExprForm};
use crate::syntax::{parse_file, parse_query};
use crate::text::{Code, FileId};

/// Each form in parentheses, with its parts.
fn shape(expr: &Expr, text: &str) -> String {
    let head = match &expr.form {
        _ if expr.parts.is_empty() => return text[expr.span.start..expr.span.end].replace(['(', ')'], ""),
        ExprForm::Application => String::new(),
        ExprForm::Operation(operator) => format!("{operator:?} "),
        ExprForm::Selection(field) => format!(".{} ", field.text),
        form => format!("{} ", format!("{form:?}").split(['(', ' ']).next().unwrap()),
    };
    format!("({head}{})", Vec::from_iter(expr.parts.iter().map(|part| shape(part, text))).join(" "))
}

#[track_caller]
fn terms_read(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let query = parse_query(FileId::default(), text).unwrap_or_else(|problems| panic!("{text}: {problems:?}"));
        assert_eq!(shape(&query.value.unwrap(), text), *expected, "{text}");
    }
}

/// The text of each equation in `text`.
fn equations(text: &str) -> Vec<&str> {
    let module = parse_file(FileId::default(), text).unwrap_or_else(|problems| panic!("{text}: {problems:?}"));
    let mut spans = Vec::from_iter(module.claims.iter().flat_map(|claim| &claim.equations).map(|it| it.span));
    for equation in module.definitions.iter().flat_map(|definition| &definition.equations) {
        equation.with_tree(text, |equation| spans.push(equation.span));
    }
    spans.into_iter().map(|span| &text[span.start..span.end]).collect()
}

#[test]
fn operators_group_by_their_precedence() {
    terms_read(&[
        ("-2 ^ 2", "(Negation (Power 2 2))"),
        ("-7 div 2", "(Divide (Negation 7) 2)"),
        ("2 ^ 3 ^ 2", "(Power 2 (Power 3 2))"),
        ("2 - -5 / 1.5e-3", "(Subtract 2 (Quotient (Negation 5) 1.5e-3))"),
        ("a or b |> f |> g", "(Pipe (Pipe (Or a b) f) g)"),
        ("X<-1 and X/=Y", "(And (Less X (Negation 1)) (NotEqual X Y))"),
        ("[X|Xs |> f]", "(List X (Pipe Xs f))"),
        ("-d::f(P).A{B = 1}.C", "(Negation (.C (Update (.A (d::f P)) 1)))"),
        ("1 + let X = 2 in X + 3", "(Add 1 (Let X 2 (Add X 3)))"),
        ("case X of Y if a -> 1; _ -> 2; end + 3", "(Add (Case X Y a 1 _ 2) 3)"),
        ("[if a then 1 else 2 for X in Xs if b]", "(Comprehension (Conditional a 1 2) X Xs b)"),
    ]);
}

#[test]
fn a_keyword_is_a_name_where_it_can_be_no_keyword() {
    for word in ["let", "case", "in", "of", "for", "type", "private", "as", "end", "do", "from"] {
        let cases = [
            ("#", "#"),
            ("#(1, #)", "(# 1 #)"),
            ("# (1) + of(in)", "(Add (# 1) (of in))"),
            ("# - 1 - in", "(Subtract (Subtract # 1) in)"),
            ("[# or #|#]", "(List (Or # #) #)"),
            ("if # then # else #", "(Conditional # # #)"),
            ("\\#.#", "(Abstraction #)"),
            ("# when #(X) = in", "#"),
        ];
        for (text, expected) in cases {
            terms_read(&[(&text.replace('#', word), &expected.replace('#', word))]);
        }
        for equation in ["#(X) = in(X).", "#(X) = of where in(X), #(X) = #.", "#(1) = #.", "# or X = X."] {
            let equation = equation.replace('#', word);
            assert_eq!(equations(&format!("function {word}(X:{word}):{word}. {equation} end.")), [equation]);
        }
    }
}

#[test]
fn a_keyword_before_a_bracket_is_one_if_the_rest_of_its_form_follows() {
    terms_read(&[
        ("let (A, B) = let(1) in in", "(Let (Tuple A B) (let 1) in)"),
        ("let -1 = X in 2", "(Let (Negation 1) X 2)"),
        ("case (A, B) of of -> case end", "(Case (Tuple A B) of case)"),
        ("case -X of a -> 1; end -> end end", "(Case (Negation X) a 1 end end)"),
        ("case (let A = 1 in A) of _ -> 0 end", "(Case (Let A 1 A) _ 0)"),
        ("if (A, B) == P then 1 else 2", "(Conditional (Equal (Tuple A B) P) 1 2)"),
        ("if if(a, b, c) then 1 else 2", "(Conditional (if a b c) 1 2)"),
    ]);
}

#[test]
fn the_point_after_binders_ends_them() {
    terms_read(&[
        ("\\x.F(x)", "(Abstraction (F x))"),
        ("\\x:t.F(x)", "(Abstraction (F x))"),
        ("\\x.5", "(Abstraction 5)"),
        ("\\x1.5.5", "(Abstraction 5.5)"),
        ("\\p.p.Age.", "(Abstraction (.Age p))"),
    ]);
}

#[test]
fn a_point_is_a_full_stop_if_nothing_else_fits() {
    let heads = ["function add(M,N:number):number.", "lemma sums.", "data t = new.operator.add(M,N:t):t."];
    let texts: [&[&str]; 6] = [
        &["0<suc(N).", "M<0=false."],
        &["M+0=M.", "M+(N+1)=(M+N)+1."],
        &["M+1=1.", "0+N=N."],
        &["0<N+1.", "M+1<N+1 where M<N."],
        &["add(1) = 2.5.", "add(2) = -2.5e3."],
        &["add(P) = P.Age.", "add(1) = 2."],
    ];
    for head in heads {
        for expected in texts {
            assert_eq!(equations(&format!("{head}{}end.", expected.concat())), expected);
        }
    }
    let less = ["M<0 = false.", "0<N+1."];
    assert_eq!(equations(&format!("function less-than(M,N:number):boole.{}end.", less.join(" "))), less);
}

/// An opening and its closing, each of which may be repeated.
const NESTS: [(&str, &str); 10] = [
    ("let X = 1 in ", ""),
    ("let (X, Y) = P in ", ""),
    ("let X = ", " in X"),
    ("case X of 0 -> 1; _ -> ", " end"),
    ("case ", " of _ -> 1 end"),
    ("[X for X in ", "]"),
    ("let X = 1 in X + (", ")"),
    ("P{A = ", "}"),
    ("-(", ").A"),
    ("\\x. x.A + ", ""),
];

fn outcome(term: &str) -> Result<(), Code> {
    let text = format!("function f:t. f = {term}. end.");
    parse_file(FileId::default(), &text).map(drop).map_err(|problems| problems[0].code)
}

#[test]
fn every_form_nests_deeply_and_up_to_a_limit() {
    for (open, close) in NESTS {
        let nested = |inner, depth| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(outcome(&nested("1", 3000)), Ok(()), "{open}");
        assert_eq!(outcome(&nested("?", 100)), Err(Code::Syntax), "{open}");
        assert_eq!(outcome(&nested("1", 21_000)), Err(Code::TooLarge), "{open}");
    }
}

#[test]
fn doubtful_keywords_nest_without_being_read_twice_at_each_level() {
    for (open, close) in [("let(", ")"), ("case (", ") of _ -> 1 end"), ("let (X) = (", ") in X"), ("if(1, ", ")")] {
        assert_eq!(outcome(&format!("{}1{}", open.repeat(200), close.repeat(200))), Ok(()), "{open}");
        assert_eq!(outcome(&format!("{}?{}", open.repeat(200), close.repeat(200))), Err(Code::Syntax), "{open}");
    }
    assert_eq!(outcome(&format!("let('{}", "(".repeat(1_000_000))), Err(Code::Syntax));
}

#[test]
fn a_long_form_is_not_a_deep_one() {
    let forms = [
        ("let ", "X = \\x. x, ", "Y = 1 in Y"),
        ("case X of ", "0 -> if a then 1 else 2; ", "end"),
        ("[", "let X = 1 in X, ", "1]"),
        ("", "case X of _ -> 1 end + ", "1"),
        ("[X", " for X in Xs if a", "]"),
        ("X", " |> f", ""),
        ("P", ".A", ""),
        ("", "- ", "1"),
    ];
    for (start, part, end) in forms {
        assert_eq!(outcome(&format!("{start}{}{end}", part.repeat(21_000))), Ok(()), "{part}");
    }
}
