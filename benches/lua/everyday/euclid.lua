local function bezout(a, b)
  if b == 0 then return a, 1, 0 end
  local d, s, t = bezout(b, a % b)
  return d, t, s - math.floor(a / b) * t
end

local n, total = io.read("*n"), 0
for a = 1, n do
  for b = 1, n do
    local d, x, y = bezout(a, b)
    total = total + d + x - 2 * y
  end
end
print(total)
