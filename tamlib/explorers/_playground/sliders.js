// Buttons beside a slider, for a finger.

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
