/** @import { Child } from './dom.js' */
import { element } from './dom.js';
import { drawFigures } from './figure.js';
import { themeSwitch } from './theme.js';

/**
 * @param {string} purpose
 * @param {Child} extra
 */
export function topBar(purpose, extra = false) {
  const brand = element('span', { class: 'brand' }, element('b', {}, 'Merit'), ` ${purpose}`);
  return element('div', { class: 'top-bar' }, brand, extra, themeSwitch(drawFigures));
}
