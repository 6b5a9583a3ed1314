export { ApplicationContextRunner } from './application-context-runner.js';
export type { ApplicationContext, HttpApplicationContext } from './application-context.js';
export { conditionalMatchers, type ConditionalMatchers } from './matchers.js';
export type { VerifyOptions } from '../tools/verify/options.js';
export { verifyWiring, type VerifyResult } from '../tools/verify/verify-wiring.js';
export { type WiringProblem } from '../tools/verify/findings.js';
