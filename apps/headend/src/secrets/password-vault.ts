/** Meter passwords at rest: AES-256-GCM under a key that the database never holds. */
import {
  createCipheriv,
  createDecipheriv,
  createSecretKey,
  type KeyObject,
  randomFillSync,
  scryptSync,
} from 'node:crypto';
import { FlagfleetError } from '@app/core';

const CIPHER = 'aes-256-gcm';
const FORMAT = 'v1.';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const MAX_OPENED = 200_000;

export class PasswordVault {
  private readonly key: KeyObject;
  /** Drawn in bulk: one call for each nonce would be half the cost of a large import. */
  private readonly nonces = Buffer.alloc(NONCE_BYTES * 512);
  private usedBytes = this.nonces.length;
  /** Every read needs its password, and setting up a cipher is dear. Whoever can read this can read the key too. */
  private readonly opened = new Map<string, string>();

  constructor(secret: string) {
    this.key = createSecretKey(scryptSync(secret, 'flagfleet meter passwords', 32));
  }

  seal(password: string): string {
    const nonce = this.nextNonce();
    const cipher = createCipheriv(CIPHER, this.key, nonce);
    const sealed = [nonce, cipher.update(password, 'utf8'), cipher.final(), cipher.getAuthTag()];
    return FORMAT + Buffer.concat(sealed).toString('base64url');
  }

  open(sealed: string): string {
    let password = this.opened.get(sealed);
    if (password === undefined) {
      password = this.decipher(sealed);
      if (this.opened.size < MAX_OPENED) this.opened.set(sealed, password);
    }
    return password;
  }

  tryOpen(sealed: string | null): string | null {
    try {
      return sealed === null ? null : this.decipher(sealed);
    } catch {
      return null;
    }
  }

  holds(sealed: string | null, password: string): boolean {
    return this.tryOpen(sealed) === password;
  }

  private decipher(sealed: string): string {
    const bytes = Buffer.from(sealed.slice(FORMAT.length), 'base64url');
    try {
      const decipher = createDecipheriv(CIPHER, this.key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([
        decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      throw new FlagfleetError(
        'wrong-key',
        'the stored password was encrypted with another key; set it again',
      );
    }
  }

  private nextNonce(): Buffer {
    if (this.usedBytes === this.nonces.length) {
      randomFillSync(this.nonces);
      this.usedBytes = 0;
    }
    return this.nonces.subarray(this.usedBytes, (this.usedBytes += NONCE_BYTES));
  }
}
