local function ways(amount, largest)
  if amount == 0 then return 1 end
  local total = 0
  for part = 1, math.min(largest, amount) do total = total + ways(amount - part, part) end
  return total
end

local n = io.read("*n")
print(ways(n, n))
