export { ApplicationContextRunner } from './application-context-runner.js';
export type { ApplicationContext, HttpApplicationContext } from './application-context.js';
export { conditionalMatchers, type ConditionalMatchers } from './matchers.js';
export type { VerifyOptions } from '../verify/options.js';
export { verifyWiring, type VerifyResult, type WiringProblem } from '../verify/verify-wiring.js';
