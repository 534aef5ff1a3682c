local known = { [1] = 0 }

local function steps(n)
  local count = known[n]
  if count then return count end
  if n % 2 == 0 then count = steps(math.floor(n / 2)) + 1 else count = steps(3 * n + 1) + 1 end
  known[n] = count
  return count
end

local best = 1
for n = io.read("*n"), 2, -1 do
  if steps(n) > steps(best) then best = n end
end
print(best .. " " .. steps(best))
