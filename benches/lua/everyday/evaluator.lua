local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local Constant, Variable, Sum, Product, Choice, Binding = class(), class(), class(), class(), class(), class()

local function look_up(scope, depth)
  if depth == 0 then return scope.held end
  return look_up(scope.outer, depth - 1)
end

function Constant:value() return self.number end
function Variable:value(scope) return look_up(scope, self.depth) end
function Sum:value(scope) return (self.left:value(scope) + self.right:value(scope)) % 10007 end
function Product:value(scope) return self.left:value(scope) * self.right:value(scope) % 10007 end

function Choice:value(scope)
  if self.test:value(scope) % 2 == 0 then return self.even:value(scope) end
  return self.odd:value(scope)
end

function Binding:value(scope) return self.body:value({ held = self.bound:value(scope), outer = scope }) end

local seed = 1
local function draw(limit)
  seed = (seed * 75 + 74) % 65537
  return seed % limit
end

local function build(height, names)
  if height == 0 then
    if draw(3) == 0 then return setmetatable({ number = draw(100) }, Constant) end
    return setmetatable({ depth = draw(names) }, Variable)
  end
  local kind = draw(6)
  local function part(more) return build(height - 1, names + more) end
  if kind < 2 then return setmetatable({ left = part(0), right = part(0) }, Sum) end
  if kind < 4 then return setmetatable({ left = part(0), right = part(0) }, Product) end
  if kind == 4 then return setmetatable({ test = part(0), even = part(0), odd = part(0) }, Choice) end
  return setmetatable({ bound = part(0), body = part(1) }, Binding)
end

local e, total = build(9, 1), 0
for n = io.read("*n"), 1, -1 do total = total + e:value({ held = n }) end
print(total)
