import type { Type } from '@nestjs/common';
import type { Member } from '../../graph/graph.js';
import { valueRequestsOf } from '../../plan/wiring/consumers.js';
import type { Wiring } from '../../plan/wiring/wiring.js';
import { BindingError, bindPropertiesClass } from '../../properties/binding/properties-class.js';
import { valueFor } from '../../properties/binding/value.js';
import type { Environment } from '../../properties/environment.js';
import { lettersOf } from '../../properties/names/property-names.js';
import type { Trial } from './own-code.js';

export const needsValue = (site: string, name: string): string =>
  `${site} needs a value for "${name}", which has none here that it can use`;

/**
 * The `@Value`s and `@ConfigurationProperties` fields that have no value which they can use. The deployed values are
 * seldom at hand where verification runs, so those are pointed out and no more.
 */
export class RequiredValues {
  readonly notes = new Set<string>();
  private readonly bound = new Map<Environment, Set<Member>>();

  /** `madeUp` are the properties that the trial has changed, which say nothing of the application's own. */
  async check(wiring: Wiring, { environment, configured }: Trial, madeUp: readonly string[]): Promise<void> {
    const note = (site: string, name: string): unknown => this.notes.add(needsValue(site, name));
    const isOwn = (name: string): boolean => !madeUp.some((other) => lettersOf(name) === lettersOf(other));
    for (const request of valueRequestsOf(wiring)) {
      try {
        valueFor(request, environment);
      } catch {
        note(request.site, request.name);
      }
    }
    const bound = this.bound.get(configured) ?? new Set<Member>();
    this.bound.set(configured, bound);
    for (const member of wiring.modules.flatMap(({ members }) =>
      members.filter(({ declaration }) => declaration?.properties),
    )) {
      const { properties } = member.declaration ?? {};
      if (!properties || bound.has(member) || member.kind === 'enhancer' || !wiring.isLive(member)) continue;
      bound.add(member);
      await bindPropertiesClass(member.type as Type, properties, environment).catch((error: unknown) => {
        const keys = error instanceof BindingError && error.keys.length > 0 ? error.keys : [properties.prefix];
        for (const key of keys.filter(isOwn)) note(member.name, key);
      });
    }
  }
}
