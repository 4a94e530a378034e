/** A way of moving bytes to and from a meter's line. */

export interface Transport {
  write(bytes: Buffer): void;
  /** Does nothing over raw TCP, or if the line is already so. `parityBit` asks for 8N1 in place of 7E1. */
  configure(settings: PortSettings): Promise<void>;
  /** Lets what was written leave, and then frees the line. It never fails. */
  close(): Promise<void>;
}

export interface PortSettings {
  readonly baud: number;
  readonly parityBit: boolean;
}

export interface TransportListener {
  data(bytes: Buffer): void;
  closed(): void;
}

export interface OpenOptions {
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
}
