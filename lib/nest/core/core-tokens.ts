import type { Provider } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE, REQUEST } from '@nestjs/core';
import { moduleList } from '../metadata/metadata.js';
import { tokenOf } from '../metadata/providers.js';
import { emptyModule, nest } from './internals.js';

/** Whether a token is `APP_GUARD` or another global enhancer token, of which a module may provide any number. */
export const isGlobalEnhancerToken = (token: unknown): boolean =>
  token === APP_GUARD || token === APP_INTERCEPTOR || token === APP_PIPE || token === APP_FILTER;

export const isNestRequest = (token: unknown): boolean => token === REQUEST;

let coreTokens: Set<unknown> | undefined;

function askForCoreTokens(): Set<unknown> {
  const core = nest.InternalCoreModuleFactory.create(new nest.NestContainer({}));
  const exported = [...moduleList(core.module, 'exports'), ...(core.exports ?? [])] as Provider[];
  return new Set([...emptyModule().providers.keys(), ...exported.map((entry) => tokenOf(entry) ?? entry)]);
}

/** Whether Nest itself provides the token in every module. */
export const isCoreToken = (token: unknown): boolean => (coreTokens ??= askForCoreTokens()).has(token);
