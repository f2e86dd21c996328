--- Linear least squares about a point, where a Jacobian is a list of its columns.
local statistics = {}

---@param a number[]
---@param b number[]
---@return number
function statistics.dot(a, b)
  local sum = 0
  for i, value in ipairs(a) do
    sum = sum + value * b[i]
  end
  return sum
end

--- Gauss-Jordan in place, which needs no pivoting for a positive definite matrix.
---@param A number[][]
local function invert(A)
  for k, pivot_row in ipairs(A) do
    local pivot = pivot_row[k]
    pivot_row[k] = 1
    for j in ipairs(A) do
      pivot_row[j] = pivot_row[j] / pivot
    end
    for i, row in ipairs(A) do
      local factor = i ~= k and row[k] or 0
      row[k] = i ~= k and 0 or row[k]
      for j in ipairs(A) do
        row[j] = row[j] - factor * pivot_row[j]
      end
    end
  end
end

--- (JᵀJ + ridge I)⁻¹ for columns that are scaled to unit length, and their lengths. Its diagonal is
--- each column's variance inflation factor.
---@param columns number[][]
---@param ridge number
---@return number[][] inverse, number[] lengths
function statistics.scaled_inverse(columns, ridge)
  local A, lengths = {}, {}
  for i, column in ipairs(columns) do
    lengths[i] = math.sqrt(statistics.dot(column, column))
  end
  for i in ipairs(columns) do
    A[i] = {}
    for j in ipairs(columns) do
      local scale = lengths[i] * lengths[j]
      A[i][j] = i == j and 1 + ridge or scale > 0 and statistics.dot(columns[i], columns[j]) / scale or 0
    end
  end
  invert(A)
  return A, lengths
end

--- The step of Gauss and Newton, and the fall in the sum of squares that it promises. Directions that
--- the data hardly see are left out.
---@param columns number[][]
---@param residuals number[]
---@return number[] step, number fall
function statistics.gauss_newton(columns, residuals)
  local inverse, lengths = statistics.scaled_inverse(columns, 1e-7)
  local descent, step, fall = {}, {}, 0
  for i, column in ipairs(columns) do
    descent[i] = lengths[i] > 0 and -statistics.dot(column, residuals) / lengths[i] or 0
  end
  for i, row in ipairs(inverse) do
    local scaled = statistics.dot(row, descent)
    step[i], fall = lengths[i] > 0 and scaled / lengths[i] or 0, fall + scaled * descent[i]
  end
  return step, fall
end

--- The chance that Student's |T| is below √freedom · tan(angle): a finite series in the cosine.
---@param angle number
---@param freedom integer
---@return number
local function student_within(angle, freedom)
  local cosine, is_odd = math.cos(angle), freedom % 2 == 1
  local sum, term = 0, is_odd and cosine or 1
  for power = freedom % 2, freedom - 2, 2 do
    sum, term = sum + term, term * cosine ^ 2 * (power + 1) / (power + 2)
  end
  return is_odd and 2 / math.pi * (angle + math.sin(angle) * sum) or math.sin(angle) * sum
end

--- How many standard errors a 95% interval reaches to each side.
---@param freedom integer
---@return number
function statistics.student_95(freedom)
  local below, above = 0, math.pi / 2
  for _ = 1, 50 do
    local middle = (below + above) / 2
    if student_within(middle, freedom) < 0.95 then
      below = middle
    else
      above = middle
    end
  end
  return math.sqrt(freedom) * math.tan(below)
end

return statistics
