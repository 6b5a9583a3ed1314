import { describe, expect, it } from '@jest/globals';
import { Injectable, Scope } from '@nestjs/common';
import { InjectAll, Provides } from 'nestjs-conditional';
import { boot } from '../setup.js';

describe('a transient candidate in the lists of two consumers', () => {
  it('has onModuleInit called exactly twice, once on the instance of each', async () => {
    const started = [];
    abstract class Exporter {}
    @Injectable({ scope: Scope.TRANSIENT })
    @Provides(Exporter)
    class CsvExporter {
      onModuleInit() {
        started.push(this);
      }
    }
    @Injectable()
    class Orders {
      constructor(@InjectAll(Exporter) readonly exporters: Exporter[]) {}
    }
    @Injectable()
    class Customers {
      constructor(@InjectAll(Exporter) readonly exporters: Exporter[]) {}
    }
    const app = await boot({ providers: [CsvExporter, Orders, Customers] });
    const injected = [...app.get(Orders).exporters, ...app.get(Customers).exporters];

    expect(started).toHaveLength(2);
    expect(new Set(injected.map((each) => started.indexOf(each)))).toEqual(new Set([0, 1]));
  });
});
