// Round ticks for a logarithmic axis of any span. Bokeh's own bunch up below two decades.
const {start, end} = cb_data
if (!(start > 0 && end > start)) return []
const [low, high] = [Math.log10(start), Math.log10(end)]
const ticks = []
if (high - low < 0.7) {
  const rough = (end - start) / 5
  const unit = 10 ** Math.floor(Math.log10(rough))
  const step = unit * [1, 2, 5, 10].find((n) => n * unit >= rough * 0.8)
  for (let n = Math.ceil(start / step); n * step <= end; n++) ticks.push(n * step)
  return ticks
}
const stride = Math.ceil((high - low) / 6)
const within = high - low < 1.6 ? [1, 2, 5] : high - low < 2.2 ? [1, 3] : [1]
for (let power = Math.floor(low / stride) * stride; power <= high + 1e-9; power += stride) {
  ticks.push(...within.map((n) => n * 10 ** power))
}
return ticks.filter((tick) => tick >= start * (1 - 1e-9) && tick <= end * (1 + 1e-9))
