local seed = 1

local function sequence(n)
  local a = {}
  for i = 1, n do
    seed = (seed * 75 + 74) % 65537
    a[i] = seed % 4
  end
  return a
end

local function common(a, b)
  local n, above, row = #b, {}, {}
  for j = 1, n + 1 do above[j], row[j] = 0, 0 end
  for _, x in ipairs(a) do
    for j = 1, n do
      if x == b[j] then row[j + 1] = above[j] + 1 else row[j + 1] = math.max(row[j], above[j + 1]) end
    end
    above, row = row, above
  end
  return above[n + 1]
end

local n = io.read("*n")
print(common(sequence(n), sequence(n)))
