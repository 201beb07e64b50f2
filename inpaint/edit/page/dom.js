/** Finding the page's elements, with their types. */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new TypeError(`The page has no ${type.name} #${id}.`);
  return found;
}

/** @param {string} id */
export const button = (id) => element(id, HTMLButtonElement);

/** @param {string} id */
export const input = (id) => element(id, HTMLInputElement);

/**
 * Always as text, since it may hold a file's name.
 * @param {string} id
 * @param {string} text
 */
export function write(id, text) {
  element(id, HTMLElement).textContent = text;
}

/**
 * @param {string} id
 * @param {boolean} pressed
 */
export function press(id, pressed) {
  button(id).ariaPressed = String(pressed);
}

/** @param {string} id */
export const isPressed = (id) => button(id).ariaPressed === "true";

/**
 * Keep a setting of this tab over a reload.
 * @param {string} name
 * @param {string | number | boolean} value
 */
export const remember = (name, value) => sessionStorage.setItem(location.pathname + name, String(value));

/** @param {string} name */
export const recalled = (name) => sessionStorage.getItem(location.pathname + name);
