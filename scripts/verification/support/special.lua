--- Special functions for the exact solutions.
local special = {}

--- exp(x²) erfc(x) for x ≥ 2, by its continued fraction.
---@param x number
---@return number
local function scaled_erfc(x)
  local tail = x
  for n = 80, 1, -1 do
    tail = x + n / 2 / tail
  end
  return 1 / (math.sqrt(math.pi) * tail)
end

--- exp(a) erfc(x), which stays finite where exp(a) alone would not.
---@param a number
---@param x number
---@return number
function special.exp_erfc(a, x)
  if x >= 2 then
    return math.exp(a - x * x) * scaled_erfc(x)
  elseif x <= -2 then
    return 2 * math.exp(a) - special.exp_erfc(a, -x)
  end
  local term, sum = x, x
  for n = 1, 60 do
    term = term * 2 * x * x / (2 * n + 1)
    sum = sum + term
  end
  return math.exp(a) * (1 - 2 / math.sqrt(math.pi) * math.exp(-x * x) * sum)
end

--- The exponential integral E₁, for u up to about 10.
---@param u number
---@return number
function special.well_function(u)
  local sum, term = -0.5772156649015329 - math.log(u), -1
  for n = 1, 80 do
    term = -term * u / n
    sum = sum + term / n
  end
  return sum
end

--- Simpson's rule.
---@param f fun(x: number): number
---@param from number
---@param to number
---@param intervals integer an even number
---@return number
function special.integrate(f, from, to, intervals)
  local width, sum = (to - from) / intervals, f(from) + f(to)
  for i = 1, intervals - 1 do
    sum = sum + (i % 2 == 1 and 4 or 2) * f(from + i * width)
  end
  return sum * width / 3
end

--- The modified Bessel function K₀, by the trapezoidal rule on its integral, which is exact to rounding.
---@param x number
---@return number
function special.bessel_k0(x)
  local sum = math.exp(-x) / 2
  for i = 1, 200 do
    sum = sum + math.exp(-x * (math.exp(i / 8) + math.exp(-i / 8)) / 2)
  end
  return sum / 8
end

--- The first positive roots of a smooth function, which must lie more than 0.1 apart.
---@param f fun(x: number): number
---@param count integer
---@return number[]
function special.roots(f, count)
  local roots, x = {}, 0.1
  while #roots < count do
    local low, high = x, x + 0.1
    x = high
    if f(low) * f(high) < 0 then
      for _ = 1, 50 do
        local middle = (low + high) / 2
        if f(low) * f(middle) <= 0 then
          high = middle
        else
          low = middle
        end
      end
      roots[#roots + 1] = low
    end
  end
  return roots
end

--- The largest value of a function with one peak between `low` and `high`, and its place.
---@param f fun(x: number): number
---@param low number
---@param high number
---@return number value, number place
function special.peak(f, low, high)
  for _ = 1, 60 do
    local a, b = low + (high - low) / 3, high - (high - low) / 3
    if f(a) < f(b) then
      low = a
    else
      high = b
    end
  end
  return f(low), low
end

---@param n integer
---@return number
local function factorial(n) return n <= 1 and 1.0 or n * factorial(n - 1) end

--- A smooth function of time from its Laplace transform, by Stehfest's 16 terms. It is good to about 1e-4.
---@param transform fun(p: number): number
---@param t number
---@return number
function special.invert_laplace(transform, t)
  local half, sum = 8, 0
  for i = 1, 2 * half do
    local weight = 0
    for k = (i + 1) // 2, math.min(i, half) do
      local below = factorial(half - k) * factorial(k) * factorial(k - 1) * factorial(i - k) * factorial(2 * k - i)
      weight = weight + k ^ half * factorial(2 * k) / below
    end
    sum = sum + (-1) ^ (i + half) * weight * transform(i * math.log(2) / t)
  end
  return sum * math.log(2) / t
end

return special
