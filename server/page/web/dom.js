// Puts text on the page. Nothing is ever parsed as HTML, so users' names stay text.

const SVG_TAGS = ["svg", "path"];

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
  const made = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * Gives an element these children. Those that it has already stay, with the reader's focus,
 * selection and open details in them. A child with a `data-key` is known by that wherever it moves.
 * @param {string} id
 * @param {...(Node | string)} children
 */
export function fill(id, ...children) {
  const focused = document.activeElement;
  const nodes = children.filter((child) => child !== "");
  patch(element(id), nodes.map((node) => (typeof node === "string" ? new Text(node) : node)));
  if (focused instanceof HTMLElement && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
}

/** @param {Node} node @param {number} place */
function identity(node, place) {
  return `${node.nodeName} ${(node instanceof Element && node.getAttribute("data-key")) || place}`;
}

/** @param {Node} parent @param {Node[]} children */
function patch(parent, children) {
  const olds = new Map([...parent.childNodes].map((old, i) => [identity(old, i), old]));
  const wanted = children.map((child, i) => update(olds.get(identity(child, i)), child));
  for (const old of [...parent.childNodes]) if (!wanted.includes(old)) old.remove();
  wanted.forEach((node, i) => {
    if (parent.childNodes[i] !== node) parent.insertBefore(node, parent.childNodes[i] ?? null);
  });
}

/** @param {Node | undefined} old @param {Node} node */
function update(old, node) {
  if (!(old instanceof Element && node instanceof Element)) return old?.isEqualNode(node) ? old : node;
  for (const { name, value } of [...node.attributes]) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  patch(old, [...node.childNodes]);
  return old;
}

/**
 * The items of a <dl>, but for those that have no value.
 * @param {Record<string, string | undefined | false>} facts
 */
export function factItems(facts) {
  return Object.entries(facts).flatMap(([name, value]) =>
    value ? make("div", { "data-key": name }, make("dt", {}, name), make("dd", {}, value)) : []);
}
