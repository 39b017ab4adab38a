// Draws the time chart at the finest resolution that suits the stretch in view.
// Its data comes from chart/zoomable.py.
// Times are milliseconds on the face of the site's clock, and are handled as if they were UTC.
(() => {
  const SECOND_MS = 1000;
  const MINUTE_MS = 60 * SECOND_MS;
  const DAY_MS = 24 * 60 * MINUTE_MS;
  const SHORTEST_VIEW_MS = 10 * MINUTE_MS;
  // Ticks that lie at least this far apart are months.
  const MONTH_TICK_MS = 27 * DAY_MS;

  const PANEL_PX = 115;
  const LANE_PX = 27;
  const ABOVE_HEADING_PX = 14;
  const BELOW_HEADING_PX = 3;
  const CLOCK_PX = 17;
  const LEFT_PX = 60;
  const RIGHT_PX = 26;
  const BOTTOM_PX = 6;
  const CHARACTER_PX = 7;
  const TICK_PX = 95;
  const MARK_PX = 85;
  const MOST_TICKS = 13;
  // Spikes run off the axis only while they fill less than this share of the view.
  const RARE_SHARE = 0.15;

  // Added to a colour, as its opacity.
  const PALE = "2e";
  const ROUNDING_ERROR = 1e-6;
  const CONFIG = {
    displayModeBar: false,
    doubleClick: false,
    showTips: false,
    showAxisDragHandles: false,
    typesetMath: false,
  };

  const data = JSON.parse(document.getElementById("chart-data").textContent);
  const colours = data.colours;
  const lanes = data.lanes.map(readLane);
  const resolutions = data.resolutions.map(readResolution);
  const wholeRun = { from: resolutions[0].edges[0], to: resolutions[0].edges.at(-1) };
  let view = wholeRun;

  const chart = document.getElementById("chart");
  const headings = [...document.querySelectorAll("#panels .heading")];

  // Reading the data

  function readLane(lane) {
    const spans = lane.spans.map(([from, to]) => ({ from: from * SECOND_MS, to: to * SECOND_MS }));
    return { ...lane, spans };
  }

  function readResolution(resolution) {
    return {
      note: resolution.note,
      widestViewMs: resolution.widestView * SECOND_MS,
      edges: resolution.edges.map((seconds) => seconds * SECOND_MS),
      panels: resolution.panels.map((binned, index) =>
        readPanel(data.panels[index], binned, Boolean(resolution.note)),
      ),
    };
  }

  // Joins a panel's style with its values at one resolution.
  function readPanel(style, binned, hasMeans) {
    const traces = binned.traces.map(([values, ...extremes], index) => ({
      ...style.traces[index],
      isAtEdges: style.traces[index].shape === "level" && !hasMeans,
      values: readFloats(values),
      extremes: readExtremes(extremes),
    }));
    return { ...style, traces, stackExtremes: readExtremes(binned.reach) };
  }

  function readExtremes([low, high]) {
    return low ? { low: readFloats(low), high: readFloats(high) } : null;
  }

  function readFloats(base64) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    return new Float32Array(bytes.buffer);
  }

  // Text

  // Plotly reads tags and entities in any text.
  function escaped(text) {
    return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  }

  // Plotly reads a number as a time in the browser's own zone, so it is given text without a zone.
  function toPlotlyTime(ms) {
    return new Date(ms).toISOString().replace("Z", "");
  }

  function fromPlotlyTime(text) {
    const [day, time = "00"] = text.split(/[ T]/);
    const [hours, minutes = 0, seconds = 0] = time.split(":").map(Number);
    return Date.parse(day) + ((hours * 60 + minutes) * 60 + seconds) * SECOND_MS;
  }

  const dateFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
  const smallFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
  const mediumFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
  const largeFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

  function numberText(value) {
    if (Math.abs(value) >= 1000) return largeFormat.format(value);
    if (Math.abs(value) >= 10) return mediumFormat.format(value);
    return smallFormat.format(value).replace(/^-0$/, "0");
  }

  function clockText(ms) {
    return toPlotlyTime(ms).match(/\d\d:\d\d/)[0];
  }

  function periodText(from, to) {
    const firstDay = dateFormat.format(from);
    const lastDay = dateFormat.format(to - 1);
    const isInOneDay = firstDay === lastDay;
    if (from % DAY_MS === 0 && to % DAY_MS === 0) {
      return isInOneDay ? firstDay : `${firstDay} to ${lastDay}`;
    }
    const end = isInOneDay ? clockText(to) : `${dateFormat.format(to)} ${clockText(to)}`;
    return `${firstDay} ${clockText(from)} to ${end}`;
  }

  function hoverText(panel, edges, bin) {
    const lines = [`<b>${periodText(edges[bin], edges[bin + 1])}</b>`];
    for (const trace of panel.traces) {
      if (isStacked(trace) && trace.values[bin] < ROUNDING_ERROR) continue;
      const swatch = `<span style="color:${trace.colour}">■</span>`;
      lines.push(`${swatch} ${trace.label}: ${valueText(panel, trace, bin)}`);
    }
    return lines.join("<br>");
  }

  function valueText(panel, trace, bin) {
    if (panel.isBand) return `${numberText(100 * trace.values[bin])}% of the time`;
    const unit = escaped(panel.unit);
    let text = `${numberText(trace.values[bin])} ${unit}`;
    if (trace.isAtEdges) text = `${numberText(trace.values[bin + 1])} ${unit} at the end`;
    const { extremes } = trace;
    if (extremes && extremes.low[bin] < extremes.high[bin]) {
      text += ` (${numberText(extremes.low[bin])} to ${numberText(extremes.high[bin])})`;
    }
    return text;
  }

  // Panels

  function isStacked(trace) {
    return trace.shape === "above" || trace.shape === "below";
  }

  // `bins` are the indices of the bins in view.
  function panelTraces(panel, edges, bins) {
    const lastBin = bins.at(-1);
    const atEdges = (values) => [...bins, lastBin + 1].map((edge) => values[edge]);
    // The last bin's value is repeated, so that its step is drawn to the end.
    const asSteps = (values) => [...bins, lastBin].map((bin) => values[bin]);
    const x = atEdges(edges).map(toPlotlyTime);

    function line(y, style) {
      return { x, y, mode: "lines", hoverinfo: "skip", line: { shape: "hv", width: 0, ...style } };
    }

    function area(low, high, fillcolor) {
      return [line(low), { ...line(high), fill: "tonexty", fillcolor }];
    }

    function paleBand(extremes, colour) {
      return extremes ? area(asSteps(extremes.low), asSteps(extremes.high), colour + PALE) : [];
    }

    const drawn = paleBand(panel.stackExtremes, colours.muted);
    const stackEnds = { above: x.map(() => 0), below: x.map(() => 0) };
    for (const trace of panel.traces) {
      if (isStacked(trace)) {
        const sign = trace.shape === "above" ? 1 : -1;
        const base = stackEnds[trace.shape];
        const end = asSteps(trace.values).map((value, index) => base[index] + sign * value);
        drawn.push(...area(base, end, trace.colour));
        stackEnds[trace.shape] = end;
        continue;
      }
      drawn.push(...paleBand(trace.extremes, trace.colour));
      if (trace.isAtEdges) {
        drawn.push(line(atEdges(trace.values), { ...lineStyle(trace), shape: "linear" }));
      } else {
        drawn.push(line(asSteps(trace.values), lineStyle(trace)));
      }
    }
    drawn.push(hoverTrace(panel, edges, bins));
    return drawn;
  }

  function lineStyle(trace) {
    if (trace.isDashed) return { color: trace.colour, width: 1.2, dash: "4px,2px" };
    return { color: trace.colour, width: 1.7, dash: "solid" };
  }

  // An unseen line through the middle of each bin carries the figures, and keeps zero on the axis.
  function hoverTrace(panel, edges, bins) {
    function middleInView(bin) {
      return (Math.max(edges[bin], view.from) + Math.min(edges[bin + 1], view.to)) / 2;
    }

    return {
      x: bins.map(middleInView).map(toPlotlyTime),
      y: bins.map(() => 0),
      text: bins.map((bin) => hoverText(panel, edges, bin)),
      mode: "lines",
      line: { width: 0 },
      hoverinfo: "text",
    };
  }

  function panelRow(panel, edges, bins) {
    let axis = { tickformat: ",~r", nticks: Math.round(2 + 3 * panel.height) };
    if (panel.isBand) axis = { visible: false, range: [0, 1] };
    const spikes = panel.limits ? markedSpikes(panel, edges, bins) : [];
    if (spikes.length) axis.range = panel.limits;
    const traces = panelTraces(panel, edges, bins);
    return { heightPx: PANEL_PX * panel.height, traces, axis, spikes };
  }

  // Spikes, chosen as in chart/spikes.py

  function markedSpikes(panel, edges, bins) {
    const [low, high] = panel.limits;
    const spikes = [];
    for (const bin of bins) {
      const at = clamp((edges[bin] + edges[bin + 1]) / 2, view.from, view.to);
      const reach = (side) =>
        panel.traces.map((trace) => (trace.extremes?.[side] ?? trace.values)[bin]);
      const highest = Math.max(...reach("high"));
      const lowest = Math.min(...reach("low"));
      if (highest > high) spikes.push({ at, value: highest, isPeak: true });
      if (lowest < low) spikes.push({ at, value: lowest, isPeak: false });
    }
    const isWholeRun = view.to - view.from >= wholeRun.to - wholeRun.from;
    if (!isWholeRun && spikes.length > RARE_SHARE * bins.length) return [];
    spikes.sort((one, other) => Math.abs(other.value) - Math.abs(one.value));
    const spacing = markSpacing() * (view.to - view.from);
    const marked = [];
    for (const spike of spikes) {
      const isNear = (other) =>
        other.isPeak === spike.isPeak && Math.abs(other.at - spike.at) < spacing;
      if (!marked.some(isNear)) marked.push(spike);
    }
    return marked;
  }

  function markSpacing() {
    const axisPx = chart.parentNode.clientWidth - LEFT_PX - RIGHT_PX;
    return Math.max(data.markSpacing, MARK_PX / axisPx);
  }

  function spikeLabel(spike, axisSuffix) {
    const share = (spike.at - view.from) / (view.to - view.from);
    const isAtRight = share > 1 - markSpacing() / 2;
    const parts = [spike.isPeak ? "▲" : "▼", numberText(spike.value)];
    if (isAtRight) parts.reverse();
    return {
      text: `<b>${parts.join(" ")}</b>`,
      font: { color: colours.ink },
      bgcolor: "#ffffffd9",
      showarrow: false,
      borderpad: 0,
      xref: "paper",
      x: share,
      xshift: isAtRight ? -2 : 2,
      xanchor: isAtRight ? "right" : "left",
      yref: `y${axisSuffix} domain`,
      y: spike.isPeak ? 1 : 0,
      yanchor: spike.isPeak ? "top" : "bottom",
    };
  }

  // Lanes of events

  function spansInView(lane) {
    return lane.spans.filter((span) => span.to >= view.from && span.from <= view.to);
  }

  // Each event is a rectangle, and a null lifts the pen between two.
  function laneTrace(lane, index) {
    const top = index + 0.15;
    const bottom = index + 0.42;
    const x = [];
    const y = [];
    for (const span of spansInView(lane)) {
      const from = toPlotlyTime(span.from);
      const to = toPlotlyTime(span.to);
      x.push(from, to, to, from, from, null);
      y.push(top, top, bottom, bottom, top, null);
    }
    return {
      x,
      y,
      mode: "lines",
      fill: "toself",
      fillcolor: colours.shock,
      line: { color: colours.shock, width: 1 },
      hoverinfo: "skip",
    };
  }

  // The name stands over the first event in view, unless that would run it off the right edge.
  function laneLabels(lane, index) {
    const [firstSpan] = spansInView(lane);
    if (!firstSpan) return [];
    const overEvent = (firstSpan.from - view.from) / (view.to - view.from);
    const axisPx = chart.parentNode.clientWidth - LEFT_PX - RIGHT_PX;
    const rightmost = 1 - (CHARACTER_PX * lane.label.length) / axisPx;
    const label = {
      text: escaped(lane.label),
      font: { color: colours.ink },
      showarrow: false,
      borderpad: 0,
      xref: "paper",
      x: Math.max(0, Math.min(overEvent, rightmost)),
      xanchor: "left",
      yref: "y",
      y: index - 0.17,
    };
    return [label];
  }

  function lanesRow() {
    return {
      heightPx: LANE_PX * lanes.length,
      traces: lanes.map(laneTrace),
      spikes: [],
      axis: { visible: false, range: [lanes.length - 0.5, -0.5] },
    };
  }

  // Layout

  // The headings are the page's own, so that they wrap on a phone; the rows make room for them.
  function placeRows(rows) {
    const firstWithAxis = rows.findIndex((row) => row.axis.visible !== false);
    const places = [];
    let bottomPx = 0;
    for (const [index, row] of rows.entries()) {
      const heading = headings[index];
      const headingTopPx = bottomPx + ABOVE_HEADING_PX;
      heading.style.top = `${headingTopPx}px`;
      const topPx = headingTopPx + heading.offsetHeight + BELOW_HEADING_PX;
      const hasAxis = index >= firstWithAxis;
      places.push({ topPx, hasAxis });
      bottomPx = topPx + row.heightPx + CLOCK_PX;
    }
    return { places, heightPx: bottomPx + BOTTOM_PX };
  }

  function layoutOf(rows) {
    const { places, heightPx } = placeRows(rows);
    const layout = frameLayout(heightPx);
    const shocks = lanes.filter((lane) => lane.isShaded).flatMap(spansInView);
    for (const [index, row] of rows.entries()) {
      const { topPx, hasAxis } = places[index];
      // Plotly's axes are x, x2, x3 and so on.
      const suffix = index ? index + 1 : "";
      layout[`yaxis${suffix}`] = {
        domain: [1 - (topPx + row.heightPx) / heightPx, 1 - topPx / heightPx],
        anchor: `x${suffix}`,
        fixedrange: true,
        ticklabelstandoff: 4,
        gridcolor: colours.rule,
        zerolinecolor: "#b9c0c7",
        ...row.axis,
      };
      layout[`xaxis${suffix}`] = {
        ...timeAxis(layout.width),
        anchor: `y${suffix}`,
        matches: index ? "x" : undefined,
      };
      layout.annotations.push(...row.spikes.map((spike) => spikeLabel(spike, suffix)));
      if (hasAxis && shocks.length <= data.mostShaded) {
        layout.shapes.push(...shocks.map((span) => stripe(span, suffix)));
      }
    }
    return layout;
  }

  function frameLayout(heightPx) {
    const isTouchScreen = matchMedia("(pointer: coarse)").matches;
    return {
      height: heightPx,
      width: chart.parentNode.clientWidth,
      margin: { l: LEFT_PX, r: RIGHT_PX, t: 0, b: 0, autoexpand: false },
      font: { family: getComputedStyle(chart).fontFamily, size: 11.5, color: colours.muted },
      paper_bgcolor: "#fff0",
      plot_bgcolor: "#fff0",
      showlegend: false,
      dragmode: isTouchScreen ? false : "zoom",
      hovermode: "x",
      hoverdistance: -1,
      hoverlabel: {
        bgcolor: "white",
        bordercolor: colours.muted,
        align: "left",
        font: { color: colours.ink },
      },
      annotations: lanes.flatMap(laneLabels),
      shapes: [],
    };
  }

  function timeAxis(widthPx) {
    return {
      type: "date",
      range: [toPlotlyTime(view.from), toPlotlyTime(view.to)],
      gridcolor: colours.rule,
      tickangle: 0,
      nticks: Math.min(MOST_TICKS, Math.round((widthPx - LEFT_PX) / TICK_PX)),
      tickformatstops: [
        { dtickrange: [null, DAY_MS - 1], value: "%-d %b %H:%M" },
        { dtickrange: [DAY_MS, MONTH_TICK_MS], value: "%-d %b" },
        { dtickrange: [MONTH_TICK_MS, null], value: "%b %Y" },
      ],
    };
  }

  function stripe(span, axisSuffix) {
    return {
      type: "rect",
      xref: `x${axisSuffix}`,
      x0: toPlotlyTime(span.from),
      x1: toPlotlyTime(span.to),
      yref: `y${axisSuffix} domain`,
      y0: 0,
      y1: 1,
      layer: "below",
      fillcolor: colours.shock,
      opacity: 0.16,
      line: { width: 0 },
    };
  }

  // Drawing and zooming

  function draw() {
    const finest = resolutions.find((each) => view.to - view.from <= each.widestViewMs);
    const { note, edges, panels } = finest ?? resolutions.at(-1);
    const isInView = (bin) => edges[bin + 1] > view.from && edges[bin] < view.to;
    const bins = [...edges.keys()].filter(isInView);
    const rows = panels.map((panel) => panelRow(panel, edges, bins));
    if (lanes.length) rows.unshift(lanesRow());
    const layout = layoutOf(rows);
    const traces = [];
    for (const [index, row] of rows.entries()) {
      const axes = { xaxis: `x${index + 1}`, yaxis: `y${index + 1}` };
      traces.push(...row.traces.map((trace) => ({ ...trace, ...axes })));
    }
    document.getElementById("resolution").textContent = note;
    return Plotly.react(chart, traces, layout, CONFIG);
  }

  function clamp(value, low, high) {
    return Math.min(Math.max(value, low), high);
  }

  // Shows a stretch of time, moved and cut as far as it must be to lie within the run.
  function show(middle, wantedLength) {
    const length = clamp(wantedLength, SHORTEST_VIEW_MS, wholeRun.to - wholeRun.from);
    const from = clamp(middle - length / 2, wholeRun.from, wholeRun.to - length);
    view = { from, to: from + length };
    draw();
  }

  function showDraggedRange() {
    const [from, to] = chart.layout.xaxis.range.map(fromPlotlyTime);
    show((from + to) / 2, to - from);
  }

  // A button's `zoom` multiplies the view's length, and its `move` is a share of that length.
  function obey(button) {
    const { zoom = 1, move = 0 } = button.dataset;
    const length = view.to - view.from;
    show((view.from + view.to) / 2 + move * length, zoom * length);
  }

  document.getElementById("zoomable").hidden = false;
  draw().then(() => {
    chart.on("plotly_relayout", showDraggedRange);
    chart.on("plotly_doubleclick", () => show(0, Infinity));
  });
  for (const button of document.querySelectorAll(".controls button")) {
    button.onclick = () => obey(button);
  }
  addEventListener("resize", () => {
    // The chart has no width while the page is printed.
    if (chart.parentNode.clientWidth) draw();
  });
})();
