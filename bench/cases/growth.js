// One boot in which a single quantity grows: the variables, the entries of a bindEach(), or the custom conditions.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { ConditionalModule, ConfigurationProperties, onProperty, when } from 'nestjs-conditional';
import { classNamed } from '../application.js';
import { heapUsed, report, timed } from '../measure.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Gives names of letters alone, which are too far apart to be taken for each other's misspellings. */
const wordOf = (index) =>
  (index * 7919 + 500_000).toString(26).replace(/./g, (digit) => String.fromCharCode(97 + parseInt(digit, 26)));

class Shard {
  host = 'localhost';
  port = 1;
}
ConfigurationProperties('shards')(Shard);

const conditional = (count, conditionOf) =>
  times(count, (index) => when(conditionOf(`${wordOf(index)}.enabled`), { provide: `part${index}`, useValue: index }));
const custom = (name) => (context) => context.property(name) === undefined;

/** Each sets its variables, and gives the options of forRoot(). */
const QUANTITIES = {
  variables(size) {
    times(size, (index) => (process.env[`SERVICE_${wordOf(index).toUpperCase()}_ADDRESS`] = 'localhost'));
    return { providers: [...conditional(20, custom), ...conditional(20, onProperty)] };
  },
  entries(size) {
    times(size, (index) => (process.env[`SHARDS_${wordOf(index).toUpperCase()}_PORT`] = '2'));
    const shards = async (_, { bindEach }) => {
      const entries = await bindEach(Shard);
      assert.equal(entries.size, size);
      return { provide: 'shards', useValue: entries };
    };
    return { factories: [shards] };
  },
  conditions: (size) => ({ providers: conditional(size, custom) }),
};

function declare(size) {
  const options = QUANTITIES[process.argv[2]](size);
  const imports = [ConfigModule.forRoot({ ignoreEnvFile: true }), ConditionalModule.forRoot(options)];
  return classNamed('AppModule', Module({ imports }));
}
const boot = (root) => NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });

// Compiling the library's code is a fixed cost, which would flatter the ratio.
await boot(declare(20));

const root = declare(Number(process.argv[3]));
const before = heapUsed();
const [time, app] = await timed(() => boot(root));
report({ time, heap: heapUsed() - before });
await app.close();
