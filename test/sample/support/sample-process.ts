import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { SHORT_LIVED } from '../../jest/short-lived.js';
import { cleanUp } from './clean-up.js';
import { Client } from './client.js';
import { temporaryFolder } from './files.js';

export const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** Node in an empty folder, with the given variables only. */
export class SampleProcess extends Client {
  log = '';
  folder = temporaryFolder();
  child;
  exited;

  constructor(env, args = [inRepository('sample-app/dist/main.js')]) {
    super();
    this.child = spawn(process.execPath, [...SHORT_LIVED, ...args], {
      cwd: this.folder,
      env: { PORT: '0', HOST: '127.0.0.1', NO_COLOR: '1', ...env },
    });
    for (const output of [this.child.stdout, this.child.stderr]) output.on('data', (text) => (this.log += text));
    this.exited = once(this.child, 'close').then(([code, signal]) => code ?? signal);
    cleanUp(() => this.kill('SIGKILL'));
  }

  kill(signal) {
    this.child.kill(signal);
    return this.exited;
  }
}

/** Starts the built sample, and resolves once it listens. */
export function start(env, args?) {
  const sample = new SampleProcess(env, args);
  return new Promise<SampleProcess>((resolve, reject) => {
    sample.child.stdout.on('data', () => {
      sample.url = /Listening on (\S+)\s/.exec(sample.log)?.[1];
      if (sample.url) resolve(sample);
    });
    sample.exited.then(() => reject(new Error(`The sample did not start:\n${sample.log}`)), reject);
  });
}
