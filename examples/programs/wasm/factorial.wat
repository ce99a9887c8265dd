;; The factorial of 20, by recursion.
(module
  (func (param i64) (result i64)
    local.get 0
    i64.eqz
    if (result i64)
      i64.const 1
    else
      local.get 0
      local.get 0
      i64.const 1
      i64.sub
      call 0
      i64.mul
    end)
  (func (result i64)
    i64.const 20
    call 0)
  (export "main" (func 1)))
