// The built sample as the benchmark runs it: its mirror can be slowed down, and it reports its memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { NestFactory } from '@nestjs/core';
import { qualified } from 'nestjs-conditional';
import { AppModule } from '../sample-app/dist/app.module.js';
import { StorageAccess } from '../sample-app/dist/storage/storage-access.js';

const app = await NestFactory.create(AppModule, { logger: ['error', 'fatal'] });

const delay = Number(process.env.MIRROR_DELAY_MS);
if (delay > 0) {
  const mirror = app.get(qualified(StorageAccess, 'mirror'));
  mirror.db = mirror.db.withPlugin({
    transformQuery: ({ node }) => node,
    transformResult: ({ result }) => sleep(delay, result),
  });
}

app.getHttpServer().keepAliveTimeout = 0; // The benchmark pauses this process with its connections open.
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.on('message', () => {
  globalThis.gc();
  process.send(process.memoryUsage());
});
process.send(await app.getUrl());
