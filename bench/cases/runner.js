// 1,000 contexts of ten providers in one process, after 2,000 in which the compiler settles.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Inject, Injectable } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import { heapUsed, report, timed } from '../measure.js';

const providers = Array.from({ length: 10 }, () => class {});
providers.forEach((type, index) => {
  Injectable()(type);
  if (index > 0) Inject(providers[index - 1])(type, undefined, 0);
});
const last = providers.at(-1);

/** The runner puts its providers and a ConfigService into one global module, so this does too. */
async function byHand() {
  class Features {}
  return async () => {
    const config = { provide: ConfigService, useValue: new ConfigService({ feature: { enabled: true } }) };
    const all = [...providers, config];
    const features = { module: Features, global: true, providers: all, exports: all };
    const module = await Test.createTestingModule({ imports: [features] }).compile();
    await module.init();
    assert.ok(module.get(last));
    await module.close();
  };
}

async function withRunner() {
  const { ConditionalOnProperty } = await import('nestjs-conditional');
  const { ApplicationContextRunner } = await import('nestjs-conditional/testing');
  ConditionalOnProperty('feature.enabled')(last);
  const runner = new ApplicationContextRunner().withProviders(...providers);
  return () => runner.withProperties('feature.enabled=true').run((context) => assert.ok(context.get(last)));
}

const once = await (process.argv[2] === 'hand' ? byHand : withRunner)();
const repeat = async (count) => {
  for (let run = 0; run < count; run++) await once();
};
await repeat(2000);
const before = heapUsed();
const [time] = await timed(() => repeat(1000));
report({ time: time / 1000, before, after: heapUsed() });
