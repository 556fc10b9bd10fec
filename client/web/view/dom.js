// Builds elements. Strings become text nodes and nothing is ever parsed as HTML, so names from
// users stay text.

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return fill(node, ...children);
}

/**
 * @param {string} tag
 * @param {Record<string, unknown>} attributes
 */
export function svg(tag, attributes) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
}

/**
 * Replaces a node's children, leaving out those that do not apply.
 * @template {Element} Parent
 * @param {Parent} node
 * @param {Child[]} children
 */
export function fill(node, ...children) {
  node.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

/**
 * @param {string} label
 * @param {() => void} onClick
 * @param {Record<string, string>} attributes
 */
export function button(label, onClick, attributes = {}) {
  const node = element('button', { type: 'button', ...attributes }, label);
  node.addEventListener('click', onClick);
  return node;
}

/**
 * A name from a user, which may be long or run right to left.
 * @param {string} text
 */
export function userName(text) {
  // A control character has no glyph, so it is spelt out as in the terminal.
  const spelt = text.replace(
    /\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
  return element('bdi', { class: 'name', title: spelt }, spelt);
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child[]} children
 */
export function card(id, title, ...children) {
  return element('section', { class: 'card', id }, element('h2', {}, title), ...children);
}

/** @param {Child[]} children */
export function note(...children) {
  return element('p', { class: 'note' }, ...children);
}

/**
 * Side by side where there is room.
 * @param {Child[]} children
 */
export function columns(...children) {
  return element('div', { class: 'columns' }, ...children);
}
