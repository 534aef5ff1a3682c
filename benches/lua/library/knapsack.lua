local n, best = io.read("*n"), {}
for room = 0, 10000 do best[room] = 0 end
for item = 1, n do
  local weight, worth = item * 37 % 91 + 5, item * 53 % 101
  for room = 10000, weight, -1 do
    local with = best[room - weight] + worth
    if with > best[room] then best[room] = with end
  end
end
print(best[10000])
