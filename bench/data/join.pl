:- use_module(library(csv)).
:- dynamic road/3.

load :-
    current_prolog_flag(argv, Arguments), last(Arguments, File),
    csv_read_file(File, [_Header|Rows], [functor(road), arity(3)]),
    maplist(assertz, Rows).

answer(Quoted) :-
    load,
    distinct(A, (road(A, B, First), road(B, _, Second), First + Second =:= 1900)),
    format(atom(Quoted), '"~w"', [A]).
