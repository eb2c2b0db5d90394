-- Parser combinators that read and evaluate arithmetic expressions.
import Control.Applicative
import Control.Monad (ap, liftM)
import Data.Char (digitToInt, isDigit, isSpace)
import Data.List (foldl')

newtype Parser a = Parser {parse :: String -> Maybe (a, String)}

instance Functor Parser where
  fmap = liftM

instance Applicative Parser where
  pure x = Parser $ \input -> Just (x, input)
  (<*>) = ap

instance Monad Parser where
  p >>= f = Parser $ \input -> parse p input >>= \(x, rest) -> parse (f x) rest

instance Alternative Parser where
  empty = Parser (const Nothing)
  p <|> q = Parser $ \input -> parse p input <|> parse q input

satisfy :: (Char -> Bool) -> Parser Char
satisfy test = Parser $ \input -> case input of
  c : cs | test c -> Just (c, cs)
  _ -> Nothing

-- One or more operands, grouped to the left.
chain :: Parser a -> Parser (a -> a -> a) -> Parser a
chain operand operator = operand >>= rest
  where rest left = (do f <- operator; right <- operand; rest (f left right)) <|> pure left

token :: Parser a -> Parser a
token p = p <* many (satisfy isSpace)

symbol :: Char -> Parser Char
symbol c = token (satisfy (== c))

data Expression = Literal Int | Plus Expression Expression | Times Expression Expression

expression, term, factor :: Parser Expression
expression = chain term (Plus <$ symbol '+')
term = chain factor (Times <$ symbol '*')
factor = Literal . decimal <$> token (some (satisfy isDigit)) <|> symbol '(' *> expression <* symbol ')'
  where decimal = foldl' (\n c -> 10 * n + digitToInt c) 0

evaluate :: Expression -> Int
evaluate (Literal n) = n
evaluate (Plus a b) = (evaluate a + evaluate b) `mod` 1000003
evaluate (Times a b) = evaluate a * evaluate b `mod` 1000003

sample :: Int -> Int -> String
sample 0 seed = show (seed `mod` 1000)
sample depth seed =
  "(" ++ sample (depth - 1) (seed * 3 + 1) ++ " + " ++ sample (depth - 1) (seed * 5 + 2) ++ ") * " ++ show (seed `mod` 97 + 1)

calculate :: String -> Int
calculate = maybe 0 (evaluate . fst) . parse expression

work :: Int -> Int
work n = sum [calculate (sample 6 seed) | seed <- [1 .. n]]

main :: IO ()
main = print (work 4000)
