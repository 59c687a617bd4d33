// Addresses look like #/settings/capacity: a screen, and a part of it.

const REFRESH = "console:refresh";

export const route = () => location.hash.split("/").slice(1);

/** Draws the current screen again, from fresh data. */
export const refresh = () => dispatchEvent(new Event(REFRESH));

export function go(hash) {
  if (location.hash === hash) refresh();
  else location.hash = hash;
}

export function onNavigation(show) {
  addEventListener("hashchange", show);
  addEventListener(REFRESH, show);
}
