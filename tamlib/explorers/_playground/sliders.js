// Sliders under a finger. The book's explorers have the same in book/_static/explorers.js.

/** A browser moves a slider to a finger as it lands, though it may only mean to scroll. So the value is held
    until the finger goes sideways. Call this before anything else listens to the slider. */
function holdWhileScrolling(input) {
  const on = (type, listener) => input.addEventListener(type, listener, { passive: false });
  let held; // where the finger landed, the value before, and the one under the finger
  on("pointerdown", ({ pointerType, clientX, clientY }) => {
    held = pointerType === "mouse" ? undefined : { x: clientX, y: clientY, before: input.value };
  });
  // A touch that stops a gliding page cannot be cancelled, and is no tap.
  on("touchstart", ({ cancelable }) => held && (held.stopsPage = !cancelable));
  on("pointermove", ({ clientX, clientY }) => {
    if (held && Math.abs(clientX - held.x) > Math.max(8, Math.abs(clientY - held.y))) held = undefined;
  });
  on("input", (event) => {
    if (!held) return;
    [held.under, input.value] = [input.value, held.before];
    event.stopImmediatePropagation();
  });
  on("pointerup", () => { // which does not come if the page has scrolled
    const { under, stopsPage } = held ?? {};
    held = undefined;
    if (under === undefined || stopsPage) return;
    input.value = under;
    input.dispatchEvent(new Event("input"));
  });
  for (const end of ["touchend", "touchcancel", "keydown"]) on(end, () => (held = undefined));
}

/** A button on either side that moves to the next multiple of `step`, since a finger cannot drag so finely. */
function addNudges(input, step) {
  for (const [way, word, sign] of [[-1, "Previous", "‹"], [1, "Next", "›"]]) {
    const button = append(input.parentElement, "button", "pg-nudge", sign);
    Object.assign(button, { type: "button", tabIndex: -1, disabled: input.disabled }); // a keyboard has its arrows
    button.setAttribute("aria-label", `${word} value of ${input.getAttribute("aria-label")}`);
    button.onclick = () => {
      input.value = (way * (Math.floor((way * input.valueAsNumber) / step + 1e-6) + 1) * step).toFixed(6);
      input.dispatchEvent(new Event("input"));
    };
    input[way < 0 ? "before" : "after"](button);
  }
}
