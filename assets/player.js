// Plays a reel of spdecore/plot/motion.py in the sources of its plots. It tells the server nothing.

const FRAME_MS = 55
const REST_MS = 2000
const AFTER_POINTER_MS = 1000
const ICONS = {Play: "M8 5v14l11-7z", Pause: "M6 5h4v14H6zm8 0h4v14h-4z"}

// Each gives a layer's new columns at frame f.
const CUES = {
  trail({x, y, ends}, f, length) {
    const columns = {x: [], y: []}
    ends.forEach((end, i) => {
      const last = Math.min(f, end)
      for (let at = Math.max(0, last - length); at <= last; at++) {
        columns.x.push(x(at)[i])
        columns.y.push(y(at)[i])
      }
      columns.x.push(NaN)
      columns.y.push(NaN)
    })
    return columns
  },
  inside: (track, f) => those(track, f, (end) => end > f),
  exited: (track, f) => those(track, f, (end) => end <= f),
  row: ({x, y}, f) => ({x: x(f), y: y(f)}),
  count: ({ends}, f, words) => ({text: [words.replace("#", ends.filter((end) => end <= f).length)]}),
  image: ({y}, f, unit, {image}) => ({
    image: image.map((old) => new old.constructor(Float32Array.from(y(f), (v) => v * unit), old.shape)),
  }),
}

function those({x, y, ends}, f, isShown) {
  const keep = (_, i) => isShown(ends[i])
  return {x: x(f).filter(keep), y: y(f).filter(keep)}
}

function unpack({times = [], tracks = [], cues = []}) {
  const frames = times.length
  const ready = cues.map(([place, role, kind, track, detail]) => {
    const [across, up, ends] = tracks[track]
    const [xs, ys] = [new Float32Array(across), new (kind === "image" ? Int8Array : Float32Array)(up)]
    const width = ys.length / frames
    const rows = (all) => (f) => (all.length > width ? all.subarray(f * width, (f + 1) * width) : all)
    return {place, role, kind, detail, track: {x: rows(xs), y: rows(ys), ends}}
  })
  return {times, cues: ready}
}

function timeText(time, end) {
  const decimals = 2 - Math.floor(Math.log10(end))
  return decimals > 6 || decimals < -3 ? time.toExponential(1) : time.toFixed(Math.max(0, decimals))
}

export function render({model, el}) {
  el.innerHTML = `<div class="player" role="group">
    <button><svg viewBox="0 0 24 24" aria-hidden="true"><path/></svg></button>
    <input type="range" min="0" step="1"><span aria-hidden="true"></span></div>`
  const [group, button, icon, scrubber, clock] = ["div", "button", "path", "input", "span"]
    .map((tag) => el.querySelector(tag))
  group.ariaLabel = `Player of ${model.subject}`
  scrubber.ariaLabel = `Time in ${model.subject}`

  const calm = matchMedia("(prefers-reduced-motion: reduce)")
  let film = unpack({}), frame = Infinity, isPlaying = !calm.matches, heldUntil = 0, timer, request
  const written = new Map()

  const sourceOf = ({place, role}) => {
    const id = model.sources[place]?.[role]
    return id && Bokeh.documents[0].get_model_by_id(id)
  }
  const write = (source, columns) => source.setv({data: {...source.data, ...columns}}, {sync: false})

  function show(wanted) {
    const last = film.times.length - 1
    // Not disabled, which would take the focus away: it is the focus that brings a film into view.
    scrubber.ariaDisabled = last < 0
    if (last < 0) return void (clock.textContent = "")
    frame = Math.min(wanted, last)
    scrubber.max = last
    scrubber.value = frame
    clock.textContent = scrubber.ariaValueText = `t = ${timeText(film.times[frame], film.times[last])}`
    for (const cue of film.cues) {
      const source = sourceOf(cue)
      if (!source) continue
      write(source, CUES[cue.kind](cue.track, frame, cue.detail, source.data))
      if (cue.kind !== "count" && cue.kind !== "image") written.set(source, cue)
    }
  }

  // `cost` is how long the last frame took. A slow browser skips frames, and is idle half the time.
  function schedule(cost = 0) {
    clearTimeout(timer)
    cancelAnimationFrame(request)
    const isSeen = !document.hidden && film.cues.some(({place}) => model.sources[place])
    if (!isPlaying || !isSeen || heldUntil === Infinity) return
    const isOver = frame === film.times.length - 1
    const stride = Math.min(6, Math.max(1, Math.round((2 * cost) / FRAME_MS)))
    const wait = isOver ? REST_MS : Math.max(stride * FRAME_MS - cost, Math.min(cost, 500))
    timer = setTimeout(() => {
      const began = performance.now()
      show(isOver ? 0 : frame + stride)
      request = requestAnimationFrame(() => (timer = setTimeout(() => schedule(performance.now() - began))))
    }, Math.max(wait, heldUntil - performance.now()))
  }

  function play(isWanted) {
    isPlaying = isWanted
    const action = isPlaying ? "Pause" : "Play"
    button.ariaLabel = button.title = `${action} ${model.subject}`
    icon.setAttribute("d", ICONS[action])
    schedule()
  }

  function load() {
    film = unpack(model.reel)
    // The server does not know what was drawn here, so it cannot take it away.
    for (const [source, {place, role}] of written)
      if (!film.cues.some((cue) => cue.place === place && cue.role === role)) write(source, {x: [], y: []})
    written.clear()
    show(isPlaying ? 0 : frame)
    schedule()
  }

  const stop = new AbortController()
  const listen = (target, types, action) =>
    types.split(" ").forEach((type) => target.addEventListener(type, action, {capture: true, signal: stop.signal}))
  const hold = (until) => {
    heldUntil = until
    schedule()
  }
  listen(button, "click", () => {
    if (!isPlaying && frame === film.times.length - 1) show(0)
    play(!isPlaying)
  })
  listen(scrubber, "input", () => {
    play(false)
    show(scrubber.valueAsNumber)
  })
  listen(window, "pointerdown", (event) => hold(event.composedPath().includes(button) ? 0 : Infinity))
  // A menu or another window can take the pointer before it is lifted.
  listen(window, "pointerup pointercancel pointermove", (event) => {
    if (heldUntil === Infinity && !event.buttons) hold(performance.now() + AFTER_POINTER_MS)
  })
  listen(document, "visibilitychange", () => schedule())
  listen(calm, "change", () => calm.matches && play(false))

  // The plots' own changes come in the same message, and must be applied first.
  model.on("reel", () => {
    film.cues = []
    setTimeout(load)
  })
  model.on("sources", () => setTimeout(() => (show(frame), schedule())))
  model.on("remove", () => (stop.abort(), play(false)))
  play(isPlaying)
  load()
}
