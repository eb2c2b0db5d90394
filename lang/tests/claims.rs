//! The prover proves what people claim, shows lemmas that stand by themselves, and is not fooled.

use super::generate::Tape;
use super::{for_all, load, run};
use crate::Options;
use crate::check::{Budget, Checker, Property};
use crate::services::{Verdict, check};

const PROGRAM: &str = "import lists.
    data nat = new. constructor. z. s(N:nat). end.
    data tree = new. constructor. leaf. node(L:tree, N:number, R:tree). end.
    function plus(M,N:nat):nat. plus(z, N) = N. plus(s(M), N) = s(plus(M, N)). end.
    function times(M,N:nat):nat. times(z, _) = z. times(s(M), N) = plus(N, times(M, N)). end.
    function minus(M,N:nat):nat. minus(M, z) = M. minus(z, s(_)) = z. minus(s(M), s(N)) = minus(M, N). end.
    function at-most(M,N:nat):boole.
      at-most(z, _) = true. at-most(s(_), z) = false. at-most(s(M), s(N)) = at-most(M, N).
    end.
    function rev(Xs:list(T)):list(T). rev([]) = []. rev([X|Xs]) = rev(Xs) ++ [X]. end.
    function insert(N:T, Xs:list(T)):list(T).
      insert(N, []) = [N].
      insert(N, [X|Xs]) = if N <= X then [N, X|Xs] else [X|insert(N, Xs)].
    end.
    function isort(Xs:list(T)):list(T). isort([]) = []. isort([X|Xs]) = insert(X, isort(Xs)). end.
    function rises(Xs:list(T)):boole.
      rises([]) = true. rises([_]) = true. rises([X, Y|Ys]) = X <= Y and rises([Y|Ys]).
    end.
    function merge(Xs,Ys:list(number)):list(number).
      merge([], Ys) = Ys.
      merge([X|Xs], []) = [X|Xs].
      merge([X|Xs], [Y|Ys]) = if X <= Y then [X|merge(Xs, [Y|Ys])] else [Y|merge([X|Xs], Ys)].
    end.
    function total(Xs:list(number), Sum:number):number.
      total([], Sum) = Sum. total([X|Xs], Sum) = total(Xs, Sum + X).
    end.
    function flat(T:tree):list(number). flat(leaf) = []. flat(node(L, N, R)) = flat(L) ++ [N|flat(R)]. end.
    function mirror(T:tree):tree. mirror(leaf) = leaf. mirror(node(L, N, R)) = node(mirror(R), N, mirror(L)). end.
    ";

/// Words that stand apart, so that each can be changed.
const LAWS: [&str; 16] = [
    "times ( A , plus ( B , C ) ) = plus ( times ( B , A ) , times ( A , C ) )",
    "minus ( plus ( A , B ) , A ) = B",
    "at-most ( A , C ) = true where at-most ( A , B ) , at-most ( B , C )",
    "rev ( rev ( Xs ) ) = Xs",
    "rev ( Xs ++ Ys ) = rev ( Ys ) ++ rev ( Xs )",
    "reverse ( Xs ) = rev ( Xs )",
    "rises ( isort ( Xs ) ) = true",
    "count ( M , isort ( Xs ) ) = count ( M , Xs )",
    "rises ( merge ( Xs , Ys ) ) = true where rises ( Xs ) , rises ( Ys )",
    "length ( merge ( Xs , Ys ) ) = length ( Ys ) + length ( Xs )",
    "total ( Xs , 0 ) = sum ( Xs )",
    "flat ( mirror ( T ) ) = rev ( flat ( T ) )",
    "take ( M , Xs ) ++ drop ( M , Xs ) = Xs",
    "drop ( M , drop ( N , Xs ) ) = drop ( M + N , Xs )",
    "length ( range ( M , N ) ) = N + 1 - M",
    "length ( take ( M , Xs ) ) = M where M <= length ( Xs )",
];

/// Words of one type.
const KINDS: [&[&str]; 10] = [
    &["A", "B", "C", "z"],
    &["Xs", "Ys", "[M]"],
    &["M", "N", "0", "1"],
    &["plus", "times", "minus"],
    &["rev", "isort", "reverse"],
    &["take", "drop", "insert"],
    &["length", "sum"],
    &["+", "-", "*"],
    &["<=", "<"],
    &["true", "false"],
];

fn claim(text: &str) -> Verdict {
    let verdicts = check(&load(text), &Options { steps: Some(600_000), ..Options::default() }, &mut |_| {});
    verdicts.into_iter().rfind(|verdict| verdict.property == Property::Claim).unwrap()
}

#[test]
fn laws_are_proved_and_so_are_the_lemmas_that_are_shown() {
    let mut found = 0;
    for law in LAWS {
        let Verdict { answer, reason, lemmas, .. } =
            claim(&format!("{PROGRAM} property law. {}. end.", law.replace(" (", "(")));
        assert_eq!(answer, "yes", "{law}: {reason}");
        found += lemmas.len();
        for count in 1..=lemmas.len() {
            let Verdict { answer, reason, .. } = claim(&format!("{PROGRAM}{}", lemmas[..count].join("\n")));
            assert_eq!(answer, "yes", "{}: {reason}", lemmas[count - 1]);
        }
    }
    assert!(found > 0);
}

/// With so few steps, nothing is conjectured: the lemma has to come from the goal.
#[test]
fn a_stuck_goal_keeps_the_hypothesis_and_the_tests_that_its_lemma_needs() {
    let rests = "function behind(X:T, Ls:list(list(T))):list(list(T)).
          behind(_, []) = []. behind(X, [L|Ls]) = [[X|L]|behind(X, Ls)]. end.
        function rests(Xs:list(T)):list(list(T)). rests([]) = []. rests([X|Xs]) = [Xs|behind(X, rests(Xs))]. end.";
    for law in [r"all(\l. length(l) + 1 == length(Xs), rests(Xs)) = true", "rev(filter(P, Xs)) = filter(P, rev(Xs))"] {
        let program = load(&format!("{PROGRAM} {rests} property law. {law}. end."));
        let verdicts = check(&program, &Options { steps: Some(1000), ..Options::default() }, &mut |_| {});
        assert_eq!(verdicts.last().unwrap().answer, "yes", "{law}");
    }
}

fn random_instance(tape: &mut Tape) -> String {
    let list = |tape: &mut Tape| format!("{:?}", Vec::from_iter((0..tape.below(5)).map(|_| tape.below(4))));
    let nats = [(); 3].map(|()| (0..tape.below(4)).fold("z".to_owned(), |inner, _| format!("s({inner})"))).join(", ");
    let tree = (0..tape.below(4)).fold("leaf".to_owned(), |inner, label| match tape.below(2) {
        0 => format!("node({inner}, {label}, leaf)"),
        _ => format!("node(node(leaf, 7, leaf), {label}, {inner})"),
    });
    format!("({nats}, {}, {}, {}, {}, {tree})", list(tape), list(tape), tape.below(5), tape.below(5))
}

/// No counterexample is looked for, so only the prover stands between a false claim and a *yes*.
#[test]
fn a_changed_law_is_proved_only_if_it_holds() {
    let (proved, refuted) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_all(60, |tape| {
        let mut words = Vec::from_iter(LAWS[tape.below(LAWS.len())].split(' '));
        let kinds = |word: &str| KINDS.into_iter().find(|kind| kind.contains(&word));
        let places = Vec::from_iter(words.iter().enumerate().filter_map(|(at, word)| Some((at, kinds(word)?))));
        let (at, kind) = places[tape.below(places.len())];
        words[at] = kind[tape.below(kind.len())];
        let law = words.join(" ").replace(" (", "(");
        let program = load(&format!("{PROGRAM} property law. {law}. end."));
        let (system, budget) = (Checker::without_lemmas(&program.world.system), Budget::default());
        let is_proved = Checker::new(&system, &budget).proves(system.claims.last().unwrap(), 60_000);

        let (equation, conditions) = law.split_once(" where ").unwrap_or((&law, "true"));
        let instances = Vec::from_iter((0..60).map(|_| random_instance(tape))).join(", ");
        let goals = format!("member((A, B, C, Xs, Ys, M, N, T), [{instances}]), {conditions}");
        let query = format!("true when {goals}, {}", equation.replace(" = ", " \\= "));
        let is_refuted = !run(&program, &query, &Options::default()).0.is_empty();
        assert!(!(is_proved && is_refuted), "{law}");
        proved.set(proved.get() + usize::from(is_proved));
        refuted.set(refuted.get() + usize::from(is_refuted));
    });
    assert!(proved.get() > 5 && refuted.get() > 5, "{proved:?} proved, {refuted:?} refuted");
}

#[test]
fn partial_nondeterministic_and_endless_functions_prove_nothing() {
    let functions = "function down(N:number):number. down(N+1) = N. end.
        nondeterministic function some(N:number):number. some(N) = N. some(N) = N + 1. end.
        function twice(N:number):number. twice(N) = some(N) + some(N). end.
        function endless(N:number):number. endless(N) = endless(N) + 1. end.
        function ones:list(number). ones = [1|ones]. end.
        function late(N:number):number. late(0) = 0. late(N+1) = if N == 9999999 then 0 else late(N) + 1. end.";
    let claims = [
        "down(N) + 1 = N",
        "some(N) = some(N)",
        "twice(N) mod 2 = 0",
        "endless(N) = N",
        "length(ones) = 0",
        "late(N) = N",
        "head(Xs) + sum(tail(Xs)) = sum(Xs)",
    ];
    for text in claims {
        assert_ne!(claim(&format!("{functions} property p. {text}. end.")).answer, "yes", "{text}");
    }
}

#[test]
fn a_lemma_is_not_used_at_a_type_of_which_it_is_false() {
    let text = "function blanks(N:number):list(unit). blanks(0) = []. blanks(N+1) = [unit|blanks(N)]. end.
        function copy(Xs:list(T)):list(T). copy([]) = []. copy([X|Xs]) = [X|copy(Xs)]. end.
        property of-units. copy(Xs) = blanks(length(Xs)). end.
        property of-numbers. copy(Xs) = copy(Ys) where length(Xs) = length(Ys), length(Xs) > 70. end.";
    assert_ne!(claim(text).answer, "yes");
}

#[test]
fn counterexamples_of_any_size_are_found_and_shrunk() {
    let witness = |law: &str| claim(&format!("{PROGRAM} property law. {law}. end.")).witness.map(|(query, _)| query);
    let zeros = ["0"; 18].join(", ");
    assert_eq!(witness("length(rev(Xs)) < 18 = true"), Some(format!("length(rev([{zeros}])) < 18")));
    assert_eq!(
        witness("N * N * N < 10 ^ 30 = true").as_deref(),
        Some("10000000000 * 10000000000 * 10000000000 < 10 ^ 30")
    );
    let apart = "(length(Xs) == 12 and all(\\x. count(x, Xs) == 1, Xs) and length(Ys) > 50) = false";
    assert!(witness(apart).is_some(), "{apart}");
    let needle = "[3, 1, 4, 1, 5, 9, 2, 6]";
    let found = witness("(rev(Xs) == [6, 2, 9, 5, 1, 4, 1, 3]) = false");
    assert!(found.is_some_and(|query| query.contains(needle)));
}

#[test]
fn a_counterexample_may_hold_functions_and_inexact_floats() {
    let laws = [
        "filter(P, filter(Q, Xs)) = filter(Q, Xs)",
        "map(F, map(G, Xs)) = map(G, map(F, Xs))",
        "foldr(F, A, Xs) = foldr(F, A, rev(Xs))",
        "take-while(P, Xs) = filter(P, Xs)",
        "F(G(A)) = F(G(B))",
        "(A + B) + (C : float) = A + (B + C)",
    ];
    for law in laws {
        let Verdict { witness, reason, .. } = claim(&format!("{PROGRAM} property law. {law}. end."));
        let (sides, _) = witness.unwrap_or_else(|| panic!("{law}: {reason}"));
        let (answers, _) = run(&load(PROGRAM), &format!("true when (L, R) = {sides}, L \\= R"), &Options::default());
        assert_eq!(answers.len(), 1, "{sides}");
    }
    let shrunk = claim("import lists. property p. filter(P, Xs) = Xs. end.").witness.unwrap().0;
    assert_eq!(shrunk, "(filter(\\x1. false, [0]), [0])");
}

/// Random functions tell these sides apart, but `=` does not.
#[test]
fn functions_that_are_only_spelled_differently_are_no_counterexample() {
    let program = "function same(X:T):T. same(X) = X. end.
        function after(F:B -> C, G:A -> B):A -> C. after(F, G) = \\x. F(G(x)). end.
        data term = new. constructor. lam(Body:term -> term). atom. end.
        function wrap(F:term -> term):term. wrap(F) = lam(\\x. F(x)). end.";
    for law in ["after(F, same) = F", "wrap(F) = lam(F)", "(wrap(F) == lam(F)) = true", "show(wrap(F)) = show(lam(F))"]
    {
        assert_ne!(claim(&format!("{program} property p. {law}. end.")).answer, "no", "{law}");
    }
}

#[test]
fn a_maybe_says_where_it_got_stuck() {
    let text = "property irrational. (N * N == 2 * M * M) = false where M > 0. end.";
    let Verdict { answer, reason, .. } = claim(text);
    assert!(answer == "maybe" && reason.contains("it got stuck at `"), "{reason}");
}

/// Each claim is false, but only of a number that no test draws.
#[test]
fn a_proof_keeps_to_the_types_that_it_is_about() {
    const TYPES: &str = "data one = new. constructor. it. end. data never = new. constructor. more(X:never). end.
        data nat = new. constructor. z. s(P:nat). end. data tan = new. constructor. up(P:tan). ground. end.
        function u(X:one):boole. u(it) = true. end.
        function rare(N:number):boole. rare(N) = N * N * N == 1881640295202816. end.";
    let programs = [
        "function k(X,Y:T, N:number):boole. k(X, Y, N) = if N == 0 then X == Y else k(rare(N), false, 0). end.
        property p. (u(X) and u(Y) and k(X, Y, N)) = true. end.",
        "function eqs(X,Y:T, Ns:list(number)):boole. eqs(X, Y, []) = X == Y. eqs(X, Y, [_|Ns]) = eqs(X, Y, Ns). end.
        function same(X,Y:one, Ns:list(number), B:boole):boole.
          same(X, Y, Ns, _) = if u(X) then (if u(Y) then eqs(X, Y, Ns) else true) else true. end.
        property a. same(X, Y, Ns, B) = true. end. property b. u(X) = true. end.
        property p. eqs(rare(N), false, Ns) = true. end.",
        "function usual(N:number):boole. usual(0) = true. usual(N+1) = if rare(N) then false else usual(N). end.
        function v(X:never):boole. v(more(X)) = v(X). end.
        function same(X:never, N:number, B:boole):boole. same(X, N, _) = if v(X) then usual(N) else true. end.
        property a. same(X, N, B) = true. end. property b. v(X) = true. end.
        property p. usual(N) = true. end.",
        "property p. show((N, s(z))) = show((N, 1)) where rare(N). end.",
        "function tell(X:T):string. tell(X) = show(X). end. property p. tell((N, s(z))) = tell((N, 1)) where rare(N). end.",
        "property p. ((N * N, up(ground)) < (N * 123456, ground)) = ((N * N, 1) < (N * 123456, 0)) where rare(N). end.",
    ];
    for text in programs {
        assert_ne!(claim(&format!("{TYPES} {text}")).answer, "yes", "{text}");
    }
}

#[test]
fn the_variables_of_a_lemma_are_not_captured() {
    let program = "function ins(A:int, Xs:list(int)):list(int).
          ins(A, Xs) = case Xs of [] -> [A]; [X|Ys] -> if A <= X then [A|Xs] else [X|ins(A, Ys)] end. end.
        function sort(Xs:list(int)):list(int). sort(Xs) = foldr(ins, [], Xs). end.";
    let lemmas = claim(&format!("{program} property p. length(sort(Xs)) = length(Xs). end.")).lemmas.join("\n");
    assert!(lemmas.contains("[X|Ys] -> if Y <= X"), "{lemmas}");
}
