-- The n-body problem of the Benchmarks Game: the sun and four planets, and their energy after many steps.
data Vector = Vector !Double !Double !Double

data Body = Body {place, speed :: !Vector, mass :: !Double}

plus, minus :: Vector -> Vector -> Vector
plus (Vector a b c) (Vector x y z) = Vector (a + x) (b + y) (c + z)
minus (Vector a b c) (Vector x y z) = Vector (a - x) (b - y) (c - z)

times :: Double -> Vector -> Vector
times k (Vector x y z) = Vector (k * x) (k * y) (k * z)

square :: Vector -> Double
square (Vector x y z) = x * x + y * y + z * z

pull :: Double -> Vector -> Vector -> [Body] -> Vector
pull _ _ v [] = v
pull dt p v (b : bs) = pull dt p (if s == 0 then v else plus v (times (dt * mass b / (s * sqrt s)) d)) bs
  where d = minus (place b) p
        s = square d

move :: Double -> [Body] -> Body -> Body
move dt bodies b = Body (plus (place b) (times dt v)) v (mass b)
  where v = pull dt (place b) (speed b) bodies

simulate :: Int -> [Body] -> [Body]
simulate 0 bodies = bodies
simulate n bodies = foldr seq (simulate (n - 1) (map (move 0.01 bodies) bodies)) bodies

energy :: [Body] -> Double
energy [] = 0
energy (b : bs) =
  0.5 * mass b * square (speed b) - sum [mass b * mass c / sqrt (square (minus (place b) (place c))) | c <- bs]
    + energy bs

planet :: Vector -> Vector -> Double -> Body
planet p v m = Body p (times 365.24 v) (m * solarMass)

solarMass :: Double
solarMass = 4 * pi * pi

planets :: [Body]
planets =
  [ planet (Vector 4.841431442464721 (-1.1603200440274284) (-0.10362204447112311))
      (Vector 1.660076642744037e-3 7.699011184197404e-3 (-6.90460016972063e-5)) 9.547919384243266e-4
  , planet (Vector 8.34336671824458 4.124798564124305 (-0.4035234171143214))
      (Vector (-2.767425107268624e-3) 4.998528012349172e-3 2.3041729757376393e-5) 2.858859806661308e-4
  , planet (Vector 12.894369562139131 (-15.111151401698631) (-0.22330757889265573))
      (Vector 2.964601375647612e-3 2.3784717395948095e-3 (-2.9658956854023756e-5)) 4.366244043351563e-5
  , planet (Vector 15.379697114850917 (-25.919314609987964) 0.17925877295037118)
      (Vector 2.6806777249038932e-3 1.628241700382423e-3 (-9.515922545197159e-5)) 5.1513890204661145e-5 ]

sun :: Body
sun = Body (Vector 0 0 0) (times (-1 / solarMass) momentum) solarMass
  where momentum = foldr (\b v -> plus (times (mass b) (speed b)) v) (Vector 0 0 0) planets

main :: IO ()
main = print (round (1.0e9 * energy (simulate 1000000 (sun : planets))) :: Int)
