-- Sorting records with comparison functions that are built from smaller ones.
import Data.List (foldl', sortBy)
import Data.Ord (Down (..), comparing)

data Player = Player {ident, team, score :: Int}

players :: Int -> Int -> [Player]
players n seed = [Player i (r `mod` 20) (r `div` 20 `mod` 1000) | (i, r) <- zip [1 .. n] randoms]
  where randoms = iterate (\s -> s * 48271 `mod` 2147483647) seed

checksum :: [Player] -> Int
checksum = foldl' (\a p -> (a * 31 + ident p) `mod` 1000003) 0

season :: Int -> Int
season seed = checksum byScore + checksum byTeam
  where ps = players 10000 seed
        byScore = sortBy (comparing (Down . score)) ps
        byTeam = sortBy (comparing team <> comparing (Down . score)) ps

work :: Int -> Int
work n = sum (map season [1 .. n])

main :: IO ()
main = print (work 16)
