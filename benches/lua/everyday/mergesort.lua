local header = {}

local function merge(a, b)
  local last = header
  while a and b do
    if a.key <= b.key then
      last.rest, last, a = a, a, a.rest
    else
      last.rest, last, b = b, b, b.rest
    end
  end
  last.rest = a or b
  return header.rest
end

local function sort(list, n)
  if n == 1 then
    local others = list.rest
    list.rest = nil
    return list, others
  end
  local half = math.floor(n / 2)
  local front, after = sort(list, half)
  local back, remaining = sort(after, n - half)
  return merge(front, back), remaining
end

local seed, sum = 1, 0
for _ = 1, io.read("*n") do
  local list
  for _ = 1, 20000 do
    seed = (seed * 75 + 74) % 65537
    list = { key = seed, rest = list }
  end
  local at = sort(list, 20000)
  while at do
    sum, at = (sum * 3 + at.key) % 1000003, at.rest
  end
end
print(sum)
