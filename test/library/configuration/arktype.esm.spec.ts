import { describe } from '@jest/globals';
import { type as arkType } from 'arktype';
import { testSchema } from './schema-suite.js';

const schema = arkType({
  host: 'string',
  port: 'number <= 65535 = 25',
  poolSize: 'number = 1',
  to: arkType('string[]').default(() => []),
  tls: arkType({ verify: 'boolean = false' }).default(() => ({})),
  relays: arkType({ maxRetries: 'number' })
    .array()
    .default(() => []),
});

describe('a schema of ArkType', () => testSchema('ArkType', schema));
