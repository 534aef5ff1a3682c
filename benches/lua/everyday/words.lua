local root, distinct, total = { count = 0 }, 0, 0
local at, text = root, io.read("*a")
for i = 1, #text do
  local c = text:byte(i)
  if c == 32 or c == 10 then
    if at ~= root then
      if at.count == 0 then distinct = distinct + 1 end
      at.count, total = at.count + 1, total + 1
    end
    at = root
  else
    local child = at[c]
    if not child then
      child = { count = 0 }
      at[c] = child
    end
    at = child
  end
end
print(distinct .. " " .. total)
