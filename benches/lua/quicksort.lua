-- Quicksorts a linked list by moving links, with the pivots as their own stack.
-- Reads N and K, like benches/programs/quicksort.ambitg. Runs on Lua 5.4 and LuaJIT.

-- Moves the items up to `limit` that are smaller than the first after `done` in front of it.
local function divide(done, limit)
  local at = done.next
  local pivot_key = at.key
  while at.next ~= limit do
    local item = at.next
    if item.key < pivot_key then
      at.next = item.next
      item.next = done.next
      done.next = item
    else
      at = item
    end
  end
end

local function sort(header)
  local done, limit = header, false
  while true do
    local pivot = done.next
    if pivot ~= limit then
      divide(done, limit)
      pivot.outer = limit
      limit = pivot
    elseif limit then
      done, limit = limit, limit.outer
    else
      return
    end
  end
end

local function run(n, k)
  local header = { next = false, key = 0, outer = false }
  for _ = 1, n do
    header.next = { next = header.next, key = 0, outer = false }
  end
  local seed, sum = 1, 0
  for _ = 1, k do
    local item = header.next
    while item do
      seed = (seed * 75 + 74) % 65537
      item.key = seed
      item = item.next
    end
    sort(header)
    item = header.next
    while item do
      sum = (sum * 31 + item.key) % 1000003
      item = item.next
    end
  end
  return sum
end

print(string.format("%d", run(io.read("*n", "*n"))))
