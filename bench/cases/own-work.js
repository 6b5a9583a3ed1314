// The library's part of a boot, without Nest's: reading the modules, planning and checking.
import assert from 'node:assert/strict';
import * as library from '../../build/index.js';
import { analyze } from '../../build/boot/analyze.js';
import { readApplication } from '../../build/tools/deployment-analysis.js';
import { configure, declareApplication } from '../application.js';
import { heapUsed, report, timed } from '../measure.js';

const plan = async (root) => analyze(await readApplication(root), { leavesFaultsToNest: true });

/** Each provider is conditional on the one before, and they are listed backwards. */
function chain(size) {
  const { ConditionalModule, onProvider, when } = library;
  const providers = Array.from({ length: size }, (_, index) => ({ provide: `link${index}`, useValue: index }));
  const conditional = providers.map((provider, index) =>
    index === 0 ? provider : when(onProvider(`link${index - 1}`), provider),
  );
  return ConditionalModule.forRoot({ providers: conditional.reverse() });
}

const [shape, size] = [process.argv[2], Number(process.argv[3])];
const declare = (providers) => (shape === 'chain' ? chain(providers) : declareApplication(shape, providers, library));
configure(size);
// Compiling the library's code is a fixed cost, which would flatter the ratio.
await plan(declare(100));

const root = declare(size);
const before = heapUsed();
const [time, planned] = await timed(() => plan(root));
const heap = heapUsed() - before;
assert.deepEqual(planned.problems, []);
report({ time, heap });
