/** The head-end's own declarations of its API. */
export type * from '../../../headend/src/api-types/index';
