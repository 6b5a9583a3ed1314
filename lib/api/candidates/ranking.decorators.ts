import { CANDIDATE_OPTIONS, mergeOptions, type CandidateOptions } from '../../declarations/candidate-options.js';
import { checkOptions } from '../../declarations/checks.js';
import { classOrMethodDecorator, type ClassOrMethodDecorator } from '../decorators.js';

export function optionDecorator(name: string, options: CandidateOptions): ClassOrMethodDecorator {
  return classOrMethodDecorator(name, (declaration) => {
    // The check is needed because an `undefined` argument would look like an option that was left out.
    checkOptions(
      Object.fromEntries(Object.entries(options).map(([key, value]) => [key, value ?? null])),
      CANDIDATE_OPTIONS,
    );
    declaration.options = mergeOptions('it', declaration.options, options);
  });
}

/** Makes this candidate win over the other candidates for its token. */
export const Primary = (): ClassOrMethodDecorator => optionDecorator('Primary', { primary: true });

/** Makes this candidate win only where its token has no other candidate. */
export const Fallback = (): ClassOrMethodDecorator => optionDecorator('Fallback', { fallback: true });

/** Sets the candidate's position in `@InjectAll`, and its rank among competing defaults. A lower number comes first. */
export const Order = (order: number): ClassOrMethodDecorator => optionDecorator('Order', { order });
