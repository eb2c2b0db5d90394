include "alldifferent.mzn";
array[1..9] of var 1..9: x;
constraint alldifferent(x);
constraint forall(d in 1..8)(alldifferent([x[i + d] - x[i] | i in 1..9 - d]));
solve :: int_search(x, first_fail, indomain_min) satisfy;
output ["solution\n"];
