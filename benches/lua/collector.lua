-- Fills a heap of pairs at random, and collects it by link bending and sweeping.
-- Reads N and K, like benches/programs/collector.ambitg. Runs on Lua 5.4 and LuaJIT.

-- Which link of a pair is bent, or was last.
local UNMARKED, CAR, CDR = 0, 1, 2

-- Uses up the free pairs. Returns the root of what is to be kept, and the new seed.
local function fill(free, seed)
  local root, old = false, false
  while free do
    local pair = free
    free = pair.cdr
    pair.car, pair.cdr = old, root
    seed = (seed * 75 + 74) % 65537
    local fate = seed % 4
    if fate == 0 then
      root = pair
    elseif fate == 1 then
      old = pair
    elseif fate == 2 and root then
      root.car = pair
    end
  end
  return root, seed
end

local function mark(here)
  local back = false
  while true do
    while here and here.mark == UNMARKED do
      local child = here.car
      here.mark, here.car = CAR, back
      here, back = child, here
    end
    while back and back.mark == CDR do
      local parent = back.cdr
      back.cdr = here
      here, back = back, parent
    end
    if not back then
      return
    end
    local sibling = back.cdr
    back.mark, back.cdr, back.car = CDR, back.car, here
    here = sibling
  end
end

-- Returns the list of free pairs and its length.
local function sweep(pair)
  local free, freed = false, 0
  while pair do
    if pair.mark == UNMARKED then
      pair.car, pair.cdr = false, free
      free, freed = pair, freed + 1
    else
      pair.mark = UNMARKED
    end
    pair = pair.after
  end
  return free, freed
end

local function run(n, k)
  local heap = false
  for _ = 1, n do
    heap = { car = false, cdr = heap, after = heap, mark = UNMARKED }
  end
  local free, seed, sum = heap, 1, 0
  for _ = 1, k do
    local root, freed
    root, seed = fill(free, seed)
    mark(root)
    free, freed = sweep(heap)
    sum = (sum * 31 + freed) % 1000003
  end
  return sum
end

print(string.format("%d", run(io.read("*n", "*n"))))
