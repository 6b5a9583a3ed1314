import { describe, expect, it } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { InjectAll, Provides, Qualifier } from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

abstract class Mapper {
  abstract readonly format: string;
}

@Injectable()
@Provides(Mapper, { qualifier: 'csv' })
class CsvMapper implements Mapper {
  readonly format = 'csv';
}

@Injectable()
@Provides(Mapper, { qualifier: 'json', primary: true, order: 2 })
class JsonMapper implements Mapper {
  readonly format = 'json';
}

@Injectable()
@Provides(Mapper, { qualifier: 'xml', order: 1 })
class XmlMapper implements Mapper {
  readonly format = 'xml';
}

@Module({ providers: [CsvMapper, JsonMapper, XmlMapper], exports: [Mapper] })
class MappersModule {}

@Injectable()
class Exporter {
  constructor(
    @Qualifier('xml') readonly chosen: Mapper,
    readonly usual: Mapper,
    @InjectAll(Mapper) readonly all: Mapper[],
  ) {}
}

@Module({ imports: [MappersModule], providers: [Exporter] })
class ExportModule {}

describe('among several implementations, a consumer', () => {
  const runner = new ApplicationContextRunner().withModules(ExportModule);

  it('picks one by qualifier', () =>
    runner.run((context) => {
      expect(context.get(Exporter).chosen).toBeInstanceOf(XmlMapper);
    }));

  it('gets the primary without one', () =>
    runner.run((context) => {
      expect(context.get(Exporter).usual).toBeInstanceOf(JsonMapper);
    }));

  it('gets all of them in order, the unordered last', () =>
    runner.run((context) => {
      expect(context.get(Exporter).all.map(({ format }) => format)).toEqual(['xml', 'json', 'csv']);
    }));
});
