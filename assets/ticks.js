// A tick as 5.5×10⁻¹⁰. The axis may hold its values over a power of ten, kept in range.tags.
if (tick === 0) return "0"
const [digits, power] = Math.abs(tick).toExponential(5).split("e")
const exponent = Number(power) + (range.tags[0] ?? 0)
const mantissa = Number(digits)
const sign = tick < 0 ? "−" : ""
if (exponent >= -3 && exponent <= 5) {
  const plain = String(Number(`${digits}e${exponent}`))
  return sign + (exponent > 2 ? plain.replace(/(\d{3})(\.|$)/, ",$1$2") : plain)
}
const raised = [...String(exponent)].map((c) => (c === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c])).join("")
return `${sign}${mantissa === 1 ? "" : `${mantissa}×`}10${raised}`
