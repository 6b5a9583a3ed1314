// This file recognises variables that the shell or the platform sets, and whose names may happen to look like an
// application's properties.

const OF_SHELL = new RegExp(
  '^(USER(NAME|PROFILE|DOMAIN)?|LOGNAME|HOME(DRIVE|PATH)?|PATH(EXT)?|SHELL|SHLVL|(OLD)?PWD|HOSTNAME|MAIL|LANG(UAGE)?|' +
    '(COLOR)?TERM|TERM_PROGRAM\\w*|TE?MP|TMPDIR|EDITOR|VISUAL|PAGER|BROWSER|DISPLAY|COLUMNS|LINES|UID|PS[1-4]|OS|COMSPEC|' +
    'WINDIR|(LOCAL)?APPDATA|PUBLIC|PROMPT|INIT_CWD|COLOR|NODE|(NODE|YARN)_VERSION|SSH_(AUTH_SOCK|CLIENT|CONNECTION|TTY)|' +
    '(LC|XDG|npm)_\\w+|Path|_)$',
);

/**
 * Whether a variable is a service link. For a service named redis, Kubernetes gives each pod `REDIS_PORT=tcp://…` and
 * `REDIS_PORT_6379_TCP…`.
 */
export function isServiceLink(name: string, value: unknown): boolean {
  if (!name.includes('_PORT') || typeof value !== 'string') return false;
  return (
    /_PORT_\d+_(TCP|UDP|SCTP)(_PROTO|_PORT|_ADDR)?$/.test(name) ||
    (name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\/([\d.]+|\[[\da-f:.]+\]):\d+$/.test(value))
  );
}

/**
 * Whether Kubernetes has set a variable such as `REDIS_PORT`, by which an application means a number. Every pod has
 * `KUBERNETES_PORT`, so code that asks for that one means the link.
 */
export const isLinkInPlaceOfPort = (name: string, value: unknown, get: (name: string) => unknown): boolean =>
  name.endsWith('_PORT') &&
  name !== 'KUBERNETES_PORT' &&
  isServiceLink(name, value) &&
  get(name.replace(/_PORT$/, '_SERVICE_HOST')) !== undefined;

/** Whether a variable selects the namespaces of the package `debug`, as `DEBUG=express:*` does. */
export const isDebugFilter = (name: string, value: unknown): boolean =>
  name === 'DEBUG' && typeof value === 'string' && /^[-\w@*:,./ ]+$/.test(value) && /[*:]|\w, ?[-\w]/.test(value);

/** Whether a variable belongs to the shell, to Kubernetes or to `debug`. `get` returns the value of any variable. */
export function isForeignVariable(name: string, get: (name: string) => unknown): boolean {
  if (OF_SHELL.test(name) || isServiceLink(name, get(name)) || isDebugFilter(name, get(name))) return true;
  // People give their own variables such names too, so one counts as foreign only if a service link stands beside it.
  const [, service] = /^(.+)_SERVICE_(HOST|PORT(_\w+)?)$/.exec(name) ?? [];
  if (service === undefined) return false;
  const link = get(`${service}_PORT`);
  if (!isServiceLink(`${service}_PORT`, link)) return false;
  const [, host, port] = /\/\/\[?(.+?)\]?:(\d+)$/.exec(link as string) ?? [];
  return name.endsWith('_HOST') ? get(name) === host : !name.endsWith('_PORT') || String(get(name)) === port;
}
