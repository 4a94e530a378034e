/** What a meter is connected to: a piecewise constant supply and load. */

/** The state of the wires from the instant asked for until `untilMs`. */
export interface LoadSample {
  /** The first whole millisecond at which the values may differ; always later than the instant asked for. */
  untilMs: number;
  /** RMS. The current is `hypot(watts, vars) / volts`. */
  volts: number;
  /** Positive is import. */
  watts: number;
  /** Positive is lagging (inductive). */
  vars: number;
  hertz: number;
}

/** One object serves a whole group. It is a pure function of its arguments, in any order of calls. */
export interface Load {
  /**
   * Fills `out` for one meter at one instant, allocating nothing.
   * @param meterKey the meter's random stream: `streamKey(seed, 'load', address)`
   */
  sample(meterKey: number, atMs: number, out: LoadSample): void;
}
