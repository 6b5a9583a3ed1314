import type { Provider } from '@nestjs/common';
import { append } from '../collections.js';
import { declarationOf } from '../declarations/class-declaration.js';
import { unwrap } from '../declarations/entries.js';
import { requestOf, type Token } from '../declarations/tokens.js';
import { NONE } from '../nest/metadata/metadata.js';
import { classOf, tokenOf } from '../nest/metadata/providers.js';
import type { Graph, ModuleNode } from './graph.js';
import { wholeListOf } from './module-node.js';

/**
 * Tells which of the modules that are not read may provide a token. A boot does not read the modules that are off, but it
 * has to know whether one of them is the only provider of a guard. Most guards are provided by no module at all, and a
 * glance at the lists of providers costs much less than reading them.
 */
export class UnreadProviders {
  private readonly byToken = new Map<unknown, ModuleNode[]>();
  /** The modules with a provider that declares something. Such a provider may answer to more tokens than its own. */
  private readonly withDeclarations: ModuleNode[] = [];
  private indexed = 0;

  modulesFor(token: Token, { modules }: Graph): ModuleNode[] {
    for (const module of modules.slice(this.indexed)) if (!module.isRead) this.add(module);
    this.indexed = modules.length;
    return [...(this.byToken.get(token) ?? []), ...this.withDeclarations.splice(0)];
  }

  private add(module: ModuleNode): void {
    if (module.autoConfiguration) this.withDeclarations.push(module);
    for (const listed of wholeListOf(module, 'providers')) {
      const provider = unwrap(listed).entry as Provider | undefined;
      if (!provider) continue;
      const { provides = NONE, methods } = declarationOf(classOf(provider)) ?? {};
      if (provides.length > 0 || methods || requestOf(tokenOf(provider))) this.withDeclarations.push(module);
      else append(this.byToken, tokenOf(provider), module);
    }
  }
}
