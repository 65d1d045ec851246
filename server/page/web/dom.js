// Puts text on the page. Nothing is ever parsed as HTML, so users' names stay text.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page has no ${type.name} #${id}`);
}

/** @param {string} id */
export function element(id) {
  return find(id, HTMLElement);
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 */
export function make(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * Gives an element these children. Those that it has already stay, with the reader's focus and
 * selection in them.
 * @param {string} id
 * @param {...(Node | string)} children
 */
export function fill(id, ...children) {
  const nodes = children.filter((child) => child !== "");
  patch(element(id), nodes.map((node) => (typeof node === "string" ? new Text(node) : node)));
}

/** @param {Node} parent @param {Node[]} children */
function patch(parent, children) {
  children.forEach((child, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.appendChild(child);
    else if (old.cloneNode().isEqualNode(child.cloneNode())) patch(old, [...child.childNodes]);
    else old.replaceWith(child);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** @param {string} id @param {[name: string, value: string][]} facts */
export function fillFacts(id, facts) {
  const items = facts.map(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]);
  fill(id, ...items.map((item) => make("div", {}, ...item)));
}

/**
 * The fragment that selects a stream, and perhaps one of its events.
 * @param {string} stream
 * @param {number} [cursor]
 */
export function link(stream, cursor) {
  return `#${new URLSearchParams(cursor ? { stream, event: `${cursor}` } : { stream })}`;
}
