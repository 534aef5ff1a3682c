local male

local function female(n)
  if n == 0 then return 1 end
  return n - male(female(n - 1))
end

function male(n)
  if n == 0 then return 0 end
  return n - female(male(n - 1))
end

local total = 0
for n = 0, io.read("*n") - 1 do total = total + female(n) + male(n) end
print(total)
