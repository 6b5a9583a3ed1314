import { CANDIDATE_OPTIONS, mergeOptions, type CandidateOptions } from '../../declarations/candidate-options.js';
import { checkOptions } from '../../declarations/checks.js';
import { classOrMethodDecorator, type ClassOrMethodDecorator } from '../decorators.js';

export function optionDecorator(name: string, options: CandidateOptions): ClassOrMethodDecorator {
  return classOrMethodDecorator(name, (declaration) => {
    // An argument that is undefined would otherwise pass for an option that was left out.
    checkOptions(
      Object.fromEntries(Object.entries(options).map(([key, value]) => [key, value ?? null])),
      CANDIDATE_OPTIONS,
    );
    declaration.options = mergeOptions('it', declaration.options, options);
  });
}

/** This candidate wins over the others for its token. */
export const Primary = (): ClassOrMethodDecorator => optionDecorator('Primary', { primary: true });

/** This candidate is chosen only where there is no other. */
export const Fallback = (): ClassOrMethodDecorator => optionDecorator('Fallback', { fallback: true });

/** The place in `@InjectAll`, and the rank among competing defaults. Lower comes first. */
export const Order = (order: number): ClassOrMethodDecorator => optionDecorator('Order', { order });
