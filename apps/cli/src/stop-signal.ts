/** How a command hears that it is to stop. */

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under npm one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 1000;

/** Aborts at SIGINT, SIGTERM or SIGHUP. A second signal ends the process at once. */
export function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  let firstSignalMs: number | undefined;
  for (const signal of STOP_SIGNALS)
    process.on(signal, () => {
      firstSignalMs ??= performance.now();
      if (performance.now() - firstSignalMs > ECHO_MS) process.exit(130);
      stopping.abort();
    });
  return stopping.signal;
}
