local counts = {}
for line in io.lines() do
  for word in line:gmatch("%S+") do counts[word] = (counts[word] or 0) + 1 end
end

local distinct, best, most = 0, "", 0
for word, count in pairs(counts) do
  distinct = distinct + 1
  if count > most then best, most = word, count end
end
print(distinct .. " " .. best .. " " .. most)
