// Plays a run on a map. replay.py makes the data. Users' names are only ever set as text.
const [map, slider, clock, playButton, chooser, values, charts] = (
  ["map", "time", "clock", "play", "chosen", "values", "charts"].map((id) => document.getElementById(id))
);
const data = JSON.parse(document.getElementById("replay-data").textContent);
const columns = Object.fromEntries(Object.entries(data.columns).map(([name, text]) => [name, decode(text)]));
const [west, south, east, north] = data.bounds_m;
const CHARTS = { throughput_mbps: "Throughput (Mbit/s)", sinr_db: "SINR (dB)", power_dbm: "Power (dBm)" };
const LONGEST_PLAY_S = 30;
const REACH_PX = 24;

let chosen = null;
let timer = null;

function decode(text) {
  return new Float32Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS(map.namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// The UE's place in the columns, or null while it does not exist.
function rowOf(ue, frame = slider.valueAsNumber) {
  return frame >= ue.first && frame < ue.first + ue.frames ? ue.offset + frame - ue.first : null;
}

function seconds(frame) {
  return `${+(frame * data.frame_s).toFixed(5)} s`;
}

function drawGround() {
  map.setAttribute("viewBox", `${west} ${-north} ${east - west} ${north - south}`);
  for (const [kind, path] of Object.entries(data.outlines)) add(map, "path", { class: kind, d: path });
  const decade = 10 ** Math.floor(Math.log10((east - west) / 5));
  const length = decade * [5, 2, 1].find((step) => step * decade <= (east - west) / 5);
  const letter = (east - west) / 36;
  add(map, "path", { class: "ruler", d: `M${east - letter / 2} ${-south - letter / 4}h${-length}` });
  const place = { x: east - letter / 2, y: -south - letter * 0.6, "font-size": letter, "text-anchor": "end" };
  add(map, "text", place, length < 1000 ? `${length} m` : `${length / 1000} km`);
  document.getElementById("scale").style.background = `linear-gradient(to right, ${data.colours})`;
}

function addUes() {
  const meanAtOnce = columns.x_m.length / data.frames;
  const radius = Math.max(east - west, north - south) * Math.min(0.011, 0.14 / Math.sqrt(meanAtOnce));
  let offset = 0;
  for (const [index, ue] of data.ues.entries()) {
    ue.offset = offset;
    offset += ue.frames;
    ue.dot = add(map, "circle", { r: radius, "data-ue": ue.name });
    add(ue.dot, "title", {}, ue.name);
    add(chooser, "option", { value: index }, ue.name);
  }
}

function drawFrame() {
  let lines = "";
  for (const ue of data.ues) {
    const row = rowOf(ue);
    ue.dot.style.display = row === null ? "none" : "";
    if (row === null) continue;
    const [x, y, cell] = [columns.x_m[row], -columns.y_m[row], data.cells[columns.cell[row]]];
    const shade = Math.min(columns.throughput_mbps[row] / data.top_mbps, 1) * (data.colours.length - 1);
    ue.dot.setAttribute("cx", x);
    ue.dot.setAttribute("cy", y);
    ue.dot.setAttribute("fill", data.colours[Math.round(shade)]);
    ue.dot.classList.toggle("muted", columns.airtime[row] === 0 && (ue.full_buffer || columns.queue_bits[row] > 0));
    lines += `M${x} ${y}L${cell.x_m} ${-cell.y_m}`;
  }
  links.setAttribute("d", lines);
  clock.textContent = seconds(slider.valueAsNumber);
  showValues();
}

function showValues() {
  values.replaceChildren();
  if (!chosen) return;
  const row = rowOf(chosen);
  const shown = (name, decimals, unit, scale = 1) =>
    Number.isNaN(columns[name][row]) ? "did not send" : `${(columns[name][row] * scale).toFixed(decimals)} ${unit}`;
  const facts = row === null ? { Exists: `from ${seconds(chosen.first)} to ${seconds(chosen.first + chosen.frames)}` } : {
    Cell: data.cells[columns.cell[row]].cell,
    Throughput: shown("throughput_mbps", 2, "Mbit/s"),
    SINR: shown("sinr_db", 1, "dB"),
    Power: shown("power_dbm", 1, "dBm"),
    Airtime: shown("airtime", 0, "%", 100),
    Queue: chosen.full_buffer && !columns.queue_bits[row] ? "full buffer" : shown("queue_bits", 1, "kB", 1 / 8000),
    Place: `${shown("x_m", 0, "m")} east, ${shown("y_m", 0, "m")} north`,
    Height: shown("height_m", 0, "m"),
  };
  for (const [name, value] of Object.entries({ UE: chosen.name, Group: chosen.group, ...facts })) {
    add(values, "dt", {}, name);
    add(values, "dd", {}, value);
  }
  for (const line of charts.querySelectorAll(".now")) line.setAttribute("d", `M${slider.valueAsNumber + 0.5} -1v3`);
}

function choose(ue) {
  chosen?.dot.classList.remove("chosen");
  chosen = ue;
  chooser.value = ue ? data.ues.indexOf(ue) : "";
  charts.replaceChildren();
  route.setAttribute("d", ue ? routeOf(ue) : "");
  if (ue) {
    ue.dot.classList.add("chosen");
    for (const [name, title] of Object.entries(CHARTS)) drawChart(ue, name, title);
    add(charts, "p", { class: "quiet" }, `Time runs from ${seconds(ue.first)} to ${seconds(ue.first + ue.frames)}.`);
  }
  showValues();
}

function traceOf(ue, name) {
  return Array.from(columns[name].subarray(ue.offset, ue.offset + ue.frames));
}

function routeOf(ue) {
  const [x, y] = [traceOf(ue, "x_m"), traceOf(ue, "y_m")];
  const flown = (step) => step > 0 && Math.hypot(x[step] - x[step - 1], y[step] - y[step - 1]) < data.longest_step_m;
  return x.map((_, step) => `${flown(step) ? "L" : "M"}${x[step]} ${-y[step]}`).join("");
}

function drawChart(ue, name, title) {
  const trace = traceOf(ue, name);
  const known = trace.filter(Number.isFinite);
  if (!known.length) return;
  const [low, high] = [Math.min(...known), Math.max(...known)];
  add(charts, "p", { class: "quiet" }, `${title}: ${low.toFixed(1)} to ${high.toFixed(1)}`);
  const viewBox = `${ue.first} -0.05 ${ue.frames} 1.1`;
  const chart = add(charts, "svg", { class: "chart", viewBox, preserveAspectRatio: "none" });
  const steps = trace.map((value, step) => {
    const level = high - low > 1e-3 ? (high - value) / (high - low) : 0.5;
    return Number.isFinite(value) ? `${Number.isFinite(trace[step - 1]) ? "L" : "M"}${ue.first + step} ${level}h1` : "";
  });
  add(chart, "path", { class: "trace", d: steps.join("") });
  add(chart, "path", { class: "now" });
}

// A finger seldom hits a dot, so the nearest one within reach counts.
function nearestTo(event) {
  const toMap = map.getScreenCTM().inverse();
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(toMap);
  let [nearest, reach] = [null, REACH_PX * toMap.a];
  for (const ue of data.ues) {
    const row = rowOf(ue);
    if (ue.dot === event.target) return ue;
    const distance = row === null ? Infinity : Math.hypot(columns.x_m[row] - point.x, columns.y_m[row] + point.y);
    if (distance < reach) [nearest, reach] = [ue, distance];
  }
  return nearest;
}

function setPlaying(playing) {
  clearInterval(timer);
  timer = null;
  playButton.textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (slider.value === slider.max) slider.value = 0;
  const frameMs = Math.min(Math.max(data.frame_s * 1000, 40), (LONGEST_PLAY_S * 1000) / data.frames);
  timer = setInterval(() => {
    slider.stepUp();
    drawFrame();
    if (slider.value === slider.max) setPlaying(false);
  }, frameMs);
}

drawGround();
const links = add(map, "path", { class: "links" });
const route = add(map, "path", { class: "route" });
addUes();
drawFrame();
slider.addEventListener("input", drawFrame);
playButton.addEventListener("click", () => setPlaying(timer === null));
map.addEventListener("click", (event) => choose(nearestTo(event)));
chooser.addEventListener("change", () => choose(data.ues[chooser.value] ?? null));
