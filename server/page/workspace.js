// Joins the editor to the three questions that may be asked of its request.
import { byId, control, fillSelect, onSubmit } from "./dom.js";
import { Editor } from "./editor.js";
import { Panel } from "./panel.js";
import { isObject } from "./pointer.js";
import { resultsView } from "./results.js";
import { wordsFor } from "./scenario.js";
import { curlCommand, problemOf } from "./service.js";
import { copy, downloadCsv, linkTo } from "./share.js";
import { loadSize, refreshSize, suggestLimits, watchSize } from "./size-form.js";
import { sizedRequest, sizeView } from "./size.js";
import { loadSweep, refreshSweep, watchSweep } from "./sweep-form.js";
import { sweepView } from "./sweep.js";
import { makeTabs } from "./tabs.js";

/** @typedef {import("./scenario.js").Model} Model */

const TYPING_PAUSE_MS = 350;
const OUTDATED = "The inputs have changed. Run again to bring this up to date.";

/** The titles that a file's name cannot spell. */
const TITLES = new Map([
  ["ef-af-be", "DiffServ: EF, AF and BE"],
  ["harrison-zhang", "Harrison and Zhang"],
]);

/** @param {string} name such as "sweep-loss-by-load" */
const exampleTitle = (name) =>
  TITLES.get(name) ?? wordsFor(name.replace(/^(sweep|size)-/, "$1: ").replaceAll("-", " "));

export class Workspace {
  operation = "solve";
  typingTimer = 0;

  /** @param {Model[]} models */
  constructor(models) {
    this.models = models;
    this.editor = new Editor({ model: models[0], request: {} }, () => this.edited());
    const changed = () => this.panelChanged();
    /** @type {Record<string, Panel>} */
    this.panels = {
      solve: new Panel("solve", resultsView, changed),
      sweep: new Panel("sweep", sweepView, changed),
      size: new Panel("size", sizeView, changed),
    };
    this.selectTab = makeTabs("view-tabs", (operation) => {
      this.operation = operation;
      changed();
    });
    this.watchInputs();
    this.watchActions();
  }

  get scenario() {
    return this.editor.scenario;
  }

  get panel() {
    return this.panels[this.operation];
  }

  watchInputs() {
    byId("model").addEventListener("change", () => this.openExample(control("model").value));
    byId("example").addEventListener("change", () =>
      this.openExample(this.scenario.model.name, control("example").value),
    );
    onSubmit("form", () => this.runShown());
    for (const operation of ["sweep", "size"]) {
      onSubmit(`${operation}-form`, () => this.run(operation));
      byId(`${operation}-form`).addEventListener("input", () =>
        this.panels[operation].outdate(OUTDATED),
      );
    }
    watchSweep(() => this.scenario);
    watchSize(() => this.scenario);
  }

  watchActions() {
    byId("copy-curl").addEventListener("click", () =>
      copy(
        "Command",
        curlCommand(this.panel.route(this.scenario), this.panel.view.body(this.scenario)),
      ),
    );
    byId("share").addEventListener("click", () => {
      const request = this.panel.view.body(this.scenario);
      const link = linkTo({ model: this.scenario.model.name, operation: this.operation, request });
      history.replaceState(null, "", link);
      copy("Link", link);
    });
    byId("download-csv").addEventListener("click", () => this.download());
    byId("use-value").addEventListener("click", () => {
      const sized = this.panels.size.current;
      if (sized) {
        this.editor.load({ ...this.scenario, request: sizedRequest(sized) });
        this.edited();
        this.selectTab("solve");
        byId("tab-solve").focus();
      }
    });
  }

  async download() {
    const { panel, scenario } = this;
    try {
      if (panel.current) {
        downloadCsv(
          `${scenario.model.name}-${panel.operation}.csv`,
          await panel.view.csv(panel.current),
        );
      }
    } catch (error) {
      panel.fail(scenario, problemOf(error));
    }
  }

  panelChanged() {
    control("download-csv").disabled = this.panel.current === null;
    control("use-value").disabled = this.panels.size.current === null;
    byId("copied").hidden = true;
  }

  /**
   * @param {string} modelName
   * @param {string} [exampleName] by default the voice and data link, or else the first
   */
  openExample(modelName, exampleName) {
    const { examples } = this.modelNamed(modelName);
    const example =
      examples.find(({ name }) => name === (exampleName ?? "voice-and-data")) ?? examples[0];
    this.open({ model: modelName, ...example }, example.name);
  }

  /** @param {string} name */
  modelNamed(name) {
    const model = this.models.find((candidate) => candidate.name === name);
    if (model === undefined) {
      throw new Error("This service has no such model.");
    }
    return model;
  }

  /**
   * @param {import("./share.js").Shared} shared
   * @param {string} exampleName "" when it is no example
   */
  open({ model: modelName, operation, request }, exampleName) {
    const model = this.modelNamed(modelName);
    const scenario = { model, request: operation === "solve" ? request : request.base };
    if (!Object.hasOwn(this.panels, operation) || !isObject(scenario.request)) {
      throw new Error("It holds no request.");
    }
    fillSelect(
      byId("model"),
      this.models.map(({ name }) => [name, name]),
      model.name,
    );
    fillSelect(
      byId("example"),
      model.examples.map(({ name }) => [name, exampleTitle(name)]),
      exampleName,
    );
    byId("example").append(Object.assign(new Option("Your own", ""), { hidden: true }));
    control("example").value = exampleName;
    byId("model-summary").textContent = model.summary;
    this.editor.load(scenario);
    loadSweep(scenario, operation === "sweep" ? request : undefined);
    loadSize(scenario, operation === "size" ? request : undefined);
    Object.values(this.panels).forEach((panel) => panel.reset());
    this.selectTab(operation);
    this.runShown();
  }

  edited() {
    control("example").value = "";
    refreshSweep(this.scenario);
    refreshSize(this.scenario);
    this.panels.solve.outdate("Solving…");
    this.panels.sweep.outdate(OUTDATED);
    this.panels.size.outdate(OUTDATED);
    clearTimeout(this.typingTimer);
    this.typingTimer = setTimeout(() => this.run("solve"), TYPING_PAUSE_MS);
  }

  /** Solves, and also asks the question of the open tab. */
  runShown() {
    clearTimeout(this.typingTimer);
    new Set(["solve", this.operation]).forEach((operation) => this.run(operation));
  }

  /** @param {string} operation */
  async run(operation) {
    const panel = this.panels[operation];
    if (this.editor.syntaxError !== "") {
      panel.fail(this.scenario, {
        title: "The JSON is not valid",
        detail: this.editor.syntaxError,
      });
      this.editor.markSyntaxError();
      return;
    }
    await panel.run(this.scenario);
    if (operation === "solve" && panel.current) {
      suggestLimits(this.scenario, panel.current.answer);
    }
  }
}
