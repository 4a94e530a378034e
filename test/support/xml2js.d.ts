/** The Green Button parser ships its TypeScript sources, so the compiler checks them. This is what they use of xml2js. */
declare module 'xml2js' {
  export interface ParserOptions {
    tagNameProcessors: ((name: string) => string)[];
  }
  export const processors: { stripPrefix: (name: string) => string };
  export function parseStringPromise(xml: string, options: ParserOptions): Promise<unknown>;
}
