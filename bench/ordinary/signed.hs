-- Loops on Int: a random walk with its greatest rise, Bezout's coefficients, and a sum over the lattice points of a disc.
{-# LANGUAGE BangPatterns #-}

walk :: Int -> Int -> Int -> Int -> Int -> Int
walk steps !seed !here !lowest !rise
  | steps == 0 = rise
  | otherwise = walk (steps - 1) next there (min lowest there) (max rise (there - lowest))
  where next = (seed * 1103515245 + 12345) `mod` 2147483648
        there = here + next `div` 65536 `mod` 21 - 10

bezout :: Int -> Int -> Int -> Int -> Int
bezout _ 0 !x !_ = x
bezout a b x y = bezout b (a `mod` b) y (x - a `div` b * y)

inverses :: Int -> Int -> Int -> Int
inverses i end total
  | i > end = total
  | otherwise = inverses (i + 1) end ((total * 31 + bezout i 1000000007 1 0) `mod` 1000000007)

lattice :: Int -> Int -> Int -> Int -> Int
lattice r x y !total
  | x > r = total
  | y > r = lattice r (x + 1) (-r) total
  | otherwise = lattice r x (y + 1) (if x * x + y * y <= r * r then total + abs (x - y) else total)

main :: IO ()
main = print (walk 50000000 1 0 0 0, inverses (-1000000) 1000000 0, lattice 3000 (-3000) (-3000) 0)
