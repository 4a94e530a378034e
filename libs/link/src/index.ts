export * from './client/index.js';
export * from './gateway/index.js';
