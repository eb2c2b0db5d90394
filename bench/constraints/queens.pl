:- use_module(library(clpfd)).

safe([]).
safe([Q|Qs]) :- apart(Qs, Q, 1), safe(Qs).

apart([], _, _).
apart([R|Rs], Q, D) :- Q #\= R, abs(Q - R) #\= D, E is D + 1, apart(Rs, Q, E).

answer(Count) :- aggregate_all(count, (length(Qs, 11), Qs ins 1..11, safe(Qs), labeling([ff], Qs)), Count).
