import type { ConfigService } from '@nestjs/config';

export type Get = (name: string, ...rest: unknown[]) => unknown;

/** Callers must get the real service and not a proxy, so its `get` is shadowed for a while. A mock's is left alone. */
export function watchReads(
  config: ConfigService,
  onRead: (name: string, value: unknown, rest: unknown[]) => void,
): () => void {
  if (Object.hasOwn(config, 'get') || !Object.isExtensible(config)) return () => undefined;
  const get = (config.get as Get).bind(config);
  const watched: Get = (name, ...rest) => {
    const value = get(name, ...rest);
    onRead(name, value, rest);
    return value;
  };
  Object.defineProperty(config, 'get', { value: watched, configurable: true });
  return () => Reflect.deleteProperty(config, 'get');
}
