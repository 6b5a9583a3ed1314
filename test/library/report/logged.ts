import { NestFactory } from '@nestjs/core';
import { appModule, closing } from '../setup.js';

/** Boots, and gives all that was logged, with the application or the error. */
export async function bootLogged(description) {
  const lines = [];
  const write = (...parts) => void lines.push(parts.map((part) => part?.stack ?? String(part)).join(' '));
  const logger = { log: write, warn: write, error: write, debug: write, verbose: write };
  const result: any = await NestFactory.createApplicationContext(appModule(description), {
    logger,
    abortOnError: false,
  }).then(
    (app) => ({ app: closing(app) }),
    (error) => ({ error }),
  );
  return { ...result, log: lines.join('\n') };
}
