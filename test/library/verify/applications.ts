import { when } from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { appModule } from '../setup.js';

export const verify = (description, options?) => verifyWiring(appModule(description), options);

export const value = (token) => ({ provide: token, useValue: token });
export const needing = (token) => ({ provide: 'user', useFactory: () => 'user', inject: [token] });

/** Providers with which the application cannot start exactly when the condition holds. */
export const brokenIf = (condition) => [when(condition, needing('absent'))];
