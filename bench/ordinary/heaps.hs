-- A leftist heap as the queue of a simulation: the earliest event is taken, and schedules a later one.
import Data.List (foldl')

data Heap a = Empty | Node Int Int a (Heap a) (Heap a)

rank :: Heap a -> Int
rank Empty = 0
rank (Node r _ _ _ _) = r

joined :: Int -> a -> Heap a -> Heap a -> Heap a
joined p x a b
  | rank a >= rank b = Node (rank b + 1) p x a b
  | otherwise = Node (rank a + 1) p x b a

merge :: Heap a -> Heap a -> Heap a
merge Empty h = h
merge h Empty = h
merge g@(Node _ p x a b) h@(Node _ q y c d)
  | p <= q = joined p x a (merge b h)
  | otherwise = joined q y c (merge g d)

push :: Int -> a -> Heap a -> Heap a
push p x = merge (Node 1 p x Empty Empty)

pop :: Heap a -> Maybe (Int, a, Heap a)
pop Empty = Nothing
pop (Node _ p x l r) = Just (p, x, merge l r)

next :: Int -> Int
next seed = seed * 48271 `mod` 2147483647

-- The times of all events, in order.
simulate :: Heap Int -> [Int]
simulate queue = case pop queue of
  Nothing -> []
  Just (time, seed, rest) -> time : simulate (push (time + seed `mod` 10000 + 1) (next seed) rest)

work :: Int -> Int
work n = foldl' (\a time -> (a * 31 + time) `mod` 1000003) 0 (take n (simulate start))
  where start = foldl' (\h k -> push (next k `mod` 10000) k h) Empty [1 .. 5000]

main :: IO ()
main = print (work 150000)
