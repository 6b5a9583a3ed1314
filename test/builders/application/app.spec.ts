import { Test } from '@nestjs/testing';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';
import { AppModule, Mailer } from './app.module.js';

it("imports a module that is on, in Nest's testing module", async () => {
  Object.assign(process.env, { MAIL_SENDER: 'shop', QUEUE_URL: 'amqp://queue' });
  const module = await Test.createTestingModule({ imports: [AppModule] }).compile();
  expect(module.get('QUEUE_URL')).toBe('amqp://queue');
  expect(module.get(Mailer).name).toBe('log');
});

it('chooses a provider, in the context runner', () =>
  new ApplicationContextRunner()
    .withModules(AppModule)
    .withProperties('mail.sender=shop', 'smtp.url=smtp://mail')
    .run((context) => {
      expect(context.get(Mailer).name).toBe('smtp');
    }));
