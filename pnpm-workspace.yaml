packages:
  - packages/*
  - examples

# pnpm prints its banner on standard output, which `pnpm start --json` needs for itself.
# To see what a pnpm command does, add --reporter=default.
reporter: silent

# Their binaries ship inside registry packages, so their install scripts have nothing to do.
ignoredBuiltDependencies:
  - esbuild
  - lmdb
  - msgpackr-extract
