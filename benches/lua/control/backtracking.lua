-- Lua cannot return twice, so each choice is given the rest of the work as a function.
local function choose(low, high, rest)
  for guess = low, high do rest(guess) end
end

local count = 0
choose(1, io.read("*n"), function(c)
  choose(1, c, function(b)
    choose(1, b, function(a)
      if a * a + b * b == c * c then count = count + 1 end
    end)
  end)
end)
print(count)
