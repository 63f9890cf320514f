// What the page knows about a model's request: its classes, units and parameters.
import { splitMeasure } from "./format.js";
import { isObject, keysOf, pointerOf, valueAt } from "./pointer.js";

/**
 * @typedef {object} Model
 * @property {string} name
 * @property {string} summary
 * @property {boolean} slotted
 * @property {{name: string, operation: string, request: any}[]} examples
 */

/** @typedef {{model: Model, request: any}} Scenario */

/**
 * Highest priority first; empty for a single queue.
 * @param {Scenario} scenario
 * @returns {string[]}
 */
export function classNames({ model, request }) {
  if (Array.isArray(request.classes)) {
    return request.classes.map(String);
  }
  const type = request.arrivals?.type;
  return !model.slotted && type && String(type).toLowerCase() !== "mmap" ? [] : ["high", "low"];
}

/**
 * The classes, or the single queue, with where the response holds each.
 * @param {Scenario} scenario
 */
export function flowsOf(scenario) {
  const flows = classNames(scenario).map((name) => ({
    name,
    pointer: pointerOf(["classes", name]),
  }));
  return flows.length > 0 ? flows : [{ name: "All traffic", pointer: "/total" }];
}

/**
 * The unit in which times are shown: seconds with a link, else the model's own.
 * @param {Scenario} scenario
 */
export const timeUnit = ({ model, request }) => (request.link ? "s" : model.slotted ? "slots" : "");

const LABELS = new Map(
  Object.entries({
    high_capacity: "High-class capacity",
    initial: "Initial probabilities",
    max: "Maximum",
    mean_off: "Mean off period",
    mean_on: "Mean on period",
    min: "Minimum",
    on_fraction: "Fraction of time on",
    peak_rate: "Peak rate",
    scv: "Variance / mean²",
    slot_bytes: "Slot size",
    space_priority: "Class that may fill it",
    order: "Order within a slot",
    stay_off: "Chance to stay off",
    stay_on: "Chance to stay on",
  }),
);

/** @param {string} key */
export const wordsFor = (key) =>
  LABELS.get(key) ?? key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");

/**
 * The keys below a class or a section, such as ["peak_rate"] or ["rates", "high"].
 * @param {Scenario} scenario
 * @param {string[]} keys
 */
function ownKeys(scenario, keys) {
  const perClass = keys.length > 2 && classNames(scenario).includes(keys[1]);
  return keys.slice(perClass ? 2 : Math.min(1, keys.length - 1));
}

/**
 * The unit of a bare number at these keys.
 * @param {Scenario} scenario
 * @param {string[]} keys
 */
export function bareUnit(scenario, keys) {
  const [section] = keys;
  const [key] = ownKeys(scenario, keys);
  const { model, request } = scenario;
  if (section === "link") {
    return key === "rate" ? "bit/s" : "bytes";
  }
  if (["mean", "means", "min", "max", "values"].includes(key)) {
    return { packet_size: "bytes", arrivals: "packets" }[section] ?? timeUnit(scenario);
  }
  if (["rate", "rates", "peak_rate"].includes(key)) {
    return request.link ? "pps" : model.slotted ? "packets/slot" : "";
  }
  if (["mean_on", "mean_off", "delay_thresholds"].includes(key)) {
    return timeUnit(scenario);
  }
  return ["capacity", "high_capacity", "threshold", "batch"].includes(key) ? "packets" : "";
}

/**
 * A field's name within its group, such as "Mean size" or "Rate, high".
 * @param {Scenario} scenario
 * @param {string[]} keys
 */
export function fieldName(scenario, keys) {
  const [key, ...rest] = ownKeys(scenario, keys);
  const noun = { packet_size: "size", service: "service time" }[keys[0]];
  let name = wordsFor(key === "rates" && rest.length > 0 ? "rate" : key);
  if (noun && ["mean", "min", "max"].includes(key)) {
    name += ` ${noun}`;
  } else if (noun && key === "values") {
    name = `${wordsFor(noun)}s`;
  } else if (!noun && key === "scv") {
    name = "Gap variance / mean²";
  } else if (key === "peak_rate" && !scenario.model.slotted) {
    name = "Source peak rate";
  }
  const parts = rest.map((part) => (/^\d+$/.test(part) ? `no. ${Number(part) + 1}` : part));
  return [name, ...parts].join(", ");
}

/**
 * A field's name by itself, such as "Link rate" or "Peak rate of low".
 * @param {Scenario} scenario
 * @param {string} pointer
 */
export function parameterName(scenario, pointer) {
  const keys = keysOf(pointer);
  const name = keys.length > 0 ? fieldName(scenario, keys) : pointer;
  if (keys.length > 2 && classNames(scenario).includes(keys[1])) {
    return `${name} of ${keys[1]}`;
  }
  const prefixed = keys[0] === "link" || pointer === "/buffer/capacity";
  return prefixed ? `${wordsFor(keys[0])} ${name.toLowerCase()}` : name;
}

/** Fields whose entries cannot move one at a time, or that do not describe the link. */
const FIXED = ["type", "probabilities", "generator", "d0", "d1", "initial", "outcomes"];

/**
 * Pointers to the request's plain values; `numeric` leaves out the words.
 * @param {any} request
 * @param {boolean} numeric
 */
export function parameters(request, numeric) {
  /** @type {(value: any, keys: string[]) => string[]} */
  const walk = (value, keys) => {
    if (isObject(value) || Array.isArray(value)) {
      return Object.entries(value)
        .slice(0, 16)
        .filter(([key]) => !FIXED.includes(key))
        .flatMap(([key, inner]) => walk(inner, [...keys, key]));
    }
    return value !== null && (!numeric || splitMeasure(value)) ? [pointerOf(keys)] : [];
  };
  return ["link", "buffer", "arrivals", "packet_size", "service", "discipline"].flatMap((key) =>
    key in request ? walk(valueAt(request, `/${key}`), [key]) : [],
  );
}
