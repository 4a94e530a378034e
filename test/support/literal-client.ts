/** A FLAG client written from the standard's literal bytes. It shares no code with the product. */
import { once } from 'node:events';
import { connect } from 'node:net';

/**
 * A mode C readout: request, identification, option select, data block. Throws if the BCC is wrong.
 * @param around is given the step that sends the option select and awaits the data
 */
export async function literalReadout(
  port: number,
  address: string,
  around = (select: () => Promise<string>) => select(),
): Promise<{ identification: string; data: string }> {
  return converse(port, async (say) => {
    const identification = await say(`/?${address}!\r\n`, (text) => text.endsWith('\r\n'));
    return { identification, data: checked(await around(() => say('\x06050\r\n', isFrame))) };
  });
}

/** Signs on with the default password, and gives the answer to each command, such as `R1\x021.8.0()`. */
export async function literalCommands(port: number, address: string, commands: string[]): Promise<string[]> {
  return converse(port, async (say) => {
    await say(`/?${address}!\r\n`, (text) => text.endsWith('\r\n'));
    checked(await say('\x06051\r\n', isFrame));
    const answers: string[] = [];
    for (const command of ['P1\x02(00000000)', ...commands]) {
      const answer = await say(
        `\x01${command}\x03${bcc(`${command}\x03`)}`,
        (text) => text === '\x06' || isFrame(text),
      );
      answers.push(answer === '\x06' ? 'ACK' : checked(answer));
    }
    await say('\x01B0\x03q', () => true);
    return answers.slice(1);
  });
}

type Say = (text: string, complete: (answer: string) => boolean) => Promise<string>;

async function converse<Result>(port: number, talk: (say: Say) => Promise<Result>): Promise<Result> {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  await once(socket, 'connect');
  const chunks = socket.iterator({ destroyOnReturn: false }) as AsyncIterator<string, undefined>;
  try {
    return await talk(async (text, complete) => {
      socket.write(text, 'latin1');
      let answer = '';
      while (!complete(answer)) {
        const { value } = await chunks.next();
        if (value === undefined) throw new Error(`the line closed after ${JSON.stringify(answer)}`);
        answer += value;
      }
      return answer;
    });
  } finally {
    socket.end();
  }
}

function isFrame(text: string): boolean {
  return text.at(-2) === '\x03';
}

function checked(frame: string): string {
  if (frame.at(-1) !== bcc(frame.slice(1, -1))) throw new Error(`wrong BCC in ${JSON.stringify(frame)}`);
  return frame.slice(1, -2);
}

function bcc(text: string): string {
  return String.fromCharCode(Buffer.from(text, 'latin1').reduce((sum, byte) => sum ^ byte, 0));
}
