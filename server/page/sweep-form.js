// The Sweep tab's controls, to and from a sweep request.
import { byId, control, element } from "./dom.js";
import { parseList, parseValue } from "./format.js";
import { WORDS } from "./forms.js";
import {
  chosenAxis,
  MEASURES,
  measureOf,
  offerParameters,
  pathsOf,
  rangeAround,
  TOTAL_LOAD,
} from "./planning.js";
import { keysOf } from "./pointer.js";
import { flowsOf } from "./scenario.js";

/** @typedef {import("./scenario.js").Scenario} Scenario */

/** @param {Scenario} scenario */
function suggestRange(scenario) {
  [control("sweep-from").value, control("sweep-to").value] = rangeAround(
    scenario,
    chosenAxis("sweep-path"),
    2,
  );
}

/** @param {Scenario} scenario */
function suggestComparison(scenario) {
  const axis = chosenAxis("compare-path");
  const words = axis && WORDS.get(keysOf(pathsOf(axis)[0]).pop() ?? "");
  control("compare-values").value = axis
    ? (words ?? rangeAround(scenario, axis, 1.5)).join(", ")
    : "";
  control("compare-values").disabled = !axis;
}

/** @param {string[]} chosen pointers of measures */
function offerMeasures(chosen) {
  byId("sweep-measure-list").replaceChildren(
    ...MEASURES.map(({ pointer, name }) => {
      const box = element("input", { type: "checkbox", value: pointer });
      box.checked = chosen.includes(pointer);
      return element("label", { class: "check" }, box, name);
    }),
  );
}

/**
 * @param {Scenario} scenario
 * @param {any} plan a sweep request, whose base is ignored; undefined for a suggestion
 */
export function loadSweep(scenario, plan) {
  const axis = plan?.vary.at(-1);
  const compared = plan?.vary.at(-2);
  offerParameters("sweep-path", scenario, axis, false);
  offerParameters("compare-path", scenario, compared, true);
  suggestRange(scenario);
  suggestComparison(scenario);
  if (axis) {
    control("sweep-from").value = axis.from ?? axis.values?.[0] ?? "";
    control("sweep-to").value = axis.to ?? axis.values?.at(-1) ?? "";
  }
  if (compared) {
    control("compare-values").value = compared.values?.join(", ") ?? "";
  }
  control("sweep-points").value = axis?.points ?? axis?.values?.length ?? 21;
  control("sweep-scale").value = axis?.scale ?? "linear";
  control("sweep-against").value = plan?.metrics.includes(TOTAL_LOAD) ? TOTAL_LOAD : "";
  const usual = ["/delay/mean", scenario.request.buffer ? "/loss_ratio" : "/delay/percentiles/p99"];
  offerMeasures(
    plan?.metrics.map(measureOf).map((/** @type {any} */ found) => found?.pointer) ?? usual,
  );
}

/** Follows a change in the request, keeping what was chosen. @param {Scenario} scenario */
export function refreshSweep(scenario) {
  if (!offerParameters("sweep-path", scenario, chosenAxis("sweep-path"), false)) {
    suggestRange(scenario);
  }
  if (!offerParameters("compare-path", scenario, chosenAxis("compare-path"), true)) {
    suggestComparison(scenario);
  }
}

/** @param {() => Scenario} scenario */
export function watchSweep(scenario) {
  byId("sweep-path").addEventListener("change", () => suggestRange(scenario()));
  byId("compare-path").addEventListener("change", () => suggestComparison(scenario()));
}

/** Tells each control where it lands in the request. @param {boolean} compared */
function placeControls(compared) {
  for (const key of ["path", "from", "to", "points", "scale"]) {
    byId(`sweep-${key}`).dataset.pointer = `/vary/${compared ? 1 : 0}/${key}`;
  }
  for (const key of ["path", "values"]) {
    byId(`compare-${key}`).dataset.pointer = compared ? `/vary/0/${key}` : "/unused";
  }
  byId("sweep-measure-list").dataset.pointer = "/metrics";
}

/** @param {Scenario} scenario */
export function sweepBody(scenario) {
  const compared = chosenAxis("compare-path");
  placeControls(compared !== null);
  const axis = {
    ...chosenAxis("sweep-path"),
    from: parseValue(control("sweep-from").value),
    to: parseValue(control("sweep-to").value),
    points: parseValue(control("sweep-points").value),
    scale: control("sweep-scale").value,
  };
  const metrics = [...byId("sweep-measure-list").querySelectorAll("input")]
    .filter((box) => box.checked)
    .flatMap((box) => flowsOf(scenario).map(({ pointer }) => pointer + box.value));
  const forAxes = [
    ...(control("sweep-against").value ? [TOTAL_LOAD] : []),
    ...(scenario.model.slotted && scenario.request.link ? ["/slot_seconds"] : []),
  ];
  return {
    base: scenario.request,
    vary: compared
      ? [{ ...compared, values: parseList(control("compare-values").value) }, axis]
      : [axis],
    metrics: metrics.length > 0 ? [...metrics, ...forAxes] : [],
  };
}
