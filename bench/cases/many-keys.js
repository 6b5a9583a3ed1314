// One factory that reads too many keys to try them all together: 35 switches, or a bindEach() of 50 entries.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { ConfigModule } from '@nestjs/config';
import { ConditionalModule, ConfigurationProperties } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { report, timed } from '../measure.js';

const names = (length) => Array.from({ length }, (_, index) => `name${index}`);

class Shard {
  host = 'localhost';
  port = 5432;
}
ConfigurationProperties('shards')(Shard);

const FACTORIES = {
  switches: (_config, { value }) =>
    names(35).flatMap((provide) => (value(`features.${provide}`, { default: false }) ? { provide, useValue: 1 } : [])),
  entries: async (_config, { bindEach }) =>
    [...(await bindEach(Shard))].map(([provide, useValue]) => ({ provide, useValue })),
};
const shards = Object.fromEntries(names(50).map((name) => [name, { host: name, port: 1 }]));
const config = ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => ({ shards })] });
const root = ConditionalModule.forRoot({ imports: [config], factories: [FACTORIES[process.argv[2]]] });
const [time, { ok, notVaried }] = await timed(() => verifyWiring(root));
assert.ok(ok && /reads (35|100) keys/.test(notVaried.join()));
report({ time, peak: process.resourceUsage().maxRSS * 1024 });
