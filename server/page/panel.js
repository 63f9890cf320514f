// One question's life: asking, waiting, and then an answer or a problem.
import { byId } from "./dom.js";
import { clearErrors, markPointer, markRequestError } from "./errors.js";
import { problemOf, send } from "./service.js";

/** @typedef {import("./scenario.js").Scenario} Scenario */
/** @typedef {{scenario: Scenario, body: any, answer: any}} Answered */

/**
 * @typedef {object} View
 * @property {(scenario: Scenario) => any} body the request that its controls describe
 * @property {(answered: Answered) => string} show draws an answer, and returns its status line
 * @property {(answered: Answered) => string | Promise<string>} csv
 * @property {(scenario: Scenario, problem: any) => string | undefined} [explain] rewords a problem
 */

export class Panel {
  /** The answer on show, while it still matches the inputs. @type {Answered | null} */
  current = null;
  pending = new AbortController();

  /**
   * @param {string} operation also the prefix of its elements' ids
   * @param {View} view
   * @param {() => void} onChange
   */
  constructor(operation, view, onChange) {
    this.operation = operation;
    this.view = view;
    this.onChange = onChange;
  }

  /** @param {string} name */
  part(name) {
    return byId(`${this.operation}-${name}`);
  }

  /** @param {Scenario} scenario */
  route(scenario) {
    return `v1/${this.operation}/${encodeURIComponent(scenario.model.name)}`;
  }

  /**
   * Drops any call under way, and greys out what no longer matches the inputs.
   * @param {string} status
   */
  outdate(status) {
    this.pending.abort();
    this.current = null;
    this.part("answer").classList.add("stale");
    this.part("status").textContent = this.part("answer").hidden ? "" : status;
    this.onChange();
  }

  reset() {
    this.part("answer").hidden = this.part("problem").hidden = true;
    clearErrors(byId(this.operation));
    this.outdate("");
  }

  /** @param {Scenario} scenario */
  async run(scenario) {
    this.outdate("");
    this.pending = new AbortController();
    const { signal } = this.pending;
    this.part("status").textContent = "Solving…";
    try {
      const body = this.view.body(scenario);
      const answer = await (await send(this.route(scenario), { body, signal })).json();
      signal.throwIfAborted();
      clearErrors(byId(this.operation === "solve" ? "inputs" : this.operation));
      this.part("answer").hidden = false;
      this.part("status").textContent = this.view.show({ scenario, body, answer });
      this.part("problem").hidden = true;
      this.part("answer").classList.remove("stale");
      this.current = { scenario, body, answer };
      this.onChange();
    } catch (error) {
      if (!signal.aborted) {
        this.fail(scenario, problemOf(error));
      }
    }
  }

  /**
   * @param {Scenario} scenario
   * @param {import("./service.js").Problem} problem
   */
  fail(scenario, problem) {
    clearErrors(byId(this.operation === "solve" ? "inputs" : this.operation));
    const [error] = problem.errors ?? [];
    let detail = this.view.explain?.(scenario, problem);
    if (detail === undefined && error !== undefined) {
      const inBase = this.operation === "solve" || error.pointer.startsWith("/base/");
      const label = inBase
        ? markRequestError(error.pointer.replace(/^\/base\//, "/"), error.detail)
        : markPointer(byId(this.operation), error.pointer, error.detail);
      detail = label && `${label}: ${error.detail}`;
    }
    this.part("status").textContent = "";
    this.part("problem").textContent = `${problem.title}. ${detail ?? problem.detail}`;
    this.part("problem").hidden = false;
  }
}
