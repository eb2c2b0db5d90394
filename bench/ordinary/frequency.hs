-- Word frequency: a made-up text is split into words, which are counted in a Map with strings for keys.
import qualified Data.Map.Strict as Map

spell :: Int -> String
spell n = toEnum (97 + n `mod` 26) : if n < 26 then "" else spell (n `div` 26)

-- Small numbers, and so short words, are the commonest.
prose :: Int -> Int -> String
prose 0 _ = ""
prose count seed = spell (next `mod` (1 + next `div` 1024 `mod` 20000)) ++ ' ' : prose (count - 1) next
  where next = seed * 48271 `mod` 2147483647

frequencies :: String -> Map.Map String Int
frequencies text = Map.fromListWith (+) [(word, 1) | word <- words text]

summary :: Map.Map String Int -> (Int, Int, Int)
summary counts = (Map.size counts, Map.findWithDefault 0 "e" counts, sum [length w * n * n | (w, n) <- Map.toList counts])

main :: IO ()
main = print (summary (frequencies (prose 1000000 1)))
