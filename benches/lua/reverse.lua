-- Reverses a linked list in place.
-- Reads N and K, like benches/programs/reverse.ambitg. Runs on Lua 5.4 and LuaJIT.

local function run(n, k)
  local list = false
  for item = 0, n - 1 do
    list = { next = list, item = item }
  end
  for _ = 1, k do
    local done = false
    while list do
      local rest = list.next
      list.next = done
      done, list = list, rest
    end
    list = done
  end
  local sum = 0
  for place = 1, n do
    sum = (sum + list.item * place) % 1000003
    list = list.next
  end
  return sum
end

print(string.format("%d", run(io.read("*n", "*n"))))
