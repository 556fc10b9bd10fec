// Light or dark: the system's choice, until the reader makes one. The colours are in theme.css.

import { button } from './dom.js';

const root = document.documentElement;

/**
 * The present value of one of theme.css's colours, for a canvas.
 * @param {string} name
 */
export function color(name, opacity = 1) {
  const alpha = Math.round(255 * opacity).toString(16);
  const hex = getComputedStyle(root).getPropertyValue(`--${name}`).trim();
  // The bundler shortens #ffffff to #fff.
  const full = hex.length === 4 ? hex.replace(/\w/g, '$&$&') : hex;
  return full + alpha.padStart(2, '0');
}

export const SERIES_COLORS = 10;

/** @param {number} index */
export function seriesColor(index, opacity = 1) {
  return color(`series-${index % SERIES_COLORS}`, opacity);
}

/**
 * Applies the theme, and gives the button that changes it.
 * @param {() => void} onChange
 */
export function themeSwitch(onChange) {
  const prefersDark = matchMedia('(prefers-color-scheme: dark)');
  const toggle = button('', () => apply(root.dataset.theme !== 'dark'), { id: 'theme' });
  /** @param {boolean} dark */
  function apply(dark) {
    root.dataset.theme = dark ? 'dark' : 'light';
    toggle.textContent = dark ? 'Light theme' : 'Dark theme';
    onChange();
  }
  prefersDark.addEventListener('change', () => apply(prefersDark.matches));
  apply(prefersDark.matches);
  return toggle;
}
