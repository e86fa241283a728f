"""From a sounder's echoes to one curve. `f_trace` is the way in for a trace, `cloud` for a raw list."""
