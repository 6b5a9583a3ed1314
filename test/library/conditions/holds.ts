import { when } from 'nestjs-conditional';
import { boot, has } from '../setup.js';

export const always = () => true;
export const never = () => false;

/** A provider of the token "probe" that exists only if the condition holds. */
export const probe = (condition) => when(condition, { provide: 'probe', useValue: true });

/** Whether the condition holds in an application over `config`. */
export const holds = async (condition, config = {}, options = {}) =>
  has(await boot({ config, options, providers: [probe(condition)] }), 'probe');

/** The error with which a promise rejects. */
export const failureOf = (promise): Promise<any> =>
  promise.then(
    () => Promise.reject(new Error('Expected a failure, and there was none')),
    (error) => error,
  );
