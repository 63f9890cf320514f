// The words that a field may take, and a starting description for each form of traffic.
import { splitMeasure } from "./format.js";

/** @type {Map<string, string[]>} */
export const WORDS = new Map([
  ["discipline", ["non-preemptive", "preemptive-resume"]],
  ["space_priority", ["high", "low"]],
  ["order", ["random", "high-first", "low-first"]],
]);

/**
 * @param {import("./scenario.js").Scenario} scenario
 * @param {any} current
 * @returns {Record<string, object>}
 */
function arrivalForms({ model, request }, current) {
  const rate = current.rate ?? current.peak_rate ?? 0.1;
  if (model.slotted) {
    const binomial = { sources: 4, rate };
    return { bernoulli: { rate }, poisson: { rate }, geometric: { rate }, binomial };
  }
  const period = request.link ? "10 ms" : 1;
  return {
    poisson: { rate },
    "on-off": { sources: 2, peak_rate: rate, mean_on: period, mean_off: period },
  };
}

/**
 * @param {import("./scenario.js").Scenario} scenario
 * @param {any} current
 * @returns {Record<string, object>}
 */
function serviceForms({ model, request }, current) {
  const mean = splitMeasure(current.mean)?.number ?? (request.link ? 500 : 2);
  const discrete = request.link
    ? { values: [40, 576, 1500], weights: [7, 4, 1] }
    : { values: [mean, 2 * mean], weights: [1, 1] };
  if (model.slotted) {
    return { deterministic: { mean }, geometric: { mean }, discrete };
  }
  return {
    deterministic: { mean },
    exponential: { mean },
    erlang: { stages: 2, mean },
    gamma: { mean, scv: 2 },
    uniform: { min: mean / 2, max: 1.5 * mean },
    discrete,
  };
}

/**
 * What may replace a description, by type. Rates and means carry over.
 * @param {import("./scenario.js").Scenario} scenario
 * @param {string[]} keys of the description
 * @param {any} current
 * @returns {Record<string, object>}
 */
export function alternatives(scenario, keys, current) {
  if (keys[0] !== "arrivals") {
    return serviceForms(scenario, current);
  }
  const joint = current.type === "mmap" || (scenario.model.slotted && keys.length === 1);
  const fixed = scenario.model.slotted && scenario.request.arrivals.low?.type === "ibp";
  return joint || fixed ? {} : arrivalForms(scenario, current);
}
