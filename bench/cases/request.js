// A consumer of a primary holds the very instance that it would by hand, so a call has nothing to pass through.
import 'reflect-metadata';
import { types } from 'node:util';
import { NestFactory } from '@nestjs/core';
import { ConditionalModule, Primary, Provides } from 'nestjs-conditional';
import { report } from '../measure.js';

let built;
class Regular {}
class Wrapper {
  constructor() {
    built = this;
  }
}
for (const type of [Regular, Wrapper]) Provides('storage')(type);
Primary()(Wrapper);
const consumer = { provide: 'consumer', useFactory: (storage) => ({ storage }), inject: ['storage'] };

const app = await NestFactory.createApplicationContext(
  ConditionalModule.forRoot({ providers: [Regular, Wrapper, consumer] }),
  { logger: false },
);
const { storage } = app.get('consumer');
report({
  same: Number(storage === built && !types.isProxy(storage) && Object.getPrototypeOf(storage) === Wrapper.prototype),
});
