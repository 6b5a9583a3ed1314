import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../errors.js';
import type { Environment } from '../../properties/environment.js';

/** The environment under some profiles, or why their files cannot be loaded. */
export interface ProfileEnvironment {
  readonly environment: Environment;
  readonly failure?: string;
}

/** Loads the configuration anew for each choice of the files of `configFiles()`. Without such files, it never does. */
export class ProfileFiles {
  /** The profiles that have a file. */
  readonly profiles: readonly string[];
  private readonly loaded = new Map<string, ProfileEnvironment>();

  constructor(
    private readonly configured: Environment,
    private readonly load: (profiles: readonly string[]) => Promise<Environment>,
  ) {
    this.profiles = [...new Set(configured.sources.files?.flatMap(({ available }) => [...available.keys()]))];
    if (this.profiles.length > 0) this.loaded.set(this.keyOf(configured), { environment: configured });
  }

  /** The configuration with the files of the profiles that are active in `wanted`. */
  async under(wanted: Environment): Promise<ProfileEnvironment> {
    if (this.profiles.length === 0) return { environment: this.configured };
    const key = this.keyOf(wanted);
    if (!this.loaded.has(key)) {
      const loaded = await this.load(wanted.resolveProfiles().inFileOrder).then(
        (environment) => ({ environment }),
        (error: unknown) => ({ environment: this.configured, failure: messageOf(error) }),
      );
      this.loaded.set(key, loaded);
    }
    return this.loaded.get(key) as ProfileEnvironment;
  }

  /** Tells which profiles' files change a property. `withOnly` gives an environment with just those profiles. */
  async changes(withOnly: (profiles: string[]) => Environment): Promise<(name: string) => string[]> {
    const { environment: without } = await this.under(withOnly([]));
    const each: [string, Environment][] = [];
    for (const profile of this.profiles) each.push([profile, (await this.under(withOnly([profile]))).environment]);
    return (name) =>
      each.flatMap(([profile, environment]) =>
        isDeepStrictEqual(environment.peek(name).value, without.peek(name).value) ? [] : profile,
      );
  }

  private keyOf(environment: Environment): string {
    return environment
      .resolveProfiles()
      .inFileOrder.filter((profile) => this.profiles.includes(profile))
      .join();
  }
}
