/** Saves an answer as a file. A plain link would not carry the token. */
import { ApiError } from './api-error';
import { type RequestOptions, request } from './client';

const KEEP_BLOB_MS = 60_000;

/** Nothing is saved unless all of it arrived. */
export async function download(
  path: string,
  fileName: string,
  options: RequestOptions & { onProgress: (bytes: number) => void },
): Promise<void> {
  const response = await request(path, options);
  let bytes = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      options.onProgress((bytes += chunk.length));
      output.enqueue(chunk);
    },
  });
  const blob = await new Response(response.body?.pipeThrough(counter)).blob().catch(() => {
    throw new ApiError(0, 'The download broke off, so nothing was saved. Try again, or take a shorter range');
  });
  const link = Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(blob),
    download: fileName,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_BLOB_MS);
}
