// 200 independent flags, each choosing between two providers that a consumer needs: by conditions, or by a factory.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { candidate, ConditionalModule, not, onProperty, when } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { report, timed } from '../measure.js';

const features = Array.from({ length: 200 }, (_, index) => ({
  key: `feature${index}.enabled`,
  provide: `service${index}`,
}));
const consumers = features.map(({ provide }) => ({
  provide: `${provide} consumer`,
  useFactory: (service) => service,
  inject: [provide],
}));

const OPTIONS = {
  flags: () => ({
    providers: features.flatMap(({ key, provide }, index) => [
      when(onProperty(key), candidate({ provide, useValue: 'real' })),
      when(not(onProperty(key)), candidate({ provide, useValue: 'silent' })),
      consumers[index],
    ]),
  }),
  factories: () => ({
    providers: consumers,
    factories: features.map(({ key, provide }) => {
      const [Real, Silent] = [class Real {}, class Silent {}];
      return (config) => ({ provide, useClass: config.get(key) === 'true' ? Real : Silent });
    }),
  }),
};
const options = OPTIONS[process.argv[2]]();
const [time, { ok, checked }] = await timed(() => verifyWiring(ConditionalModule.forRoot(options)));
assert.ok(ok && checked > 200);
report({ time, checked });
