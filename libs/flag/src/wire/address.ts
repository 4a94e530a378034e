/** Device addresses (IEC 62056-21, 6.3.14 item 22). */

export const MAX_ADDRESS_LENGTH = 32;

const ADDRESS = /^[0-9A-Za-z ]{1,32}$/;

/** The form in which addresses compare: no leading zeros. All zeros give `0`, which is not the empty address. */
export function normalAddress(address: string): string {
  let start = 0;
  while (start < address.length - 1 && address.charCodeAt(start) === 0x30) start++;
  return address.slice(start);
}

/** Whether the standard allows it as a meter's address: 1 to 32 digits, letters and spaces. */
export function isStandardAddress(address: string): boolean {
  return ADDRESS.test(address);
}
