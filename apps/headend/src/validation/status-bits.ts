/** The bits of a period's or logbook entry's status word that the head-end acts on, as VDEW practice has them. */
export const STATUS = {
  clockLost: 0x0002,
  clockSet: 0x0020,
  powerBack: 0x0040,
  powerFailed: 0x0080,
  faultBegan: 0x0200,
  faultEnded: 0x0400,
} as const;
