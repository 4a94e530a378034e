/** The fixed timers and bounds of the meter's side. */

/** ta: the longest gap inside a message (IEC 62056-21, 6.4.3.6). */
export const CHARACTER_TIMEOUT_MS = 1500;

/** tr: the longest that a reader may take over its reply, such as a NAK after a readout. */
export const MAX_REACTION_MS = 1500;

/** The standard sets no count. Its example in annex A gives up after three repeats. */
export const MAX_REPEATS = 3;

/** From SOH to BCC. The longest that the standard allows, an id and a value of 128, is about a sixth of it. */
export const MAX_COMMAND_BYTES = 1024;
