/** Builds the dashboard into the folder that the head-end serves. */
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

const headend = process.env.HEADEND_URL ?? 'http://127.0.0.1:3000';

export default defineConfig({
  plugins: [react()],
  // One bundle, so that a page left open over an upgrade never asks for a file that is gone.
  build: { outDir: '../../dist/dashboard', emptyOutDir: true, chunkSizeWarningLimit: 700 },
  server: { proxy: { '/api': { target: headend }, '/ws': { target: headend, ws: true } } },
});
