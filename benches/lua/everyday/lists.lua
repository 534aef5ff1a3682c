local function range(from, to)
  if from > to then return nil end
  return { first = from, rest = range(from + 1, to) }
end

local function map(f, list)
  if not list then return nil end
  return { first = f(list.first), rest = map(f, list.rest) }
end

local function evens(list)
  if not list then return nil end
  if list.first % 2 == 0 then return { first = list.first, rest = evens(list.rest) } end
  return evens(list.rest)
end

local function sum(list)
  if not list then return 0 end
  return list.first + sum(list.rest)
end

local function triangle(n) return math.floor(n * (n + 1) / 2) end

local total = 0
for round = io.read("*n"), 1, -1 do
  total = (total + sum(evens(map(triangle, range(round, round + 4999))))) % 1000003
end
print(total)
