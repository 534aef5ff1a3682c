local counts, size = {}, 0
for line in io.lines() do
  for word in line:gmatch("%S+") do
    local count = counts[word]
    if not count then count, size = 0, size + 1 end
    counts[word] = count + 1
  end
end
print(size)
