// Where an axis's ticks go, and how they read.

// Round ticks for a logarithmic axis of any span. Bokeh's own bunch up below two decades.
function logTicks(start, end) {
  if (!(start > 0 && end > start)) return []
  const [low, high] = [Math.log10(start), Math.log10(end)]
  const ticks = []
  if (high - low < 0.7) {
    const rough = (end - start) / 5
    const unit = 10 ** Math.floor(Math.log10(rough))
    const step = unit * [1, 2, 5, 10].find((n) => n * unit >= rough * 0.8)
    for (let n = Math.ceil(start / step); n * step <= end && ticks.length < 9; n++) ticks.push(n * step)
    return ticks
  }
  const stride = Math.ceil((high - low) / 6)
  const within = high - low < 1.6 ? [1, 2, 5] : high - low < 2.2 ? [1, 3] : [1]
  for (let power = Math.floor(low / stride) * stride; power <= high + 1e-9; power += stride) {
    ticks.push(...within.map((n) => n * 10 ** power))
  }
  return ticks.filter((tick) => tick >= start * (1 - 1e-9) && tick <= end * (1 + 1e-9))
}

// As 5.5×10⁻¹⁰. An axis of tiny numbers holds them over 10^shift.
function tickText(tick, shift) {
  if (tick === 0) return "0"
  const [digits, power] = Math.abs(tick).toExponential(5).split("e")
  const exponent = Number(power) + shift
  const sign = tick < 0 ? "−" : ""
  if (exponent >= -3 && exponent <= 5) {
    const plain = String(Number(`${digits}e${exponent}`))
    return sign + (exponent > 2 ? plain.replace(/(\d{3})(\.|$)/, ",$1$2") : plain)
  }
  const raised = [...String(exponent)].map((c) => (c === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c])).join("")
  return `${sign}${Number(digits) === 1 ? "" : `${Number(digits)}×`}10${raised}`
}
