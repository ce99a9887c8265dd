let twice (f : int -> int) (x : int) : int = f (f x)
let step : int = 3
let add (x : int) : int = x + step
let step : int = 100
let result : int = twice add 1
