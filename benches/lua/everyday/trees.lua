local leaf = {}

local function grow(depth)
  if depth == 0 then return leaf end
  return { grow(depth - 1), grow(depth - 1) }
end

local function fell(tree)
  if tree == leaf then return 1 end
  return fell(tree[1]) + fell(tree[2]) + 1
end

local total = 0
for _ = 1, io.read("*n") do total = total + fell(grow(14)) end
print(total)
