;; The sum of the numbers up to a million.
(module
  (func (result i64) (local i32 i64)
    loop
      local.get 0
      i32.const 1
      i32.add
      local.tee 0
      i64.extend_i32_u
      local.get 1
      i64.add
      local.set 1
      local.get 0
      i32.const 1000000
      i32.lt_u
      br_if 0
    end
    local.get 1)
  (export "main" (func 0)))
