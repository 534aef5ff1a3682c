-- Marks a graph by bending its links, with no stack.
-- Reads N and K, like benches/programs/mark.ambitg. Runs on Lua 5.4 and LuaJIT.

local function new_pair(left, right)
  return { left = left, right = right, right_is_bent = false, stamp = 0 }
end

local function mark(here, stamp)
  local back, visits = false, 0
  while true do
    while here.stamp ~= stamp do
      local child = here.left
      here.stamp, here.right_is_bent, here.left = stamp, false, back
      here, back = child, here
      visits = visits + 1
    end
    while back and back.right_is_bent do
      local parent = back.right
      back.right = here
      here, back = back, parent
    end
    if not back then
      return visits
    end
    local sibling = back.right
    back.right_is_bent, back.right, back.left = true, back.left, here
    here = sibling
  end
end

local function run(n, k)
  local root = new_pair(false, false)
  root.left, root.right = root, root
  local old = root
  for index = 1, n do
    root = new_pair(old, root)
    if index % 7 == 0 then
      old.left = root
      old = root
    end
  end
  local visits = 0
  for stamp = 1, k do
    visits = visits + mark(root, stamp)
  end
  return visits
end

print(string.format("%d", run(io.read("*n", "*n"))))
