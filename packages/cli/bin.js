#!/usr/bin/env node
// It is there before the build, which is when a package manager links it.
import './dist/main.js';
