let rec gcd (a : int) (b : int) : int = if b = 0 then a else gcd b (a mod b)
let checked : unit = assert (gcd 12 18 = 6)
let result : int = gcd 1071 462
