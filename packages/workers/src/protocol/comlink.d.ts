// Importing plain 'comlink' has Node parse its CommonJS build. On Node 24 that costs the whole thread
// V8's fast path for the length of typed arrays, so the ES module is imported by its path.
declare module 'comlink/dist/esm/comlink.mjs' {
  export * from 'comlink';
}
