export { AsyncExecutor, type AsyncCall, type AsyncOptions } from './async/async-executor.js';
export { Async } from './async/async.decorator.js';
export { allCandidates, InjectAll } from './candidates/all-candidates.js';
export { candidate } from './candidates/candidate.js';
export { Provides } from './candidates/provides.decorator.js';
export { qualified, Qualifier } from './candidates/qualifier.js';
export { Fallback, Order, Primary } from './candidates/ranking.decorators.js';
export { allOf, anyOf, not } from './conditions/combinators.js';
export { Conditional, type BuiltInCondition, type Condition } from './conditions/condition.js';
export type { ConditionResult, CustomCondition } from './conditions/custom.js';
export { ConditionalOnConfiguration, onConfiguration } from './conditions/on-configuration.js';
export {
  ConditionalOnMissingPackage,
  ConditionalOnPackage,
  onMissingPackage,
  onPackage,
  type PackageOptions,
} from './conditions/on-package.js';
export { onProfile, Profile } from './conditions/on-profile.js';
export {
  ConditionalOnMissingProperty,
  ConditionalOnProperty,
  onMissingProperty,
  onProperty,
  type PropertyOptions,
} from './conditions/on-property.js';
export {
  ConditionalOnMissingProvider,
  ConditionalOnProvider,
  ConditionalOnSingleCandidate,
  onMissingProvider,
  onProvider,
  onSingleCandidate,
} from './conditions/on-provider.js';
export { ConditionalOnResource, onResource } from './conditions/on-resource.js';
export { AutoConfiguration } from './configuration/auto-configuration.decorator.js';
export {
  ConfigurationProperties,
  type ConfigurationPropertiesOptions,
} from './configuration/configuration-properties.decorator.js';
export { Configuration } from './configuration/configuration.decorator.js';
export { Value, type ValueOptions } from './configuration/value.decorator.js';
export type { ConditionalMembers } from './declarations/bundle.js';
export type { AutoConfigurationOptions, ProvidesOptions } from './declarations/class-declaration.js';
export type { ConditionalFactory } from './declarations/entries.js';
export type { CandidateOptions } from './declarations/options.js';
export type { Token } from './declarations/tokens.js';
export type { ConditionContext } from './environment/environment.js';
export type { ProfileOptions } from './environment/profiles.js';
export { ConditionalError } from './errors.js';
export { ConditionalModule } from './modules/conditional.module.js';
export type { ConditionalModuleOptions } from './modules/options.js';
export { importWhen, when } from './modules/when.js';
export {
  ConditionReport,
  type ConditionOutcome,
  type ReportChoice,
  type ReportEntry,
  type ReportJson,
} from './report/condition-report.js';
