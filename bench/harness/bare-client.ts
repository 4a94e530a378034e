/** The least that a FLAG client can do: send fixed bytes, and wait for the end of each answer. */
import { once } from 'node:events';
import { type Socket, connect } from 'node:net';

/** One message, and how its answer ends: with a line end, with ETX and BCC, as a lone ACK, or not at all. */
export interface Turn {
  readonly send: string;
  readonly answer: 'line' | 'frame' | 'ack' | 'none';
}

const [ETX, ACK, LF] = [0x03, 0x06, 0x0a];

export function readoutTurns(address: number | string): Turn[] {
  return [
    { send: `/?${address}!\r\n`, answer: 'line' },
    { send: '\x06050\r\n', answer: 'frame' },
  ];
}

export class BareClient {
  private answer = '';
  private onAnswer: (() => void) | undefined;
  private onFailure: ((error: Error) => void) | undefined;

  private constructor(private readonly socket: Socket) {
    socket.on('data', (text: string) => {
      this.answer += text;
      this.onAnswer?.();
    });
    socket.on('error', (error) => this.onFailure?.(error));
    socket.on('close', () =>
      this.onFailure?.(new Error(`the line closed after ${JSON.stringify(this.answer)}`)),
    );
  }

  static async connect(port: number): Promise<BareClient> {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
    await once(socket, 'connect');
    return new BareClient(socket);
  }

  /** Gives the answer to each turn. */
  converse(turns: readonly Turn[]): Promise<string[]> {
    return new Promise((resolve, reject) => {
      const answers: string[] = [];
      const speak = () => {
        const turn = turns[answers.length];
        this.answer = '';
        if (turn) this.socket.write(turn.send, 'latin1');
        else resolve(answers);
        if (turn?.answer === 'none') this.onAnswer?.();
      };
      this.onFailure = reject;
      this.onAnswer = () => {
        const turn = turns[answers.length];
        if (!turn || !isWhole(this.answer, turn.answer)) return;
        answers.push(this.answer);
        speak();
      };
      speak();
    });
  }

  close(): void {
    this.socket.destroy();
  }
}

function isWhole(text: string, end: Turn['answer']): boolean {
  if (end === 'frame') return text.charCodeAt(text.length - 2) === ETX;
  return end === 'none' || text.charCodeAt(text.length - 1) === (end === 'line' ? LF : ACK);
}
