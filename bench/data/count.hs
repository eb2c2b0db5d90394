{-# LANGUAGE BangPatterns #-}
import System.IO

count :: Int -> Int -> IO ()
count !ls !ws = do
  done <- isEOF
  if done
    then putStrLn (show ls ++ " " ++ show ws)
    else do
      line <- getLine
      count (ls + 1) (ws + length (words line))

main :: IO ()
main = count 0 0
