import fc from 'fast-check';

// Descriptions of applications, as plain data. declare.ts turns one into modules.

export const TOKENS = ['text', 'Alpha', 'Beta'];
export const NAMESPACES = ['db', 'mail'];

const sometimes = fc.nat(3).map((number) => number === 0);
const few = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });

/** How many turns of the event loop a promise takes. */
const turns = fc.constantFrom(0, 0, 1, 2, 3);

export function applications(withConditions) {
  const state = withConditions ? fc.constantFrom('plain', 'plain', 'on', 'off') : fc.constant('plain');
  /** `inObject` lists it in a dynamic module's object, and `decorated` puts its condition on its class. */
  const entry = (fields) => fc.record({ state, inObject: fc.boolean(), decorated: fc.boolean(), ...fields });
  /** Whether a decorator comes from `@Configured`. On Nest alone it is written by hand. */
  const configured = withConditions ? sometimes : fc.constant(false);
  const hook = fc.record({ which: fc.nat(4), state });
  const methods = few(fc.record({ path: fc.constantFrom('', 'z'), guarded: fc.boolean(), state, configured }), 2);
  const module = fc.record({
    dynamic: fc.boolean(),
    global: sometimes,
    state,
    imports: few(
      entry({
        to: fc.nat(6),
        form: fc.constantFrom('direct', 'direct', 'forwardRef', 'promise', 'variant'),
        turns,
        reexported: fc.boolean(),
      }),
      4,
    ),
    loaders: few(entry({ namespace: fc.constantFrom(...NAMESPACES), turns, ofRoot: sometimes }), 1),
    providers: few(
      entry({
        token: fc.constantFrom(...TOKENS),
        form: fc.constantFrom('class', 'useClass', 'useValue', 'useFactory', 'async', 'useExisting'),
        exported: fc.boolean(),
        hook,
        jobs: few(fc.record({ state, configured }), 2),
        configured,
      }),
      4,
    ),
    controllers: few(entry({ path: fc.constantFrom('x', 'y'), guarded: fc.boolean(), methods, hook, configured }), 2),
    globalEnhancers: few(entry({ kind: fc.constantFrom('guard', 'interceptor') }), 1),
    middleware: sometimes,
  });
  return fc.record({
    modules: fc.array(module, { minLength: 2, maxLength: 7, size: 'max' }),
    transientBeta: sometimes,
    withLoaders: fc.boolean(),
    withConditions: fc.constant(withConditions),
    inTest: sometimes,
  });
}
