// Keeps the form and the JSON in step with one request.
import { byId, control } from "./dom.js";
import { clearErrors, markError } from "./errors.js";
import { renderForm } from "./form.js";
import { isObject, withValue } from "./pointer.js";
import { makeTabs } from "./tabs.js";

/** @typedef {import("./scenario.js").Scenario} Scenario */

/** Indented, with each list of plain values on one line. @param {unknown} request */
const prettyJson = (request) =>
  JSON.stringify(request, null, 2).replace(/\[\n[^[\]{}]*\](?=,?\n)/g, (list) =>
    list.replace(/,\n */g, ", ").replace(/\n */g, ""),
  );

export class Editor {
  /** What is wrong with the JSON as typed; "" when it was taken in. */
  syntaxError = "";

  /**
   * @param {Scenario} scenario
   * @param {() => void} onEdit
   */
  constructor(scenario, onEdit) {
    this.scenario = scenario;
    this.onEdit = onEdit;
    makeTabs("editor-tabs", () => {})("form");
    byId("json").addEventListener("input", () => this.readJson());
  }

  /** @param {Scenario} scenario */
  load(scenario) {
    this.scenario = scenario;
    this.writeJson();
    this.writeForm();
    clearErrors(byId("inputs"));
  }

  writeJson() {
    control("json").value = prettyJson(this.scenario.request);
    this.syntaxError = "";
  }

  writeForm() {
    const focused = document.activeElement?.getAttribute("data-pointer");
    renderForm({ scenario: this.scenario, change: this.change.bind(this) });
    for (const select of byId("form").querySelectorAll("select")) {
      if (select.dataset.pointer === focused) {
        select.focus();
      }
    }
  }

  /**
   * @param {string[]} keys
   * @param {unknown} value
   * @param {boolean} reshaped whether the form needs other fields now
   */
  change(keys, value, reshaped = false) {
    this.scenario = { ...this.scenario, request: withValue(this.scenario.request, keys, value) };
    this.writeJson();
    if (reshaped) {
      this.writeForm();
    }
    this.onEdit();
  }

  readJson() {
    try {
      const request = JSON.parse(control("json").value);
      if (!isObject(request)) {
        throw new SyntaxError("A request is a JSON object.");
      }
      this.scenario = { ...this.scenario, request };
      this.syntaxError = "";
      this.writeForm();
    } catch (error) {
      this.syntaxError = /** @type {Error} */ (error).message;
    }
    this.onEdit();
  }

  markSyntaxError() {
    clearErrors(byId("inputs"));
    markError(byId("json"), this.syntaxError);
  }
}
