/** Telnet option negotiation for either end. It answers only a change of state, so two ends cannot loop. */
import { OPTION, VERB, type Verb } from './codes.js';
import { negotiation } from './encode.js';

const SUPPORTED: readonly number[] = Object.values(OPTION);
const NOTHING = Buffer.alloc(0);

export class TelnetOptions {
  private readonly ours = new Map<number, 'asked' | 'on'>();
  private readonly theirs = new Map<number, 'asked' | 'on'>();

  /** Offers an option (`will`) or asks for it (`do`), and gives the bytes to send. */
  ask(verb: typeof VERB.will | typeof VERB.do, option: number): Buffer {
    const side = verb === VERB.will ? this.ours : this.theirs;
    if (side.has(option)) return NOTHING;
    side.set(option, 'asked');
    return negotiation(verb, option);
  }

  /** Takes the peer's negotiation and gives the reply, which may be empty. */
  answer(verb: Verb, option: number): Buffer {
    const aboutUs = verb === VERB.do || verb === VERB.dont;
    const side = aboutUs ? this.ours : this.theirs;
    const refusal = negotiation(aboutUs ? VERB.wont : VERB.dont, option);
    const state = side.get(option);
    if (verb === VERB.dont || verb === VERB.wont) {
      side.delete(option);
      return state === 'on' ? refusal : NOTHING;
    }
    if (!SUPPORTED.includes(option)) return refusal;
    side.set(option, 'on');
    return state === undefined ? negotiation(aboutUs ? VERB.will : VERB.do, option) : NOTHING;
  }
}
