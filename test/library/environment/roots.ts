import { ConfigModule } from '@nestjs/config';
import { ConditionalModule, onProperty } from 'nestjs-conditional';
import { probe } from '../conditions/holds.js';
import { has, moduleNamed, start } from '../setup.js';

export const enabled = onProperty('feature.enabled');
export const on = { feature: { enabled: true } };
export const loading = (...load) => ConfigModule.forRoot({ ignoreEnvFile: true, load });

/** A root module that brings no configuration of its own, with a probe behind `condition`. */
export const rootWith = (imports, providers = [], condition: any = enabled) =>
  moduleNamed('Root', {
    imports: [ConditionalModule.forRoot(), ...imports],
    providers: [probe(condition), ...providers],
  });
export const isOn = async (...description: Parameters<typeof rootWith>) =>
  has(await start(rootWith(...description)), 'probe');
export const within = (...imports) => moduleNamed('Within', { imports });
