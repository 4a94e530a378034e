/** Streams XML from other people: no entities, bounded depth, and names without their prefixes. */
import { SaxesParser } from 'saxes';
import { InputError, printable } from '@app/core';

const MAX_DEPTH = 64;
const MAX_TOKEN_CHARS = 4 * 2 ** 20;

export interface XmlHandler {
  open(name: string, attributes: Record<string, string>): void;
  /** `text` is what stands in the element after its last child. */
  close(name: string, text: string): void;
}

export async function readXml(text: AsyncIterable<string>, handler: XmlHandler): Promise<void> {
  const parser = new XmlParser(handler);
  for await (const piece of text) parser.write(piece);
  parser.end();
}

export class XmlParser {
  private readonly sax = new SaxesParser();
  private depth = 0;
  private text = '';
  private begun = false;
  private charsSinceTag = 0;

  constructor(handler: XmlHandler) {
    this.sax.on('doctype', refuseDoctype);
    this.sax.on('error', (error) => {
      const advice = 'the file may be cut short; download it again';
      throw new InputError(
        'bad-xml',
        `the XML is broken at ${printable(error.message.slice(0, 200))} (${advice})`,
      );
    });
    this.sax.on('text', (text) => (this.text += text));
    this.sax.on('cdata', (text) => (this.text += text));
    this.sax.on('opentag', (tag) => {
      if (++this.depth > MAX_DEPTH)
        throw new InputError('too-deep', `the XML is nested deeper than the limit of ${MAX_DEPTH} elements`);
      this.reset();
      handler.open(localName(tag.name), tag.attributes);
    });
    this.sax.on('closetag', (tag) => {
      this.depth--;
      handler.close(localName(tag.name), this.text);
      this.reset();
    });
  }

  write(piece: string): void {
    this.charsSinceTag += piece.length;
    // Blank lines before the declaration are an error to XML, and not to people.
    const text = this.begun ? piece : piece.trimStart();
    this.begun ||= text !== '';
    this.sax.write(text);
    if (this.charsSinceTag > MAX_TOKEN_CHARS)
      throw new InputError('too-large', 'the XML has a text or tag longer than the limit of 4 MiB');
  }

  end(): void {
    this.sax.close();
  }

  private reset(): void {
    this.text = '';
    this.charsSinceTag = 0;
  }
}

function refuseDoctype(): never {
  throw new InputError(
    'xml-entities',
    'XML with a DOCTYPE is refused, since it can declare entities; remove the DOCTYPE',
  );
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
