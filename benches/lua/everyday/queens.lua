local size = io.read("*n")

local function is_safe(column, queens, distance)
  while queens do
    local other = queens.column
    if other == column or other - distance == column or other + distance == column then return false end
    queens, distance = queens.rest, distance + 1
  end
  return true
end

local function place(row, queens)
  if row == size then return 1 end
  local total = 0
  for column = 0, size - 1 do
    if is_safe(column, queens, 1) then total = total + place(row + 1, { column = column, rest = queens }) end
  end
  return total
end

print(place(0, nil))
