packages:
  - packages/*
  - examples

# `pnpm start` and `pnpm test` work in a fresh clone.
verifyDepsBeforeRun: install

# Their binaries ship inside registry packages, so their install scripts have nothing to do.
ignoredBuiltDependencies:
  - esbuild
  - msgpackr-extract
