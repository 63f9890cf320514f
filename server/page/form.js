// The labelled form, built from whatever the request holds.
import { byId, element, fillSelect, labelled } from "./dom.js";
import { parseList, parseValue, splitMeasure } from "./format.js";
import { alternatives, WORDS } from "./forms.js";
import { isObject, pointerOf } from "./pointer.js";
import { bareUnit, classNames, fieldName } from "./scenario.js";
import { swatch } from "./plot.js";

/** @typedef {import("./scenario.js").Scenario} Scenario */

/**
 * @typedef {object} Editing
 * @property {Scenario} scenario
 * @property {(keys: string[], value: unknown, reshaped?: boolean) => void} change
 */

const LARGEST_MATRIX = 6;

/** @type {Record<string, string>} */
const TYPE_LABELS = { arrivals: "Arrivals", service: "Service", packet_size: "Packet sizes" };

/**
 * @param {string[]} keys
 * @param {string[]} words
 * @param {string} chosen
 * @param {(word: string) => void} choose
 */
function wordSelect(keys, words, chosen, choose) {
  const select = element("select", { "data-pointer": pointerOf(keys) });
  fillSelect(
    select,
    [...new Set([...words, chosen])].map((word) => [word, word]),
    chosen,
  );
  select.addEventListener("change", () => choose(select.value));
  return select;
}

/**
 * A list is typed with commas, and a matrix with semicolons between its rows.
 * @param {any} value
 * @returns {{text: string, parse: (text: string) => unknown} | null}
 */
function asText(value) {
  const plain = (/** @type {unknown} */ item) => typeof item !== "object";
  if (!Array.isArray(value)) {
    return { text: String(value ?? ""), parse: parseValue };
  }
  if (value.every(plain)) {
    return { text: value.join(", "), parse: parseList };
  }
  const matrix = value.every((row) => Array.isArray(row) && row.every(plain));
  if (!matrix || value.length > LARGEST_MATRIX) {
    return null;
  }
  return {
    text: value.map((row) => row.join(", ")).join("; "),
    parse: (text) => text.split(";").map(parseList),
  };
}

/**
 * The label gives the unit of a bare number, until one is typed.
 * @param {Editing} editing
 * @param {string[]} keys
 * @param {any} value
 */
function textField({ scenario, change }, keys, value) {
  const name = fieldName(scenario, keys);
  const unit = bareUnit(scenario, keys);
  const editable = asText(value);
  if (editable === null) {
    return element("p", { class: "note field wide" }, `${name}: edit under JSON.`);
  }
  const input = element("input", { "data-pointer": pointerOf(keys), autocapitalize: "off" });
  input.value = editable.text;
  const label = () => {
    const typed = /^[a-zµμ]/i.test(splitMeasure(input.value)?.unit ?? "");
    return unit && !typed ? `${name} (${unit})` : name;
  };
  const field = labelled(label(), input);
  field.classList.toggle("wide", editable.text.length > 20 || label().length > 27);
  input.addEventListener("input", () => {
    field.children[0].textContent = label();
    change(keys, editable.parse(input.value));
  });
  return field;
}

/**
 * @param {Editing} editing
 * @param {string[]} keys
 * @param {any} description
 */
function typeField({ scenario, change }, keys, description) {
  const forms = alternatives(scenario, keys, description);
  const select = wordSelect(
    [...keys, "type"],
    Object.keys(forms),
    String(description.type),
    (type) => change(keys, type in forms ? { type, ...forms[type] } : description, true),
  );
  return labelled(TYPE_LABELS[keys[0]] ?? "Type", select);
}

/**
 * @param {Editing} editing
 * @param {string[]} keys
 * @param {any} value
 * @returns {HTMLElement[]}
 */
function fieldsFor(editing, keys, value) {
  if (isObject(value)) {
    return Object.entries(value).flatMap(([key, inner]) =>
      key === "type"
        ? [typeField(editing, keys, value)]
        : fieldsFor(editing, [...keys, key], inner),
    );
  }
  const words = WORDS.get(keys[keys.length - 1]);
  if (words === undefined) {
    return [textField(editing, keys, value)];
  }
  const select = wordSelect(keys, words, String(value ?? words[0]), (word) =>
    editing.change(keys, word),
  );
  return [labelled(fieldName(editing.scenario, keys), select)];
}

/**
 * @param {Editing} editing
 * @param {(Node | string)[]} legend
 * @param {[keys: string[], value: any][]} parts those that are undefined are left out
 */
function group(editing, legend, parts) {
  const blocks = parts
    .filter(([, value]) => value !== undefined)
    .map(([keys, value]) =>
      element(
        "div",
        { class: "fields", "data-pointer": pointerOf(keys) },
        ...fieldsFor(editing, keys, value),
      ),
    );
  const title = element("legend", {}, ...legend);
  return blocks.length === 0 ? [] : [element("fieldset", { class: "group" }, title, ...blocks)];
}

/** @param {Editing} editing */
export function renderForm(editing) {
  const { model, request } = editing.scenario;
  const names = classNames(editing.scenario);
  const sections = ["arrivals", "packet_size", "service"].filter((key) => isObject(request[key]));
  const shared = sections.filter((key) => "type" in request[key]);
  const perClass = sections.filter((key) => !shared.includes(key));
  const discipline = model.slotted || names.length === 0 ? undefined : (request.discipline ?? null);
  const output = { percentiles: [50, 90, 99, 99.9], delay_thresholds: [], ...request.output };
  const classGroups = names.flatMap((name, index) =>
    group(
      editing,
      [swatch(index), `Class ${name}`],
      perClass.map((key) => [[key, name], request[key][name]]),
    ),
  );
  const sharedGroup = group(
    editing,
    [names.length > 0 ? "Every class" : "Traffic"],
    shared.map((key) => [[key], request[key]]),
  );
  byId("form-fields").replaceChildren(
    ...group(editing, ["Link"], [[["link"], request.link ?? undefined]]),
    ...group(editing, ["Buffer"], [[["buffer"], request.buffer ?? undefined]]),
    ...(shared.includes("arrivals")
      ? [...sharedGroup, ...classGroups]
      : [...classGroups, ...sharedGroup]),
    ...group(editing, ["Scheduling"], [[["discipline"], discipline]]),
    ...group(editing, ["Report"], [[["output"], output]]),
  );
}
