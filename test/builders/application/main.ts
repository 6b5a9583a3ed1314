import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

/** Serves, asks itself for each route, and prints the answers on one line. */
async function bootstrap(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
  await app.listen(0, '127.0.0.1');
  const answers: Record<string, unknown> = { isQueueLoaded: 'QUEUE_WAS_LOADED' in process.env };
  for (const route of ['mail', 'queue']) {
    const response = await fetch(`${await app.getUrl()}/${route}`, { headers: { connection: 'close' } });
    answers[route] = response.ok ? await response.text() : response.status;
  }
  console.log(`Answers: ${JSON.stringify(answers)}`);
  await app.close();
}
void bootstrap();
