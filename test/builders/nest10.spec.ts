import { testProject } from './suite.js';

testProject({
  name: 'nest10',
  testRunner: 'Jest',
  builders: ['tsc', 'swc', 'webpack'],
  dropFields: ['tsc', 'swc', 'webpack'],
});
