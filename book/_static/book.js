// A page opened from disk may not read other pages, which search would do for its excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// The theme's icon script would search every redrawn plot for icons.
window.FontAwesomeConfig = { observeMutations: false };
