local function walk(depth)
  if depth == 0 then return coroutine.yield(1) end
  walk(depth - 1)
  walk(depth - 1)
end

local depth, total = io.read("*n"), 0
for leaf in coroutine.wrap(function() walk(depth) end) do total = total + leaf end
print(total)
