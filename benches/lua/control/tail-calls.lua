local function sum(n, total)
  if n == 0 then return total end
  return sum(n - 1, total + n % 7)
end

print(sum(io.read("*n"), 0))
