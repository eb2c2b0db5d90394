:- use_module(library(clpfd)).

differences(_, [], []).
differences([A|As], [B|Bs], [D|Ds]) :- D #= B - A, differences(As, Bs, Ds).

rows(_, []).
rows(Xs, [_|Later]) :- differences(Xs, Later, Ds), all_different(Ds), rows(Xs, Later).

answer(Count) :-
    aggregate_all(count, (length(Xs, 9), Xs ins 1..9, all_different(Xs), rows(Xs, Xs), labeling([ff], Xs)), Count).
