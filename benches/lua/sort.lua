-- Sorts by inserting into a linked list.
-- Reads N and K, like benches/programs/sort.ambitg. Runs on Lua 5.4 and LuaJIT.

local function run(n, k)
  local last = { next = false, key = 99999 }
  local key, steps = 1, 0
  for _ = 1, k do
    local first = { next = last, key = 0 }
    for _ = 1, n do
      key = (key * 75 + 74) % 65537
      local at = first
      while at.next.key < key do
        at = at.next
        steps = steps + 1
      end
      at.next = { next = at.next, key = key }
    end
  end
  return steps
end

print(string.format("%d", run(io.read("*n", "*n"))))
