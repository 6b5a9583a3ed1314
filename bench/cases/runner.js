// 1,000 contexts of ten providers in one process, after 2,000 in which the compiler settles.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Inject, Injectable } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { heapUsed, report, timed } from '../measure.js';

const providers = Array.from({ length: 10 }, () => class {});
providers.forEach((type, index) => {
  Injectable()(type);
  if (index > 0) Inject(providers[index - 1])(type, undefined, 0);
});
const last = providers.at(-1);

async function bare() {
  return async () => {
    const module = await Test.createTestingModule({ providers }).compile();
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

const once = await (process.argv[2] === 'bare' ? bare : withRunner)();
const repeat = async (count) => {
  for (let run = 0; run < count; run++) await once();
};
await repeat(2000);
const before = heapUsed();
const [time] = await timed(() => repeat(1000));
report({ time: time / 1000, before, after: heapUsed() });
