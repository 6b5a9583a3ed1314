// 200 independent flags, each choosing between two candidates that a consumer needs.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { candidate, ConditionalModule, not, onProperty, when } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { report, timed } from '../measure.js';

const providers = Array.from({ length: 200 }, (_, index) => {
  const flag = onProperty(`feature${index}.enabled`);
  const provide = `service${index}`;
  return [
    when(flag, candidate({ provide, useValue: 'real' })),
    when(not(flag), candidate({ provide, useValue: 'silent' })),
    { provide: `consumer${index}`, useFactory: (service) => service, inject: [provide] },
  ];
});
const [time, { ok, checked }] = await timed(() =>
  verifyWiring(ConditionalModule.forRoot({ providers: providers.flat() })),
);
assert.ok(ok && checked > 200);
report({ time, checked });
