export { AsyncExecutor, type AsyncCall, type AsyncOptions } from './async/async-executor.js';
export { Async } from './api/async.decorator.js';
export { allCandidates, InjectAll } from './api/candidates/all-candidates.js';
export { candidate } from './api/candidates/candidate.js';
export { Provides } from './api/candidates/provides.decorator.js';
export { qualified, Qualifier } from './api/candidates/qualifier.js';
export { Fallback, Order, Primary } from './api/candidates/ranking.decorators.js';
export { allOf, anyOf, not } from './api/conditions/combinators.js';
export { Conditional, type BuiltInCondition, type Condition } from './api/conditions/condition.js';
export type { ConditionResult, CustomCondition } from './api/conditions/custom.js';
export { ConditionalOnConfiguration, onConfiguration } from './api/conditions/on-configuration.js';
export {
  ConditionalOnMissingPackage,
  ConditionalOnPackage,
  onMissingPackage,
  onPackage,
  type PackageOptions,
} from './api/conditions/on-package.js';
export { onProfile, Profile } from './api/conditions/on-profile.js';
export {
  ConditionalOnMissingProperty,
  ConditionalOnProperty,
  onMissingProperty,
  onProperty,
  type PropertyOptions,
} from './api/conditions/on-property.js';
export {
  ConditionalOnMissingProvider,
  ConditionalOnProvider,
  ConditionalOnSingleCandidate,
  onMissingProvider,
  onProvider,
  onSingleCandidate,
} from './api/conditions/on-provider.js';
export { ConditionalOnResource, onResource } from './api/conditions/on-resource.js';
export { AutoConfiguration } from './api/configuration/auto-configuration.decorator.js';
export {
  ConfigurationProperties,
  type ConfigurationPropertiesOptions,
} from './api/configuration/configuration-properties.decorator.js';
export { Configuration } from './api/configuration/configuration.decorator.js';
export { Configured } from './api/configured.decorator.js';
export { loadSecrets, type LoadSecretsOptions } from './api/load-secrets.js';
export { Value } from './api/configuration/value.decorator.js';
export type { ValueOptions } from './declarations/value-request.js';
export type { ConditionalMembers } from './declarations/module-call.js';
export type { AutoConfigurationOptions, ProvidesOptions } from './declarations/class-declaration.js';
export type { ConditionalFactory } from './declarations/entries.js';
export type { CandidateOptions } from './declarations/candidate-options.js';
export type { Token } from './declarations/tokens.js';
export type { ConditionContext } from './declarations/context.js';
export type { KeyRead } from './properties/read-log.js';
export type { ProfileOptions } from './properties/profiles/profiles.js';
export { ConditionalError } from './errors.js';
export { ConditionalModule } from './api/modules/conditional.module.js';
export type { ConditionalModuleOptions } from './api/modules/options.js';
export { importWhen, when } from './api/modules/when.js';
export {
  ConditionReport,
  type ConditionOutcome,
  type ReportChoice,
  type ReportEntry,
  type ReportJson,
} from './diagnostics/report/condition-report.js';
