:- use_module(library(clpfd)).

answer(Count) :-
    Coins = [200, 100, 50, 20, 10, 5, 2, 1],
    aggregate_all(count, (length(Ns, 8), Ns ins 0..200, scalar_product(Coins, Ns, #=, 200), labeling([ff], Ns)), Count).
