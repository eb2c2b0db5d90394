-- A state monad by hand: grow random trees, and number their leaves.
import Control.Monad (ap, liftM)

newtype State s a = State {run :: s -> (a, s)}

instance Functor (State s) where
  fmap = liftM

instance Applicative (State s) where
  pure x = State $ \s -> (x, s)
  (<*>) = ap

instance Monad (State s) where
  m >>= f = State $ \s -> case run m s of (x, next) -> run (f x) next

get :: State s s
get = State $ \s -> (s, s)

put :: s -> State s ()
put next = State $ \_ -> ((), next)

random :: Int -> State Int Int
random bound = do
  seed <- get
  put (seed * 48271 `mod` 2147483647)
  pure (seed `mod` bound)

fresh :: State Int Int
fresh = do
  n <- get
  put (n + 1)
  pure n

data Tree a = Leaf a | Node (Tree a) (Tree a)

-- A tree of random shape with `size` leaves.
grow :: Int -> State Int (Tree Int)
grow 1 = Leaf <$> random 100
grow size = do
  k <- random (size - 1)
  Node <$> grow (k + 1) <*> grow (size - k - 1)

label :: Tree a -> State Int (Tree (Int, a))
label (Leaf x) = do
  n <- fresh
  pure (Leaf (n, x))
label (Node l r) = Node <$> label l <*> label r

checksum :: Tree (Int, Int) -> Int
checksum (Leaf (n, x)) = n * x
checksum (Node l r) = (checksum l * 31 + checksum r) `mod` 1000003

trial :: Int -> Int
trial seed = checksum (fst (run (label tree) 0))
  where tree = fst (run (grow 2000) seed)

work :: Int -> Int
work n = sum (map trial [1 .. n])

main :: IO ()
main = print (work 1200)
