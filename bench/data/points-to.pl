:- use_module(library(csv)).
:- dynamic allocates/2, copies/2, loads/3, stores/3.
:- table points_to/2, holds/3.

load(Folder, Name) :-
    format(atom(File), '~w/~w.csv', [Folder, Name]),
    csv_read_file(File, [_Header|Rows], [functor(Name)]),
    maplist(assertz, Rows).

points_to(V, O) :- allocates(V, O).
points_to(V, O) :- copies(V, From), points_to(From, O).
points_to(V, O) :- loads(V, Base, Field), points_to(Base, Holder), holds(Holder, Field, O).

holds(Holder, Field, O) :- stores(Base, Field, From), points_to(Base, Holder), points_to(From, O).

answer(Count) :-
    current_prolog_flag(argv, Arguments), last(Arguments, Folder),
    maplist(load(Folder), [allocates, copies, loads, stores]),
    aggregate_all(count, points_to(_, _), Count).
