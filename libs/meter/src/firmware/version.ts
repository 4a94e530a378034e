/** The demo firmware that the model follows. */
export const FIRMWARE_VERSION = '4.7';
