// Draws the time chart at the finest resolution that suits the stretch in view.
// Times are milliseconds on the face of the site's clock, and are handled as if they were UTC.
(() => {
  const data = JSON.parse(document.getElementById("chart-data").textContent);
  const chart = document.getElementById("chart");
  const headings = [...document.querySelectorAll("#panels .heading")];
  const PANEL_PX = 115, LANE_PX = 27, GAP_PX = 14, CLOCK_PX = 38, DAY_MS = 864e5;
  const SHORTEST_VIEW_MS = 6e5;

  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false, typesetMath: false };

  const unpacked = (text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  for (const resolution of data.resolutions) {
    resolution.edges = resolution.edges.map((seconds) => seconds * 1000);
    for (const panel of resolution.panels) {
      panel.reach = panel.reach.map(unpacked);
      panel.traces = panel.traces.map((arrays) => arrays.map(unpacked));
    }
  }
  const whole = [data.resolutions[0].edges[0], data.resolutions[0].edges.at(-1)];
  let view = whole;

  // Plotly reads tags and entities in any text, and reads a number as a time in the browser's own zone.
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const stamp = (ms) => new Date(ms).toISOString().slice(0, -1);
  const parsed = (text) => {
    const [day, time = "00"] = text.split(/[ T]/), [hours, minutes = 0, seconds = 0] = time.split(":").map(Number);
    return Date.parse(day) + ((hours * 60 + minutes) * 60 + seconds) * 1000;
  };
  const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
  const formats = [3, 1, 0].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
  const figure = (value) => formats[(Math.abs(value) >= 10) + (Math.abs(value) >= 1000)].format(value).replace(/^-0$/, "0");

  function period(from, to) {
    const clock = (ms) => stamp(ms).slice(11, 16), [first, last] = [from, to - 1].map((ms) => dates.format(ms));
    if (from % DAY_MS === 0 && to % DAY_MS === 0) return first === last ? first : `${first} to ${last}`;
    return `${first} ${clock(from)} to ${first === last ? "" : dates.format(to) + " "}${clock(to)}`;
  }

  function hoverText(panel, binned, edges, bin) {
    const lines = panel.traces.flatMap((trace, at) => {
      const [values, low, high] = binned.traces[at], isLevel = trace.shape === "level", value = values[bin + isLevel];
      if (["above", "below"].includes(trace.shape) && value < 1e-6) return [];
      const amount = panel.isBand ? `${figure(100 * value)}% of the time` : `${figure(value)} ${plain(panel.unit)}`;
      const range = low && low[bin] < high[bin] ? ` (${figure(low[bin])} to ${figure(high[bin])})` : "";
      return `<span style="color:${trace.colour}">■</span> ${trace.label}: ${amount}${isLevel ? " at the end" : ""}${range}`;
    });
    return [`<b>${period(edges[bin], edges[bin + 1])}</b>`, ...lines].join("<br>");
  }

  function panelTraces(panel, binned, edges, bins) {
    const x = [...bins, bins.at(-1) + 1].map((bin) => stamp(edges[bin]));
    const held = (values) => [...bins, bins.at(-1)].map((bin) => values[bin]);
    const line = (y, style) => ({ x, y, mode: "lines", hoverinfo: "skip", line: { shape: "hv", width: 0, ...style } });
    const area = (low, high, fillcolor) => [line(low), { ...line(high), fill: "tonexty", fillcolor }];
    const traces = binned.reach.length ? area(...binned.reach.map(held), data.colours.muted + "2e") : [];
    const tops = { above: x.map(() => 0), below: x.map(() => 0) };
    panel.traces.forEach(({ shape, colour, isDashed }, at) => {
      const [values, ...extremes] = binned.traces[at];
      if (shape in tops) {
        const base = tops[shape];
        tops[shape] = held(values).map((value, i) => base[i] + (shape === "above" ? value : -value));
        traces.push(...area(base, tops[shape], colour));
        return;
      }
      if (extremes.length) traces.push(...area(...extremes.map(held), colour + "2e"));
      const style = { color: colour, width: isDashed ? 1.2 : 1.7, dash: isDashed ? "4px,2px" : "solid" };
      const levels = () => [...values.slice(bins[0], bins.at(-1) + 2)];
      traces.push(shape === "level" ? line(levels(), { ...style, shape: "linear" }) : line(held(values), style));
    });
    // An unseen line through the middle of each bin carries the figures, and keeps zero on the axis.
    traces.push({
      x: bins.map((bin) => stamp((Math.max(edges[bin], view[0]) + Math.min(edges[bin + 1], view[1])) / 2)),
      y: bins.map(() => 0),
      text: bins.map((bin) => hoverText(panel, binned, edges, bin)),
      mode: "lines", line: { width: 0 }, hoverinfo: "text",
    });
    return traces;
  }

  const spansInView = (lane) => lane.spans.filter(([from, to]) => to * 1000 >= view[0] && from * 1000 <= view[1]);

  function laneTrace(lane, at) {
    const spans = spansInView(lane), { shock } = data.colours;
    return {
      x: spans.flatMap(([from, to]) => [...[from, to, to, from, from].map((s) => stamp(s * 1000)), null]),
      y: spans.flatMap(() => [at + 0.15, at + 0.15, at + 0.42, at + 0.42, at + 0.15, null]),
      mode: "lines", fill: "toself", fillcolor: shock, line: { color: shock, width: 1 }, hoverinfo: "skip",
    };
  }

  // The name stands over the first event in view, unless that would run it off the right edge.
  function laneLabel(lane, at) {
    const [span] = spansInView(lane);
    if (!span) return [];
    const first = (span[0] * 1000 - view[0]) / (view[1] - view[0]);
    const x = Math.max(0, Math.min(first, 1 - (7 * lane.label.length) / (chart.parentNode.clientWidth - 76)));
    return {
      text: plain(lane.label), font: { color: data.colours.ink }, showarrow: false, borderpad: 0,
      xref: "paper", x, xanchor: "left", yref: "y", y: at - 0.17,
    };
  }

  function draw() {
    const resolution = data.resolutions.find((each) => view[1] - view[0] <= each.widestView * 1000) ?? data.resolutions.at(-1);
    const { edges } = resolution;
    const bins = [...edges.keys()].filter((bin) => edges[bin + 1] > view[0] && edges[bin] < view[1]);
    const rows = data.panels.map((panel, at) => ({
      height: PANEL_PX * panel.height,
      traces: panelTraces(panel, resolution.panels[at], edges, bins),
      axis: panel.isBand ? { visible: false, range: [0, 1] } : { tickformat: ",~r", nticks: Math.round(2 + 3 * panel.height) },
    }));
    if (data.lanes.length) {
      const axis = { visible: false, range: [data.lanes.length - 0.5, -0.5] };
      rows.unshift({ height: LANE_PX * data.lanes.length, traces: data.lanes.map(laneTrace), axis });
    }
    const layout = laidOut(rows);
    const traces = rows.flatMap((row, at) => row.traces.map((trace) => ({ ...trace, xaxis: `x${at + 1}`, yaxis: `y${at + 1}` })));
    document.getElementById("resolution").textContent = resolution.note;
    return Plotly.react(chart, traces, layout, CONFIG);
  }

  // The headings are the page's own, so that they wrap on a phone; the panels make room for them.
  function laidOut(rows) {
    const { muted, rule, shock, ink } = data.colours;
    const firstWithAxis = rows.findIndex((row) => row.axis.visible !== false);
    // A tall chart repeats its clock, so that one is always on the screen.
    const hasClock = (at) => at >= firstWithAxis && (rows.length - 1 - at) % 4 === 0;
    let height = 0;
    const tops = rows.map((row, at) => {
      headings[at].style.top = `${height + GAP_PX}px`;
      const top = height + GAP_PX + headings[at].offsetHeight + 3;
      height = top + row.height + (hasClock(at) ? CLOCK_PX - 6 : 0);
      return top;
    });
    height += 6;
    const layout = {
      height, width: chart.parentNode.clientWidth, margin: { l: 60, r: 16, t: 0, b: 0, autoexpand: false },
      font: { family: getComputedStyle(chart).fontFamily, size: 11.5, color: muted },
      paper_bgcolor: "#fff0", plot_bgcolor: "#fff0", showlegend: false,
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      hovermode: "x", hoverdistance: -1, hoverlabel: { bgcolor: "white", bordercolor: muted, align: "left", font: { color: ink } },
      annotations: data.lanes.flatMap(laneLabel),
      shapes: [],
    };
    const shaded = data.lanes.filter((lane) => lane.isShaded).flatMap(spansInView);
    rows.forEach((row, at) => {
      const n = at ? at + 1 : "", domain = [1 - (tops[at] + row.height) / height, 1 - tops[at] / height];
      layout[`yaxis${n}`] = { domain, anchor: `x${n}`, fixedrange: true, ticklabelstandoff: 4, gridcolor: rule, zerolinecolor: "#b9c0c7", ...row.axis };
      layout[`xaxis${n}`] = {
        type: "date", range: view.map(stamp), anchor: `y${n}`, matches: at ? "x" : undefined, gridcolor: rule,
        showticklabels: hasClock(at), tickangle: 0, nticks: Math.min(13, Math.round(layout.width / 75)),
        tickformatstops: [
          { dtickrange: [null, DAY_MS - 1], value: "%H:%M\n%-d %b" },
          { dtickrange: [DAY_MS, 27 * DAY_MS], value: "%-d %b\n%Y" },
          { dtickrange: [27 * DAY_MS, null], value: "%b\n%Y" },
        ],
      };
      if (at >= firstWithAxis && shaded.length <= data.mostShaded) {
        layout.shapes.push(...shaded.map(([from, to]) => ({
          type: "rect", xref: `x${n}`, x0: stamp(from * 1000), x1: stamp(to * 1000), yref: `y${n} domain`, y0: 0, y1: 1,
          layer: "below", fillcolor: shock, opacity: 0.16, line: { width: 0 },
        })));
      }
    });
    return layout;
  }

  function show(middle, length) {
    length = Math.min(Math.max(length, SHORTEST_VIEW_MS), whole[1] - whole[0]);
    const from = Math.min(Math.max(middle - length / 2, whole[0]), whole[1] - length);
    view = [from, from + length];
    draw();
  }

  document.getElementById("zoomable").hidden = false;
  draw().then(() => {
    chart.on("plotly_relayout", () => {
      const [from, to] = chart.layout.xaxis.range.map(parsed);
      show((from + to) / 2, to - from);
    });
    chart.on("plotly_doubleclick", () => show(0, Infinity));
  });
  for (const button of document.querySelectorAll(".controls button")) {
    const { zoom = 1, move = 0 } = button.dataset;
    button.onclick = () => show((view[0] + view[1]) / 2 + move * (view[1] - view[0]), zoom * (view[1] - view[0]));
  }
  addEventListener("resize", () => chart.parentNode.clientWidth && draw());
})();
