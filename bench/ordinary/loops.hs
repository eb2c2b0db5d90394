-- Arithmetic loops: Collatz sequences, Euclid's algorithm, modular powers and trial division.
import Prelude hiding (gcd)

collatz :: Int -> Int -> Int
collatz 1 steps = steps
collatz n steps
  | even n = collatz (n `div` 2) (steps + 1)
  | otherwise = collatz (3 * n + 1) (steps + 1)

gcd :: Int -> Int -> Int
gcd a 0 = a
gcd a b = gcd b (a `mod` b)

power :: Int -> Int -> Int -> Int
power _ 0 _ = 1
power b e m = (if odd e then b else 1) * power (b * b `mod` m) (e `div` 2) m `mod` m

isPrime :: Int -> Bool
isPrime n = n >= 2 && go 2
  where go d = d * d > n || (n `mod` d /= 0 && go (d + 1))

score :: Int -> Int
score n = collatz n 0 + gcd n 720720 + (if isPrime n then 1 else power 2 (n - 1) n)

work :: Int -> Int
work n = go 1 0
  where go i total
          | i > n = total
          | otherwise = go (i + 1) ((total * 31 + score i) `mod` 1000003)

main :: IO ()
main = print (work 300000)
