// A list of tabs, worked by click or by the arrow keys.
import { byId } from "./dom.js";

/**
 * @param {string} id of the tablist, whose tabs have ids "tab-NAME"
 * @param {(name: string) => void} onSelect
 * @returns {(name: string) => void} selects a tab
 */
export function makeTabs(id, onSelect) {
  const tabs = [...byId(id).querySelectorAll("button")];
  const nameOf = (/** @type {HTMLElement} */ tab) => tab.id.replace("tab-", "");

  /** @param {string} name */
  function select(name) {
    for (const tab of tabs) {
      const selected = nameOf(tab) === name;
      tab.setAttribute("aria-selected", String(selected));
      tab.tabIndex = selected ? 0 : -1;
      byId(tab.getAttribute("aria-controls") ?? "").hidden = !selected;
    }
    onSelect(name);
  }

  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => select(nameOf(tab)));
    tab.addEventListener("keydown", (event) => {
      const to = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      const next = to === undefined ? undefined : tabs.at(to % tabs.length);
      if (next) {
        event.preventDefault();
        next.focus();
        select(nameOf(next));
      }
    });
  });
  return select;
}
