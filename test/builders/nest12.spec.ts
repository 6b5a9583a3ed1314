import { testProject } from './suite.js';

// The CLI has rspack from 12 on, and refuses webpack for an ESM project.
testProject({ name: 'nest12', testRunner: 'Vitest', builders: ['tsc', 'swc', 'rspack'], dropFields: ['swc'] });
