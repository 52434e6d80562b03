// The second tap of a double tap lands on whatever has taken the first button's place, so all buttons rest a moment.

const REST_MS = 700;
const BUTTONS = "#log [data-action], #log [data-command]";
let timer = null;

const areResting = () => timer !== null;

// Call after drawing new buttons.
export function markButtons() {
  for (const button of document.querySelectorAll(BUTTONS)) button.ariaDisabled = areResting() ? "true" : null;
}

export function rest() {
  clearTimeout(timer);
  timer = setTimeout(() => {
    timer = null;
    markButtons();
  }, REST_MS);
  markButtons();
}
