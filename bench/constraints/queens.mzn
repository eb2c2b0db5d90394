include "alldifferent.mzn";
array[1..11] of var 1..11: q;
constraint alldifferent(q) /\ alldifferent([q[i] + i | i in 1..11]) /\ alldifferent([q[i] - i | i in 1..11]);
solve :: int_search(q, first_fail, indomain_min) satisfy;
output ["solution\n"];
