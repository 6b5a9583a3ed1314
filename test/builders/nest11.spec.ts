import { testProject } from './suite.js';

testProject({ name: 'nest11', testRunner: 'Jest', builders: ['tsc', 'swc', 'webpack'], dropFields: ['swc'] });
