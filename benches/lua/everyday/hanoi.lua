local moves = 0

local function move(n, from, to, spare)
  if n == 0 then return end
  move(n - 1, from, spare, to)
  from.discs, to.discs, moves = from.discs - 1, to.discs + 1, moves + 1
  move(n - 1, spare, to, from)
end

local n, goal = io.read("*n"), { discs = 0 }
move(n, { discs = n }, goal, { discs = 0 })
print(moves .. " " .. goal.discs)
