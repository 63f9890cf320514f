// A solve response as a table with one row for each class, on the page and as CSV.
import { element, table } from "./dom.js";
import { formatNumber, formatPercent, formatQuantity } from "./format.js";
import { swatch } from "./plot.js";
import { valueAt } from "./pointer.js";
import { flowsOf, timeUnit } from "./scenario.js";

/** @typedef {import("./scenario.js").Scenario} Scenario */

/**
 * @typedef {object} Column
 * @property {string} heading
 * @property {string} pointer into a class
 * @property {boolean} [time]
 * @property {(value: number) => string} [format]
 */

/** The service vouches for a tail probability down to here. */
const SMALLEST_TAIL = 1e-12;

/** @param {number} probability */
const formatTail = (probability) =>
  probability < SMALLEST_TAIL ? `< ${SMALLEST_TAIL}` : formatNumber(probability);

/**
 * @param {Scenario} scenario
 * @param {any} result
 * @returns {Column[]}
 */
function columnsFor(scenario, result) {
  const delays = flowsOf(scenario).map(({ pointer }) => valueAt(result, `${pointer}/delay`));
  const levels = new Set(delays.flatMap((delay) => Object.keys(delay?.percentiles ?? {})));
  /** @type {{threshold: number}[]} */
  const exceedance = delays.find((delay) => delay?.exceedance)?.exceedance ?? [];
  const time = (/** @type {number} */ value) =>
    formatQuantity(value * (result.slot_seconds ?? 1), timeUnit(scenario));
  return [
    { heading: "Load", pointer: "/load", format: formatPercent },
    { heading: "Loss ratio", pointer: "/loss_ratio" },
    { heading: "Mean delay", pointer: "/delay/mean", time: true },
    { heading: "Jitter", pointer: "/delay/std_dev", time: true },
    ...[...levels].map((key) => ({
      heading: `${key} delay`,
      pointer: `/delay/percentiles/${key}`,
      time: true,
    })),
    ...exceedance.map(({ threshold }, index) => ({
      heading: `P(delay > ${time(threshold)})`,
      pointer: `/delay/exceedance/${index}/probability`,
      format: formatTail,
    })),
    { heading: "Mean queue (packets)", pointer: "/queue_length/mean" },
  ];
}

/**
 * @param {Scenario} scenario
 * @param {any} result
 */
function tabulate(scenario, result) {
  const columns = columnsFor(scenario, result);
  const flows = flowsOf(scenario);
  const total = flows.length > 1 ? [{ name: "All traffic", pointer: "/total" }] : [];
  const rows = [...flows, ...total].map(({ name, pointer }) => ({
    name,
    values: columns.map((column) => {
      const value = valueAt(result, pointer + column.pointer);
      const factor = column.time ? (result.slot_seconds ?? 1) : 1;
      return typeof value === "number" ? value * factor : null;
    }),
  }));
  return { columns, rows, classCount: flows.length };
}

/**
 * @param {Column} column
 * @param {string} unit of time
 */
const heading = (column, unit) =>
  column.time && unit !== "" ? `${column.heading} (${unit})` : column.heading;

/** Keeps "> 2 ms" on one line. @param {string} text */
const unbroken = (text) => text.replace(/>.*/, (limit) => limit.replaceAll(" ", "\u00a0"));

/**
 * @param {Scenario} scenario
 * @param {any} result
 */
export function summaryTable(scenario, result) {
  const { columns, rows, classCount } = tabulate(scenario, result);
  const unit = timeUnit(scenario);
  /** @type {(value: number | null, index: number) => string} */
  const cell = (value, index) => {
    const { time, format } = columns[index];
    if (time && unit === "s") {
      return formatQuantity(value, unit);
    }
    return format && value !== null ? format(value) : formatNumber(value);
  };
  return table(
    "Results by class",
    ["Class", ...columns.map((column) => unbroken(heading(column, unit === "s" ? "" : unit)))],
    rows.map(({ name, values }, index) => [
      element("span", {}, index < classCount ? swatch(index) : "", name),
      ...values.map(cell),
    ]),
  );
}

/** A spreadsheet runs text that starts like a formula. @param {string} text */
const csvText = (text) =>
  `"${/^\s*[=+\-@]|^[\t\r\n]/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;

/**
 * @param {Scenario} scenario
 * @param {any} result
 */
export function summaryCsv(scenario, result) {
  const { columns, rows } = tabulate(scenario, result);
  const headings = ["Class", ...columns.map((column) => heading(column, timeUnit(scenario)))];
  const lines = [
    headings.map(csvText),
    ...rows.map(({ name, values }) => [csvText(name), ...values]),
  ];
  return lines.map((cells) => `${cells.join(",")}\r\n`).join("");
}

/** @param {{detail: string}[]} warnings */
export const details = (warnings) => warnings.map(({ detail }) => detail);
