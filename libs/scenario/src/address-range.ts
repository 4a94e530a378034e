/** Addresses that count up from a first one, keeping its letters and its width. */
import { normalAddress } from '@app/flag';

const MAX_ADDRESS_LENGTH = 32;

export class AddressRange {
  private readonly prefix: string;
  private readonly width: number;
  private readonly first: bigint;
  /** Two ranges can share an address only if their families are equal. */
  private readonly family: string;

  constructor(
    firstAddress: string,
    readonly count: number,
  ) {
    const { prefix, digits } = split(firstAddress);
    this.prefix = prefix;
    this.width = digits.length;
    this.first = BigInt(digits);
    this.family = familyOf(prefix, digits);
  }

  /** False if counting runs out of digits. Bare numbers may grow longer; digits behind letters may not. */
  get fits(): boolean {
    const maxLength = this.prefix === '' ? MAX_ADDRESS_LENGTH : this.prefix.length + this.width;
    return this.at(this.count - 1).length <= maxLength;
  }

  at(offset: number): string {
    return this.prefix + String(this.first + BigInt(offset)).padStart(this.width, '0');
  }

  offsetOf({ family, number }: AddressParts): number | undefined {
    if (family !== this.family) return undefined;
    const offset = Number(number - this.first);
    return offset >= 0 && offset < this.count ? offset : undefined;
  }

  /** The first address that both ranges hold. */
  sharedWith(other: AddressRange): string | undefined {
    if (other.family !== this.family) return undefined;
    const offset = Math.max(0, Number(other.first - this.first));
    return offset < this.count && Number(this.first - other.first) < other.count
      ? this.at(offset)
      : undefined;
  }
}

export interface AddressParts {
  readonly family: string;
  readonly number: bigint;
}

/** Undefined for an address that no range can hold. */
export function partsOf(address: string): AddressParts | undefined {
  const { prefix, digits } = split(address);
  return digits === '' ? undefined : { family: familyOf(prefix, digits), number: BigInt(digits) };
}

function split(address: string): { prefix: string; digits: string } {
  let start = address.length;
  while (start > 0 && address.charCodeAt(start - 1) >= 0x30 && address.charCodeAt(start - 1) <= 0x39) start--;
  return { prefix: address.slice(0, start), digits: address.slice(start) };
}

function familyOf(prefix: string, digits: string): string {
  return prefix === '' ? '' : `${normalAddress(prefix)}/${digits.length}`;
}
