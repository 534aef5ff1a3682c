local counts, size, x = {}, 0, 1
for _ = 1, io.read("*n") do
  x = x * 16807 % 2147483647
  local key = x % 100003 * 7919
  local count = counts[key]
  if not count then count, size = 0, size + 1 end
  counts[key] = count + 1
end
print(size .. " " .. counts[7919])
