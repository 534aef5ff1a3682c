-- Looks keys up in a search tree, adding those that it lacks.
-- Reads N and K, like benches/programs/tree.ambitg. Runs on Lua 5.4 and LuaJIT.

local function leaf(key)
  return { key = key, smaller = false, larger = false }
end

local function compare(key, here)
  return key < here and "smaller" or "larger"
end

local function run(n, k)
  local root, steps = leaf(32768), 0
  for _ = 1, k do
    local key = 1
    for _ = 1, n do
      key = (key * 75 + 74) % 65537
      local at = root
      while at.key ~= key do
        local side = compare(key, at.key)
        steps = steps + 1
        if not at[side] then
          at[side] = leaf(key)
        end
        at = at[side]
      end
    end
  end
  return steps
end

print(string.format("%d", run(io.read("*n", "*n"))))
