array[1..8] of int: coin = [200, 100, 50, 20, 10, 5, 2, 1];
array[1..8] of var 0..200: n;
constraint sum(i in 1..8)(coin[i] * n[i]) = 200;
solve :: int_search(n, first_fail, indomain_min) satisfy;
output ["solution\n"];
