// From the first decorator to the end of the lifecycle hooks. Imports are measured apart.
import assert from 'node:assert/strict';
import { ModulesContainer, NestFactory } from '@nestjs/core';
import { configure, declareApplication, libraryFor } from '../application.js';
import { heapUsed, report, timed } from '../measure.js';

const [wiring, size] = [process.argv[2], Number(process.argv[3])];
const library = await libraryFor(wiring);
configure(size);

const [time, app] = await timed(() =>
  NestFactory.createApplicationContext(declareApplication(wiring, size, library), { logger: false }),
);
const heap = heapUsed();
const wrappers = [...app.get(ModulesContainer).values()].flatMap(({ providers }) => [...providers.values()]);
assert.equal(wrappers.filter(({ name }) => /^Service\d/.test(String(name))).length, size / 2);
report({ time, heap });
