// The Results tab: the table, and the tails of the delay and the queue length.
import { byId, control, showNotes } from "./dom.js";
import { fittingUnit, formatPercent, formatQuantity } from "./format.js";
import { drawPlot } from "./plot.js";
import { valueAt } from "./pointer.js";
import { flowsOf, timeUnit } from "./scenario.js";
import { details, summaryCsv, summaryTable } from "./summary.js";

/** @typedef {import("./panel.js").Answered} Answered */

/** Below this, a pmf's entries are near its absolute error. */
const SMALLEST_PLOTTED = 1e-10;

/** A class whose tail is this much shorter than another's would hug a linear axis. */
const LOG_AXIS_RATIO = 20;

/**
 * P(X > x), summed from the far end so that small probabilities keep their digits.
 * @param {any} summary
 * @returns {{x: number, y: number}[]}
 */
function tailOf(summary) {
  if (summary?.ccdf) {
    const { x, probability } = summary.ccdf;
    return x.map((/** @type {number} */ at, /** @type {number} */ i) => ({
      x: at,
      y: probability[i],
    }));
  }
  const points = [];
  let beyond = summary?.tail_mass ?? 0;
  for (let k = (summary?.pmf?.length ?? 0) - 1; k >= 0; k--) {
    points.push({ x: k, y: beyond });
    beyond += summary.pmf[k];
  }
  return points.reverse();
}

/**
 * @param {Answered} answered
 * @param {string} quantity
 */
function tailCurves({ scenario, answer }, quantity) {
  return flowsOf(scenario).map(({ name, pointer }, index) => {
    const summary = valueAt(answer, `${pointer}/${quantity}`);
    const stepped = !summary?.ccdf;
    const tail = tailOf(summary);
    const points = tail.filter(({ y }) => y >= SMALLEST_PLOTTED);
    // A bounded quantity ends with a step down through the floor of the plot.
    const drop = stepped && points.length > 0 ? tail[points.length] : undefined;
    points.push(...(drop ? [{ x: drop.x, y: SMALLEST_PLOTTED }] : []));
    return { label: name, colour: index, stepped, points };
  });
}

/** @param {ReturnType<typeof tailCurves>} curves */
const endsOf = (curves) => curves.flatMap(({ points }) => points.slice(-1)).map(({ x }) => x);

/** The plots whose horizontal axis the user has chosen. @type {Set<string>} */
const chosenAxes = new Set();

/**
 * @param {string} name "delay" or "queue"
 * @param {ReturnType<typeof tailCurves>} curves
 * @param {{title: string, factor: number}} x shown = value * factor
 * @param {string} yTitle
 */
function drawTails(name, curves, x, yTitle) {
  const box = control(`log-${name}`);
  const ends = endsOf(curves);
  if (!chosenAxes.has(name)) {
    box.checked = Math.max(...ends) > LOG_AXIS_RATIO * Math.min(...ends);
  }
  const log = box.checked;
  drawPlot(
    /** @type {HTMLCanvasElement} */ (byId(`${name}-plot`)),
    curves.map((curve) => ({
      ...curve,
      // A log axis has no 0, so the first step starts at 1.
      points: curve.points.map((point) => ({
        x: (log && curve.stepped ? Math.max(1, point.x) : point.x) * x.factor,
        y: point.y,
      })),
    })),
    { title: x.title, log },
    { title: yTitle, log: true },
  );
  box.onchange = () => {
    chosenAxes.add(name);
    drawTails(name, curves, x, yTitle);
  };
}

/** @param {Answered} answered */
function drawPlots(answered) {
  const delays = tailCurves(answered, "delay");
  const seconds = answered.answer.slot_seconds ?? 1;
  const longest = Math.max(0, ...endsOf(delays)) * seconds;
  const unit = fittingUnit(timeUnit(answered.scenario), longest / 5);
  drawTails(
    "delay",
    delays,
    { title: unit.name ? `Delay (${unit.name})` : "Delay", factor: seconds / unit.factor },
    "Share of packets delayed longer",
  );
  drawTails(
    "queue",
    tailCurves(answered, "queue_length"),
    { title: "Queue length (packets)", factor: 1 },
    "Share of time the queue is longer",
  );
}

/** @type {import("./panel.js").View} */
export const resultsView = {
  body: ({ request }) => request,

  show(answered) {
    const { scenario, answer } = answered;
    const unplotted = scenario.request.output?.distributions === false;
    byId("solve-table").replaceChildren(summaryTable(scenario, answer));
    showNotes("solve-notes", [
      ...details(answer.warnings),
      ...(unplotted ? ["The plots are empty because this request turns distributions off."] : []),
    ]);
    drawPlots(answered);
    const slot = answer.slot_seconds
      ? ` A slot is ${formatQuantity(answer.slot_seconds, "s")}.`
      : "";
    const units = timeUnit(scenario) === "" ? " Times are in the unit of the service times." : "";
    return `The link is busy ${formatPercent(answer.total.utilization)} of the time.${slot}${units}`;
  },

  csv: ({ scenario, answer }) => summaryCsv(scenario, answer),
};
