import { ConfigService } from '@nestjs/config';
import { Test } from '@nestjs/testing';
import { AppModule } from '../../../sample-app/src/app.module.js';
import { cleanUp } from './clean-up.js';
import { Client } from './client.js';

/** Boots the sample in this process. It sees these properties only, and nothing of the environment. */
export async function boot(properties) {
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(ConfigService)
    .useValue({ get: (name) => properties[name] })
    .compile();
  const app = module.createNestApplication({ logger: false });
  let closing;
  const close = () => (closing ??= app.close());
  cleanUp(close);
  await app.listen(0, '127.0.0.1');
  return Object.assign(new Client(), { url: await app.getUrl(), app, close });
}
