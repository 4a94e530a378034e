/** A request that failed, with words for the user. */
import type { FieldError, Problem } from './types';

export class ApiError extends Error {
  /** @param status 0 if no answer came */
  constructor(
    readonly status: number,
    message: string,
    readonly fields: FieldError[] = [],
  ) {
    super(message);
  }

  static unanswered(): ApiError {
    return new ApiError(
      0,
      'The head-end does not answer. Check that it is running and that you can reach it',
    );
  }

  /** A proxy may answer in the head-end's place, and not with a problem document. */
  static async of(response: Response): Promise<ApiError> {
    const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
    const detail =
      typeof problem?.detail === 'string'
        ? problem.detail
        : `The server answered with status ${response.status}. See the log of the head-end, or of its proxy`;
    return new ApiError(response.status, detail, Array.isArray(problem?.errors) ? problem.errors : []);
  }

  /** Whether the same request may work a little later. */
  get passing(): boolean {
    return this.status === 0 || this.status >= 500;
  }
}

/** Whether the request named a meter or group that there is not, or that there cannot be. */
export function isUnknown(error: Error | null): error is ApiError {
  return error instanceof ApiError && (error.status === 404 || error.status === 400);
}
