import { expect, it } from '@jest/globals';
import { ConfigModule } from '@nestjs/config';
import { ConditionalModule, onProperty, when } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { moduleNamed } from '../setup.js';
import { value } from './applications.js';

// This test has a file of its own, because nothing of the library may have been used before it.
it('lists the keys whose values it cannot validate, if ConfigModule.forRoot() was called before the library', async () => {
  const root = moduleNamed('Root', {
    imports: [ConfigModule.forRoot({ ignoreEnvFile: true, validate: (env) => env }), ConditionalModule.forRoot()],
    providers: [when(onProperty('mail.enabled'), value('mailer'))],
  });

  expect((await verifyWiring(root)).notVaried).toEqual([expect.stringMatching(/validation.*"mail.enabled"/)]);
});
